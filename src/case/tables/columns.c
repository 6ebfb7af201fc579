#include "case/tables/columns.h"

#include "base/text.h"
#include "case/limits.h"
#include "case/tables/clock.h"
#include "case/tables/numeral.h"

#include <string.h>
#include <strings.h>

enum { NONE = -1 };

typedef struct {
    const feosm_sheet *sheet;
    const char *path;
    int numeric[FEOSM_MAX_CSV_COLUMNS], n_numeric; /* the columns that hold any number */
    size_t widest;                                 /* the row that reaches the last of them */
    size_t names;                                  /* the row of headings */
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

/* The one column of numbers that is headed as a temperature; NONE if there is not just one. */
static int find_temperature(const chooser *c)
{
    for (size_t row = c->sheet->first_data; row-- > 0;) {
        int found = NONE, count = 0;
        for (int i = 0; i < c->n_numeric; i++)
            if (feosm_names_temperature(heading_at(c->sheet, row, c->numeric[i])) && !count++)
                found = c->numeric[i];
        bool aligned = c->sheet->delimiter != ' ' || c->sheet->rows[row].n_cells == c->n_numeric;
        if (count == 1 && aligned) return found;
    }
    return NONE;
}

/* The first column of numbers with such a heading, but for `taken`; NONE if there is none. */
static int find_kind(const chooser *c, feosm_heading_kind kind, int taken)
{
    for (int i = 0; i < c->n_numeric; i++) {
        feosm_heading heading = feosm_heading_read(c->sheet, c->names, c->numeric[i]);
        if (c->numeric[i] != taken && feosm_heading_classify(&heading, i == 0) == kind)
            return c->numeric[i];
    }
    return NONE;
}

/* The first column of clock times, or of anything else but numbers under a heading of time. */
static int find_clock(const chooser *c)
{
    const feosm_sheet *sheet = c->sheet;
    int headed = NONE;
    for (int i = 0; i < sheet->rows[sheet->first_data].n_cells; i++) {
        const char *cell = feosm_sheet_cell(sheet, sheet->first_data, i);
        feosm_heading heading = feosm_heading_read(sheet, c->names, i);
        if (feosm_clock_read(cell).valid) return i;
        if (headed == NONE && strchr(cell, ':') &&
            feosm_heading_classify(&heading, false) == FEOSM_HEADS_TIME)
            headed = i;
    }
    return headed;
}

/* Chooses the argument's column, given that of the values or NONE. */
static void choose_argument(const chooser *c, const feosm_csv_form *form, feosm_columns *columns,
                            feosm_rows *rows)
{
    int value = columns->value, T = find_temperature(c);
    int time = find_kind(c, FEOSM_HEADS_TIME, value), clock = find_clock(c);
    int either = find_kind(c, FEOSM_HEADS_TIME_OR_TEMPERATURE, value);
    /* Besides the times and the values, is there a column that the rows could go by? */
    bool has_other = c->n_numeric > (time == NONE ? 1 : 2);
    if (time == NONE) time = clock;
    if (T == value || T == time) T = NONE;
    bool by_T =
        has_other && (form->likely == 'T' ? T != NONE || time == clock : T != NONE && T < time);
    rows->of_time = form->of ? form->of == 't' : time != NONE && !by_T;
    rows->beside_time = time != NONE && !rows->of_time;
    rows->in_doubt = !form->of && !rows->of_time && either != NONE && (T == NONE || either <= T);
    columns->argument = rows->of_time ? time : T;
    if (columns->argument == NONE || (rows->in_doubt && form->likely == 't'))
        columns->argument = either;
    if (columns->argument == NONE) columns->argument = c->numeric[0];
    columns->clock = columns->argument == clock;
}

/* The column that is headed by a parameter's name. Else it is the first but for the values' and a
 * logger's times, of which a file with more than two columns must leave just one. */
static int find_parameter(const chooser *c, const char *name, int value)
{
    int time = c->n_numeric > 2 ? find_kind(c, FEOSM_HEADS_TIME, value) : NONE, first = NONE;
    int n_others = 0;
    for (int i = 0; i < c->n_numeric; i++) {
        feosm_heading heading = feosm_heading_read(c->sheet, c->names, c->numeric[i]);
        size_t length = strlen(name);
        if (c->numeric[i] == value) continue;
        if (!strncasecmp(heading.text, name, length) && strchr(" ([/,", heading.text[length]))
            return c->numeric[i];
        if (c->numeric[i] != time && !n_others++) first = c->numeric[i];
    }
    if (n_others > 1 && value != NONE)
        feosm_error_set(
            c->err, FEOSM_ERROR_INPUT,
            "%s: no column is headed \"%s\", which the rows go by; give one that heading", c->path,
            name);
    return first == NONE ? value : first;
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

/* The one column of numbers beside the argument's. */
static int find_values(const chooser *c, int argument)
{
    const feosm_sheet *sheet = c->sheet;
    /* A first column without a heading numbers the rows. */
    bool numbered = c->n_numeric == 3 && argument == c->numeric[1] && !outgrows_headings(c) &&
                    !*feosm_sheet_cell(sheet, sheet->first_data - 1, c->numeric[0]);
    int found = NONE;
    for (int i = numbered; i < c->n_numeric; i++) {
        if (c->numeric[i] == argument) continue;
        if (found != NONE) refuse_extra_columns(c);
        found = c->numeric[i];
    }
    return found == NONE ? argument : found;
}

/* The case's `of` settles a doubt, but cannot overrule a heading. */
static void check_argument(const chooser *c, const feosm_rows *rows)
{
    const feosm_heading *heading = &rows->headings[0];
    if (rows->of_time ? feosm_heading_unit(heading, "K").divisor
                      : feosm_heading_classify(heading, true) == FEOSM_HEADS_TIME)
        feosm_error_set(c->err, FEOSM_ERROR_INPUT,
                        "%s:%d: the rows go by \"%.60s\", which is no %s; correct the heading, or "
                        "`of` or `column` beside `file`",
                        c->path, heading->line, heading->text,
                        rows->of_time ? "time" : "temperature");
}

feosm_status feosm_columns_choose(const feosm_sheet *sheet, const feosm_csv_form *form,
                                  feosm_columns *columns, feosm_rows *rows, feosm_error *err)
{
    chooser c = {
        .sheet = sheet, .path = rows->origin, .names = feosm_heading_row(sheet), .err = err};
    find_numeric(&c);
    columns->value = form->heading ? find_heading(&c, form->heading) : form->column - 1;
    if (form->of == 'p')
        columns->argument = find_parameter(&c, form->parameter, columns->value);
    else
        choose_argument(&c, form, columns, rows);
    if (columns->value == NONE)
        columns->value = find_values(&c, columns->argument);
    else if (sheet->delimiter == ',' && outgrows_headings(&c))
        refuse_extra_columns(&c);
    if (columns->argument == columns->value)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s: column %d holds the %s; choose another",
                        c.path, columns->value + 1,
                        form->of == 'p' ? "parameter"
                        : rows->of_time ? "times"
                                        : "temperatures");
    if (err->status) return err->status;
    rows->headings[0] = feosm_heading_read(sheet, c.names, columns->argument);
    rows->headings[1] = feosm_heading_read(sheet, c.names, columns->value);
    if (form->of != 'p') check_argument(&c, rows);
    if (columns->clock) strcpy(rows->headings[0].text, "time (s)"); /* as they will be read */
    return err->status;
}
