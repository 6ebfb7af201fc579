/* Makes what a model knows of its share of a mesh true of the whole. */
#include "model/build/steps.h"

#include "model/unknowns.h"

#include <math.h>

static feosm_status count_cells(feosm_model *model, feosm_error *err)
{
    double *counts = FEOSM_NEW(double, model->n_regions, err);
    if (!counts) return err->status;
    for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++)
        if (feosm_mesh_holds(model->mesh, cell)) counts[feosm_model_region_of(model, cell)]++;
    feosm_ranks_sum(feosm_mesh_ranks(model->mesh), counts, (size_t)model->n_regions, err);
    for (int r = 0; r < model->n_regions; r++)
        model->regions[r].n_cells = (feosm_index)counts[r];
    feosm_free(counts);
    return err->status;
}

/* The same on all ranks, and the higher the earlier; -infinity for an unknown that not all have. */
static double precedence(const feosm_model *model, feosm_index dof)
{
    const feosm_index n_nodes = model->mesh->n_nodes, n_common = model->mesh->share->n_common_nodes;
    return dof < n_common ? -dof : dof < n_nodes ? -INFINITY : -(n_common + (dof - n_nodes));
}

/* Fills best[piece] with the highest precedence in the whole body that it is a piece of. Every body
 * has a surface, and so unknowns that all ranks have. */
static feosm_status spread_precedence(const feosm_model *model, double *best, feosm_error *err)
{
    const feosm_index *piece = model->body;
    double *values = FEOSM_NEW(double, model->dofs.count, err), changed = 1;
    if (!values) return err->status;
    for (feosm_index p = 0; p < model->n_bodies; p++)
        best[p] = -INFINITY;
    for (feosm_index dof = model->dofs.count; dof-- > 0;)
        if (precedence(model, dof) > best[piece[dof]]) best[piece[dof]] = precedence(model, dof);
    while (changed > 0 && !err->status) {
        changed = 0;
        for (feosm_index dof = 0; dof < model->dofs.count; dof++)
            values[dof] = best[piece[dof]];
        feosm_unknowns_max(model, feosm_mesh_ranks(model->mesh), values, err);
        for (feosm_index dof = 0; dof < model->dofs.count; dof++)
            if (values[dof] > best[piece[dof]]) {
                best[piece[dof]] = values[dof];
                changed = 1;
            }
        feosm_ranks_max(feosm_mesh_ranks(model->mesh), &changed, 1, err);
    }
    feosm_free(values);
    return err->status;
}

/* What were numbered as bodies are only the pieces that this rank has of them. */
static feosm_status join_bodies(feosm_model *model, feosm_error *err)
{
    const feosm_index n_nodes = model->mesh->n_nodes, n_common = model->mesh->share->n_common_nodes;
    double *best = FEOSM_NEW(double, model->n_bodies, err);
    feosm_index *body = FEOSM_NEW(feosm_index, model->n_bodies, err), count = 0;
    if (!best || !body || spread_precedence(model, best, err)) goto done;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        if (precedence(model, dof) == best[model->body[dof]]) body[model->body[dof]] = count++;
    for (feosm_index piece = 0; piece < model->n_bodies; piece++) {
        feosm_index first = (feosm_index)-best[piece];
        body[piece] = body[model->body[first < n_common ? first : first - n_common + n_nodes]];
    }
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        model->body[dof] = body[model->body[dof]];
    model->n_bodies = count;
done:
    feosm_free(body);
    feosm_free(best);
    return err->status;
}

feosm_status feosm_model_join_shares(feosm_model_builder *b)
{
    if (!b->model->mesh->share || count_cells(b->model, b->err)) return b->err->status;
    return join_bodies(b->model, b->err);
}
