/* Matrices on grids, and solutions known beforehand. */
#ifndef FEOSM_TESTS_GRID_H
#define FEOSM_TESTS_GRID_H

#include "check.h"
#include "linalg/linear.h"

/* A box of nx by ny by nz nodes, each joined to the next along every axis and along the diagonal in
 * x and y, which makes a flat grid one of triangles. The face x = 0 is also joined to ground. */
typedef struct {
    int dimension;
    feosm_matrix matrix;
    double *xyz;
    feosm_index n_edges;
    feosm_index *ends; /* [2 * n_edges] */
} grid;

grid grid_create(int nx, int ny, int nz);
/* Sets the conductances to `scale` in the first half of the rows, and `contrast` times that in the
 * second. They start as 1. */
void grid_conduct(grid *g, double scale, double contrast);
void grid_release(grid *g);

/* An irregular vector with entries from 1 to 2. */
double known_value(feosm_index i);
/* The matrix times that vector. Release with feosm_free. */
double *known_product(const feosm_matrix *matrix);
/* The largest difference from that vector; infinite if an entry is not a number. */
double known_error(const double *x, feosm_index n);

/* A solver for the grid's matrix, factored. */
feosm_linear *grid_solver(const grid *g, feosm_linear_method method);
/* The error in finding the known vector from its product. */
double solve_error(feosm_linear *linear, const feosm_matrix *matrix, double reduction);

#endif
