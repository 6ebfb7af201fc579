#include "case/keys/tables.h"

#include "base/file.h"
#include "case/limits.h"
#include "case/tables/csv.h"

#include <limits.h>
#include <string.h>

/* Times of a file and of the case that differ by this share are the same but for rounding. */
static const double SAME_TIME = 1e-9;

/* A table, as the runs of a plan share it. */
struct feosm_tabulated {
    const feosm_table *table;
    bool of_time;
    const char *origin;
    int first_line, last_line;
};

/* A table that is being read. */
typedef struct {
    feosm_reader *r;
    const feosm_node *node;
    feosm_quantity quantity;
    const char *where;
    feosm_rows rows;
} draft;

static const feosm_node *key(const draft *d, const char *name)
{
    return feosm_node_find(d->node, name);
}

static bool has_time(const feosm_reader *r)
{
    return feosm_read_section(r, "time");
}

static const feosm_law *if_of_parameters(const feosm_law *law)
{
    return law->reads_parameters ? law : NULL;
}

static void read_inline(draft *d, const feosm_node *array)
{
    feosm_reader *r = d->r;
    const char *form = d->rows.of_time ? "[[t, value], [t, value], ...], with decimal points"
                                       : "[[T, value], [T, value], ...], with decimal points";
    d->rows.origin = array->origin;
    if (!feosm_read_array(r, array, 0, INT_MAX, form)) return;
    for (const feosm_node *row = array->first; feosm_read_array(r, row, 2, 2, form);
         row = row->next) {
        const feosm_law *argument = feosm_read_formula(r, row->first, 0, FEOSM_FINITE);
        const feosm_law *value = feosm_read_formula(r, row->last, 0, FEOSM_FINITE);
        if (!argument || !value) return;
        feosm_rows_add(&d->rows,
                       (feosm_table_row){{argument->value, value->value},
                                         {if_of_parameters(argument), if_of_parameters(value)},
                                         row->line},
                       r->err);
    }
}

void feosm_read_csv(feosm_reader *r, const feosm_node *table, feosm_csv_form form,
                    const char *where, feosm_rows *rows)
{
    const feosm_node *column = feosm_node_find(table, "column");
    const feosm_node *decimal = feosm_node_find(table, "decimal");
    if (column && column->kind == FEOSM_NODE_STRING)
        form.heading = column->text;
    else
        form.column = (int)feosm_read_whole(r, column, 1, FEOSM_MAX_CSV_COLUMNS, 0);
    if (decimal) form.decimal = ".,"[feosm_read_choice(r, decimal, FEOSM_NAMES(".", ","))];
    const char *path = rows->origin = feosm_read_path(r, feosm_node_find(table, "file"));
    char *bytes = NULL;
    size_t size = 0;
    if (path && !feosm_file_read(path, where, FEOSM_MAX_CSV_BYTES, &bytes, &size, r->err))
        feosm_csv_read(bytes, size, &form, rows, r->err);
    feosm_free(bytes);
}

static void read_file(draft *d)
{
    feosm_csv_form form = {.likely = d->quantity.is_load && has_time(d->r) ? 't' : 'T'};
    if (key(d, "of")) form.of = d->rows.of_time ? 't' : 'T';
    feosm_read_csv(d->r, d->node, form, d->where, &d->rows);
}

static void refuse_heading(const draft *d, int column, const char *complaint)
{
    const feosm_heading *heading = &d->rows.headings[column];
    feosm_error_set(d->r->err, FEOSM_ERROR_INPUT, "%s:%d: the heading \"%.60s\" %s (%s)",
                    d->rows.origin, heading->line, heading->text, complaint, d->where);
}

/* Refuses a table that goes by what the key cannot read, or leaves that in doubt. */
static void check_argument(const draft *d)
{
    feosm_reader *r = d->r;
    const feosm_rows *rows = &d->rows;
    if (rows->in_doubt && (d->quantity.is_load || has_time(r)))
        refuse_heading(d, 0,
                       "could mean time or temperature; add of = \"t\" beside `file` for time, or "
                       "of = \"T\" for temperature, or give its unit in the heading, as in t (s)");
    if (rows->of_time && !has_time(r) && key(d, "of"))
        feosm_node_refuse(d->node, r->err,
                          "goes by time, but the case is steady; add [time], or write of = \"T\" "
                          "for temperature");
    if (rows->of_time && !has_time(r))
        refuse_heading(d, 0,
                       "is a time, but the case is steady; add [time], or give a table of "
                       "temperature");
    if (rows->of_time) return;
    if (!(d->quantity.allowed & FEOSM_USES_T))
        feosm_node_refuse(d->node, r->err,
                          "gives the temperature, so its table cannot go by temperature; for a "
                          "table of time, add of = \"t\"%s",
                          has_time(r) ? "" : " and [time]");
    for (const char *const *name = FEOSM_NAMES("period", "interpolation", "time_unit"); *name;
         name++)
        if (key(d, *name))
            feosm_node_refuse(key(d, *name), r->err,
                              "is for a table of time, and this one goes by temperature; add "
                              "of = \"t\", or remove it");
}

