#include "fem/conduction.h"

#include "base/machine.h"
#include "fem/element.h"

typedef struct {
    feosm_physics *physics;
    feosm_temperature T;
    bool new_run, unit;
    double *inflow, *diagonal;
    feosm_matrix *matrix;
} job;

/* Whether the weights hold the conductivity itself, leaving a factor of 1. */
static bool is_folded(const feosm_properties *properties)
{
    return properties->given->tensor_size ||
           (properties->uses && !(properties->uses & FEOSM_USES_T));
}

/* T[block->count] may be NULL if the conductivity does not read it. */
static void fold(const feosm_block *block, feosm_physics *physics, const double *T)
{
    for (feosm_index i = 0; i < block->count; i++) {
        feosm_point at = {.t = physics->step.time, .T = T ? T[i] : 0};
        double tensor[3][3], shares[FEOSM_MAX_NODES];
        feosm_cell_centre(physics->model->mesh, block->cells[i], at.x);
        feosm_physics_tensor(physics, block->region, &at, tensor);
        feosm_element_weights(physics->model, block->cells[i], tensor,
                              block->weights + i * block->n_pairs, shares);
    }
}

static void prepare_block(const feosm_block *block, void *context)
{
    const job *work = context;
    const feosm_properties *properties = &work->physics->properties[block->region];
    if (is_folded(properties) && !(properties->uses & FEOSM_USES_T) &&
        (work->new_run || (properties->uses & FEOSM_USES_TIME)))
        fold(block, work->physics, NULL);
}

void feosm_conduction_prepare(const feosm_part *part, feosm_physics *physics, bool new_run)
{
    feosm_part_run(part, prepare_block, &(job){.physics = physics, .new_run = new_run});
}

/* Kernels take the node count as an argument and are inlined, so that they unroll for simplices. */
#define FOR_NODE_COUNT(kernel, block, ...)                                                         \
    ((block)->n_nodes == 3   ? kernel(block, 3, __VA_ARGS__)                                       \
     : (block)->n_nodes == 4 ? kernel(block, 4, __VA_ARGS__)                                       \
                             : kernel(block, (block)->n_nodes, __VA_ARGS__))
#define KERNEL static inline __attribute__((always_inline))

KERNEL void centre_temperatures(const feosm_block *block, int n, feosm_temperature T,
                                double *restrict centre)
{
    const feosm_index *nodes = block->nodes;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double sum = 0;
        for (int a = 0; a < n; a++)
            sum += T.u[nodes[a]];
        centre[i] = T.level[nodes[0]] + sum * (1.0 / n);
    }
}

/* Replaces each temperature by the scalar conductivity there. */
static inline void evaluate_scalar(const feosm_block *block, feosm_physics *physics,
                                   double *restrict values)
{
    const feosm_properties *properties = &physics->properties[block->region];
    const feosm_curve curve = properties->curve;
    for (feosm_index i = 0; i < block->count; i++) {
        double kappa = properties->of_T_only ? feosm_curve_value(&curve, values[i]) : NAN;
        if (!feosm_is_conductivity(kappa)) {
            feosm_point at = {.t = physics->step.time, .T = values[i]};
            feosm_cell_centre(physics->model->mesh, block->cells[i], at.x);
            kappa =
                feosm_physics_value(physics, curve.law, &at, FEOSM_POSITIVE, properties->typical);
        }
        values[i] = kappa;
    }
}

FEOSM_VECTORISED
static void block_conductivity(const feosm_block *block, feosm_physics *physics,
                               feosm_temperature T, double *kappa)
{
    const feosm_properties *properties = &physics->properties[block->region];
    if (properties->uses & FEOSM_USES_T) {
        FOR_NODE_COUNT(centre_temperatures, block, T, kappa);
        if (!is_folded(properties)) {
            evaluate_scalar(block, physics, kappa);
            return;
        }
        fold(block, physics, kappa);
    }
    double factor = is_folded(properties) ? 1 : feosm_curve_value(&properties->curve, 0);
    for (feosm_index i = 0; i < block->count; i++)
        kappa[i] = factor;
}

void feosm_block_conductivity(const feosm_block *block, feosm_physics *physics, feosm_temperature T,
                              double *kappa)
{
    block_conductivity(block, physics, T, kappa);
}

KERNEL void add_inflow(const feosm_block *block, int n, const double *kappa,
                       const double *restrict u, double *restrict inflow)
{
    const feosm_index *nodes = block->nodes;
    const double *weight = block->weights;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double at[FEOSM_MAX_NODES], gain[FEOSM_MAX_NODES];
        for (int a = 0; a < n; a++) {
            at[a] = u[nodes[a]];
            gain[a] = 0;
            for (int b = 0; b < a; b++) {
                double flow = *weight++ * (at[b] - at[a]);
                gain[a] += flow;
                gain[b] -= flow;
            }
        }
        for (int a = 0; a < n; a++)
            inflow[nodes[a]] += kappa[i] * gain[a];
    }
}

FEOSM_VECTORISED
static void inflow_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    block_conductivity(block, work->physics, work->T, kappa);
    FOR_NODE_COUNT(add_inflow, block, kappa, work->T.u, work->inflow);
}

void feosm_conduction_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                             double *inflow)
{
    feosm_part_run(part, inflow_of_block, &(job){.physics = physics, .T = T, .inflow = inflow});
}

KERNEL void add_diagonal(const feosm_block *block, int n, const double *kappa, double *diagonal)
{
    const feosm_index *nodes = block->nodes;
    const double *weight = block->weights;
    for (feosm_index i = 0; i < block->count; i++, nodes += n) {
        double sum[FEOSM_MAX_NODES];
        for (int a = 0; a < n; a++) {
            sum[a] = 0;
            for (int b = 0; b < a; b++, weight++) {
                sum[a] += *weight;
                sum[b] += *weight;
            }
        }
        for (int a = 0; a < n; a++)
            diagonal[nodes[a]] += kappa[i] * sum[a];
    }
}

static void diagonal_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    block_conductivity(block, work->physics, work->T, kappa);
    FOR_NODE_COUNT(add_diagonal, block, kappa, work->diagonal);
}

void feosm_conduction_diagonal(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                               double *diagonal)
{
    feosm_part_run(part, diagonal_of_block,
                   &(job){.physics = physics, .T = T, .diagonal = diagonal});
}

feosm_status feosm_conduction_pattern(const feosm_part *part, const feosm_cliques *extra,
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
    const double *weight = block->weights;
    for (feosm_index i = 0; i < block->count; i++, nodes += n)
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

static void matrix_of_block(const feosm_block *block, void *context)
{
    const job *work = context;
    double kappa[FEOSM_BLOCK_CELLS];
    if (!work->unit) block_conductivity(block, work->physics, work->T, kappa);
    FOR_NODE_COUNT(add_stiffness, block, work->unit ? NULL : kappa, work->matrix, work->diagonal);
}

feosm_status feosm_conduction_matrix(const feosm_part *part, feosm_physics *physics,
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
