/* Two columns of a CSV file, as spreadsheets and loggers save them. */
#ifndef FEOSM_CASE_TABLES_CSV_H
#define FEOSM_CASE_TABLES_CSV_H

#include "case/tables/columns.h"

/* Adds the rows in the bytes of the file rows->origin, in the file's order and units, with the two
 * headings and what the rows go by. Clock times become seconds since the first row. */
feosm_status feosm_csv_read(const char *bytes, size_t size, const feosm_csv_form *form,
                            feosm_rows *rows, feosm_error *err);

#endif