/* The unit that a key states; all zero without that key. */
static feosm_unit stated_unit(const draft *d, const char *name, const char *si)
{
    const char *text = feosm_read_string(d->r, key(d, name), NULL);
    feosm_unit unit = text ? feosm_unit_read(text, si) : (feosm_unit){0};
    if (text && !unit.divisor)
        feosm_node_refuse(key(d, name), d->r->err, "cannot be \"%.60s\"; give a unit %s%s", text,
                          strcmp(si, "s") ? "like " : "of time: ns, us, ms, min, h, d or ", si);
    return unit;
}

static void convert(draft *d, int column, feosm_unit unit)
{
    feosm_rows_convert(&d->rows, column, unit, d->r->pool, d->r->err);
}

static void convert_temperatures(draft *d)
{
    const feosm_node *stated = key(d, "temperature_unit");
    double offset = d->r->setup->kelvin_offset;
    feosm_unit headed = feosm_heading_unit(&d->rows.headings[0], "K");
    if (!stated && headed.divisor && headed.offset != offset)
        refuse_heading(
            d, 0,
            headed.divisor != 1
                ? "is in Fahrenheit; put temperatures in kelvin or Celsius in that column"
            : offset ? "is in kelvin, but the case is in Celsius; add temperature_unit = "
                       "\"K\" beside `file`"
                     : "is in Celsius, but the case is in kelvin; add temperature_unit = "
                       "\"C\" beside `file`");
    convert(d, 0, (feosm_unit){1, 1, feosm_read_kelvin_offset(d->r, d->node, offset) - offset});
}

static void convert_times(draft *d)
{
    feosm_unit unit = stated_unit(d, "time_unit", "s");
    if (!unit.divisor) unit = feosm_heading_unit(&d->rows.headings[0], "s");
    if (!unit.divisor && feosm_heading_has_brackets(&d->rows.headings[0]))
        refuse_heading(d, 0,
                       "gives no known unit of time; add time_unit = \"s\" beside `file`, or "
                       "\"ms\", \"min\" or \"h\"");
    convert(d, 0, unit);
}

/* A table of temperature is in SI unless the case says otherwise, whatever its heading. */
static feosm_unit headed_unit(const draft *d)
{
    const feosm_heading *heading = &d->rows.headings[1];
    const char *si = d->quantity.unit;
    feosm_unit unit = feosm_heading_unit(heading, si);
    if (d->rows.of_time && !unit.divisor && feosm_heading_has_brackets(heading))
        feosm_error_set(d->r->err, FEOSM_ERROR_INPUT,
                        "%s:%d: the heading \"%.60s\" gives no unit like %s; choose another "
                        "column or key, or say what the values are in, as with unit = \"%s\" "
                        "beside `file` (%s)",
                        d->rows.origin, heading->line, heading->text, si, si, d->where);
    bool are_temperatures = !strcmp(si, "K");
    double offset = are_temperatures ? d->r->setup->kelvin_offset : 0;
    bool differs = unit.divisor && (unit.multiplier != unit.divisor || unit.offset != offset);
    if (d->rows.of_time && differs && are_temperatures && feosm_heading_ends_in_label(heading))
        refuse_heading(d, 1,
                       "may end in a unit or in a label; add unit = \"K\", \"C\" or \"F\" beside "
                       "`file`");
    if (d->rows.of_time && feosm_heading_blurs_prefix(heading))
        refuse_heading(d, 1, "leaves its unit in doubt; add it beside `file`, as in unit = \"mW\"");
    if (d->rows.of_time) return unit;
    if (differs)
        feosm_tell(d->r->options, FEOSM_WARNING,
                   "%s takes its values to be in %s, but %s:%d heads them \"%.60s\"; to convert "
                   "them, add unit = \"...\" beside `file`",
                   d->where, offset ? "C" : si, d->rows.origin, heading->line, heading->text);
    return (feosm_unit){0};
}

