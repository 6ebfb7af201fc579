#include "case/property.h"

#include "base/file.h"
#include "case/csv.h"
#include "case/limits.h"

#include <limits.h>
#include <string.h>

double feosm_read_unit(feosm_reader *r, const feosm_node *table, double fallback)
{
    const feosm_node *unit = feosm_node_find(table, "temperature_unit");
    if (!unit) return fallback;
    return feosm_read_choice(r, unit, FEOSM_NAMES("K", "C")) ? 273.15 : 0;
}

/* A table without formulas is the same in every run. */
static bool has_formulas(const feosm_node *node)
{
    for (const feosm_node *member = feosm_node_first(node); member; member = member->next)
        if (member->kind == FEOSM_NODE_STRING || has_formulas(member)) return true;
    return false;
}

static void read_rows(feosm_reader *r, const feosm_node *array, feosm_rows *rows)
{
    static const char FORM[] = "[[T, value], [T, value], ...], with decimal points";
    rows->origin = array->origin;
    if (!feosm_read_array(r, array, 0, INT_MAX, FORM)) return;
    for (const feosm_node *row = array->first; feosm_read_array(r, row, 2, 2, FORM);
         row = row->next) {
        const feosm_law *argument = feosm_read_formula(r, row->first, 0, FEOSM_FINITE);
        const feosm_law *value = feosm_read_formula(r, row->last, 0, FEOSM_FINITE);
        if (!argument || !value) return;
        feosm_rows_add(
            rows, (feosm_table_row){argument->value, value->value, row->line, {argument, value}},
            r->err);
    }
}

static feosm_csv_form read_form(feosm_reader *r, const feosm_node *node)
{
    feosm_csv_form form = {.unit = r->setup->kelvin_offset ? 'C' : 'K',
                           .unit_stated = feosm_node_find(node, "temperature_unit")};
    const feosm_node *column = feosm_node_find(node, "column");
    const feosm_node *decimal = feosm_node_find(node, "decimal");
    if (column && column->kind == FEOSM_NODE_STRING)
        form.heading = column->text;
    else
        form.column = (int)feosm_read_whole(r, column, 1, FEOSM_MAX_CSV_COLUMNS, 0);
    if (decimal) form.decimal = ".,"[feosm_read_choice(r, decimal, FEOSM_NAMES(".", ","))];
    return form;
}

static void read_file(feosm_reader *r, const feosm_node *node, const char *where, feosm_rows *rows)
{
    feosm_csv_form form = read_form(r, node);
    rows->origin = feosm_read_path(r, feosm_node_find(node, "file"));
    char *bytes = NULL;
    size_t size = 0;
    if (rows->origin &&
        !feosm_file_read(rows->origin, where, FEOSM_MAX_CSV_BYTES, &bytes, &size, r->err))
        feosm_csv_read(bytes, size, &form, rows, r->err);
    feosm_free(bytes);
}

static bool has_one_source(feosm_reader *r, const feosm_node *node)
{
    if (!feosm_read_table(r, node,
                          FEOSM_NAMES("table", "file", "temperature_unit", "column", "decimal")))
        return false;
    bool has_file = feosm_node_find(node, "file"), has_rows = feosm_node_find(node, "table");
    if (has_file == has_rows)
        feosm_node_refuse(node, r->err,
                          "needs just one of table = [[T, value], ...] and file = \"name.csv\"");
    return has_file ? !r->err->status
                    : feosm_read_table(r, node, FEOSM_NAMES("table", "temperature_unit"));
}

static const feosm_law *read_table(feosm_reader *r, const feosm_node *node, feosm_range range)
{
    const feosm_law **cached = &r->cache->laws[node->id];
    if (*cached || !has_one_source(r, node)) return *cached;
    const char *where = feosm_pool_keep(r->pool, feosm_node_label(node, r->err), r->err);
    const feosm_node *array = feosm_node_find(node, "table");
    double offset = r->setup->kelvin_offset, shift = feosm_read_unit(r, node, offset) - offset;
    feosm_rows rows = {0};
    if (array)
        read_rows(r, array, &rows);
    else
        read_file(r, node, where, &rows);
    feosm_rows_check(&rows, range, where, r->err);
    for (size_t i = 0; i < rows.count; i++)
        rows.items[i].argument += shift;
    if (!r->err->status) feosm_rows_order(&rows, where, r->err);
    bool shared = !has_formulas(array);
    feosm_pool *pool = shared ? &r->cache->pool : r->pool;
    feosm_law form = {.op = FEOSM_OP_TABLE, .operand = {feosm_law_variable(FEOSM_VARIABLE_T)}};
    form.table = feosm_rows_tabulate(&rows, pool, r->err);
    feosm_free(rows.items);
    const feosm_law *law = feosm_law_make(form, pool, r->err);
    if (shared) *cached = law;
    return law;
}

const feosm_law *feosm_read_law_by(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                   feosm_range range, feosm_variable temperature)
{
    if (!node || r->err->status) return NULL;
    if (!feosm_node_find(r->cache->document->root, "time")) allowed &= ~(unsigned)FEOSM_USES_TIME;
    if (node->kind == FEOSM_NODE_ARRAY && (allowed & FEOSM_USES_T))
        feosm_node_refuse(node, r->err,
                          "cannot be an array; give a number, a formula in quotes, or "
                          "{ table = [[T, value], ...] }");
    if (node->kind != FEOSM_NODE_TABLE || !(allowed & FEOSM_USES_T))
        return feosm_read_named(r, node, feosm_read_formula(r, node, allowed, range));
    const feosm_law *table = read_table(r, node, range);
    if (!table) return NULL;
    feosm_law form = *table;
    form.operand[0] = feosm_law_variable(temperature);
    return feosm_read_named(r, node, feosm_law_make(form, r->pool, r->err));
}

const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                feosm_range range)
{
    return feosm_read_law_by(r, node, allowed, range, FEOSM_VARIABLE_T);
}
