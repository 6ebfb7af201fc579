/* mesh.refine: halves the curved cells. */
#include "mesh/build/build.h"

#include "base/room.h"
#include "base/vector.h"

#include <math.h>

/* Halving takes at least this much memory for each new cell. */
static const double CELL_BYTES = 100;

/* By node: whether it is on the outside, a joint or a face. NULL on failure. */
static uint8_t *mark_surfaces(const feosm_mesh *mesh, feosm_error *err)
{
    uint8_t *marked = FEOSM_NEW(uint8_t, mesh->n_nodes, err);
    for (feosm_index f = 0; marked && f < mesh->n_surface_facets; f++) {
        const feosm_facet *facet = &mesh->surface_facets[f].facet;
        feosm_index nodes[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_side_nodes(mesh, facet->cell[0], facet->side[0], nodes); k-- > 0;)
            marked[nodes[k]] = 1;
    }
    return marked;
}

/* A triangle's normal; or a tetrahedron's det J, as the first entry. */
static void orient(const feosm_element *simplex, double way[3])
{
    double edges[3][3] = {{0}};
    const int dimension = feosm_shapes[simplex->shape].dimension;
    for (int a = 0; a < dimension; a++)
        feosm_subtract(simplex->x[a + 1], simplex->x[0], edges[a]);
    feosm_cross(edges[0], edges[1], way);
    if (dimension == 2) return;
    way[0] = feosm_dot(way, edges[2]);
    way[1] = way[2] = 0;
}

static bool is_turned_over(const feosm_mesh *parents, feosm_index parent, const feosm_mesh *halves,
                           feosm_index child)
{
    feosm_element whole, part;
    feosm_mesh_cell(parents, parent, &whole);
    feosm_mesh_cell(halves, child, &part);
    whole.shape = feosm_shapes[whole.shape].linear;
    if (feosm_shapes[whole.shape].n_corners > parents->dimension + 1)
        return !(feosm_element_stretch(&part, &whole) > 0);
    double ways[2][3];
    orient(&whole, ways[0]);
    orient(&part, ways[1]);
    return !(feosm_dot(ways[0], ways[1]) > 0);
}

/* A straight child of a thin, curved cell may be inside out, though the cell is not. */
static void check_children(feosm_builder *b, const feosm_refinement *halves)
{
    const feosm_elements *cells = &halves->mesh->cells;
    uint8_t *marked = mark_surfaces(halves->mesh, b->err);
    for (feosm_index parent = 0; marked && parent < b->mesh->cells.count; parent++)
        for (feosm_index child = halves->first_child[parent];
             child < halves->first_child[parent + 1] && !b->flaw.status; child++) {
            feosm_index i = cells->start[child];
            while (i < cells->start[child + 1] && !marked[cells->nodes[i]])
                i++;
            if (i < cells->start[child + 1] && is_turned_over(b->mesh, parent, halves->mesh, child))
                feosm_error_set(
                    &b->flaw, FEOSM_ERROR_INPUT,
                    "the cell at %s bends too much for its thickness to be halved into straight "
                    "cells; mesh more finely there and lower mesh.refine, or set mesh.order = 2",
                    feosm_build_place(b, &halves->mesh->xyz[3 * (size_t)cells->nodes[i]]).text);
        }
    feosm_free(marked);
}

feosm_status feosm_build_halves(feosm_builder *b)
{
    const feosm_mesh_source *source = b->source;
    const feosm_elements *cells = &b->mesh->cells;
    const int order = source->order == 2 ? 2 : 1;
    const double growth = ldexp(1, b->mesh->dimension * source->refine);
    if (source->refine && growth * cells->count * CELL_BYTES > feosm_room_total())
        return FEOSM_BAD_INPUT(
            b->err,
            "%s: mesh.refine = %d would make %.2g cells of the %d in %s, more than "
            "the memory holds; it counts halvings, so lower it",
            source->where ? source->where : source->path, source->refine, growth * cells->count,
            cells->count, source->path);
    for (int i = 0; i < source->refine && !b->flaw.status && !feosm_poll(b->options, b->err); i++) {
        feosm_refinement halves;
        if (!feosm_mesh_halve(b->mesh, order, &halves, b->err) && order == 1)
            check_children(b, &halves);
        feosm_build_adopt(b, &halves);
    }
    return b->err->status;
}
