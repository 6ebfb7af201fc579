#include "accuracy/transfer.h"

#include <math.h>
#include <string.h>

/* Fills the rows of those of a child's unknowns that have none yet. */
static void add_rows(feosm_transfer *t, feosm_index cell, feosm_index child, size_t *n_terms)
{
    const feosm_elements *cells = &t->coarse->mesh->cells, *children = &t->fine->mesh->cells;
    const feosm_index *dofs = &t->coarse->dofs.of_corner[cells->start[cell]];
    for (feosm_index i = children->start[child]; i < children->start[child + 1]; i++) {
        feosm_index dof = t->fine->dofs.of_corner[i];
        if (t->rows[dof].count) continue;
        double N[FEOSM_MAX_NODES];
        feosm_refinement_basis(t->refinement, cells->shape[cell], child, i - children->start[child],
                               N);
        t->rows[dof].start = (uint32_t)*n_terms;
        for (int a = 0; a < cells->start[cell + 1] - cells->start[cell]; a++)
            if (fabs(N[a]) > 1e-14)
                t->terms[(*n_terms)++] = (struct feosm_transfer_term){dofs[a], (float)N[a]};
        t->rows[dof].count = (int)(*n_terms - t->rows[dof].start);
        if (t->rows[dof].count == 1) t->twin[t->terms[*n_terms - 1].dof] = dof;
    }
}

feosm_status feosm_transfer_create(const feosm_model *coarse, const feosm_refinement *refinement,
                                   const feosm_model *fine, feosm_transfer *transfer,
                                   feosm_error *err)
{
    *transfer = (feosm_transfer){.coarse = coarse, .fine = fine, .refinement = refinement};
    transfer->rows = FEOSM_NEW(struct feosm_transfer_row, fine->dofs.count, err);
    transfer->twin = FEOSM_NEW(feosm_index, coarse->dofs.count, err);
    size_t n_terms = 0, capacity = 0, most = (size_t)FEOSM_MAX_NODES * FEOSM_MAX_NODES;
    size_t likely =
        (coarse->mesh->order == 1 ? 2 : 2 * coarse->mesh->dimension) * (size_t)fine->dofs.count;
    feosm_reserve(&transfer->terms, &capacity, likely + most, sizeof *transfer->terms, err);
    for (feosm_index cell = 0, child = 0; cell < coarse->mesh->cells.count && !err->status; cell++)
        for (; child < feosm_refinement_child(refinement, cell + 1); child++)
            if (n_terms + most <= capacity ||
                !feosm_reserve(&transfer->terms, &capacity, n_terms + most, sizeof *transfer->terms,
                               err))
                add_rows(transfer, cell, child, &n_terms);
    return n_terms > UINT32_MAX ? FEOSM_SYSTEM_FAILURE(err, "the finer mesh is too large")
                                : err->status;
}

void feosm_transfer_release(feosm_transfer *transfer)
{
    feosm_free(transfer->rows);
    feosm_free(transfer->terms);
    feosm_free(transfer->twin);
    *transfer = (feosm_transfer){0};
}

void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine)
{
    for (feosm_index dof = 0; dof < transfer->fine->dofs.count; dof++) {
        const struct feosm_transfer_term *terms = &transfer->terms[transfer->rows[dof].start];
        double first = coarse[terms[0].dof], sum = first; /* a constant stays so to the last bit */
        for (int i = 1; i < transfer->rows[dof].count; i++)
            sum += terms[i].weight * (coarse[terms[i].dof] - first);
        fine[dof] = sum;
    }
}

void feosm_transfer_restrict(const feosm_transfer *transfer, const double *fine, double *coarse)
{
    memset(coarse, 0, transfer->coarse->dofs.count * sizeof *coarse);
    for (feosm_index dof = 0; dof < transfer->fine->dofs.count; dof++) {
        const struct feosm_transfer_term *terms = &transfer->terms[transfer->rows[dof].start];
        for (int i = 0; i < transfer->rows[dof].count; i++)
            coarse[terms[i].dof] += terms[i].weight * fine[dof];
    }
}
