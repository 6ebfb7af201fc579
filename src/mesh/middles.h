/* What a file tells of the geometry behind its cells: the entities that its nodes lie on, and the
 * middles of curved edges, faces and cells. */
#ifndef FEOSM_MESH_MIDDLES_H
#define FEOSM_MESH_MIDDLES_H

#include "mesh/element/shape.h"
#include "mesh/keys.h"

/* A node that is off its chord by less than this share of it is taken to be on it. */
#define FEOSM_STRAIGHT 1e-9

/* A point, curve, surface or volume of the geometry; 0 if it is not known. */
typedef uint32_t feosm_entity;

static inline feosm_entity feosm_entity_of(int dimension, int tag)
{
    return (feosm_entity)(dimension + 1) << 29 | ((feosm_entity)tag & ((1U << 29) - 1));
}

static inline int feosm_entity_dimension(feosm_entity entity)
{
    return (int)(entity >> 29) - 1;
}

/* Where those middles lie that a straight cell would have elsewhere. Starts as all zero. */
typedef struct {
    feosm_keys keys; /* feosm_middle_key */
    double *xyz;     /* [3 * keys.count] */
    size_t capacity;
} feosm_middles;

static inline uint64_t feosm_edge_key(feosm_index a, feosm_index b)
{
    return a < b ? (uint64_t)a << 32 | (uint64_t)b : (uint64_t)b << 32 | (uint64_t)a;
}

/* Names the middle of some `parents`, as feosm_shape_parents gives them, by the lowest of their
 * nodes and the one opposite to it. All cells that share the middle name it alike. */
static inline uint64_t feosm_middle_key(const feosm_index *corners, const int *parents, int count)
{
    int lowest = 0;
    for (int i = 1; i < count; i++)
        if (corners[parents[i]] < corners[parents[lowest]]) lowest = i;
    return feosm_edge_key(corners[parents[lowest]],
                          corners[parents[feosm_opposite_parent(lowest, count)]]);
}

/* Keeps the first place that is given for a key. */
feosm_status feosm_middles_add(feosm_middles *middles, uint64_t key, const double x[3],
                               feosm_error *err);
void feosm_middles_release(feosm_middles *middles);

#endif
