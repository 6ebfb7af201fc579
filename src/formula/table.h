/* Values tabulated against one argument, and held constant beyond the ends. */
#ifndef FEOSM_FORMULA_TABLE_H
#define FEOSM_FORMULA_TABLE_H

#include "base/pool.h"
#include "formula/interval.h"

/* What a table does over a range of its argument. */
typedef struct {
    feosm_interval value, slope; /* the slope between jumps */
    bool jumps;
} feosm_table_span;

/* Its rows part the argument into count + 1 pieces; piece i begins at row i - 1. */
typedef struct feosm_table {
    int count;
    double *argument, *value; /* [count] the argument does not fall; where it repeats, a jump */
    bool steps;               /* each value holds until the next row; else ramps join the rows */
    /* [2 * count] the argument and value of each row, for their derivatives; NULL if no row reads a
     * parameter */
    const struct feosm_law **laws;
    feosm_table_span *blocks; /* of many pieces each, so that bounds need not visit every row */
} feosm_table;

/* Has `count` rows, at least 1, to fill in before feosm_table_finish. NULL on failure. */
feosm_table *feosm_table_create(int count, feosm_pool *pool, feosm_error *err);
void feosm_table_finish(feosm_table *table);

int feosm_table_piece(const feosm_table *table, double argument);
double feosm_table_slope(const feosm_table *table, int piece);
double feosm_table_value(const feosm_table *table, double argument);
feosm_table_span feosm_table_bounds(const feosm_table *table, feosm_interval argument);

bool feosm_table_same(const feosm_table *a, const feosm_table *b);

#endif
