#include "model/unknowns.h"

typedef feosm_status reduction(feosm_ranks *ranks, double *values, size_t count, feosm_error *err);

/* All ranks have the first nodes, and the further copies of nodes. */
static feosm_status reduce_common(const feosm_model *model, feosm_ranks *ranks, reduction *reduce,
                                  double *values, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    if (!mesh->share) return reduce(ranks, values, (size_t)model->dofs.count, err);
    reduce(ranks, values, (size_t)mesh->share->n_common_nodes, err);
    return reduce(ranks, values + mesh->n_nodes, (size_t)(model->dofs.count - mesh->n_nodes), err);
}

feosm_status feosm_unknowns_sum(const feosm_model *model, feosm_ranks *ranks, double *values,
                                feosm_error *err)
{
    const feosm_share *share = model->mesh->share;
    if (reduce_common(model, ranks, feosm_ranks_sum, values, err) || !share) return err->status;
    return feosm_sharing_sum(share->sharing, values + share->n_common_nodes, err);
}

feosm_status feosm_unknowns_max(const feosm_model *model, feosm_ranks *ranks, double *values,
                                feosm_error *err)
{
    const feosm_share *share = model->mesh->share;
    if (reduce_common(model, ranks, feosm_ranks_max, values, err) || !share) return err->status;
    return feosm_sharing_max(share->sharing, values + share->n_common_nodes, err);
}

feosm_status feosm_unknowns_share(const feosm_model *model, feosm_ranks *ranks, feosm_index n,
                                  const feosm_index *dofs, feosm_sharing **out, feosm_error *err)
{
    const feosm_share *share = model->mesh->share;
    if (!share || !ranks) return feosm_sharing_create(ranks, n, dofs, model->dofs.count, out, err);
    const feosm_index n_nodes = model->mesh->n_nodes;
    feosm_index *ids = FEOSM_NEW(feosm_index, n, err);
    if (!ids) return err->status;
    for (feosm_index i = 0; i < n; i++)
        ids[i] = dofs[i] < n_nodes ? share->node_id[dofs[i]] : share->n_ids + (dofs[i] - n_nodes);
    feosm_sharing_create(ranks, n, ids, share->n_ids + (model->dofs.count - n_nodes), out, err);
    feosm_free(ids);
    return err->status;
}

feosm_status feosm_unknowns_widen(const feosm_model *model, feosm_interval *ranges, size_t count,
                                  feosm_error *err)
{
    for (size_t i = 0; i < count; i++)
        ranges[i].low = -ranges[i].low;
    feosm_ranks_max(feosm_mesh_ranks(model->mesh), (double *)ranges, 2 * count, err);
    for (size_t i = 0; i < count; i++)
        ranges[i].low = -ranges[i].low;
    return err->status;
}
