#include "case/columns.h"

#include "base/text.h"
#include "case/limits.h"
#include "case/numeral.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { NONE = -1 };

typedef struct {
    const feosm_sheet *sheet;
    const char *path;
    int numeric[FEOSM_MAX_CSV_COLUMNS], n_numeric; /* the columns that hold any number */
    size_t widest;                                 /* the row that reaches the last of them */
    feosm_error *err;
} chooser;

static void find_numeric(chooser *c)
{
    const feosm_sheet *sheet = c->sheet;
    bool numeric[FEOSM_MAX_CSV_COLUMNS] = {false};
    for (size_t row = sheet->first_data; row < sheet->n_rows; row++)
        for (int i = 0; !sheet->rows[row].comment && i < sheet->rows[row].n_cells; i++) {
            const char *cell = feosm_sheet_cell(sheet, row, i);
            if (sheet->delimiter == ' ' && *cell == '#') break;
            if (numeric[i] || !feosm_is_numeral(cell)) continue;
            numeric[i] = true;
            c->widest = row;
        }
    for (int i = 0; i < FEOSM_MAX_CSV_COLUMNS; i++)
        if (numeric[i]) c->numeric[c->n_numeric++] = i;
}

/* A row above the data that may head this column; a title has only one cell. */
static const char *heading_at(const feosm_sheet *sheet, size_t row, int column)
{
    return sheet->rows[row].n_cells > 1 ? feosm_sheet_cell(sheet, row, column) : "";
}

static bool names_temperature(const char *heading)
{
    return !strncasecmp(heading, "temp", 4) ||
           (*heading == 'T' && !isalpha((unsigned char)heading[1]));
}

/* The first numeric column, unless the headings point to just one other. */
static int find_temperature(const chooser *c)
{
    for (size_t row = c->sheet->first_data; row-- > 0;) {
        int found = NONE, count = 0;
        for (int i = 0; i < c->n_numeric; i++)
            if (names_temperature(heading_at(c->sheet, row, c->numeric[i])) && !count++) found = i;
        bool aligned = c->sheet->delimiter != ' ' || c->sheet->rows[row].n_cells == c->n_numeric;
        if (count == 1 && aligned) return found;
    }
    return 0;
}

/* The unit that a heading such as "T (°C)", "temp_K" or "degC" ends in: 'K', 'C', 'F' or 0. */
static char unit_of(const char *heading)
{
    static const char *const WORDS[] = {"K",    "kelvin", "degK", "C",    "celsius",
                                        "degC", "oC",     "F",    "degF", "fahrenheit"};
    static const char UNITS[] = "KKKCCCCFFF";
    if (strstr(heading, "\u2103")) return 'C';
    const char *end = heading + strlen(heading), *begin = NULL;
    while (end > heading && strchr(")] ", end[-1]))
        end--;
    for (begin = end; begin > heading && isalpha((unsigned char)begin[-1]);)
        begin--;
    size_t length = (size_t)(end - begin);
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
        if (strlen(WORDS[i]) == length && !strncasecmp(begin, WORDS[i], length)) return UNITS[i];
    return 0;
}

/* Looks from the data upward, through a row of units, to the column's heading. */
static void check_unit(const chooser *c, int column, char expected)
{
    for (size_t row = c->sheet->first_data, seen = 0; row-- > 0 && seen++ < 2;) {
        const char *heading = heading_at(c->sheet, row, column);
        char unit = unit_of(heading);
        if (!strncasecmp(heading, "time", 4))
            feosm_error_set(c->err, FEOSM_ERROR_INPUT,
                            "%s:%d: the rows go by \"%.60s\", but a table goes by temperature; "
                            "write a law of time as a formula of t",
                            c->path, c->sheet->rows[row].line, heading);
        if (unit == 'F' || (unit && unit != expected))
            feosm_error_set(c->err, FEOSM_ERROR_INPUT,
                            "%s:%d: the temperatures are headed \"%.60s\", but the case's "
                            "temperature_unit is \"%c\"; %s",
                            c->path, c->sheet->rows[row].line, heading, expected,
                            unit == 'F'   ? "put temperatures in kelvin or Celsius in that column"
                            : unit == 'K' ? "add temperature_unit = \"K\" beside `file`"
                                          : "add temperature_unit = \"C\" beside `file`");
        if (unit || names_temperature(heading)) return;
    }
}

