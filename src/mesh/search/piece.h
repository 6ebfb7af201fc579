/* Parts of a facet, for integrals over less than the whole of it. */
#ifndef FEOSM_MESH_SEARCH_PIECE_H
#define FEOSM_MESH_SEARCH_PIECE_H

#include "mesh/element/shape.h"

/* A segment of a line, or a triangle of a surface. */
typedef struct {
    double xi[3][2]; /* its corners, in the facet's reference coordinates */
    /* Multiplies its weights. It differs from 1 only on a distorted linear quadrangle, where what
     * is straight in space is not so in the reference coordinates. */
    double scale;
} feosm_piece;

/* As feosm_element_sample, with the basis of the whole facet. */
int feosm_piece_sample(const feosm_element *facet, const feosm_piece *piece, feosm_rule rule,
                       feosm_sample *samples);

#endif
