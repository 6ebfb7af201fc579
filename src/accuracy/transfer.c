#include "accuracy/transfer.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

/* Each shape has its own run of stencils, which are made when a node first lies at their site. */
static int stencil_of(const feosm_transfer *t, feosm_child_node origin)
{
    feosm_shape shape = t->coarse->mesh->cells.shape[origin.parent];
    return feosm_shapes[shape].linear * FEOSM_SITES + feosm_refinement_site(t->refinement, origin);
}

static void make_stencil(const feosm_transfer *t, feosm_child_node origin, feosm_stencil *stencil)
{
    feosm_shape shape = t->coarse->mesh->cells.shape[origin.parent];
    double N[FEOSM_MAX_NODES];
    feosm_refinement_basis(t->refinement, shape, feosm_refinement_holder(t->refinement, origin),
                           (int)origin.node, N);
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        if (fabs(N[a]) > 1e-14) {
            stencil->nodes[stencil->count] = (uint8_t)a;
            stencil->weights[stencil->count++] = (float)N[a];
        }
}

static void make_rows(feosm_transfer *t, const feosm_child_node *origins)
{
    const feosm_index count = t->fine->dofs.count, *start = t->coarse->mesh->cells.start;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < count; dof++)
        t->rows[dof] =
            (struct feosm_transfer_row){start[origins[dof].parent], stencil_of(t, origins[dof])};
    for (feosm_index dof = 0; dof < count; dof++) {
        feosm_stencil *stencil = &t->stencils[t->rows[dof].stencil];
        if (stencil->count == 0) make_stencil(t, origins[dof], stencil);
        feosm_index origin = feosm_transfer_origin(t, dof);
        t->twin[origin < 0 ? t->coarse->dofs.count : origin] = dof;
    }
}

feosm_status feosm_transfer_create(const feosm_model *coarse, const feosm_refinement *refinement,
                                   const feosm_model *fine, feosm_transfer *transfer,
                                   feosm_error *err)
{
    *transfer = (feosm_transfer){
        .coarse = coarse,
        .fine = fine,
        .refinement = refinement,
        .rows = FEOSM_NEW(struct feosm_transfer_row, fine->dofs.count, err),
        .stencils = FEOSM_NEW(feosm_stencil, (size_t)FEOSM_LINEAR_SHAPES * FEOSM_SITES, err),
        .twin = FEOSM_NEW(feosm_index, coarse->dofs.count + 1U, err),
        .work = FEOSM_NEW(double, coarse->dofs.count, err)};
    feosm_child_node *origins = feosm_refinement_origins(
        refinement, coarse->mesh->cells.count, fine->dofs.of_corner, fine->dofs.count, err);
    if (!err->status) make_rows(transfer, origins);
    feosm_free(origins);
    if (!err->status) feosm_lines_create(fine, &transfer->lines, err);
    return err->status;
}

void feosm_transfer_release(feosm_transfer *transfer)
{
    feosm_lines_destroy(transfer->lines);
    feosm_free(transfer->rows);
    feosm_free(transfer->stencils);
    feosm_free(transfer->twin);
    feosm_free(transfer->work);
    *transfer = (feosm_transfer){0};
}

/* Both loops take the first two terms whatever the count, which for linear simplices leaves no
 * branch to guess. A second term that is not there has no weight. */

void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine)
{
    const feosm_index count = transfer->fine->dofs.count;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < count; dof++) {
        const feosm_index *dofs = NULL;
        const feosm_stencil *s = feosm_transfer_row(transfer, dof, &dofs);
        double first = coarse[dofs[s->nodes[0]]]; /* a constant stays so to the last bit */
        double sum = first + s->weights[1] * (coarse[dofs[s->nodes[1]]] - first);
        for (int i = 2; i < s->count; i++)
            sum += s->weights[i] * (coarse[dofs[s->nodes[i]]] - first);
        fine[dof] = sum;
    }
}

static void restrict_range(const feosm_transfer *transfer, feosm_index first, feosm_index end,
                           const double *fine, double *coarse)
{
    memset(coarse, 0, transfer->coarse->dofs.count * sizeof *coarse);
    for (feosm_index dof = first; dof < end; dof++) {
        const feosm_index *dofs = NULL;
        const feosm_stencil *s = feosm_transfer_row(transfer, dof, &dofs);
        const double heat = fine[dof];
        for (int i = 0; i < 2; i++)
            coarse[dofs[s->nodes[i]]] += s->weights[i] * heat;
        for (int i = 2; i < s->count; i++)
            coarse[dofs[s->nodes[i]]] += s->weights[i] * heat;
    }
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
