/* Doubles the nodes on contacts.
 *
 * Around a node on a cut, the cells that can reach each other without crossing a cut keep one copy
 * of it. That gives two copies along a contact, one at the tip of a crack, and as many as there are
 * wedges where contacts meet. */
#include "model/build/steps.h"

#include "base/sets.h"
#include "base/vector.h"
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

/* A boundary is across a sheet's end, and not beside it, if their normals have a smaller product.
 */
static const double ACROSS = 0.866;

/* The corners on cuts, which are numbered -1, -2, ..., in sets that will share a copy. */
typedef struct {
    const feosm_model *model;
    const uint8_t *cut;
    const feosm_index *of_corner;
    feosm_index count, *sets;
} wedges;

static feosm_index wedge_of(const wedges *w, feosm_index corner)
{
    return feosm_sets_find(w->sets, -1 - w->of_corner[corner]);
}

/* For two corners at one node. */
static void join_corners(const wedges *w, feosm_index a, feosm_index b)
{
    if (w->of_corner[a] < 0) feosm_sets_join(w->sets, wedge_of(w, a), wedge_of(w, b));
}

static feosm_index corner_at(const feosm_mesh *mesh, feosm_index cell, feosm_index node)
{
    feosm_index corner = mesh->cells.start[cell];
    while (mesh->cells.nodes[corner] != node)
        corner++;
    return corner;
}

static void join_across(const wedges *w, feosm_facet facet)
{
    if (facet.cell[0] < 0 || facet.cell[1] < 0 || feosm_sides_hold(w->cut, &facet)) return;
    feosm_facet_turn(&facet);
    if (feosm_sides_hold(w->cut, &facet)) return;
    const feosm_mesh *mesh = w->model->mesh;
    feosm_index corners[FEOSM_MAX_SIDE_NODES];
    for (int k = feosm_facet_corners(mesh, &facet, 0, corners); k-- > 0;)
        if (w->of_corner[corners[k]] < 0)
            join_corners(w, corners[k],
                         corner_at(mesh, facet.cell[1], mesh->cells.nodes[corners[k]]));
}

static feosm_status join_solids(const wedges *w, const uint8_t *on_cut, feosm_error *err)
{
    feosm_surface near = {0};
    feosm_mesh_list_facets(w->model->mesh, on_cut, &near.facets, &near.count, err);
    for (feosm_index f = 0; f < near.count; f++)
        join_across(w, near.facets[f]);
    feosm_free(near.facets);
    return err->status;
}

/* Marks the wedges that a fixed boundary holds where it passes across the end of a sheet. */
static void mark_held(const wedges *w, const feosm_surface *fixed, const feosm_index *sheet_at,
                      uint8_t *held)
{
    const feosm_mesh *mesh = w->model->mesh;
    for (const feosm_facet *f = fixed->facets; f < fixed->facets + fixed->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_facet_corners(mesh, f, 0, corners); k-- > 0;) {
            feosm_index sheet = sheet_at[mesh->cells.nodes[corners[k]]];
            if (sheet < 0 || w->of_corner[corners[k]] >= 0) continue;
            double normals[2][3];
            feosm_facet_normal(mesh, f, normals[0]);
            feosm_facet_normal(mesh, feosm_sheet_carrier(mesh, sheet), normals[1]);
            if (fabs(feosm_dot(normals[0], normals[1])) < ACROSS) held[wedge_of(w, corners[k])] = 1;
        }
    }
}

/* A sheet ends in the faces that the solids beside it end in. If those are held, so is it. */
static void hold_ends(const wedges *w, feosm_index cell, const uint8_t *held)
{
    const feosm_mesh *mesh = w->model->mesh;
    const feosm_index *solids = feosm_sheet_carrier(mesh, cell)->cell;
    for (feosm_index c = mesh->cells.start[cell]; c < mesh->cells.start[cell + 1]; c++) {
        if (w->of_corner[c] >= 0) continue;
        feosm_index near = corner_at(mesh, solids[0], mesh->cells.nodes[c]);
        feosm_index far = solids[1] < 0 ? near : corner_at(mesh, solids[1], mesh->cells.nodes[c]);
        if (!held[-1 - w->of_corner[near]] || !held[-1 - w->of_corner[far]]) continue;
        join_corners(w, c, near);
        join_corners(w, c, far);
    }
}

