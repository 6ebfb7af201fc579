#include "study/sensitivity/extension.h"

#include "base/machine.h"
#include "base/vector.h"
#include "linalg/cholesky/dense.h"
#include "linalg/matrix.h"

#include <string.h>

/* Pieces that meet at less than about four degrees count as one smooth surface. */
static const double LEAST_CREASE = 1e-3;
/* What is left of the residual only moves nodes within the body. */
static const double REDUCTION = 1e-6;
enum { MOST_STEPS = 5000 };

static void multiply(double a[3][3], const double x[3], double y[3])
{
    for (int i = 0; i < 3; i++)
        y[i] = feosm_dot(a[i], x);
}

/* Finds the directions that `across` holds, and makes `sliding` project onto the others. Returns
 * their count. */
static int find_held(double across[3][3], double held[3][3], double sliding[3][3])
{
    double whole = across[0][0] + across[1][1] + across[2][2];
    for (int i = 0; i < 9; i++)
        sliding[i / 3][i % 3] = i / 3 == i % 3;
    for (int count = 0; count < 3; count++) {
        double strongest = LEAST_CREASE * whole, column[3];
        bool found = false;
        for (int k = 0; k < 3; k++) {
            multiply(across, sliding[k], column);
            if (feosm_dot(sliding[k], column) <= strongest) continue;
            strongest = feosm_dot(sliding[k], column);
            multiply(sliding, column, held[count]);
            found = true;
        }
        if (!found) return count;
        double length = sqrt(feosm_dot(held[count], held[count]));
        for (int k = 0; k < 3; k++)
            held[count][k] /= length;
        for (int i = 0; i < 9; i++)
            sliding[i / 3][i % 3] -= held[count][i / 3] * held[count][i % 3];
    }
    return 3;
}

/* Gives the node its velocity in the held directions, and puts the projector onto the others in
 * place of `across`. */
static void hold(feosm_node_motion *motion, double v[3], feosm_error *err)
{
    double held[3][3], sliding[3][3], matrix[9], rates[3], column[3];
    int n = find_held(motion->across, held, sliding);
    for (int i = 0; i < n; i++) {
        multiply(motion->across, held[i], column);
        rates[i] = feosm_dot(held[i], motion->rate);
        for (int j = 0; j < n; j++)
            matrix[i * n + j] = feosm_dot(held[j], column);
    }
    if (n && feosm_dense_solve(n, matrix, 1, rates, err))
        for (int i = 0; i < 3 * n; i++)
            v[i % 3] += rates[i / 3] * held[i / 3][i % 3];
    memcpy(motion->across, sliding, sizeof sliding);
}

static feosm_status assemble(const feosm_mesh *mesh, feosm_matrix *matrix, feosm_error *err)
{
    const feosm_cliques cells = {mesh->cells.count, 0, mesh->cells.start, mesh->cells.nodes};
    if (feosm_matrix_pattern(mesh->n_nodes, &cells, 1, matrix, err)) return err->status;
    matrix->value = FEOSM_NEW(double, matrix->start[matrix->n], err);
    feosm_sample *samples = FEOSM_NEW(feosm_sample, FEOSM_MAX_SAMPLES, err);
    for (feosm_index cell = 0; cell < mesh->cells.count && !err->status; cell++) {
        const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
        feosm_element element;
        feosm_mesh_cell(mesh, cell, &element);
        int n = feosm_shapes[element.shape].n_nodes;
        int n_samples = feosm_element_sample(&element, FEOSM_RULE_STANDARD, samples);
        for (int i = 0; i < n * n; i++) {
            double *entry = &matrix->value[feosm_matrix_find(matrix, nodes[i / n], nodes[i % n])];
            for (const feosm_sample *s = samples; s < samples + n_samples; s++)
                *entry += s->weight * feosm_dot(s->grad[i / n], s->grad[i % n]);
        }
    }
    feosm_free(samples);
    return err->status;
}

typedef struct {
    feosm_matrix laplacian;
    feosm_node_motion *motions;
    feosm_index count;
} problem;

/* The Laplacian of each component, in the directions in which nodes can slide. */
static void apply(const problem *p, const double *x, double *y)
{
    const feosm_matrix *a = &p->laplacian;
#pragma omp parallel for if (a->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < a->n; i++) {
        double sum[3] = {0, 0, 0};
        for (feosm_index j = a->start[i]; j < a->start[i + 1]; j++)
            for (int k = 0; k < 3; k++)
                sum[k] += a->value[j] * x[3 * (size_t)a->column[j] + k];
        memcpy(&y[3 * (size_t)i], sum, sizeof sum);
    }
    for (feosm_node_motion *m = p->motions; m < p->motions + p->count; m++) {
        double *at = &y[3 * (size_t)m->node];
        multiply(m->across, (double[]){at[0], at[1], at[2]}, at);
    }
}

/* Conjugate gradients, scaled by the diagonal. `work` has room for four vectors. */
static void relax(const problem *p, double *v, double *work)
{
    const feosm_matrix *a = &p->laplacian;
    size_t n = 3 * (size_t)a->n;
    double *residual = work, *direction = work + n, *product = work + 2 * n, *scale = work + 3 * n;
    for (size_t i = 0; i < n; i++)
        scale[i] = 1 / a->value[feosm_matrix_find(a, (feosm_index)(i / 3), (feosm_index)(i / 3))];
    apply(p, v, residual);
    double first = 0, last = INFINITY;
    for (int step = 0; step < MOST_STEPS; step++) {
        double size = 0, curvature = 0;
        for (size_t i = 0; i < n; i++)
            size += scale[i] * residual[i] * residual[i];
        first = step ? first : size;
        if (!(size > REDUCTION * REDUCTION * first)) return;
        for (size_t i = 0; i < n; i++)
            direction[i] = size / last * direction[i] - scale[i] * residual[i];
        apply(p, direction, product);
        for (size_t i = 0; i < n; i++)
            curvature += direction[i] * product[i];
        if (!(curvature > 0)) return;
        for (size_t i = 0; i < n; i++) {
            v[i] += size / curvature * direction[i];
            residual[i] += size / curvature * product[i];
        }
        last = size;
    }
}

feosm_status feosm_velocity_extend(const feosm_mesh *mesh, feosm_node_motion *motions,
                                   feosm_index count, double *velocity, feosm_error *err)
{
    problem p = {.motions = motions, .count = count};
    for (feosm_index i = 0; i < count && !err->status; i++)
        hold(&motions[i], &velocity[3 * (size_t)motions[i].node], err);
    double *work = FEOSM_NEW(double, 12 * (size_t)mesh->n_nodes, err);
    if (!err->status && !assemble(mesh, &p.laplacian, err)) relax(&p, velocity, work);
    feosm_matrix_release(&p.laplacian);
    feosm_free(work);
    return err->status;
}