static void convert_values(draft *d)
{
    bool are_temperatures = !strcmp(d->quantity.unit, "K");
    feosm_unit unit = stated_unit(d, "unit", d->quantity.unit);
    const feosm_node *temperature_unit = d->rows.of_time ? key(d, "temperature_unit") : NULL;
    if (temperature_unit && (!are_temperatures || unit.divisor))
        feosm_node_refuse(temperature_unit, d->r->err, "has no effect on this table; remove it");
    if (temperature_unit) unit = (feosm_unit){1, 1, feosm_read_kelvin_offset(d->r, d->node, 0)};
    if (!unit.divisor && !d->r->err->status) unit = headed_unit(d);
    if (are_temperatures) unit.offset -= d->r->setup->kelvin_offset;
    convert(d, 1, unit);
}

/* A ramp joins the last row to the first of the next period. */
static void close_period(draft *d, const feosm_law *period)
{
    feosm_reader *r = d->r;
    feosm_table_row row = d->rows.items[0];
    double length = d->rows.items[d->rows.count - 1].number[0] - row.number[0];
    if (period->value < length * (1 - SAME_TIME))
        feosm_node_refuse(key(d, "period"), r->err,
                          "is %.9g s, but the rows span %.9g s; lengthen it, or remove the rows "
                          "beyond one period",
                          period->value, length);
    if (period->value <= length * (1 + SAME_TIME)) return;
    row.number[0] += period->value;
    if (row.laws[0] || period->reads_parameters)
        row.laws[0] = feosm_law_combine(FEOSM_OP_ADD, row.laws[0], period, r->pool, r->err);
    feosm_rows_add(&d->rows, row, r->err);
}

static void tell_argument(const draft *d)
{
    if (d->rows.of_time || key(d, "of")) return;
    if (d->rows.in_doubt || (has_time(d->r) && (d->quantity.is_load || d->rows.beside_time)))
        feosm_read_tell(d->r, FEOSM_NOTICE, d->node,
                        "is a table that goes by temperature, not by time; add of = \"t\" if it "
                        "should go by time, or of = \"T\" to confirm it");
}

static void read_rows(draft *d, const feosm_law *period)
{
    feosm_reader *r = d->r;
    d->rows.of_time = feosm_read_choice(r, key(d, "of"), FEOSM_NAMES("T", "t"));
    if (key(d, "table"))
        read_inline(d, key(d, "table"));
    else
        read_file(d);
    if (!r->err->status) check_argument(d);
    if (r->err->status) return;
    if (d->rows.of_time) convert_times(d);
    convert_values(d);
    feosm_rows_check(&d->rows, d->quantity.range, d->where, r->err);
    if (!d->rows.of_time) convert_temperatures(d);
    if (!r->err->status) feosm_rows_order(&d->rows, d->where, r->err);
    if (period && !r->err->status) close_period(d, period);
    tell_argument(d);
}

static bool has_formulas(const feosm_node *node)
{
    if (node && node->kind == FEOSM_NODE_STRING) return true;
    for (const feosm_node *member = feosm_node_first(node); member; member = member->next)
        if (has_formulas(member)) return true;
    return false;
}

/* A table without formulas is the same in every run, so the plan keeps it. */
static const struct feosm_tabulated *tabulate(draft *d, const feosm_law *period)
{
    feosm_reader *r = d->r;
    const struct feosm_tabulated **cached = &r->cache->tables[d->node->id];
    if (*cached) return *cached;
    bool shared = !has_formulas(key(d, "table")) && !has_formulas(key(d, "period"));
    feosm_pool *pool = shared ? &r->cache->pool : r->pool;
    bool steps = feosm_read_choice(r, key(d, "interpolation"), FEOSM_NAMES("linear", "step"));
    read_rows(d, period);
    const feosm_rows *rows = &d->rows;
    struct feosm_tabulated *made = FEOSM_POOL_NEW(pool, struct feosm_tabulated, 1, r->err);
    if (made && rows->items)
        *made = (struct feosm_tabulated){
            feosm_rows_tabulate(rows, steps, pool, r->err), rows->of_time,
            feosm_pool_string(pool, rows->origin, strlen(rows->origin), r->err),
            rows->items[0].line, rows->items[rows->count - 1].line};
    feosm_free(rows->items);
    if (r->err->status) return NULL;
    if (shared) *cached = made;
    return made;
}

