#include "case/keys/analysis/readings.h"

#include "case/keys/tables.h"
#include "case/tables/csv.h"

#include <limits.h>
#include <string.h>

/* What a parameter or a derived result may be measured in. */
static const char *const ANY_UNIT[] = {"K",   "W",    "m",       "s",      "Pa",       "J",
                                       "K/W", "W/m2", "W/(m K)", "m2 K/W", "W/(m2 K)", "1"};

typedef struct {
    feosm_reader *r;
    const feosm_node *table;
    feosm_measurement *m;
    feosm_rows rows;
} draft;

static const feosm_node *key(const draft *d, const char *name)
{
    return feosm_node_find(d->table, name);
}

static void add_row(draft *d, const feosm_node *argument, const feosm_node *value)
{
    feosm_table_row row = {.line = value->line};
    row.number[0] = feosm_read_number(d->r, argument, FEOSM_FINITE, 0);
    row.number[1] = feosm_read_number(d->r, value, FEOSM_FINITE, 0);
    feosm_rows_add(&d->rows, row, d->r->err);
}

static void read_rows(draft *d)
{
    static const char FORM[] = "[[argument, value], [argument, value], ...], with decimal points";
    const feosm_node *list = key(d, "table");
    d->rows.origin = d->table->origin;
    if (key(d, "value")) add_row(d, NULL, key(d, "value"));
    if (feosm_read_array(d->r, list, 1, INT_MAX, FORM))
        for (const feosm_node *row = list->first; feosm_read_array(d->r, row, 2, 2, FORM);
             row = row->next)
            add_row(d, row->first, row->last);
    feosm_csv_form form = {.of = d->m->of == FEOSM_OF_TIME ? 't' : 'p', .parameter = d->m->of_name};
    if (key(d, "file")) feosm_read_csv(d->r, d->table, form, d->m->label, &d->rows);
}

static void refuse_heading(const draft *d, int column, const char *complaint)
{
    const feosm_heading *heading = &d->rows.headings[column];
    feosm_error_set(d->r->err, FEOSM_ERROR_INPUT, "%s:%d: the heading \"%.60s\" %s (%s)",
                    d->rows.origin, heading->line, heading->text, complaint, d->m->label);
}

/* Takes a unit that leads to SI on to the case's unit. */
static feosm_unit in_case(const draft *d, feosm_unit unit, const char *si)
{
    if (unit.divisor && !strcmp(si, "K")) unit.offset -= d->r->setup->kelvin_offset;
    return unit;
}

static bool changes(feosm_unit unit)
{
    return unit.multiplier != unit.divisor || unit.offset != 0;
}

/* The unit that a key gives for what `si` measures, or for anything if that is "". */
static feosm_unit stated_unit(const draft *d, const char *name, const char *si)
{
    const char *text = feosm_read_string(d->r, key(d, name), NULL);
    if (!text) return (feosm_unit){0};
    feosm_unit unit = *si ? in_case(d, feosm_unit_read(text, si), si) : (feosm_unit){0};
    for (size_t i = 0; !*si && !unit.divisor && i < sizeof ANY_UNIT / sizeof *ANY_UNIT; i++)
        unit = in_case(d, feosm_unit_read(text, ANY_UNIT[i]), ANY_UNIT[i]);
    if (!unit.divisor)
        feosm_node_refuse(key(d, name), d->r->err, "cannot be \"%.60s\"; give a unit like %s", text,
                          *si ? si : "C, kW or mm, or \"1\" to take the numbers as they are");
    return unit;
}

/* A heading's unit, for a number of which the case does not say what it measures. */
static feosm_unit any_headed_unit(const draft *d, int column)
{
    const feosm_heading *heading = &d->rows.headings[column];
    feosm_unit unit = {0};
    if (feosm_heading_ends_in_label(heading)) return unit;
    for (size_t i = 0; !unit.divisor && i < sizeof ANY_UNIT / sizeof *ANY_UNIT; i++)
        unit = in_case(d, feosm_heading_unit(heading, ANY_UNIT[i]), ANY_UNIT[i]);
    return unit;
}

static feosm_unit unit_of_times(const draft *d)
{
    feosm_unit unit = stated_unit(d, "time_unit", "s");
    if (!unit.divisor) unit = feosm_heading_unit(&d->rows.headings[0], "s");
    if (!unit.divisor && feosm_heading_has_brackets(&d->rows.headings[0]))
        refuse_heading(d, 0, "gives no known unit of time; add time_unit = \"s\" or \"ms\"");
    return unit;
}

/* A parameter in [parameters] may be a difference of temperatures, or in millimetres. So a heading
 * is followed only where that brings the rows to the parameter's own value. */
