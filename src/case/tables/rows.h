/* The rows of a table as the user wrote them, and the checks that make a table of them. */
#ifndef FEOSM_CASE_TABLES_ROWS_H
#define FEOSM_CASE_TABLES_ROWS_H

#include "case/tables/heading.h"
#include "formula/law.h"
#include "formula/table.h"

typedef struct {
    double number[2];         /* the argument and the value */
    const feosm_law *laws[2]; /* that gave them, if they read parameters; else NULL */
    int line;                 /* for messages; 0 if there is none */
} feosm_table_row;

/* Starts as all zero. The owner frees `items`. */
typedef struct {
    feosm_table_row *items;
    size_t count, capacity;
    const char *origin; /* the file */
    feosm_heading headings[2];
    bool measured;    /* they are readings, which may repeat, or be missing from a file */
    int n_gaps;       /* rows of the file that lack one */
    bool of_time;     /* else of temperature */
    bool in_doubt;    /* the argument's heading could mean either, and the case does not say */
    bool beside_time; /* they go by temperature, in a file that also has times */
} feosm_rows;

/* Passes over a row that repeats the last, unless they are measured. */
void feosm_rows_add(feosm_rows *rows, feosm_table_row row, feosm_error *err);

/* Turns the arguments (column 0) or the values (1) into SI. New laws go to `pool`. */
void feosm_rows_convert(feosm_rows *rows, int column, feosm_unit unit, feosm_pool *pool,
                        feosm_error *err);

/* In these `where` begins a message. Fails if a value is out of the range. */
void feosm_rows_check(const feosm_rows *rows, feosm_range range, const char *where,
                      feosm_error *err);

/* Fails unless there are two rows or more, in order. Temperatures may fall, and are then reversed.
 * A time may repeat, for a jump. */
void feosm_rows_order(feosm_rows *rows, const char *where, feosm_error *err);

/* Of rows in order. NULL on failure. */
const feosm_table *feosm_rows_tabulate(const feosm_rows *rows, bool steps, feosm_pool *pool,
                                       feosm_error *err);

#endif
