/* What the fractions of a cell alone tell of its conductivity. Each function lists nothing where
 * its formula does not apply. */
#ifndef FEOSM_STUDY_HOMOGENIZATION_BOUNDS_H
#define FEOSM_STUDY_HOMOGENIZATION_BOUNDS_H

#include "case/setup.h"
#include "study/homogenization/cell.h"
#include "study/results/result_table.h"

/* The fraction that no material fills. */
double feosm_cell_void(const feosm_cell *cell, const feosm_setup *setup);

/* Along each axis: all phases and contacts in series, and all phases side by side. */
void feosm_cell_list_wiener(const feosm_cell *cell, const feosm_setup *setup,
                            feosm_result_table *table, int branch, feosm_error *err);

/* For round inclusions of one size, far apart in a matrix, with a contact resistance. */
void feosm_cell_list_hasselman_johnson(const feosm_cell *cell, const feosm_setup *setup,
                                       feosm_result_table *table, int branch, feosm_error *err);

#endif
