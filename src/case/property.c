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

static feosm_table *read_rows(feosm_reader *r, const feosm_node *rows, feosm_pool *pool)
{
    static const char FORM[] = "[[T, value], [T, value], ...], with decimal points";
    if (!feosm_read_array(r, rows, 0, INT_MAX, FORM)) return NULL;
    feosm_table *table = feosm_table_create(pool, (size_t)rows->count, rows->origin, r->err);
    if (!table) return NULL;
    for (const feosm_node *row = rows->first; feosm_read_array(r, row, 2, 2, FORM);
         row = row->next) {
        double T = feosm_read_number(r, row->first, FEOSM_FINITE, 0);
        feosm_table_add(table, T, feosm_read_number(r, row->last, FEOSM_FINITE, 0), row->line);
    }
    return table;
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

static feosm_table *read_file(feosm_reader *r, const feosm_node *node, const char *where)
{
    feosm_pool *pool = &r->cache->pool;
    feosm_csv_form form = read_form(r, node);
    const char *path = feosm_read_path(r, feosm_node_find(node, "file"));
    if (path) path = feosm_pool_string(pool, path, strlen(path), r->err);
    char *bytes = NULL;
    size_t size = 0;
    if (!path || feosm_file_read(path, where, FEOSM_MAX_CSV_BYTES, &bytes, &size, r->err))
        return NULL;
    feosm_table *table = feosm_csv_read(bytes, size, path, &form, pool, r->err);
    feosm_free(bytes);
    return table;
}

static void check_rows(feosm_reader *r, const feosm_table *table, const char *where,
                       feosm_range range)
{
    for (int i = 0; i < table->count; i++) {
        const char *demand = feosm_range_demand(range, table->value[i]);
        if (!demand) continue;
        feosm_error_set(r->err, FEOSM_ERROR_INPUT,
                        "%s is %g at T = %g (%s%s%.0d), but must be %s; correct that row", where,
                        table->value[i], table->T[i], table->origin, table->line[i] ? ":" : "",
                        table->line[i], demand);
        return;
    }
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

static const feosm_table *read_table(feosm_reader *r, const feosm_node *node, const char *where,
                                     feosm_range range)
{
    const feosm_table **cached = &r->cache->tables[node->id];
    if (*cached || !has_one_source(r, node)) return *cached;
    const feosm_node *rows = feosm_node_find(node, "table");
    bool shared = !has_formulas(rows);
    double offset = r->setup->kelvin_offset, shift = feosm_read_unit(r, node, offset) - offset;
    feosm_table *table =
        rows ? read_rows(r, rows, shared ? &r->cache->pool : r->pool) : read_file(r, node, where);
    if (!table || r->err->status) return NULL;
    check_rows(r, table, where, range);
    for (int i = 0; i < table->count; i++)
        table->T[i] += shift;
    if (r->err->status || feosm_table_order(table, where, r->err)) return NULL;
    if (shared) *cached = table;
    return table;
}

const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                feosm_range range)
{
    feosm_law *law = node ? FEOSM_POOL_NEW(r->pool, feosm_law, 1, r->err) : NULL;
    if (!law) return NULL;
    if (!r->setup->time.transient) allowed &= ~(unsigned)FEOSM_USES_TIME;
    law->where = feosm_pool_keep(r->pool, feosm_node_label(node, r->err), r->err);
    const feosm_formula *formula =
        node->kind == FEOSM_NODE_STRING ? feosm_read_formula(r, node, allowed) : NULL;
    if (formula && formula->uses) {
        law->formula = formula;
        law->parameters = r->setup->parameters;
        law->uses = formula->uses;
    } else if (node->kind == FEOSM_NODE_TABLE && (allowed & FEOSM_USES_T)) {
        law->table = read_table(r, node, law->where, range);
        law->uses = FEOSM_USES_T;
    } else if (node->kind == FEOSM_NODE_ARRAY && (allowed & FEOSM_USES_T)) {
        feosm_node_refuse(node, r->err,
                          "cannot be an array; give a number, a formula in quotes, or "
                          "{ table = [[T, value], ...] }");
    } else {
        law->constant = feosm_read_number(r, node, range, 0);
    }
    return r->err->status ? NULL : law;
}
