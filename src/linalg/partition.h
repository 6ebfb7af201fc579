/* Graph partitioning and ordering, by METIS. */
#ifndef FEOSM_LINALG_PARTITION_H
#define FEOSM_LINALG_PARTITION_H

#include "linalg/matrix.h"

/* Splits the rows of a pattern into n_parts of about equal size with METIS, reproducibly. The graph
 * may be disconnected. With few rows some parts may be empty. */
feosm_status feosm_graph_partition(const feosm_matrix *pattern, int n_parts, feosm_index *part,
                                   feosm_error *err);

/* Nested dissection: order[k] is the row to eliminate k-th. Reproducible. */
feosm_status feosm_graph_order(const feosm_matrix *pattern, feosm_index *order, feosm_error *err);

#endif
