/* Linear and quadratic element shapes, with nodes in Gmsh's order, and their basis functions. */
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
    FEOSM_LINE3, /* the quadratic ones, in the same order, named by their count of nodes */
    FEOSM_TRIANGLE6,
    FEOSM_QUADRANGLE9,
    FEOSM_TETRAHEDRON10,
    FEOSM_HEXAHEDRON27,
    FEOSM_PRISM18,
    FEOSM_PYRAMID14,
    FEOSM_SHAPES
} feosm_shape;

enum {
    FEOSM_LINEAR_SHAPES = FEOSM_LINE3,
    FEOSM_MAX_CELL_CORNERS = 8,
    FEOSM_MAX_SIDE_CORNERS = 4,
    FEOSM_MAX_NODES = 27,
    FEOSM_MAX_SIDE_NODES = 9,
    FEOSM_MAX_SAMPLES = 64
};

/* A line or a surface that is a cell of a sheet also has its two faces as sides, beyond n_sides. */
enum { FEOSM_FRONT = 4, FEOSM_BACK = 5 };

typedef struct {
    const char *name, *plural;
    int dimension, order, n_nodes;
    int n_corners; /* the first of the nodes */
    int n_sides;
    feosm_shape linear; /* the shape of the corners alone */
    uint8_t side_shape[6];
    uint8_t side_nodes[6][FEOSM_MAX_SIDE_NODES]; /* corners around the side, then the rest */
} feosm_shape_info;

extern const feosm_shape_info feosm_shapes[FEOSM_SHAPES];

static inline feosm_shape feosm_shape_of_order(feosm_shape shape, int order)
{
    return (feosm_shape)(feosm_shapes[shape].linear + (order - 1) * FEOSM_LINEAR_SHAPES);
}

/* The 1, 2, 4 or 8 corners whose middle a node of the quadratic shape is; those of a face in order
 * around it. The corners come first among the nodes, and then the middles of the edges. */
typedef struct {
    int count, corners[FEOSM_MAX_CELL_CORNERS];
} feosm_parents;

extern const feosm_parents feosm_node_parents[FEOSM_LINEAR_SHAPES][FEOSM_MAX_NODES];

/* The same for the middles of a triangle or a tetrahedron, as constants for loops that unroll. */
static const int FEOSM_EDGE_ENDS[6][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}};

static inline const feosm_parents *feosm_shape_parents(feosm_shape shape, int node)
{
    return &feosm_node_parents[feosm_shapes[shape].linear][node];
}

/* Which of those lies across the middle from the i-th. */
static inline int feosm_opposite_parent(int i, int count)
{
    return i ^ (count == 8 ? 6 : count / 2);
}
/* The reference coordinates of such a node. */
void feosm_shape_node(feosm_shape shape, int node, double xi[3]);

/* A quadratic quadrangle, hexahedron or prism is a base times a line along its last coordinate. */
typedef struct {
    feosm_shape base;
    uint8_t nodes[FEOSM_MAX_SIDE_NODES][3]; /* by node of the base, and of the line */
} feosm_extrusion;

/* NULL for any other shape. */
const feosm_extrusion *feosm_shape_extrusion(feosm_shape shape);

/* An element's nodes in space. Lines and surfaces may lie anywhere in 3D. */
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
    FEOSM_RULE_CENTRE,   /* one point where every linear N is the same; its weight is approximate */
    FEOSM_RULE_STANDARD, /* interior points, positive weights; exact for N_a N_b when J is constant,
                            and passes the patch test on distorted cells */
    FEOSM_RULE_FINE      /* degree 2 order + 3, for error norms */
} feosm_rule;

/* Fills at most FEOSM_MAX_SAMPLES samples and returns their count. */
int feosm_element_sample(const feosm_element *element, feosm_rule rule, feosm_sample *samples);
/* The same without `grad`, in a third of the time. */
int feosm_element_sample_values(const feosm_element *element, feosm_rule rule,
                                feosm_sample *samples);

/* The integrals of a quadratic triangle's basis functions, to the power 1 or 2, by the standard
 * rule. Returns its area. */
double feosm_triangle_integrate(const feosm_element *triangle, int power, double integrals[6]);

/* Length, area or volume. */
double feosm_element_measure(const feosm_element *element);

/* The least ratio of det J to that of another element of the same dimension, over the nodes and the
 * rule's points of the first. It is negative where the first is turned inside out. */
double feosm_element_stretch(const feosm_element *element, const feosm_element *other);

/* The basis at the element's point nearest to x. Returns the distance to that point. */
double feosm_element_locate(const feosm_element *element, const double x[3],
                            double N[FEOSM_MAX_NODES]);

#endif
