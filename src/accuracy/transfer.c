#include "accuracy/transfer.h"

#include "fem/kernel.h"

#include <string.h>

enum { MOST_VECTORS = (FEOSM_MAX_NODES + LANES - 1) / LANES };

static inline void make_row(feosm_transfer *t, feosm_index dof, feosm_node_origin origin)
{
    const feosm_index *dofs = t->coarse->dofs.of_corner + t->coarse->mesh->cells.start[origin.cell];
    const feosm_node_stencil *s = &t->stencils[origin.site];
    if (t->ends) {
        t->ends[dof][0] = dofs[s->nodes[0]];
        t->ends[dof][1] = dofs[s->nodes[s->count - 1]];
    } else {
        t->origins[dof] = origin;
    }
    if (s->count == 1) t->twin[dofs[s->nodes[0]]] = dof;
}

/* The first place from `i` on that holds a value, which is there. Most runs are passed over whole.
 */
static feosm_index find_next(const feosm_index *values, feosm_index i, feosm_index end,
                             feosm_index value)
{
    enum { RUN = 32 };
    for (int found = 0; end - i > RUN && !found; i += found ? 0 : RUN)
        for (int k = 0; k < RUN; k++)
            found |= (values + i)[k] == value;
    while (values[i] != value)
        i++;
    return i;
}

/* Of the further copies of nodes, each in the first child that has it. */
static void make_rows_of_copies(feosm_transfer *t)
{
    const feosm_index *start = t->fine->mesh->cells.start, *dofs = t->fine->dofs.of_corner;
    feosm_index next = t->fine->mesh->n_nodes, parent = 0, child = 0;
    for (feosm_index corner = 0; next < t->fine->dofs.count; corner++) {
        corner = find_next(dofs, corner, start[t->fine->mesh->cells.count], next);
        while (start[child + 1] <= corner)
            child++;
        while (feosm_refinement_child(t->refinement, parent + 1) <= child)
            parent++;
        make_row(
            t, next++,
            (feosm_node_origin){parent, feosm_refinement_site(t->refinement,
                                                              t->coarse->mesh->cells.shape[parent],
                                                              child, corner - start[child])});
    }
}

feosm_status feosm_transfer_create(const feosm_model *coarse, const feosm_refinement *refinement,
                                   const feosm_model *fine, feosm_transfer *transfer,
                                   feosm_error *err)
{
    *transfer =
        (feosm_transfer){.coarse = coarse,
                         .fine = fine,
                         .refinement = refinement,
                         .stencils = feosm_refinement_stencils(refinement, coarse->mesh, err),
                         .twin = FEOSM_NEW(feosm_index, coarse->dofs.count, err),
                         .work = FEOSM_UNSET(double, coarse->dofs.count, err)};
    if (coarse->mesh->order == 1 && feosm_mesh_is_simplicial(coarse->mesh))
        transfer->ends = feosm_allocate_unset(fine->dofs.count, sizeof *transfer->ends, err);
    else
        transfer->origins = FEOSM_UNSET(feosm_node_origin, fine->dofs.count, err);
    if (err->status) return err->status;
#pragma omp parallel for if (fine->mesh->n_nodes > FEOSM_PARALLEL_WORK)
    for (feosm_index node = 0; node < fine->mesh->n_nodes; node++)
        make_row(transfer, node, refinement->origins[node]);
    make_rows_of_copies(transfer);
    return feosm_lines_create(fine, &transfer->lines, err);
}

void feosm_transfer_release(feosm_transfer *transfer)
{
    feosm_lines_destroy(transfer->lines);
    feosm_free(transfer->ends);
    feosm_free(transfer->origins);
    feosm_free(transfer->stencils);
    feosm_free(transfer->twin);
    feosm_free(transfer->work);
    *transfer = (feosm_transfer){0};
}

/* Fine unknowns of one coarse cell follow each other, so that is visited once for them all. Each of
 * these two takes those from `dof` on, and returns the next. */

