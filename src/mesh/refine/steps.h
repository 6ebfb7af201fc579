/* The steps that the kinds of refinement share. */
#ifndef FEOSM_MESH_REFINE_STEPS_H
#define FEOSM_MESH_REFINE_STEPS_H

#include "mesh/refine/refine.h"

/* Gives out->mesh, which holds only its cells and the count of their nodes, all else
 * that a mesh of the parent's dimension and of this order has. */
feosm_status feosm_refinement_finish(const feosm_mesh *parent, int order, feosm_refinement *out,
                                     feosm_error *err);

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
feosm_status feosm_refinement_curve(const feosm_mesh *parent, feosm_refinement *refinement,
                                    feosm_error *err);

#endif
