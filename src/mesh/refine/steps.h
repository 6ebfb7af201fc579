/* The steps that the kinds of refinement share. */
#ifndef FEOSM_MESH_REFINE_STEPS_H
#define FEOSM_MESH_REFINE_STEPS_H

#include "mesh/refine/quadric.h"
#include "mesh/refine/refine.h"

/* Completes out->mesh, whose nodes are numbered as its cells come to them. It holds only the count
 * of its corners' nodes, and its cells unless those are to be the quadratic forms of `linear`. If
 * it `curves`, new nodes go onto the parent's surfaces. */
feosm_status feosm_refinement_finish(const feosm_mesh *parent, const feosm_elements *linear,
                                     bool curves, feosm_refinement *out, feosm_error *err);

/* The feosm_middle_key of an edge, and of any node of a quadratic cell. */
static inline uint64_t feosm_name_edge(feosm_index first, feosm_index second)
{
    const uint64_t a = (uint64_t)first, b = (uint64_t)second, lower = a < b ? a : b;
    return lower << 32 | (a ^ b ^ lower); /* without a branch, which would be guessed wrong */
}

static inline uint64_t feosm_name_middle(const feosm_index *corners, const feosm_parents *parents)
{
    if (parents->count > 2) return feosm_middle_key(corners, parents->corners, parents->count);
    return feosm_name_edge(corners[parents->corners[0]], corners[parents->corners[1]]);
}

/* Fills `cells` with the quadratic ones, whose nodes it numbers anew. It places none of them. Each
 * of the *n_nodes must be in a cell. The caller frees the arrays whatever the status. */
feosm_status feosm_cells_add_middles(const feosm_elements *linear, feosm_elements *cells,
                                     feosm_index *n_nodes, feosm_error *err);

/* The facets that one of the parent's has become. Grows *facets, and adds to *count. */
feosm_status feosm_refinement_add_facets(const feosm_mesh *parent,
                                         const feosm_refinement *refinement, feosm_facet facet,
                                         feosm_facet **facets, feosm_index *count, size_t *capacity,
                                         feosm_error *err);

/* Adds the sheets to a refinement of the parent's solid cells. Does nothing after a failure. */
feosm_status feosm_refinement_add_sheets(const feosm_mesh *parent, feosm_refinement *out,
                                         feosm_error *err);

void feosm_mesh_widen_box(feosm_mesh *mesh, const double x[3]);

/* Moves the new nodes onto the parent's smooth surfaces, and hands those down. */
feosm_status feosm_refinement_curve(const feosm_surfaces *surfaces, const feosm_quadric *quadrics,
                                    feosm_refinement *refinement, feosm_error *err);

#endif
