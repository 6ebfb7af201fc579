/* Geometric questions about a mesh: where a point is, and which faces lie against each other. */
#ifndef FEOSM_MESH_SEARCH_SEARCH_H
#define FEOSM_MESH_SEARCH_SEARCH_H

#include "mesh/mesh.h"

typedef struct {
    feosm_index cell;          /* the nearest; of several that hold the point, the lowest in rank */
    double N[FEOSM_MAX_NODES]; /* its basis at the nearest point */
    double distance;           /* 0 inside */
    bool inside; /* in the cell, or no further out than a curved boundary lies from its facets */
} feosm_location;

/* Locates `count` points, xyz[3 * count]. label_rank[n_labels] breaks ties; it may be NULL. */
feosm_status feosm_mesh_locate(const feosm_mesh *mesh, const double *xyz, int count,
                               const feosm_index *label_rank, feosm_location *locations,
                               feosm_error *err);

/* A quadrature point on the overlap of two outer facets. */
typedef struct {
    feosm_index facet[2];              /* positions in the two lists */
    double x[3];                       /* on the first facet */
    double weight;                     /* length or area, measured on the first facet */
    double N[2][FEOSM_MAX_SIDE_NODES]; /* each facet's basis, in the order of feosm_mesh_side */
} feosm_overlap_point;

typedef struct {
    size_t count;
    feosm_overlap_point *points; /* sorted by facet[0]; the caller frees them */
    double distance; /* least distance between the two lists, when they do not overlap */
} feosm_overlap;

/* Integrates over the true overlap of two lists of outer facets that face each other, to the degree
 * of a product of their bases. Facets face each other when their outward normals are opposed and
 * they are no further apart than the faceting of a curved surface explains.
 *
 * A quadrangle's basis is taken as linear on the four triangles about its centre. That keeps its
 * integrals and its linear precision, and is integrated exactly however distorted the facet is. */
feosm_status feosm_mesh_overlap(const feosm_mesh *mesh, const feosm_facet *first,
                                feosm_index n_first, const feosm_facet *second,
                                feosm_index n_second, feosm_overlap *overlap, feosm_error *err);

/* Two outer facets that lie against each other without sharing their nodes. */
typedef struct {
    feosm_index cell[2];
    double x[3];
} feosm_touch;

/* Finds one example for each pair of cell labels that touch so, leaving out the facets in
 * `ignored`. The caller frees *touches. */
feosm_status feosm_mesh_find_touches(const feosm_mesh *mesh, const feosm_facet *ignored,
                                     feosm_index n_ignored, feosm_touch **touches, int *count,
                                     feosm_error *err);

#endif
