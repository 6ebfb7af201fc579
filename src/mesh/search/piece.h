/* Parts of a facet, for integrals over less than the whole of it. */
#ifndef FEOSM_MESH_SEARCH_PIECE_H
#define FEOSM_MESH_SEARCH_PIECE_H

#include "mesh/element/shape.h"

/* A segment of a line, or a triangle of a surface. */
typedef struct {
    double xi[3][2]; /* its corners, in the facet's reference coordinates */
    /* Multiplies its weights. It differs from 1 only where what is straight in space is not so in
     * the reference coordinates: on a distorted quadrangle, or at a curved rim. */
    double scale;
} feosm_piece;

/* As feosm_element_sample, with the basis of the whole facet. */
int feosm_piece_sample(const feosm_element *facet, const feosm_piece *piece, feosm_rule rule,
                       feosm_sample *samples);

/* Its length or area in the reference coordinates, and that of the whole facet. */
double feosm_piece_reference_measure(const feosm_piece *piece, int dimension);
static inline double feosm_reference_measure(int n_corners)
{
    return n_corners == 3 ? 0.5 : 1;
}

/* Whether a facet is the linear one between its corners. */
bool feosm_facet_is_straight(const feosm_element *facet);

/* The basis of a facet's corners, and its place, at xi. On a quadrangle they are taken as linear on
 * the four triangles about its centre. That keeps the integrals and the linear precision of the
 * basis, and is integrated exactly however distorted the facet is. */
void feosm_facet_flat_basis(const feosm_element *facet, const double xi[2], double *N, double x[3]);

/* The length or area of a piece under that map. */
double feosm_piece_flat_measure(const feosm_element *facet, const feosm_piece *piece);

/* Moves xi to the foot of x on an element, continued past its sides, and gives the basis there.
 * Returns false, and leaves xi alone, if that does not settle. */
bool feosm_element_foot(const feosm_element *element, const double x[3], double xi[3], double *N);

#endif
