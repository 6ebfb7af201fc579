/* The content of an MSH file, before it is made a mesh. */
#ifndef FEOSM_MESH_MSH_MSH_H
#define FEOSM_MESH_MSH_MSH_H

#include "mesh/middles.h"

#include <stdio.h>

enum {
    FEOSM_MAX_FILE_NODES = 500000000,
    FEOSM_MAX_CORNERS = 2000000000, /* of all elements of one dimension */
    FEOSM_MAX_MEMBERSHIPS = 256,    /* groups that hold one element */
    FEOSM_MAX_NAME = 255            /* bytes of a group's name */
};

/* What a run of elements has in common: an entity, and its physical groups. */
typedef struct {
    int dimension, entity;
    bool seam; /* made by partitioning, inside an entity of higher dimension */
    int n_tags;
    size_t first_tag; /* in physical_tags */
    feosm_index n_elements;
} feosm_origin;

typedef struct {
    int dimension; /* -1 if the file does not say */
    int tag;
    char *text; /* UTF-8 */
} feosm_msh_name;

/* The elements of one dimension, by their corners. */
typedef struct {
    feosm_index count, n_corners;
    unsigned shapes; /* a bit for each that occurs */
    uint8_t *shape;
    feosm_index *origin, *nodes;
    size_t shape_capacity, origin_capacity, node_capacity;
} feosm_msh_elements;

/* Nodes in a row, up to `end`, that lie on one entity. */
typedef struct {
    feosm_index end;
    feosm_entity entity;
} feosm_node_run;

/* Asks for one of `count` slices of a file: a run of its nodes, a part of each block of cells, and
 * all else. The file must be a binary MSH 4.1 of first order, with its nodes tagged 1, 2, 3, ...
 * and more of them than above[dimension - 2]. Any other fails as bad input. */
typedef struct {
    int index, count; /* a count of 0 asks for the whole file */
    double above[2];
    /* The rest is filled in. Slice i has the nodes from i * stride on, and xyz only those. */
    int dimension;
    feosm_index stride, first_node, n_nodes;
    uint64_t n_corners; /* of the cells of all slices */
} feosm_msh_slice;

/* Starts as all zero, but for a slice. */
typedef struct {
    feosm_msh_slice slice;
    char format[48];
    int version; /* 2, 40 or 41 */
    feosm_keys node_tags;
    double *xyz;                    /* [3 * node_tags.count] */
    feosm_msh_elements elements[4]; /* by dimension; points have no shape */
    feosm_keys origin_keys;
    feosm_origin *origins; /* [origin_keys.count] */
    int *physical_tags;
    feosm_msh_name *names;
    size_t n_physical_tags, n_names;
    size_t xyz_capacity, origin_capacity, tag_capacity, name_capacity;
    bool has_entities, has_surfaces, has_volumes; /* in $Entities */
    bool higher_order, periodic;
    feosm_middles middles; /* under both diagonals of a face, as the nodes' order will change */
    feosm_node_run *runs;  /* only in MSH 4 */
    size_t n_runs, run_capacity;
    double *solid_volumes; /* as CAD has them, from a section that only we write */
    size_t n_solid_volumes, volume_capacity;

    /* For and from feosm_mesh_build. */
    feosm_index part_ends[2]; /* the nodes before each of these stay ahead of the later ones */
    feosm_index *node_number; /* by node of the file; -1 if no cell uses it */
} feosm_msh;

/* Reads an open file of `size` bytes, 0 if unknown. Release `msh` whatever the status. */
feosm_status feosm_msh_read(FILE *file, uint64_t size, const char *name,
                            const feosm_options *options, feosm_msh *msh, feosm_error *err);
/* The same for a path. `where`, unless NULL, begins the message about a missing file. */
feosm_status feosm_msh_load(const char *path, const char *where, const feosm_options *options,
                            feosm_msh *msh, feosm_error *err);
/* Each leaves its argument all zero. */
void feosm_msh_release(feosm_msh *msh);
void feosm_msh_elements_release(feosm_msh_elements *elements);

#endif
