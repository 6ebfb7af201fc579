/* Which columns of a sheet hold the argument and the value, and what the argument is. */
#ifndef FEOSM_CASE_TABLES_COLUMNS_H
#define FEOSM_CASE_TABLES_COLUMNS_H

#include "case/tables/rows.h"

/* What the case says about a file. Zero means that it does not say. */
typedef struct {
    const char *heading; /* of the column of values */
    int column;          /* or its number, from 1 */
    char decimal;        /* '.' or ',' */
    char of;             /* 't' or 'T'; or 'p', for the parameter below */
    const char *parameter;
    char likely; /* which of these the key goes by, if a file has columns of both */
} feosm_csv_form;

typedef struct {
    int argument, value; /* counted from 0 */
    bool clock;          /* the argument is spelt as 14:30:05 */
} feosm_columns;

/* Also sets the headings of `rows` and what they go by. Fails if the columns are in doubt. */
feosm_status feosm_columns_choose(const feosm_sheet *sheet, const feosm_csv_form *form,
                                  feosm_columns *columns, feosm_rows *rows, feosm_error *err);

#endif
