#include "case/tables/csv.h"

#include "base/encoding.h"
#include "case/tables/clock.h"
#include "case/tables/numeral.h"

#include <math.h>
#include <strings.h>

typedef struct {
    feosm_sheet sheet;
    const char *path;
    feosm_columns columns;
    const char *argument; /* what messages call it */
    bool has_gaps;        /* rows may lack a number */
    size_t end;           /* the row after the data */
    feosm_error *err;
} parser;

/* One of the two cells of a row of data; the row is NO_ROW for none. */
typedef struct {
    size_t row;
    int column;
} place;
#define NO_ROW SIZE_MAX

static const char *cell_at(const parser *p, place at)
{
    return feosm_sheet_cell(&p->sheet, at.row, at.column ? p->columns.value : p->columns.argument);
}

/* Whether a row is a comment, or has what loggers write when they have no reading. */
static bool is_passed_over(const parser *p, size_t row)
{
    static const char *const GAPS[] = {"",    "-",    "--",  "---",  "nan", "na",
                                       "n/a", "#n/a", "#nv", "null", "none"};
    for (size_t i = 0; p->has_gaps && i < sizeof GAPS / sizeof *GAPS; i++)
        if (!strcasecmp(cell_at(p, (place){row, 0}), GAPS[i]) ||
            !strcasecmp(cell_at(p, (place){row, 1}), GAPS[i]))
            return true;
    return p->sheet.rows[row].comment;
}

/* The first of the cells that are numerals, in a row or in the next that counts. */
static place first_place(const parser *p, size_t row)
{
    while (row < p->end && is_passed_over(p, row))
        row++;
    return (place){row, p->columns.clock};
}

/* Steps through those cells. */
static place next_place(const parser *p, place at)
{
    return at.column == 0 ? (place){at.row, 1} : first_place(p, at.row + 1);
}

static void refuse_cell(const parser *p, place at, const char *complaint)
{
    feosm_error_set(p->err, FEOSM_ERROR_INPUT, "%s:%d: the %s \"%.60s\" %s", p->path,
                    p->sheet.rows[at.row].line, at.column ? "value" : p->argument, cell_at(p, at),
                    complaint);
}

static bool resembles_data(const parser *p, size_t row)
{
    return !p->sheet.rows[row].comment && (feosm_clock_read(cell_at(p, (place){row, 0})).valid ||
                                           feosm_resembles_numeral(cell_at(p, (place){row, 0})) ||
                                           feosm_resembles_numeral(cell_at(p, (place){row, 1})));
}

/* Notes may follow the data. A mistyped first or last row must not pass for a heading or a note. */
static void find_extent(parser *p)
{
    for (size_t row = p->sheet.first_data; row-- > 0;)
        if (resembles_data(p, row))
            p->sheet.first_data = row;
        else if (p->sheet.rows[row].n_cells > 1 && !p->sheet.rows[row].comment)
            break; /* anything may stand above the headings */
    for (p->end = p->sheet.n_rows; p->end > p->sheet.first_data + 1; p->end--)
        if (resembles_data(p, p->end - 1)) break;
}

typedef struct {
    place not_point, not_comma; /* cells that rule out each decimal mark */
    place doubtful;             /* one that reads differently with the two */
    bool both_marks;            /* a cell such as 1.234,5 shows that digits are grouped */
    double largest_whole;       /* among the values that have no mark */
} evidence;

static evidence gather_evidence(const parser *p)
{
    evidence e = {{NO_ROW, 0}, {NO_ROW, 0}, {NO_ROW, 0}, false, 0};
    for (place at = first_place(p, p->sheet.first_data); at.row < p->end; at = next_place(p, at)) {
        feosm_numeral point = feosm_numeral_read(cell_at(p, at), '.');
        feosm_numeral comma = feosm_numeral_read(cell_at(p, at), ',');
        if (!point.valid && !comma.valid) {
            refuse_cell(p, at,
                        *cell_at(p, at) ? "is not a number; correct it, or begin the line with #"
                                        : "is missing; fill it in, or begin the line with #");
            break;
        }
        e.both_marks |= (point.valid && point.grouped && point.fraction) ||
                        (comma.valid && comma.grouped && comma.fraction);
        if (at.column == 1 && !point.fraction && !point.grouped && point.valid)
            e.largest_whole = fmax(e.largest_whole, fabs(point.value));
        place *slot = !point.valid ? &e.not_point : !comma.valid ? &e.not_comma : &e.doubtful;
        if (slot->row == NO_ROW && (slot != &e.doubtful || point.value != comma.value)) *slot = at;
    }
    return e;
}

/* A spreadsheet that groups digits shows the same decimals all down a column. So 1.234 among 0,5
 * and 2,5 was typed, and may well be meant as 1,234. */
static void check_grouping(const parser *p, char mark)
{
    place bare[2] = {{NO_ROW, 0}, {NO_ROW, 0}};
    bool fraction[2] = {false, false};
    for (place at = first_place(p, p->sheet.first_data); at.row < p->end; at = next_place(p, at)) {
        feosm_numeral numeral = feosm_numeral_read(cell_at(p, at), mark);
        fraction[at.column] |= numeral.fraction;
        if (numeral.grouped && !numeral.fraction) bare[at.column] = at;
        if (fraction[at.column] && bare[at.column].row != NO_ROW) {
            refuse_cell(p, bare[at.column],
                        "may have a decimal mark or a thousands separator; remove a separator, or "
                        "use one decimal mark throughout");
            return;
        }
    }
}