/* Sheets join each other wherever they meet, and the solids beside them unless a contact cuts. */
static feosm_status join_sheets(const wedges *w, feosm_error *err)
{
    const feosm_model *model = w->model;
    const feosm_mesh *mesh = model->mesh;
    const feosm_index first = feosm_mesh_solid_cells(mesh), end = mesh->cells.count;
    feosm_index *sheet_at = feosm_indices_create(mesh->n_nodes, -1, err);
    uint8_t *held = FEOSM_NEW(uint8_t, w->count, err); /* by loose corner */
    if (err->status) goto done;
    for (feosm_index cell = first; cell < end; cell++) {
        for (feosm_index c = mesh->cells.start[cell]; c < mesh->cells.start[cell + 1]; c++) {
            feosm_index node = mesh->cells.nodes[c];
            if (sheet_at[node] >= 0) join_corners(w, c, corner_at(mesh, sheet_at[node], node));
            sheet_at[node] = cell;
        }
        for (int which = 0; which < 2; which++)
            join_across(w, feosm_sheet_facet(mesh, cell, which));
    }
    for (int i = 0; i < model->n_boundaries; i++)
        if (model->boundaries[i].fixed) mark_held(w, &model->boundaries[i].surface, sheet_at, held);
    for (feosm_index i = 0; i < w->count; i++)
        held[i] = held[feosm_sets_find(w->sets, i)];
    for (feosm_index cell = first; cell < end; cell++)
        hold_ends(w, cell, held);
done:
    feosm_free(held);
    feosm_free(sheet_at);
    return err->status;
}

/* Lists the corners on cuts in their order, and gives them their negative numbers. */
static feosm_index *loosen_corners(const feosm_elements *cells, const uint8_t *on_cut,
                                   feosm_index *of_corner, feosm_index *count, feosm_error *err)
{
    uint8_t *near = feosm_cells_find_marked(*cells, on_cut, 1, err);
    size_t most = 1;
    for (feosm_index cell = 0; near && cell < cells->count; cell++)
        most += near[cell] * (size_t)(cells->start[cell + 1] - cells->start[cell]);
    feosm_index *loose = near ? FEOSM_UNSET(feosm_index, most, err) : NULL, n = 0;
    for (feosm_index cell = 0; loose && cell < cells->count; cell++)
        for (feosm_index c = cells->start[cell]; near[cell] && c < cells->start[cell + 1]; c++) {
            loose[n] = c;
            n += on_cut[cells->nodes[c]];
        }
    for (feosm_index i = 0; i < n; i++)
        of_corner[loose[i]] = -1 - i;
    feosm_free(near);
    *count = n;
    return loose;
}

static feosm_status cut_nodes(const feosm_model *model, const uint8_t *cut, uint8_t *on_cut,
                              feosm_numbering *numbering, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    const feosm_index *nodes = mesh->cells.nodes, n_corners = mesh->cells.start[mesh->cells.count];
    feosm_index n_loose = 0;
    feosm_index *of_corner = numbering->of_corner =
        feosm_duplicate(nodes, n_corners, sizeof *nodes, err);
    feosm_index *loose =
        of_corner ? loosen_corners(&mesh->cells, on_cut, of_corner, &n_loose, err) : NULL;
    if (!loose) return err->status;
    feosm_index *wedge = feosm_sets_create(n_loose, err);
    numbering->copy_node = FEOSM_NEW(feosm_index, n_loose, err);
    const wedges w = {model, cut, of_corner, n_loose, wedge};
    if (!wedge || err->status || join_solids(&w, on_cut, err) ||
        (model->n_sheets && join_sheets(&w, err)))
        goto done;

    /* The first wedge at a node keeps the node's own number. */
    for (feosm_index i = 0; i < n_loose; i++) {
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
        cut_nodes(model, cut, on_cut, numbering, err);
    feosm_free(on_cut);
    feosm_free(cut);
    return err->status;
}

/* Returns the new root. */
static feosm_index join(feosm_index *sets, feosm_index root, feosm_index other)
{
    feosm_sets_join(sets, root, other);
    return feosm_sets_find(sets, root);
}

/* Solids that share a middle also share corners, so there nothing has to be looked up. */
static feosm_status find_bodies(feosm_model *model, feosm_error *err)
{
    const feosm_elements *cells = &model->mesh->cells;
    const feosm_index *dof = model->dofs.of_corner;
    feosm_index *body = model->body = feosm_sets_create(model->dofs.count, err);
    if (!body) return err->status;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        feosm_index root = feosm_sets_find(body, dof[cells->start[cell]]);
        const feosm_index middles =
            model->n_sheets ? cells->start[cell + 1]
                            : cells->start[cell] + feosm_shapes[cells->shape[cell]].n_corners;
        for (feosm_index c = cells->start[cell] + 1; c < middles; c++) {
            const feosm_index own = dof[c], above = body[body[own]];
            if ((above == root) | ((above == own) & (own > root))) /* nearly always */
                body[own] = root;
            else
                root = join(body, root, own);
        }
        for (feosm_index c = middles, end = cells->start[cell + 1]; c < end; c++)
            if (dof[c] >= root)
                body[dof[c]] = root;
            else
                root = join(body, root, dof[c]);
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