static feosm_unit unit_of_parameter(const draft *d)
{
    feosm_unit unit = stated_unit(d, "of_unit", "");
    if (unit.divisor || !changes(unit = any_headed_unit(d, 0))) return unit;
    double own = d->r->setup->parameters[d->m->of].value, miss[2] = {INFINITY, INFINITY};
    for (size_t i = 0; i < 2 * d->rows.count; i++) {
        double number = d->rows.items[i / 2].number[0];
        if (i % 2) number = feosm_unit_to_si(unit, number);
        miss[i % 2] = fmin(miss[i % 2], unit.offset ? fabs(number - own) : fabs(log(number / own)));
    }
    if (!(miss[1] < miss[0] / 2))
        refuse_heading(d, 0,
                       "gives a unit that the parameter may not be in; add it, as in of_unit = "
                       "\"C\", to convert the column, or of_unit = \"1\" to take it as it is");
    return unit;
}

static feosm_unit unit_of_values(const draft *d)
{
    const feosm_heading *heading = &d->rows.headings[1];
    const char *si = d->m->unit;
    feosm_unit unit = stated_unit(d, "unit", si);
    if (unit.divisor) return unit;
    if (!*si && changes(any_headed_unit(d, 1)))
        refuse_heading(d, 1,
                       "gives a unit that the result may not be in; add it, as in unit = \"C\", to "
                       "convert the column, or unit = \"1\" to take it as it is");
    if (!*si) return unit;
    unit = in_case(d, feosm_heading_unit(heading, si), si);
    if (!unit.divisor && feosm_heading_has_brackets(heading))
        feosm_error_set(
            d->r->err, FEOSM_ERROR_INPUT,
            "%s:%d: the heading \"%.60s\" gives no unit like %s, which %s is in; choose "
            "another column, or add unit = \"%s\" (%s)",
            d->rows.origin, heading->line, heading->text, si, d->m->formula.text, si, d->m->label);
    if (changes(unit) && !strcmp(si, "K") && feosm_heading_ends_in_label(heading))
        refuse_heading(d, 1, "may end in a unit or in a label; add unit = \"K\", \"C\" or \"F\"");
    if (feosm_heading_blurs_prefix(heading))
        refuse_heading(d, 1, "leaves its unit in doubt; add it, as in unit = \"mW\"");
    return unit;
}

static feosm_interval read_window(const draft *d)
{
    const feosm_node *node = key(d, "window");
    if (!feosm_read_array(d->r, node, 2, 2, "[first, last]")) return FEOSM_ALL_NUMBERS;
    double first = feosm_read_number(d->r, node->first, FEOSM_FINITE, 0);
    double last = feosm_read_number(d->r, node->last, FEOSM_FINITE, 0);
    return (feosm_interval){first - 1e-12 * fabs(first), last + 1e-12 * fabs(last)};
}

void feosm_read_readings(feosm_reader *r, const feosm_node *table, feosm_measurement *m)
{
    draft d = {r, table, m, {.measured = true}};
    const feosm_node *idle = key(&d, m->of == FEOSM_OF_TIME ? "of_unit" : "time_unit");
    if (idle) feosm_node_refuse(idle, r->err, "has no effect, as the rows go by %s", m->of_name);
    read_rows(&d);
    feosm_unit of = m->of == FEOSM_OF_TIME ? unit_of_times(&d)
                    : m->of >= 0           ? unit_of_parameter(&d)
                                           : (feosm_unit){0};
    feosm_unit unit = unit_of_values(&d);
    feosm_interval window = read_window(&d);
    m->origin = d.rows.origin;
    m->data = FEOSM_POOL_NEW(r->pool, feosm_datum, d.rows.count, r->err);
    for (size_t i = 0; m->data && i < d.rows.count; i++) {
        const feosm_table_row *row = &d.rows.items[i];
        feosm_datum datum = {feosm_unit_to_si(of, row->number[0]),
                             feosm_unit_to_si(unit, row->number[1]), row->line};
        if (datum.argument >= window.low && datum.argument <= window.high)
            m->data[m->count++] = datum;
    }
    if (!m->count && !r->err->status)
        feosm_node_refuse(table, r->err, "has no row with a value%s; correct it, or remove it",
                          key(&d, "window") ? " within its window, which is in SI" : "");
    if (d.rows.n_gaps && !r->err->status)
        feosm_tell(r->options, FEOSM_NOTICE,
                   "%s: rows without a reading are passed over (%d of them)", m->origin,
                   d.rows.n_gaps);
    feosm_free(d.rows.items);
}
