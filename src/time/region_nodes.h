/* The unknowns of each region, with their shares of its volume. */
#ifndef FEOSM_TIME_REGION_NODES_H
#define FEOSM_TIME_REGION_NODES_H

#include "model/model.h"

typedef struct {
    feosm_index dof;
    int region;
    feosm_index cell, corner; /* one place where the region has it */
    feosm_index next;         /* the entry of the same unknown in another region, or -1 */
    double measure;           /* positive, at second order too */
} feosm_region_node;

/* Starts as all zero. The owner frees `nodes`. */
typedef struct {
    size_t count, capacity;
    feosm_region_node *nodes;
} feosm_region_nodes;

/* Lists those of the materials that are `wanted`; NULL wants all. An unknown's first entry leads to
 * its others. With `wanted`, the measures are only of the cells that this rank holds. */
feosm_status feosm_region_nodes_list(const feosm_model *model, const feosm_setup *setup,
                                     bool (*wanted)(const feosm_material *),
                                     feosm_region_nodes *list, feosm_error *err);

#endif
