/* Vectors by unknown, under ranks. Where the mesh is a share they hold only that share's unknowns.
 * Calls that take `err` are collective. */
#ifndef FEOSM_MODEL_UNKNOWNS_H
#define FEOSM_MODEL_UNKNOWNS_H

#include "base/sharing.h"
#include "model/model.h"

/* Those of the whole model. */
static inline feosm_index feosm_unknowns_count(const feosm_model *model)
{
    return feosm_mesh_whole_nodes(model->mesh) + (model->dofs.count - model->mesh->n_nodes);
}

/* Each gives every rank that has an unknown the sum, or the largest, of their values for it. */
feosm_status feosm_unknowns_sum(const feosm_model *model, feosm_ranks *ranks, double *values,
                                feosm_error *err);
feosm_status feosm_unknowns_max(const feosm_model *model, feosm_ranks *ranks, double *values,
                                feosm_error *err);

/* As feosm_sharing_create, for a vector of the unknowns dofs[n]. */
feosm_status feosm_unknowns_share(const feosm_model *model, feosm_ranks *ranks, feosm_index n,
                                  const feosm_index *dofs, feosm_sharing **out, feosm_error *err);

/* Widens ranges that were taken over a share to those of the whole model. */
feosm_status feosm_unknowns_widen(const feosm_model *model, feosm_interval *ranges, size_t count,
                                  feosm_error *err);

#endif
