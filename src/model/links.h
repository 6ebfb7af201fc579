/* Lumps interfaces into links. */
#ifndef FEOSM_MODEL_LINKS_H
#define FEOSM_MODEL_LINKS_H

#include "model/model.h"

/* Appends a link, filling in its start and end. */
feosm_status feosm_links_add(feosm_links *links, feosm_link link, const feosm_term *terms,
                             size_t n_terms, feosm_error *err);

/* Appends one link for each node of a surface of inner facets. Across a contact these are the nodes
 * with two unknowns; with `ties`, those with one free unknown. link_at, unless NULL, is filled as
 * in feosm_model_contact. */
feosm_status feosm_links_add_surface(feosm_links *links, const feosm_model *model,
                                     const feosm_surface *surface, feosm_index owner, bool ties,
                                     feosm_index *link_at, feosm_error *err);

void feosm_links_release(feosm_links *links);

/* The typical distance between neighbouring nodes of a facet. */
double feosm_facet_size(const feosm_mesh *mesh, const feosm_facet *facet);

/* For each facet, the size of the connected part of the surface that holds it: its length in 2D,
 * the diagonal of its bounding box in 3D. The caller frees the array. */
double *feosm_surface_extents(const feosm_mesh *mesh, const feosm_surface *surface,
                              feosm_error *err);

#endif