/* Holding a value beyond the rows would make up a load. Only steps that the case itself lists are
 * meant to last, and a logger's first sample may come one interval late. */
static void check_coverage(const draft *d, const struct feosm_tabulated *made)
{
    const feosm_table *table = made->table;
    double end = d->r->setup->time.end, first = table->argument[0];
    double last = table->argument[table->count - 1];
    if (first >= end)
        feosm_node_refuse(d->node, d->r->err,
                          "begins at %.9g s (%s%s%.0d), after the run has ended; count its times "
                          "from 0, when the run starts",
                          first, made->origin, made->first_line ? ":" : "", made->first_line);
    else if (last < end * (1 - SAME_TIME) && !(table->steps && key(d, "table")))
        feosm_node_refuse(d->node, d->r->err,
                          "ends at %.9g s (%s%s%.0d), before the run does at %.9g s; add a row for "
                          "that time, repeat it with period = ..., shorten time.end, or check the "
                          "unit of its times",
                          last, made->origin, made->last_line ? ":" : "", made->last_line, end);
    else if (first > (table->argument[1] - first) * (1 + SAME_TIME) || (first > 0 && table->steps))
        feosm_tell(d->r->options, FEOSM_WARNING,
                   "%s begins at %.9g s (%s%s%.0d), and its first value, %g, holds until then; add "
                   "a row for the time 0",
                   d->where, first, made->origin, made->first_line ? ":" : "", made->first_line,
                   table->value[0]);
}

/* t - period floor((t - start)/period), which goes from start to start + period. */
static const feosm_law *time_in_period(feosm_reader *r, const feosm_table *table,
                                       const feosm_law *period)
{
#define COMBINE(op, a, b) feosm_law_combine(FEOSM_OP_##op, a, b, r->pool, r->err)
    const feosm_law *t = feosm_law_variable(FEOSM_VARIABLE_TIME);
    const feosm_law *start = feosm_law_number(table->argument[0], r->pool, r->err);
    feosm_law periods = {.op = FEOSM_OP_FUNCTION,
                         .operand = {COMBINE(DIVIDE, COMBINE(SUBTRACT, t, start), period)},
                         .function = feosm_function_find("floor")};
    return COMBINE(SUBTRACT, t,
                   COMBINE(MULTIPLY, period, feosm_law_make(periods, r->pool, r->err)));
#undef COMBINE
}

static bool has_one_source(feosm_reader *r, const feosm_node *node)
{
#define SHARED_KEYS "of", "interpolation", "period", "unit", "time_unit", "temperature_unit"
    if (!feosm_read_table(r, node, FEOSM_NAMES("table", "file", "column", "decimal", SHARED_KEYS)))
        return false;
    bool has_file = feosm_node_find(node, "file"), has_rows = feosm_node_find(node, "table");
    if (has_file == has_rows)
        feosm_node_refuse(node, r->err,
                          "needs just one of table = [[T, value], ...] and file = \"name.csv\"");
    return has_file ? !r->err->status
                    : feosm_read_table(r, node, FEOSM_NAMES("table", SHARED_KEYS));
#undef SHARED_KEYS
}

const feosm_law *feosm_read_tabulated(feosm_reader *r, const feosm_node *node,
                                      feosm_quantity quantity)
{
    draft d = {.r = r, .node = node, .quantity = quantity};
    d.where = feosm_pool_keep(r->pool, feosm_node_label(node, r->err), r->err);
    if (!has_one_source(r, node)) return NULL;
    const feosm_law *period = feosm_read_formula(r, key(&d, "period"), 0, FEOSM_POSITIVE);
    const struct feosm_tabulated *made = tabulate(&d, period);
    if (!made) return NULL;
    if (made->of_time && !period && r->setup->time.transient) check_coverage(&d, made);
    const feosm_law *argument =
        period ? time_in_period(r, made->table, period)
               : feosm_law_variable(made->of_time ? FEOSM_VARIABLE_TIME
                                                  : FEOSM_VARIABLE_T + quantity.face);
    feosm_law form = {
        .op = FEOSM_OP_TABLE, .operand = {argument}, .table = made->table, .where = d.where};
    return feosm_law_make(form, r->pool, r->err);
}
