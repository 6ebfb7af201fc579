/* Makes blocks of cells, and writes them in every form of MSH. */
#ifndef FEOSM_TESTS_MAKER_H
#define FEOSM_TESTS_MAKER_H

#include "check.h"
#include "mesh/mesh.h"

enum { MAKER_NODES = 16384, MAKER_ELEMENTS = 32768 };

typedef struct {
    int n_nodes, n_elements;
    double xyz[MAKER_NODES][3];
    struct {
        feosm_shape shape;
        int group; /* and entity */
        int nodes[FEOSM_MAX_NODES];
    } elements[MAKER_ELEMENTS];
} maker;

typedef struct {
    feosm_shape shape;
    int n;      /* divisions of each edge */
    int group;  /* of the cells; the faces at u = 0 and u = 1 are 10 * group + 1 and + 2 */
    double x;   /* where u is 0 */
    double jog; /* how far inner nodes stray, as a fraction of a division */
    void (*bend)(double x[3]);
} maker_block;

/* Release it with free. */
maker *maker_create(void);
/* Adds a unit square or cube with nodes of its own. Its cells are of both hands. */
void maker_add(maker *m, maker_block block);

typedef struct {
    int version; /* 22, 40 or 41 */
    bool binary, swapped;
    int width;       /* of a binary size */
    uint64_t stride; /* node i has the tag 1 + stride * (n_nodes - 1 - i); 0 for 1 + i */
} maker_form;

/* Group g is named "gG". The caller frees the bytes. */
char *maker_write(const maker *m, maker_form form, size_t *size);

/* Reads bytes as the file "made.msh", keeping a mesh that has a flaw. */
feosm_status maker_read(const char *bytes, size_t size, const feosm_options *options,
                        feosm_mesh **mesh, feosm_error *err);
/* Writes, reads and frees the maker. The mesh must be sound. */
feosm_mesh *maker_finish(maker *m);

const feosm_group *maker_group(const feosm_mesh *mesh, int dimension, int tag);

/* Seeded, in [0, 1). */
double maker_random(uint64_t *state);

#endif
