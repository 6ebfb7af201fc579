/* The rows of a table as the user wrote them, and the checks that make a table of them. */
#ifndef FEOSM_CASE_ROWS_H
#define FEOSM_CASE_ROWS_H

#include "formula/law.h"
#include "formula/table.h"

typedef struct {
    double argument, value;
    int line;                 /* for messages; 0 if there is none */
    const feosm_law *laws[2]; /* that gave the two numbers; NULL in a file */
} feosm_table_row;

/* Starts as all zero. The owner frees `items`. */
typedef struct {
    feosm_table_row *items;
    size_t count, capacity;
    const char *origin; /* the file */
} feosm_rows;

/* Passes over a row that repeats the last. */
void feosm_rows_add(feosm_rows *rows, feosm_table_row row, feosm_error *err);

/* In these `where` begins a message. Fails if a value is out of the range. */
void feosm_rows_check(const feosm_rows *rows, feosm_range range, const char *where,
                      feosm_error *err);

/* Makes the temperatures rise. Fails unless there are two rows or more, in rising or falling order.
 */
void feosm_rows_order(feosm_rows *rows, const char *where, feosm_error *err);

/* Of rows in order. NULL on failure. */
const feosm_table *feosm_rows_tabulate(const feosm_rows *rows, feosm_pool *pool, feosm_error *err);

#endif
