/* Smoothed aggregation: the unknowns of the next coarser level, and how they are interpolated. */
#ifndef FEOSM_LINALG_MULTIGRID_AGGREGATION_H
#define FEOSM_LINALG_MULTIGRID_AGGREGATION_H

#include "linalg/multigrid/sparse.h"

/* The prolongation has a row for each of a's, and at most half as many columns. It has none if
 * smoothing is enough. Release it after a failure too. */
feosm_status feosm_aggregation_coarsen(const feosm_sparse *a, feosm_sparse *prolongation,
                                       feosm_error *err);

#endif
