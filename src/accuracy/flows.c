#include "accuracy/flows.h"

/* `heat` is by coarse unknown. The boundaries that meet at one share it. */
static void mend_boundaries(const feosm_transfer *t, const feosm_prescribed *fixed,
                            const double *heat, feosm_boundary_result *results)
{
    for (size_t first = 0, end = 0; first < fixed->count; first = end) {
        while (end < fixed->count && fixed->nodes[end].dof == fixed->nodes[first].dof)
            end++;
        feosm_index dof = feosm_transfer_origin(t, fixed->nodes[first].dof);
        for (size_t i = first; i < end && dof >= 0; i++)
            results[fixed->nodes[i].boundary].heat_flow -= heat[dof] / (double)(end - first);
    }
}

typedef struct {
    feosm_contact_result *result; /* NULL off the perfect contacts */
    int first_region;
} joint_node;

static void list_joint_nodes(const feosm_model *model, feosm_contact_result *results,
                             joint_node *nodes)
{
    for (int c = 0; c < model->n_contacts; c++)
        for (feosm_index f = 0; model->contacts[c].merged && f < model->contacts[c].surface.count;
             f++) {
            const feosm_facet *facet = &model->contacts[c].surface.facets[f];
            feosm_index corners[FEOSM_MAX_SIDE_NODES];
            for (int k = feosm_facet_corners(model->mesh, facet, 0, corners) - 1; k >= 0; k--)
                nodes[model->dofs.of_corner[corners[k]]] =
                    (joint_node){&results[c], feosm_model_region_of(model, facet->cell[0])};
        }
}

static bool has_perfect_contact(const feosm_model *model)
{
    for (int c = 0; c < model->n_contacts; c++)
        if (model->contacts[c].merged) return true;
    return false;
}

/* A contact's flow is the mean of what one side gives and the other takes. `heat` is by fine
 * unknown. */
static feosm_status mend_contacts(const feosm_transfer *t, const double *heat,
                                  feosm_contact_result *results, feosm_error *err)
{
    enum { UNSEEN = -1, SHARED = -2 };
    const feosm_elements *cells = &t->fine->mesh->cells;
    joint_node *nodes = FEOSM_NEW(joint_node, t->coarse->dofs.count, err);
    feosm_index *region = nodes ? feosm_indices_create(t->fine->dofs.count, UNSEEN, err) : NULL;
    if (region) list_joint_nodes(t->coarse, results, nodes);
    for (feosm_index cell = 0; region && cell < cells->count; cell++)
        for (feosm_index i = cells->start[cell], own = feosm_model_region_of(t->fine, cell);
             i < cells->start[cell + 1]; i++) {
            feosm_index *known = &region[t->fine->dofs.of_corner[i]];
            *known = *known == UNSEEN || *known == own ? own : SHARED;
        }
    for (feosm_index dof = 0; region && dof < t->fine->dofs.count; dof++) {
        const feosm_index *dofs = NULL;
        const feosm_node_stencil *stencil = feosm_transfer_row(t, dof, &dofs);
        for (int i = 0; region[dof] >= 0 && i < stencil->count; i++) {
            const joint_node *node = &nodes[dofs[stencil->nodes[i]]];
            if (node->result && !t->coarse->fixed[dofs[stencil->nodes[i]]])
                node->result->heat_flow += (region[dof] == node->first_region ? 0.5 : -0.5) *
                                           stencil->N[stencil->nodes[i]] * heat[dof];
        }
    }
    feosm_free(region);
    feosm_free(nodes);
    return err->status;
}

feosm_status feosm_flows_read_coarsely(const feosm_transfer *transfer, feosm_operator *op,
                                       feosm_solution *state, const feosm_snapshot *snapshot,
                                       feosm_error *err)
{
    if (!op->prescribed.count && !has_perfect_contact(op->model)) return FEOSM_OK;
    size_t n = (size_t)op->model->dofs.count;
    double *fine = FEOSM_UNSET(double, n + op->model->links.count, err);
    double *coarse = FEOSM_UNSET(double, transfer->coarse->dofs.count, err);
    if (!err->status && !feosm_operator_residual(op, state, fine, fine + n, err)) {
        feosm_transfer_restrict(transfer, fine, coarse);
        mend_boundaries(transfer, &op->prescribed, coarse, snapshot->boundaries);
        if (has_perfect_contact(op->model)) mend_contacts(transfer, fine, snapshot->contacts, err);
    }
    feosm_free(coarse);
    feosm_free(fine);
    return err->status;
}
