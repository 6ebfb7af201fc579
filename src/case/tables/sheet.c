#include "case/tables/sheet.h"

#include "base/characters.h"
#include "case/limits.h"
#include "case/tables/clock.h"
#include "case/tables/numeral.h"

#include <string.h>

typedef struct {
    feosm_sheet *sheet;
    const char *from;
    char *to;
    int line;
} splitter;

static bool is_delimiter(const splitter *s, char c)
{
    return c == s->sheet->delimiter || (s->sheet->delimiter == ' ' && c == '\t');
}

static void skip_blanks(splitter *s)
{
    while (feosm_space_length(s->from) && (*s->from != '\t' || s->sheet->delimiter != '\t'))
        s->from += feosm_space_length(s->from);
}

/* The quote that closes a cell; NULL if it is not quoted. A cell may span lines only if it has no
 * digit after a line break, so that a stray quote cannot swallow rows. */
static const char *find_closing_quote(const char *cell)
{
    if (*cell != '"') return NULL;
    for (const char *c = cell + 1; *c; c++) {
        if (*c == '\n' && strchr("0123456789+-.", c[1 + strspn(c + 1, " \t")])) return NULL;
        if (*c == '"' && *++c != '"') return c - 1;
    }
    return NULL;
}

static void copy_quoted(splitter *s)
{
    const char *close = find_closing_quote(s->from);
    if (!close) return;
    for (s->from++, skip_blanks(s); s->from < close; s->from += *s->from == '"' ? 2 : 1) {
        s->line += *s->from == '\n';
        *s->to++ = *s->from == '\n' ? ' ' : *s->from;
    }
    s->from++;
}

/* Between blanks, a unit in brackets stays with the heading before it. */
static bool ends_cell(const splitter *s, bool in_brackets)
{
    if (!*s->from || *s->from == '\n') return true;
    if (!is_delimiter(s, *s->from)) return false;
    return s->sheet->delimiter != ' ' || !(in_brackets || s->from[1] == '(' || s->from[1] == '[');
}

static void trim(char *cell)
{
    char *end = cell;
    for (char *c = cell; *c;) {
        size_t space = feosm_space_length(c);
        c += space ? space : 1;
        if (!space) end = c;
    }
    *end = '\0';
}

/* Stops at the delimiter or the line's end. */
static const char *read_cell(splitter *s)
{
    char *cell = s->to;
    skip_blanks(s);
    copy_quoted(s);
    for (bool in_brackets = false; !ends_cell(s, in_brackets); *s->to++ = *s->from++)
        if (strchr("([])", *s->from)) in_brackets = *s->from == '(' || *s->from == '[';
    *s->to++ = '\0';
    trim(cell);
    return cell;
}

static bool is_spreadsheet_error(const char *cell)
{
    static const char *const ERRORS[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    for (size_t i = 0; i < sizeof ERRORS / sizeof *ERRORS; i++)
        if (feosm_prefix_length(cell, ERRORS[i])) return true;
    return false;
}

static void read_row(splitter *s, feosm_error *err)
{
    feosm_sheet *sheet = s->sheet;
    feosm_row row = {.line = ++s->line, .first = sheet->n_cells};
    skip_blanks(s);
    size_t mark = (*s->from == '#') + feosm_prefix_length(s->from, "//");
    row.comment = mark > 0 && !is_spreadsheet_error(s->from);
    if (row.comment) s->from += mark;
    for (int column = 0;; column++) {
        const char *cell = read_cell(s);
        if (column <= FEOSM_MAX_CSV_COLUMNS) {
            if (feosm_reserve(&sheet->cells, &sheet->cell_capacity, row.first + column + 1,
                              sizeof *sheet->cells, err))
                return;
            sheet->cells[row.first + column] = cell;
        }
        if (*cell) row.n_cells = column + 1;
        if (!*s->from || *s->from++ == '\n') break;
    }
    if (row.n_cells == 0 || feosm_reserve(&sheet->rows, &sheet->row_capacity, sheet->n_rows + 1,
                                          sizeof *sheet->rows, err))
        return;
    sheet->rows[sheet->n_rows++] = row;
    sheet->n_cells += row.n_cells > FEOSM_MAX_CSV_COLUMNS ? FEOSM_MAX_CSV_COLUMNS : row.n_cells;
}

const char *feosm_sheet_cell(const feosm_sheet *sheet, size_t row, int column)
{
    const feosm_row *r = &sheet->rows[row];
    return column < r->n_cells && column < FEOSM_MAX_CSV_COLUMNS ? sheet->cells[r->first + column]
                                                                 : "";
}

static bool is_data(const feosm_sheet *sheet, size_t row, bool clocks)
{
    int n_numbers = 0, n_words = 0;
    for (int column = 0; column < sheet->rows[row].n_cells && n_numbers < 2; column++) {
        const char *cell = feosm_sheet_cell(sheet, row, column);
        bool counts = feosm_is_numeral(cell) || (clocks && feosm_clock_read(cell).valid);
        clocks = clocks && (!counts || feosm_is_numeral(cell)); /* one of the two at most */
        ++*(counts ? &n_numbers : &n_words);
    }
    /* Blanks also part the words of a title, which may hold numbers. */
    return n_numbers == 2 && !sheet->rows[row].comment && (sheet->delimiter != ' ' || !n_words);
}

/* Returns whether there is a row of numbers. */
static bool split(const char *text, char delimiter, bool clocks, feosm_sheet *sheet,
                  feosm_error *err)
{
    splitter s = {sheet, text, sheet->strings, 0};
    sheet->delimiter = delimiter;
    sheet->n_rows = sheet->n_cells = sheet->first_data = 0;
    while (*s.from && !err->status)
        read_row(&s, err);
    while (sheet->first_data < sheet->n_rows && !is_data(sheet, sheet->first_data, clocks))
        sheet->first_data++;
    return sheet->first_data < sheet->n_rows;
}

feosm_status feosm_sheet_read(const char *text, const char *path, feosm_sheet *sheet,
                              feosm_error *err)
{
    sheet->strings = FEOSM_NEW(char, strlen(text) + 1, err);
    bool found = false;
    /* The comma comes late, as it may be a decimal mark. So do clock times, which may date a title.
     */
    for (int clocks = 0; clocks < 2; clocks++)
        for (const char *d = ";\t|, "; *d && !found && !err->status; d++)
            found = strchr(text, *d) && split(text, *d, clocks, sheet, err);
    if (!found)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s has no row of two numbers; give a temperature or a time, and a value, "
                        "on each line, "
                        "without units, parted by a comma, a semicolon or a tab; write a clock "
                        "time as 14:30:05 or 2024-03-01 14:30:05",
                        path);
    for (size_t row = 0; row < sheet->n_rows && !err->status; row++)
        if (sheet->rows[row].n_cells > FEOSM_MAX_CSV_COLUMNS && !sheet->rows[row].comment)
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s:%d: the row is wider than the limit of %d columns; give each "
                            "temperature or time a line of its own",
                            path, sheet->rows[row].line, FEOSM_MAX_CSV_COLUMNS);
    return err->status;
}

void feosm_sheet_release(feosm_sheet *sheet)
{
    feosm_free(sheet->rows);
    feosm_free(sheet->cells);
    feosm_free(sheet->strings);
}
