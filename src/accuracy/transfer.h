/* Carries values between the unknowns of a model and those of a model on a finer mesh. */
#ifndef FEOSM_ACCURACY_TRANSFER_H
#define FEOSM_ACCURACY_TRANSFER_H

#include "mesh/refine/refine.h"
#include "model/model.h"

/* The matrix P, by rows, that interpolates a coarse field at the fine unknowns. */
typedef struct {
    const feosm_model *coarse, *fine;
    const feosm_refinement *refinement;
    struct feosm_transfer_row {
        uint32_t start;
        int count;
    } * rows; /* by fine unknown */
    struct feosm_transfer_term {
        feosm_index dof;
        float weight; /* exact, but in a pyramid */
    } * terms;
    feosm_index *twin; /* by coarse unknown: the fine one at its place */
} feosm_transfer;

/* Borrows the models and the refinement. Release it whatever the status. */
feosm_status feosm_transfer_create(const feosm_model *coarse, const feosm_refinement *refinement,
                                   const feosm_model *fine, feosm_transfer *transfer,
                                   feosm_error *err);
void feosm_transfer_release(feosm_transfer *transfer);

/* The coarse unknown at the place of a fine one; -1 if there is none. */
static inline feosm_index feosm_transfer_origin(const feosm_transfer *transfer, feosm_index dof)
{
    return transfer->rows[dof].count == 1 ? transfer->terms[transfer->rows[dof].start].dof : -1;
}

/* fine = P coarse, for temperatures. */
void feosm_transfer_prolong(const feosm_transfer *transfer, const double *coarse, double *fine);
/* coarse = P' fine, for heat. */
void feosm_transfer_restrict(const feosm_transfer *transfer, const double *fine, double *coarse);

#endif
