#include "accuracy/transfer.h"

#include "base/machine.h"

#include <string.h>

static void make_rows(feosm_transfer *t, const feosm_child_node *origins)
{
    const feosm_elements *cells = &t->coarse->mesh->cells;
    const feosm_index count = t->fine->dofs.count;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < count; dof++) {
        const feosm_index cell = origins[dof].parent;
        t->rows[dof] = (struct feosm_transfer_row){
            cells->start[cell],
            feosm_refinement_site(t->refinement, cells->shape[cell], origins[dof])};
    }
    for (feosm_index dof = 0; dof < count; dof++) {
        feosm_index origin = feosm_transfer_origin(t, dof);
        t->twin[origin < 0 ? t->coarse->dofs.count : origin] = dof; /* the last is spare */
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
                         .rows = FEOSM_UNSET(struct feosm_transfer_row, fine->dofs.count, err),
                         .stencils = feosm_refinement_stencils(refinement, coarse->mesh, err),
                         .twin = FEOSM_NEW(feosm_index, coarse->dofs.count + 1U, err),
                         .work = FEOSM_UNSET(double, coarse->dofs.count, err)};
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
