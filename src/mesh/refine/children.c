#include "mesh/refine/children.h"

#include "mesh/refine/steps.h"

#include <string.h>

feosm_status feosm_children_begin(const feosm_mesh *parent, int64_t n_children, int64_t n_corners,
                                  int64_t n_places, feosm_refinement *out, feosm_error *err)
{
    if (n_corners > FEOSM_INDEX_MAX)
        return FEOSM_BAD_INPUT(err, "%s is too large to refine; use a coarser mesh", parent->path);
    out->mesh = FEOSM_NEW(feosm_mesh, 1, err);
    if (!out->mesh) return err->status;
    out->mesh->cells = (feosm_elements){.shape = FEOSM_NEW(uint8_t, n_children, err),
                                        .start = FEOSM_NEW(feosm_index, n_children + 1, err),
                                        .nodes = FEOSM_UNSET(feosm_index, n_corners, err)};
    out->first_child = FEOSM_NEW(feosm_index, parent->cells.count + 1U, err);
    out->first_corner = FEOSM_UNSET(feosm_index, n_children, err);
    out->corners = feosm_allocate_unset((size_t)n_places, sizeof *out->corners, err);
    return err->status;
}

feosm_index feosm_children_place(feosm_refinement *out, feosm_shape shape, float (*xi)[3])
{
    const feosm_index first = out->n_corners;
    memcpy(&out->corners[first], xi, feosm_shapes[shape].n_corners * sizeof *xi);
    out->n_corners += feosm_shapes[shape].n_corners;
    return first;
}

void feosm_children_add(feosm_refinement *out, feosm_index parent, const feosm_child *child)
{
    feosm_elements *cells = &out->mesh->cells;
    feosm_index first = cells->start[cells->count];
    int n = feosm_shapes[child->shape].n_corners;
    for (int a = 0; a < FEOSM_MAX_CELL_CORNERS && a < n; a++)
        cells->nodes[first + a] = child->nodes[a];
    out->first_corner[cells->count] = child->first_corner;
    cells->shape[cells->count++] = child->shape;
    cells->start[cells->count] = first + n;
    out->first_child[parent + 1] = cells->count;
}

/* Numbers the nodes as the cells come to them, which keeps near nodes near in memory. */
static feosm_status renumber(feosm_mesh *mesh, feosm_error *err)
{
    feosm_index *number = feosm_indices_create(mesh->n_nodes, -1, err), *nodes = mesh->cells.nodes;
    mesh->n_nodes = 0;
    for (feosm_index i = 0; number && i < mesh->cells.start[mesh->cells.count]; i++) {
        if (number[nodes[i]] < 0) number[nodes[i]] = mesh->n_nodes++;
        nodes[i] = number[nodes[i]];
    }
    feosm_free(number);
    return err->status;
}

feosm_status feosm_children_end(const feosm_mesh *parent, feosm_index n_nodes, int order,
                                feosm_refinement *out, feosm_error *err)
{
    out->mesh->n_nodes = n_nodes;
    if (renumber(out->mesh, err)) return err->status;
    if (order == 1) return feosm_refinement_finish(parent, NULL, true, out, err);
    const feosm_elements linear = out->mesh->cells;
    feosm_refinement_finish(parent, &linear, true, out, err);
    feosm_free(linear.shape);
    feosm_free(linear.start);
    feosm_free(linear.nodes);
    return err->status;
}