KERNEL feosm_index prolong_cell(const feosm_transfer *t, int n, feosm_index dof, feosm_index end,
                                const double *coarse, double *fine)
{
    const feosm_index cell = t->origins[dof].cell;
    const feosm_index *dofs = t->coarse->dofs.of_corner + t->coarse->mesh->cells.start[cell];
    const double first = coarse[dofs[0]]; /* a constant stays so to the last bit */
    lanes rise[MOST_VECTORS] = {0};
    UNROLLED (int a = 1; a < n; a++)
        rise[a / LANES][a % LANES] = coarse[dofs[a]] - first;
    for (; dof < end && t->origins[dof].cell == cell; dof++) {
        lanes sum = {0}, N;
        UNROLLED (int a = 0; a < n; a += LANES) {
            memcpy(&N, &t->stencils[t->origins[dof].site].N[a], sizeof N);
            sum += N * rise[a / LANES];
        }
        fine[dof] = first + ((sum[0] + sum[2]) + (sum[1] + sum[3]));
    }
    return dof;
}

KERNEL feosm_index restrict_cell(const feosm_transfer *t, int n, feosm_index dof, feosm_index end,
                                 const double *fine, double *coarse)
{
    const feosm_index cell = t->origins[dof].cell;
    const feosm_index *dofs = t->coarse->dofs.of_corner + t->coarse->mesh->cells.start[cell];
    lanes heat[MOST_VECTORS] = {0}, N;
    for (; dof < end && t->origins[dof].cell == cell; dof++)
        UNROLLED (int a = 0; a < n; a += LANES) {
            memcpy(&N, &t->stencils[t->origins[dof].site].N[a], sizeof N);
            heat[a / LANES] += N * fine[dof];
        }
    UNROLLED (int a = 0; a < n; a++)
        coarse[dofs[a]] += heat[a / LANES][a % LANES];
    return dof;
}

KERNEL int count_nodes(const feosm_transfer *t, feosm_index dof)
{
    return feosm_shapes[t->coarse->mesh->cells.shape[t->origins[dof].cell]].n_nodes;
}

/* As FOR_NODE_COUNT, for the cells that hold few unknowns each. */
#define FOR_FEW_NODES(kernel, t, n, ...)                                                           \
    ((n) == 4    ? kernel(t, 4, __VA_ARGS__)                                                       \
     : (n) == 6  ? kernel(t, 6, __VA_ARGS__)                                                       \
     : (n) == 8  ? kernel(t, 8, __VA_ARGS__)                                                       \
     : (n) == 10 ? kernel(t, 10, __VA_ARGS__)                                                      \
                 : kernel(t, n, __VA_ARGS__))

FEOSM_VECTORISED
static void prolong_range(const feosm_transfer *t, feosm_index dof, feosm_index end,
                          const double *coarse, double *fine)
{
    for (; t->ends && dof < end; dof++)
        fine[dof] = (coarse[t->ends[dof][0]] + coarse[t->ends[dof][1]]) / 2;
    while (dof < end)
        dof = FOR_FEW_NODES(prolong_cell, t, count_nodes(t, dof), dof, end, coarse, fine);
}

FEOSM_VECTORISED
static void restrict_range(const feosm_transfer *t, feosm_index dof, feosm_index end,
                           const double *fine, double *coarse)
{
    memset(coarse, 0, t->coarse->dofs.count * sizeof *coarse);
    for (; t->ends && dof < end; dof++)
        UNROLLED (int k = 0; k < 2; k++)
            coarse[t->ends[dof][k]] += fine[dof] / 2;
    while (dof < end)
        dof = FOR_FEW_NODES(restrict_cell, t, count_nodes(t, dof), dof, end, fine, coarse);
}

void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine)
{
    const feosm_index count = transfer->fine->dofs.count, run = FEOSM_PARALLEL_WORK / 4;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < count; dof += run)
        prolong_range(transfer, dof, count - dof < run ? count : dof + run, coarse, fine);
}

void feosm_transfer_restrict(const feosm_transfer *transfer, const double *fine, double *coarse)
{
    const feosm_index count = transfer->fine->dofs.count, ends[3] = {0, count / 2, count};
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (int half = 0; half < 2; half++)
        restrict_range(transfer, ends[half], ends[half + 1], fine, half ? transfer->work : coarse);
    for (feosm_index dof = 0; dof < transfer->coarse->dofs.count; dof++)
        coarse[dof] += transfer->work[dof];
}