static int find_heading(const chooser *c, const char *wanted)
{
    const feosm_sheet *sheet = c->sheet;
    const char *headings[FEOSM_MAX_CSV_COLUMNS];
    size_t count = 0;
    for (size_t row = sheet->first_data; row-- > 0;) {
        int found = NONE, n_found = 0;
        for (int i = 0; i < c->n_numeric; i++) {
            const char *heading = heading_at(sheet, row, c->numeric[i]);
            if (*heading && count < FEOSM_MAX_CSV_COLUMNS) headings[count++] = heading;
            if (!strcmp(heading, wanted) && !n_found++) found = c->numeric[i];
        }
        if (n_found > 1)
            feosm_error_set(c->err, FEOSM_ERROR_INPUT,
                            "%s:%d: several columns are headed \"%s\"; give `column` as a number",
                            c->path, sheet->rows[row].line, wanted);
        if (n_found) return found;
    }
    char hint[1024];
    feosm_name_hint(wanted, headings, count, hint, sizeof hint);
    feosm_error_set(c->err, FEOSM_ERROR_INPUT, "%s has no column of numbers headed \"%s\" (%s)",
                    c->path, wanted, hint);
    return NONE;
}

/* Whether the data reach beyond every row of headings, as they do when commas split numbers. */
static bool outgrows_headings(const chooser *c)
{
    int widest = 0;
    for (size_t row = 0; row < c->sheet->first_data; row++)
        if (!c->sheet->rows[row].comment && c->sheet->rows[row].n_cells > widest)
            widest = c->sheet->rows[row].n_cells;
    return widest > 1 && c->numeric[c->n_numeric - 1] >= widest;
}

static void refuse_extra_columns(const chooser *c)
{
    feosm_error_set(c->err, FEOSM_ERROR_INPUT,
                    "%s:%d: there are %d columns of numbers; %schoose the values with column = "
                    "\"heading\" or column = 2 beside `file`",
                    c->path, c->sheet->rows[c->widest].line, c->n_numeric,
                    c->sheet->delimiter == ',' ? "if a decimal comma or a thousands separator has "
                                                 "split a number, save with semicolons; else "
                                               : "");
}

feosm_status feosm_columns_choose(const feosm_sheet *sheet, const char *path,
                                  const feosm_csv_form *form, int columns[2], feosm_error *err)
{
    chooser c = {.sheet = sheet, .path = path, .err = err};
    find_numeric(&c);
    int T = find_temperature(&c);
    columns[0] = c.numeric[T];
    if (form->heading || form->column) {
        columns[1] = form->heading ? find_heading(&c, form->heading) : form->column - 1;
        if (sheet->delimiter == ',' && outgrows_headings(&c)) refuse_extra_columns(&c);
    } else if (c.n_numeric == 2) {
        columns[1] = c.numeric[1 - T];
    } else if (c.n_numeric == 3 && T == 1 && !outgrows_headings(&c) &&
               !*feosm_sheet_cell(sheet, sheet->first_data - 1, c.numeric[0])) {
        columns[1] = c.numeric[2]; /* the column without a heading numbers the rows */
    } else {
        refuse_extra_columns(&c);
    }
    if (!err->status && columns[0] == columns[1])
        return FEOSM_BAD_INPUT(err, "%s: column %d holds the temperatures; choose another", path,
                               columns[0] + 1);
    if (!form->unit_stated) check_unit(&c, columns[0], form->unit);
    return err->status;
}
