/* What some pieces leave of a facet. */
#ifndef FEOSM_MESH_SEARCH_UNCOVERED_H
#define FEOSM_MESH_SEARCH_UNCOVERED_H

#include "base/memory.h"
#include "mesh/search/piece.h"

/* Starts as all zero. The owner frees `items`. */
typedef struct {
    size_t count, capacity;
    feosm_piece *items;
} feosm_pieces;

feosm_status feosm_pieces_add(feosm_pieces *list, const feosm_piece *piece, feosm_error *err);

/* Appends pieces that make up the facet without `covers`. Appends none if only rounding is left. */
feosm_status feosm_facet_uncovered(const feosm_element *facet, const feosm_piece *covers,
                                   size_t n_covers, feosm_pieces *rest, feosm_error *err);

#endif
