/* Basis functions on reference elements, whose coordinates run from 0 to 1. */
#ifndef FEOSM_MESH_ELEMENT_BASIS_H
#define FEOSM_MESH_ELEMENT_BASIS_H

#include "mesh/element/shape.h"

typedef struct {
    double xi[3], weight;
} feosm_rule_point;

/* The two points of Gauss's rule on (0, 1). */
static const double FEOSM_GAUSS[2] = {0.21132486540518713, 0.78867513459481287};

/* Fills at most FEOSM_MAX_SAMPLES points and returns their count. */
int feosm_rule_points(feosm_shape shape, feosm_rule rule, feosm_rule_point *points);

/* The map from the reference element, at one point. */
typedef struct {
    double N[FEOSM_MAX_NODES], dN[FEOSM_MAX_NODES][3];
    double offset[3];     /* from the element's first corner */
    double tangent[3][3]; /* dx/dxi_i */
    double dual[3][3];    /* grad xi_i; zero where the map is singular */
    double normal[3];     /* of a surface, with length |det J| */
    double det;           /* signed in a volume */
} feosm_frame;

/* Fills only N and dN. */
void feosm_shape_basis(feosm_shape shape, const double xi[3], feosm_frame *frame);
void feosm_element_frame(const feosm_element *element, const double xi[3], feosm_frame *frame);
/* The frame at the foot of x on the element, which is continued past its sides. */
void feosm_element_project(const feosm_element *element, const double x[3], feosm_frame *frame);
/* Like feosm_element_sample, at points of the caller's choice. */
void feosm_element_sample_at(const feosm_element *element, const feosm_rule_point *points,
                             int count, feosm_sample *samples);

#endif
