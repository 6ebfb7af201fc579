/* Graph partitioning. */
#ifndef FEOSM_LINALG_PARTITION_H
#define FEOSM_LINALG_PARTITION_H

#include "linalg/matrix.h"

/* Splits the rows of a pattern into n_parts of about equal size with METIS, reproducibly. The graph
 * may be disconnected. With few rows some parts may be empty. */
feosm_status feosm_graph_partition(const feosm_matrix *pattern, int n_parts, feosm_index *part,
                                   feosm_error *err);

#endif
