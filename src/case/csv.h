/* Property tables from CSV files. */
#ifndef FEOSM_CASE_CSV_H
#define FEOSM_CASE_CSV_H

#include "case/table.h"

/* What the case says about a file. Zero means that it does not say. */
typedef struct {
    const char *heading; /* of the column of values */
    int column;          /* or its number, from 1 */
    char decimal;        /* '.' or ',' */
    char unit;           /* of the temperatures: 'K' or 'C' */
    bool unit_stated;    /* for this file, not only for the case; it then overrules the heading */
} feosm_csv_form;

/* Reads the bytes of a file into rows in the file's order. The table belongs to `pool` and borrows
 * `path`. NULL on failure. */
feosm_table *feosm_csv_read(const char *bytes, size_t size, const char *path,
                            const feosm_csv_form *form, feosm_pool *pool, feosm_error *err);

#endif
