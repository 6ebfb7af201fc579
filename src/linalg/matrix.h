/* Sparse symmetric matrices. */
#ifndef FEOSM_LINALG_MATRIX_H
#define FEOSM_LINALG_MATRIX_H

#include "base/memory.h"

/* Compressed rows with both triangles. Columns rise within a row and include the diagonal. */
typedef struct {
    feosm_index n;
    feosm_index *start; /* [n + 1] */
    feosm_index *column;
    double *value; /* NULL in a bare pattern */
} feosm_matrix;

/* Sets of rows that all couple to each other, such as the nodes of each cell. */
typedef struct {
    feosm_index count;
    int width;                /* members in each; 0 if `start` tells */
    const feosm_index *start; /* [count + 1] */
    const feosm_index *members;
} feosm_cliques;

/* Builds the pattern, without values. Members outside [0, n) are passed over. Threaded. */
feosm_status feosm_matrix_pattern(feosm_index n, const feosm_cliques *lists, int n_lists,
                                  feosm_matrix *matrix, feosm_error *err);
/* Frees the arrays and zeroes the struct. */
void feosm_matrix_release(feosm_matrix *matrix);

/* Sorts distinct indices. `from` has room for FEOSM_SORT_ROOM more. */
enum { FEOSM_SORT_ROOM = 8 };
void feosm_indices_sort(const feosm_index *from, int length, feosm_index *to);

/* Position of an entry that the pattern holds. */
static inline feosm_index feosm_matrix_find(const feosm_matrix *matrix, feosm_index row,
                                            feosm_index column)
{
    const feosm_index *at = matrix->column + matrix->start[row];
    for (feosm_index n = matrix->start[row + 1] - matrix->start[row]; n > 1; n -= n / 2)
        at += at[n / 2] <= column ? n / 2 : 0;
    return (feosm_index)(at - matrix->column);
}

#endif
