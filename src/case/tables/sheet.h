/* Delimited text as rows of cells. */
#ifndef FEOSM_CASE_TABLES_SHEET_H
#define FEOSM_CASE_TABLES_SHEET_H

#include "base/memory.h"

typedef struct {
    int line;
    int n_cells;  /* up to the last that is not empty; at least 1 */
    size_t first; /* position of its first cell */
    bool comment; /* it begins with # or //, which its first cell omits */
} feosm_row;

/* Starts as all zero. */
typedef struct {
    char delimiter; /* ' ' stands for any run of blanks */
    feosm_row *rows;
    const char **cells; /* unquoted and trimmed */
    char *strings;
    size_t n_rows, n_cells, row_capacity, cell_capacity;
    size_t first_data; /* the first row with two numbers, or else a clock time and a number */
} feosm_sheet;

/* Finds the delimiter that gives rows of numbers, and fails if none does. Empty rows are left out.
 * Release the sheet even after a failure. */
feosm_status feosm_sheet_read(const char *text, const char *path, feosm_sheet *sheet,
                              feosm_error *err);
void feosm_sheet_release(feosm_sheet *sheet);

/* "" beyond the row's end. */
const char *feosm_sheet_cell(const feosm_sheet *sheet, size_t row, int column);

#endif
