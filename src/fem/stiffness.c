#include "fem/stiffness.h"

#include "base/machine.h"
#include "fem/conduction.h"
#include "fem/element.h"
#include "fem/kernel.h"

typedef struct {
    feosm_physics *physics;
    feosm_temperature T;
    bool unit;
    double *diagonal;
    feosm_matrix *matrix;
} job;

KERNEL void sum_weights(int n, const double *weight, double *sum)
{
    UNROLLED (int a = 0; a < n; a++) {
        sum[a] = 0;
        UNROLLED (int b = 0; b < a; b++, weight++) {
            sum[a] += *weight;
            sum[b] += *weight;
        }
    }
}

KERNEL void add_diagonal(const feosm_block *block, int n, const double *kappa, double *diagonal)
{
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        const double *weight = block->weights + i * block->n_weights;
        double sum[FEOSM_MAX_NODES];
        if ((n == 6 || n == 10) && block->keeps == FEOSM_KEEPS_CORNERS)
            feosm_quadratic_diagonal(n == 6 ? 3 : 4, weight, sum);
        else
            sum_weights(n, weight, sum);
        for (int a = 0; a < n; a++)
            diagonal[nodes[a]] += kappa[i] * sum[a];
    }
}

/* Of blocks whose kernels take a cell in each lane. */
FEOSM_VECTORISED
static void add_diagonal_by_groups(const feosm_block *block, const double *kappa, double *diagonal)
{
    const feosm_index *nodes = block->nodes;
    for (feosm_index first = 0; first < block->count; first += LANES) {
        const double *kept[LANES];
        lanes samples[24], sum[FEOSM_MAX_NODES];
        feosm_block_lanes(block, first, kept);
        if (block->extruded) {
            feosm_extruded_diagonal(block->extruded, kept, sum);
        } else if (block->n_nodes == 6) {
            load_lanes(kept, 0, 9, samples);
            feosm_sampled_diagonal(3, samples, sum);
        } else {
            load_lanes(kept, 0, 24, samples);
            feosm_sampled_diagonal(4, samples, sum);
        }
        for (int k = 0; k < LANES && first + k < block->count; k++)
            for (int a = 0; a < block->n_nodes; a++)
                diagonal[*nodes++] += kappa[first + k] * sum[a][k];
    }
}

static void diagonal_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    feosm_block_conductivity(block, work->physics, work->T, kappa);
    if (block->extruded || block->keeps == FEOSM_KEEPS_SAMPLES)
        add_diagonal_by_groups(block, kappa, work->diagonal);
    else
        FOR_NODE_COUNT(add_diagonal, block, kappa, work->diagonal);
}

void feosm_stiffness_diagonal(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                              double *diagonal)
{
    feosm_part_run(part, diagonal_of_block,
                   &(job){.physics = physics, .T = T, .diagonal = diagonal});
}

feosm_status feosm_stiffness_pattern(const feosm_part *part, const feosm_cliques *extra,
                                     feosm_matrix *matrix, feosm_error *err)
{
    /* The part's cells lie end to end, in runs of one shape. */
    feosm_cliques *lists = FEOSM_NEW(feosm_cliques, part->n_blocks + 1, err);
    if (!lists) return err->status;
    const uint8_t *shapes = part->model->mesh->cells.shape;
    const feosm_index *nodes = part->nodes;
    int count = 0;
    for (feosm_index i = 0; i < part->n_cells; i++) {
        int n = feosm_shapes[shapes[part->cells[i]]].n_nodes;
        if (count == 0 || lists[count - 1].width != n)
            lists[count++] = (feosm_cliques){.width = n, .members = nodes};
        lists[count - 1].count++;
        nodes += n;
    }
    lists[count++] = *extra;
    feosm_matrix_pattern(part->n_free, lists, count, matrix, err);
    feosm_free(lists);
    return err->status;
}

/* Adds the entries on and below the diagonal. */
KERNEL void add_stiffness(const feosm_block *block, int n, const double *kappa,
                          feosm_matrix *matrix, double *diagonal)
{
    const feosm_index *nodes = block->nodes;
    feosm_pairs room;
    feosm_pairs_begin(&room, block, NULL);
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        const double *weight = feosm_block_weights(block, i, &room);
        for (int a = 1; a < n; a++)
            for (int b = 0; b < a; b++) {
                double conductance = *weight++ * (kappa ? kappa[i] : 1);
                feosm_index row = nodes[a] > nodes[b] ? nodes[a] : nodes[b];
                feosm_index column = nodes[a] > nodes[b] ? nodes[b] : nodes[a];
                diagonal[row] += conductance;
                diagonal[column] += conductance;
                if (row < matrix->n)
                    matrix->value[feosm_matrix_find(matrix, row, column)] -= conductance;
            }
    }
}

static void matrix_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    if (!work->unit) feosm_block_conductivity(block, work->physics, work->T, kappa);
    FOR_NODE_COUNT(add_stiffness, block, work->unit ? NULL : kappa, work->matrix, work->diagonal);
}

feosm_status feosm_stiffness_matrix(const feosm_part *part, feosm_physics *physics,
                                    feosm_temperature T, bool unit, feosm_matrix *matrix,
                                    feosm_error *err)
{
    matrix->value = FEOSM_NEW(double, matrix->start[matrix->n], err);
    double *diagonal = FEOSM_NEW(double, part->n, err);
    feosm_index *next = FEOSM_NEW(feosm_index, matrix->n, err); /* a row's next upper entry */
    if (err->status) goto done;
    feosm_part_run(
        part, matrix_of_block,
        &(job){.physics = physics, .T = T, .unit = unit, .diagonal = diagonal, .matrix = matrix});
    for (feosm_index row = 0; row < matrix->n; row++) {
        feosm_index k = matrix->start[row];
        for (; matrix->column[k] < row; k++)
            matrix->value[next[matrix->column[k]]++] = matrix->value[k];
        matrix->value[k] = diagonal[row];
        next[row] = k + 1;
    }
done:
    feosm_free(next);
    feosm_free(diagonal);
    return err->status;
}
