#include "mesh/sheets.h"

feosm_status feosm_mesh_add_sheets(feosm_mesh *mesh, const feosm_facet *carriers,
                                   const feosm_index *labels, feosm_index count, feosm_error *err)
{
    feosm_elements *cells = &mesh->cells;
    size_t n_cells = (size_t)cells->count, n_corners = (size_t)cells->start[n_cells];
    size_t more = (size_t)count * feosm_mesh_side_width(mesh);
    if (n_corners + more > FEOSM_INDEX_MAX)
        return FEOSM_BAD_INPUT(err, "%s is too large for its sheets; use a coarser mesh",
                               mesh->path);
    mesh->carriers = feosm_duplicate(carriers, count, sizeof *carriers, err);
    if (err->status ||
        feosm_reserve(&cells->shape, &(size_t){n_cells}, n_cells + count, sizeof(uint8_t), err) ||
        feosm_reserve(&cells->label, &(size_t){n_cells}, n_cells + count, sizeof *labels, err) ||
        feosm_reserve(&cells->start, &(size_t){n_cells + 1}, n_cells + 1 + count,
                      sizeof(feosm_index), err) ||
        feosm_reserve(&cells->nodes, &(size_t){n_corners}, n_corners + more, sizeof(feosm_index),
                      err))
        return err->status;
    for (const feosm_facet *f = carriers; f < carriers + count; f++) {
        feosm_index cell = cells->count++, first = cells->start[cell];
        cells->shape[cell] = feosm_shapes[cells->shape[f->cell[0]]].side_shape[f->side[0]];
        cells->label[cell] = labels[f - carriers];
        cells->start[cell + 1] =
            first + feosm_side_nodes(mesh, f->cell[0], f->side[0], cells->nodes + first);
    }
    mesh->n_sheet_cells = count;
    return FEOSM_OK;
}
