/* Doubles the nodes on contacts.
 *
 * Around a node on a cut, the cells that can reach each other without crossing a cut keep one copy
 * of it. That gives two copies along a contact, one at the tip of a crack, and as many as there are
 * wedges where contacts meet. */
#include "model/build/steps.h"

#include "base/sets.h"
#include "model/groups.h"

/* Marks the facets and nodes of the contacts to cut along. Returns whether there are any. */
static bool mark_cuts(const feosm_model *model, bool merged_too, uint8_t *cut, uint8_t *on_cut)
{
    bool any = false;
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_surface *surface = &model->contacts[c].surface;
        if (model->contacts[c].merged && !merged_too) continue;
        feosm_sides_add(cut, surface);
        for (feosm_index f = 0; f < surface->count; f++) {
            feosm_index corners[FEOSM_MAX_SIDE_NODES];
            int n = feosm_facet_corners(model->mesh, &surface->facets[f], 0, corners);
            for (int k = 0; k < n; k++)
                on_cut[model->mesh->cells.nodes[corners[k]]] = 1;
            any = true;
        }
    }
    return any;
}

/* Joins the loose corners, which are numbered -1, -2, ..., across every facet that is not cut. */
static feosm_status join_wedges(const feosm_mesh *mesh, const uint8_t *cut, const uint8_t *on_cut,
                                const feosm_index *of_corner, feosm_index *wedge, feosm_error *err)
{
    feosm_surface near = {0};
    if (feosm_mesh_list_facets(mesh, on_cut, &near.facets, &near.count, err)) return err->status;
    for (feosm_index f = 0; f < near.count; f++) {
        const feosm_facet *facet = &near.facets[f];
        if (facet->cell[1] < 0 || feosm_sides_hold(cut, facet)) continue;
        feosm_index corners[2][FEOSM_MAX_SIDE_NODES];
        int n = feosm_facet_corners(mesh, facet, 0, corners[0]);
        feosm_facet_corners(mesh, facet, 1, corners[1]);
        for (int k = 0; k < n; k++)
            if (of_corner[corners[0][k]] < 0)
                feosm_sets_join(wedge, -1 - of_corner[corners[0][k]],
                                -1 - of_corner[corners[1][k]]);
    }
    feosm_free(near.facets);
    return FEOSM_OK;
}

static feosm_status cut_nodes(const feosm_mesh *mesh, const uint8_t *cut, uint8_t *on_cut,
                              feosm_numbering *numbering, feosm_error *err)
{
    const feosm_index *nodes = mesh->cells.nodes, n_corners = mesh->cells.start[mesh->cells.count];
    feosm_index *loose = NULL, *wedge = NULL, n_loose = 0;
    size_t capacity = 0;
    feosm_index *of_corner = numbering->of_corner = FEOSM_NEW(feosm_index, n_corners, err);
    if (!of_corner) return err->status;
    for (feosm_index corner = 0; corner < n_corners; corner++) {
        of_corner[corner] = nodes[corner];
        if (!on_cut[nodes[corner]]) continue;
        if (feosm_reserve(&loose, &capacity, n_loose + 1U, sizeof *loose, err)) goto done;
        loose[n_loose++] = corner;
        of_corner[corner] = -n_loose;
    }
    wedge = feosm_sets_create(n_loose, err);
    numbering->copy_node = FEOSM_NEW(feosm_index, n_loose, err);
    if (err->status || join_wedges(mesh, cut, on_cut, of_corner, wedge, err)) goto done;

    /* The first wedge at a node keeps the node's own number. */
    for (feosm_index i = 0; loose && i < n_loose; i++) {
        feosm_index first = feosm_sets_find(wedge, i), node = nodes[loose[i]];
        if (first != i) {
            of_corner[loose[i]] = of_corner[loose[first]];
        } else if (on_cut[node]) {
            of_corner[loose[i]] = node;
            on_cut[node] = 0;
        } else {
            numbering->copy_node[numbering->count - mesh->n_nodes] = node;
            of_corner[loose[i]] = numbering->count++;
        }
    }
done:
    feosm_free(wedge);
    feosm_free(loose);
    return err->status;
}

/* Without cuts the numbering borrows the mesh's nodes. */
static feosm_status number_corners(const feosm_model *model, bool merged_too,
                                   feosm_numbering *numbering, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    uint8_t *cut = FEOSM_NEW(uint8_t, mesh->cells.count, err);
    uint8_t *on_cut = FEOSM_NEW(uint8_t, mesh->n_nodes, err);
    *numbering = (feosm_numbering){mesh->n_nodes, mesh->cells.nodes, NULL};
    if (!err->status && mark_cuts(model, merged_too, cut, on_cut))
        cut_nodes(mesh, cut, on_cut, numbering, err);
    feosm_free(on_cut);
    feosm_free(cut);
    return err->status;
}

static feosm_status find_bodies(feosm_model *model, feosm_error *err)
{
    const feosm_elements *cells = &model->mesh->cells;
    const feosm_index *dof = model->dofs.of_corner;
    feosm_index *body = model->body = feosm_sets_create(model->dofs.count, err);
    if (!body) return err->status;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        feosm_index first = dof[cells->start[cell]];
        for (feosm_index corner = cells->start[cell] + 1; corner < cells->start[cell + 1]; corner++)
            if (body[dof[corner]] != body[first]) feosm_sets_join(body, first, dof[corner]);
    }
    model->n_bodies = feosm_sets_number(body, model->dofs.count);
    return FEOSM_OK;
}

feosm_status feosm_model_number(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    feosm_error *err = b->err;
    if (number_corners(model, false, &model->dofs, err)) return err->status;
    model->sectors = model->dofs;
    for (int c = 0; c < model->n_contacts; c++)
        if (model->contacts[c].merged) {
            number_corners(model, true, &model->sectors, err);
            break;
        }
    return err->status ? err->status : find_bodies(model, err);
}
