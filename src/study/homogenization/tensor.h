/* The effective conductivity of a cell as named results, with the classical bounds and estimate
 * beside it. Meshes and images share it. */
#ifndef FEOSM_STUDY_HOMOGENIZATION_TENSOR_H
#define FEOSM_STUDY_HOMOGENIZATION_TENSOR_H

#include "case/setup.h"
#include "study/homogenization/cell.h"
#include "study/results/result_table.h"

/* The axes to solve for in a cell of this dimension, as bits. Fails if it lacks one of them. */
unsigned feosm_cell_axes(const feosm_setup *setup, int dimension, feosm_error *err);

/* Puts effective_conductivity and homogenization in a run's table. A row is taken from its column,
 * and an entry whose row and column were both left out is NaN. Warnings go to `options`. */
feosm_status feosm_cell_list(const feosm_cell *cell, const feosm_setup *setup,
                             const feosm_options *options, feosm_result_table *table,
                             feosm_error *err);

#endif
