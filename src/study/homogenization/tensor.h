/* The effective conductivity of a cell as named results, with the classical bounds and estimate
 * beside it. Meshes and images share it. */
#ifndef FEOSM_STUDY_HOMOGENIZATION_TENSOR_H
#define FEOSM_STUDY_HOMOGENIZATION_TENSOR_H

#include "case/setup.h"
#include "study/result_table.h"

enum { FEOSM_NO_MATRIX = -1, FEOSM_GUESS_MATRIX = -2 };

typedef struct {
    int dimension;
    double size[3]; /* m */
    unsigned axes;  /* bit j: column j of k was solved for */
    double k[3][3]; /* the mean flux along i over the gradient imposed along j, W/(m K) */

    const double *fraction; /* by material; what they leave of 1 is void */
    const double *area;     /* by contact: its true area over the cell's volume, 1/m */
    /* What the contacts add to the resistivity that a uniform flux along each axis meets: the
     * integral of Rc n_i^2 over them, over the volume. NaN if it is not known. */
    double in_series[3];
    /* The material that surrounds the other of two. A guess takes the one called "matrix", or else
     * the larger. */
    int matrix;
} feosm_cell;

/* The axes to solve for in a cell of this dimension, as bits. Fails if it lacks one of them. */
unsigned feosm_cell_axes(const feosm_setup *setup, int dimension, feosm_error *err);

/* Puts effective_conductivity and homogenization in a run's table. A row is taken from its column,
 * and an entry whose row and column were both left out is NaN. Warnings go to `options`. */
feosm_status feosm_cell_list(const feosm_cell *cell, const feosm_setup *setup,
                             const feosm_options *options, feosm_result_table *table,
                             feosm_error *err);

#endif
