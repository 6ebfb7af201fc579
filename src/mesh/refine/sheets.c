/* Sheets are refined as the facets that carry them. */
#include "mesh/refine/steps.h"

#include "mesh/refine/children.h"
#include "mesh/sheets.h"

/* Where the corners of a sheet's cell lie in its parent. */
static void place_corners(const feosm_mesh *parent, feosm_index cell, const feosm_refinement *out,
                          feosm_index child, float (*corners)[3])
{
    const feosm_facet *from = feosm_sheet_carrier(parent, cell);
    const feosm_facet *to = feosm_sheet_carrier(out->mesh, child);
    feosm_shape shape = parent->cells.shape[cell];
    const feosm_shape_info *solid = &feosm_shapes[parent->cells.shape[from->cell[0]]];
    const uint8_t *nodes =
        feosm_shapes[out->mesh->cells.shape[to->cell[0]]].side_nodes[to->side[0]];
    for (int a = 0; a < feosm_shapes[out->mesh->cells.shape[child]].n_corners; a++) {
        double N[FEOSM_MAX_NODES], xi[3], sum[3] = {0, 0, 0};
        feosm_refinement_basis(out, solid->linear, to->cell[0], nodes[a], N);
        for (int k = 0; k < feosm_shapes[shape].n_corners; k++) {
            feosm_shape_node(shape, k, xi);
            for (int d = 0; d < 3; d++)
                sum[d] += N[solid->side_nodes[from->side[0]][k]] * xi[d];
        }
        for (int d = 0; d < 3; d++)
            corners[a][d] = (float)sum[d];
    }
}

static feosm_status place_children(const feosm_mesh *parent, feosm_refinement *out,
                                   feosm_error *err)
{
    const feosm_elements *cells = &out->mesh->cells;
    feosm_index child = feosm_mesh_solid_cells(out->mesh);
    if (feosm_reserve(&out->first_corner, &(size_t){child}, cells->count, sizeof child, err) ||
        feosm_reserve(&out->corners, &(size_t){out->n_corners},
                      out->n_corners + FEOSM_MAX_SIDE_CORNERS * (size_t)out->mesh->n_sheet_cells,
                      sizeof *out->corners, err))
        return err->status;
    for (feosm_index cell = feosm_mesh_solid_cells(parent); cell < parent->cells.count; cell++)
        for (; child < out->first_child[cell + 1]; child++) {
            float corners[FEOSM_MAX_SIDE_CORNERS][3];
            place_corners(parent, cell, out, child, corners);
            out->first_corner[child] = feosm_children_place(out, cells->shape[child], corners);
        }
    return FEOSM_OK;
}

feosm_status feosm_refinement_add_sheets(const feosm_mesh *parent, feosm_refinement *out,
                                         feosm_error *err)
{
    if (err->status || parent->n_sheet_cells == 0) return err->status;
    feosm_facet *carriers = NULL;
    feosm_index *labels = NULL, count = 0;
    size_t capacity[2] = {0, 0};
    for (feosm_index cell = feosm_mesh_solid_cells(parent); cell < parent->cells.count; cell++) {
        feosm_index next = count;
        if (feosm_refinement_add_facets(parent, out, *feosm_sheet_carrier(parent, cell), &carriers,
                                        &count, &capacity[0], err) ||
            feosm_reserve(&labels, &capacity[1], count, sizeof *labels, err) ||
            (out->first_child && cell == feosm_mesh_solid_cells(parent) &&
             feosm_reserve(&out->first_child, &(size_t){cell + 1U}, parent->cells.count + 1U,
                           sizeof cell, err)))
            break;
        while (next < count)
            labels[next++] = parent->cells.label[cell];
        if (out->first_child) out->first_child[cell + 1] = out->mesh->cells.count + count;
    }
    if (!err->status && !feosm_mesh_add_sheets(out->mesh, carriers, labels, count, err) &&
        out->first_child)
        place_children(parent, out, err);
    feosm_free(labels);
    feosm_free(carriers);
    return err->status;
}
