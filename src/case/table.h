/* A property tabulated against temperature. */
#ifndef FEOSM_CASE_TABLE_H
#define FEOSM_CASE_TABLE_H

#include "case/pool.h"

typedef struct {
    int count;
    double *T, *value; /* [count] */
    int *line;         /* [count] of each row, for messages; 0 if there is none */
    const char *origin;
} feosm_table;

/* Has room for `capacity` rows, and none yet. NULL on failure. */
feosm_table *feosm_table_create(feosm_pool *pool, size_t capacity, const char *origin,
                                feosm_error *err);
void feosm_table_add(feosm_table *table, double T, double value, int line);

/* Makes T rise, and drops repeated rows. Fails unless there are two rows or more, in rising or
 * falling order; `where` then begins the message. */
feosm_status feosm_table_order(feosm_table *table, const char *where, feosm_error *err);

/* Linear between the rows, and constant beyond the ends. */
double feosm_table_value(const feosm_table *table, double T);

#endif
