/* The stored factor L D L', and the solves with it.
 *
 * The fronts are eliminated in double precision, but L is kept in single, which halves the memory
 * and the time of a solve. Its diagonal is 1 plus what the rounding took from the column, so each
 * column keeps its sum. The rounding then acts on differences of temperature alone, and a solve is
 * good to about 1e-7 however weakly the level is held.
 *
 * A front's columns are stored four at a time, tile after tile from the diagonal down, with zeros
 * on and above the diagonal. */
#ifndef FEOSM_LINALG_FRONTAL_COLUMNS_H
#define FEOSM_LINALG_FRONTAL_COLUMNS_H

#include "linalg/frontal/tree.h"

/* By column. */
typedef struct {
    double *inverse; /* of L's diagonal */
    double *scale;   /* the same over D */
} feosm_diagonals;

/* Allocates them, and the branches' values and vectors. The caller frees both arrays. */
feosm_status feosm_columns_allocate(const feosm_front_tree *tree, feosm_diagonals *diagonals,
                                    feosm_error *err);

/* Stores the columns of an eliminated front at `values`, and returns where they end. */
float *feosm_columns_store(const feosm_front *front, const double *matrix, float *values,
                           const feosm_diagonals *diagonals);

/* Overwrites x[n] with the solution. */
void feosm_columns_solve(const feosm_front_tree *tree, const feosm_diagonals *diagonals, double *x);

#endif
