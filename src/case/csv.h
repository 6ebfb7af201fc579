/* Property tables from CSV files. */
#ifndef FEOSM_CASE_CSV_H
#define FEOSM_CASE_CSV_H

#include "case/rows.h"

/* What the case says about a file. Zero means that it does not say. */
typedef struct {
    const char *heading; /* of the column of values */
    int column;          /* or its number, from 1 */
    char decimal;        /* '.' or ',' */
    char unit;           /* of the temperatures: 'K' or 'C' */
    bool unit_stated;    /* for this file, not only for the case; it then overrules the heading */
} feosm_csv_form;

/* Adds the rows in the bytes of the file rows->origin, in the file's order. */
feosm_status feosm_csv_read(const char *bytes, size_t size, const feosm_csv_form *form,
                            feosm_rows *rows, feosm_error *err);

#endif
