/* Where two lists of outer facets face each other, and integrals over that. */
#ifndef FEOSM_MESH_SEARCH_FACING_H
#define FEOSM_MESH_SEARCH_FACING_H

#include "mesh/mesh.h"
#include "mesh/search/piece.h"

/* The gap is measured along the first facet's normal, and is negative where the two cross. Facets
 * face each other if their normals are opposed, where the gap is within one of two ranges. */
typedef struct {
    double reach;     /* from 0, less rounding, up to this; widened by the sag of curved surfaces */
    double low, high; /* or between these */
} feosm_gaps;

/* A piece of the first facet, and what it faces of the second. */
typedef struct {
    feosm_index facet[2]; /* positions in the two lists */
    feosm_piece piece;
    double opposite[3][2]; /* the piece's corners in the second facet's reference coordinates */
} feosm_facing_piece;

typedef struct {
    size_t count;
    feosm_facing_piece *pieces; /* by rising facet[0], pair by pair; the caller frees them */
    feosm_gaps found;           /* the least that admit these pieces */
    /* Bounds the true gap, where it is narrowest, from above. Without pieces, the least distance.
     */
    double narrowest;
} feosm_facing;

/* Of several facets that lie behind each other, only the nearest counts. */
feosm_status feosm_facing_find(const feosm_mesh *mesh, const feosm_facet *first,
                               feosm_index n_first, const feosm_facet *second, feosm_index n_second,
                               feosm_gaps allowed, feosm_facing *facing, feosm_error *err);

/* A quadrature point on a piece. */
typedef struct {
    double xi[3], x[3], weight;        /* on the first facet */
    double opposite[3];                /* xi on the second */
    double N[2][FEOSM_MAX_SIDE_NODES]; /* each facet's basis */
} feosm_facing_sample;

/* Fills at most FEOSM_MAX_SAMPLES samples, to the degree of a product of the two facets' bases, and
 * returns their count. Linear facets have the basis of feosm_facet_flat_basis. */
int feosm_facing_sample_piece(const feosm_element facets[2], const feosm_facing_piece *piece,
                              feosm_facing_sample *samples);

#endif
