#include "accuracy/transfer.h"

#include "base/machine.h"

#include <string.h>

static void make_row(feosm_transfer *t, feosm_index dof, feosm_child_node origin)
{
    const feosm_elements *cells = &t->coarse->mesh->cells;
    const struct feosm_transfer_row row = {
        cells->start[origin.parent],
        feosm_refinement_site(t->refinement, cells->shape[origin.parent], origin)};
    const feosm_index *dofs = t->coarse->dofs.of_corner + row.corner;
    const feosm_stencil *s = &t->stencils[row.stencil];
    if (t->ends) {
        t->ends[dof][0] = dofs[s->nodes[0]];
        t->ends[dof][1] = dofs[s->nodes[s->count - 1]];
    } else {
        t->rows[dof] = row;
    }
    if (s->count == 1) t->twin[dofs[s->nodes[0]]] = dof;
}

/* Of the further copies of nodes, each in the first child that has it. */
static void make_rows_of_copies(feosm_transfer *t)
{
    const feosm_index *start = t->fine->mesh->cells.start, *dofs = t->fine->dofs.of_corner;
    feosm_index next = t->fine->mesh->n_nodes, parent = 0, child = 0;
    for (feosm_index corner = 0; next < t->fine->dofs.count; corner++) {
        if (dofs[corner] != next) continue;
        while (start[child + 1] <= corner)
            child++;
        while (feosm_refinement_child(t->refinement, parent + 1) <= child)
            parent++;
        make_row(t, next++,
                 (feosm_child_node){parent,
                                    (unsigned)(child - feosm_refinement_child(t->refinement, parent)),
                                    (unsigned)(corner - start[child])});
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
        transfer->rows = FEOSM_UNSET(struct feosm_transfer_row, fine->dofs.count, err);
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
    feosm_free(transfer->rows);
    feosm_free(transfer->stencils);
    feosm_free(transfer->twin);
    feosm_free(transfer->work);
    *transfer = (feosm_transfer){0};
}

/* The loops take this many terms of a row whatever its count, which for quadratic simplices leaves
 * hardly a branch to guess. A term that is not there has no weight. */
enum { USUAL_TERMS = 5 };

static inline double interpolate(const feosm_transfer *transfer, feosm_index dof, const double *coarse)
{
    if (transfer->ends) return (coarse[transfer->ends[dof][0]] + coarse[transfer->ends[dof][1]]) / 2;
    const feosm_index *dofs = NULL;
    const feosm_stencil *s = feosm_transfer_row(transfer, dof, &dofs);
    const double first = coarse[dofs[s->nodes[0]]]; /* a constant stays so to the last bit */
    double sum = first;
    for (int i = 1; i < USUAL_TERMS; i++)
        sum += s->weights[i] * (coarse[dofs[s->nodes[i]]] - first);
    for (int i = USUAL_TERMS; i < s->count; i++)
        sum += s->weights[i] * (coarse[dofs[s->nodes[i]]] - first);
    return sum;
}

void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine)
{
    const feosm_index count = transfer->fine->dofs.count;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < count; dof++)
        fine[dof] = interpolate(transfer, dof, coarse);
}

static inline void share_out(const feosm_transfer *transfer, feosm_index dof, double heat,
                             double *coarse)
{
    if (transfer->ends) {
        coarse[transfer->ends[dof][0]] += heat / 2;
        coarse[transfer->ends[dof][1]] += heat / 2;
        return;
    }
    const feosm_index *dofs = NULL;
    const feosm_stencil *s = feosm_transfer_row(transfer, dof, &dofs);
    for (int i = 0; i < USUAL_TERMS; i++)
        coarse[dofs[s->nodes[i]]] += s->weights[i] * heat;
    for (int i = USUAL_TERMS; i < s->count; i++)
        coarse[dofs[s->nodes[i]]] += s->weights[i] * heat;
}

static void restrict_range(const feosm_transfer *transfer, feosm_index first, feosm_index end,
                           const double *fine, double *coarse)
{
    memset(coarse, 0, transfer->coarse->dofs.count * sizeof *coarse);
    for (feosm_index dof = first; dof < end; dof++)
        share_out(transfer, dof, fine[dof], coarse);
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