/* For a file that reads with either mark. Semicolons come with decimal commas, and other delimiters
 * with points; but 1.125 after 900 is more likely a thousand and more. */
static char usual_mark(const parser *p, const evidence *e)
{
    char usual = p->sheet.delimiter == ';' ? ',' : '.';
    for (place at = e->doubtful; at.row < p->end; at = next_place(p, at)) {
        feosm_numeral numeral = feosm_numeral_read(cell_at(p, at), usual);
        bool leaps = at.column == 1 && p->sheet.delimiter != ',' && numeral.fraction &&
                     e->largest_whole > 30 * fabs(numeral.value);
        if (numeral.grouped || leaps)
            refuse_cell(p, at,
                        "may have a decimal mark or a thousands separator; add decimal = \".\" or "
                        "decimal = \",\" beside `file`");
    }
    return usual;
}

static char choose_mark(const parser *p, char stated)
{
    evidence e = gather_evidence(p);
    bool point = e.not_point.row == NO_ROW, comma = e.not_comma.row == NO_ROW;
    if (stated && !(stated == '.' ? point : comma))
        refuse_cell(p, stated == '.' ? e.not_point : e.not_comma,
                    "does not have the decimal mark that the case gives; correct `decimal`");
    if (stated) return stated;
    if (point && comma) return usual_mark(p, &e);
    if (!point && !comma)
        refuse_cell(p, e.not_point.row > e.not_comma.row ? e.not_point : e.not_comma,
                    "mixes decimal points and decimal commas with the other cells; use only one");
    char mark = point ? '.' : ',';
    if (!e.both_marks) check_grouping(p, mark);
    return mark;
}

static feosm_clock clock_at(const parser *p, size_t row)
{
    return feosm_clock_read(cell_at(p, (place){row, 0}));
}

/* Whether all dates of the file can be read with the day first, and with the month first. */
static void find_date_orders(const parser *p, bool possible[2])
{
    possible[0] = possible[1] = true;
    for (size_t row = p->sheet.first_data; row < p->end && p->columns.clock; row++) {
        feosm_clock clock = clock_at(p, row);
        for (int k = 0; k < 2 && clock.valid && !is_passed_over(p, row); k++)
            possible[k] = possible[k] && !isnan(clock.seconds[k]);
    }
}

/* Seconds since the first row. Within one day, the order of day and month does not matter. */
static double read_clock(const parser *p, size_t row, const bool possible[2])
{
    feosm_clock first = clock_at(p, p->sheet.first_data), clock = clock_at(p, row);
    double since[2] = {clock.seconds[0] - first.seconds[0], clock.seconds[1] - first.seconds[1]};
    double chosen = since[possible[0] ? 0 : 1];
    if (!clock.valid || isnan(chosen))
        refuse_cell(
            p, (place){row, 0},
            "cannot be read; give times in seconds, as 14:30:05, or as 2024-03-01 14:30:05");
    else if (possible[0] && possible[1] && since[0] != since[1])
        refuse_cell(p, (place){row, 0},
                    "may begin with the day or with the month; write dates as 2024-03-01");
    return chosen + (clock.fraction - first.fraction);
}

static void read_rows(parser *p, const feosm_csv_form *form, feosm_rows *rows)
{
    p->argument = form->of == 'p' ? form->parameter : rows->of_time ? "time" : "temperature";
    p->has_gaps = rows->measured;
    find_extent(p);
    char mark = choose_mark(p, form->decimal);
    bool orders[2];
    find_date_orders(p, orders);
    for (size_t row = p->sheet.first_data; row < p->end && !p->err->status; row++) {
        if (is_passed_over(p, row) && !p->sheet.rows[row].comment) rows->n_gaps++;
        if (is_passed_over(p, row)) continue;
        feosm_table_row read = {.line = p->sheet.rows[row].line};
        read.number[0] = p->columns.clock
                             ? read_clock(p, row, orders)
                             : feosm_numeral_read(cell_at(p, (place){row, 0}), mark).value;
        read.number[1] = feosm_numeral_read(cell_at(p, (place){row, 1}), mark).value;
        feosm_rows_add(rows, read, p->err);
    }
}

feosm_status feosm_csv_read(const char *bytes, size_t size, const feosm_csv_form *form,
                            feosm_rows *rows, feosm_error *err)
{
    parser p = {.path = rows->origin, .err = err};
    bool guessed = false; /* digits are the same in every code page */
    char *text = feosm_encoding_decode(bytes, size, p.path, &guessed, err);
    if (text && !feosm_sheet_read(text, p.path, &p.sheet, err) &&
        !feosm_columns_choose(&p.sheet, form, &p.columns, rows, err))
        read_rows(&p, form, rows);
    feosm_sheet_release(&p.sheet);
    feosm_free(text);
    return err->status;
}
