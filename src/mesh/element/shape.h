/* First-order element shapes, with nodes in Gmsh's order, and their basis functions. */
#ifndef FEOSM_MESH_ELEMENT_SHAPE_H
#define FEOSM_MESH_ELEMENT_SHAPE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    FEOSM_LINE,
    FEOSM_TRIANGLE,
    FEOSM_QUADRANGLE,
    FEOSM_TETRAHEDRON,
    FEOSM_HEXAHEDRON,
    FEOSM_PRISM,
    FEOSM_PYRAMID,
    FEOSM_SHAPES
} feosm_shape;

enum { FEOSM_MAX_NODES = 8, FEOSM_MAX_SIDE_NODES = 4, FEOSM_MAX_SAMPLES = 27 };

typedef struct {
    const char *name, *plural;
    int dimension, n_nodes, n_sides;
    uint8_t side_shape[6];
    uint8_t side_nodes[6][FEOSM_MAX_SIDE_NODES]; /* in order around the side */
} feosm_shape_info;

extern const feosm_shape_info feosm_shapes[FEOSM_SHAPES];

/* An element's corners in space. Lines and surfaces may lie anywhere in 3D. */
typedef struct {
    feosm_shape shape;
    double x[FEOSM_MAX_NODES][3];
} feosm_element;

/* The basis at one point of an element. */
typedef struct {
    double x[3];
    double weight; /* quadrature weight times |det J| */
    double N[FEOSM_MAX_NODES];
    double grad[FEOSM_MAX_NODES][3]; /* in space; tangent to a line or surface */
} feosm_sample;

typedef enum {
    FEOSM_RULE_CENTRE,   /* one point where every N is 1/n_nodes; its weight is approximate */
    FEOSM_RULE_STANDARD, /* interior points, positive weights; exact for N_a N_b when J is constant,
                            and passes the patch test on distorted cells */
    FEOSM_RULE_FINE      /* degree 4 or more, for error norms */
} feosm_rule;

/* Fills at most FEOSM_MAX_SAMPLES samples and returns their count. */
int feosm_element_sample(const feosm_element *element, feosm_rule rule, feosm_sample *samples);

/* Length, area or volume. */
double feosm_element_measure(const feosm_element *element);

/* The basis at the element's point nearest to x. Returns the distance to that point. */
double feosm_element_locate(const feosm_element *element, const double x[3],
                            double N[FEOSM_MAX_NODES]);

#endif
