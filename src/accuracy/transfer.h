/* Carries values between the unknowns of a model and those of a model on a finer mesh. */
#ifndef FEOSM_ACCURACY_TRANSFER_H
#define FEOSM_ACCURACY_TRANSFER_H

#include "accuracy/lines.h"
#include "mesh/refine/refine.h"
#include "model/model.h"

/* The matrix P, by rows, that interpolates a coarse field at the fine unknowns. */
typedef struct {
    const feosm_model *coarse, *fine;
    const feosm_refinement *refinement;
    /* By fine unknown, one of the two. On linear simplices each is the mean of two coarse ones,
     * which may be the same. */
    feosm_index (*ends)[2];
    feosm_node_origin *origins;
    feosm_node_stencil *stencils;
    feosm_index *twin;  /* by coarse unknown: the fine one at its place */
    double *work;       /* by coarse unknown */
    feosm_lines *lines; /* of the fine model, for what P misses in thin cells */
} feosm_transfer;

/* Borrows the models and the refinement, which raises or splits. Release it whatever the status. */
feosm_status feosm_transfer_create(const feosm_model *coarse, const feosm_refinement *refinement,
                                   const feosm_model *fine, feosm_transfer *transfer,
                                   feosm_error *err);
void feosm_transfer_release(feosm_transfer *transfer);

/* A row has the weight stencil->N[a] at the coarse unknown (*dofs)[a], for a in stencil->nodes. */
static inline const feosm_node_stencil *
feosm_transfer_row(const feosm_transfer *transfer, feosm_index dof, const feosm_index **dofs)
{
    static const feosm_node_stencil MEANS[2] = {{1, {0}, {1}}, {2, {0, 1}, {0.5, 0.5}}};
    if (transfer->ends) {
        *dofs = transfer->ends[dof];
        return &MEANS[(*dofs)[0] != (*dofs)[1]];
    }
    *dofs = transfer->coarse->dofs.of_corner +
            transfer->coarse->mesh->cells.start[transfer->origins[dof].cell];
    return &transfer->stencils[transfer->origins[dof].site];
}

/* The coarse unknown at the place of a fine one; -1 if there is none. */
static inline feosm_index feosm_transfer_origin(const feosm_transfer *transfer, feosm_index dof)
{
    const feosm_index *dofs = NULL;
    const feosm_node_stencil *stencil = feosm_transfer_row(transfer, dof, &dofs);
    return dofs[stencil->nodes[0]] | -(stencil->count != 1);
}

/* fine = P coarse, for temperatures. */
void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine);
/* coarse = P' fine, for heat. */
void feosm_transfer_restrict(const feosm_transfer *transfer, const double *fine, double *coarse);

#endif
