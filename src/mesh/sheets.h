/* Sheets: cells of one dimension less, each lying on a facet of the solid cells, its carrier.
 *
 * They come after the solid cells and use their nodes. To the equations they are cells like any
 * other. To the geometry they are nothing: facets are those of the solid cells. */
#ifndef FEOSM_MESH_SHEETS_H
#define FEOSM_MESH_SHEETS_H

#include "mesh/mesh.h"

static inline bool feosm_cell_is_sheet(const feosm_mesh *mesh, feosm_index cell)
{
    return feosm_shapes[mesh->cells.shape[cell]].dimension < mesh->dimension;
}

static inline feosm_index feosm_mesh_solid_cells(const feosm_mesh *mesh)
{
    return mesh->cells.count - mesh->n_sheet_cells;
}

/* The sheet's nodes are those of side[0] of cell[0], in their order. */
static inline const feosm_facet *feosm_sheet_carrier(const feosm_mesh *mesh, feosm_index cell)
{
    return &mesh->carriers[cell - feosm_mesh_solid_cells(mesh)];
}

/* The facet between a sheet's cell and cell[which] of its carrier, with the solid first. */
static inline feosm_facet feosm_sheet_facet(const feosm_mesh *mesh, feosm_index cell, int which)
{
    const feosm_facet *carrier = feosm_sheet_carrier(mesh, cell);
    return (feosm_facet){{carrier->cell[which], cell},
                         {carrier->side[which], which ? FEOSM_FRONT : FEOSM_BACK}};
}

/* A mesh without its sheets, which borrows all that it has. */
static inline feosm_mesh feosm_mesh_solid(const feosm_mesh *mesh)
{
    feosm_mesh solid = *mesh;
    solid.cells.count = feosm_mesh_solid_cells(mesh);
    solid.n_sheet_cells = 0;
    return solid;
}

/* Gives a mesh that has none a sheet's cell on each facet. It must own its cells' arrays. */
feosm_status feosm_mesh_add_sheets(feosm_mesh *mesh, const feosm_facet *carriers,
                                   const feosm_index *labels, feosm_index count, feosm_error *err);

#endif
