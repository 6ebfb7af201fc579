#include "case/rows.h"

#include "formula/tree.h"

#include <stdio.h>

void feosm_rows_add(feosm_rows *rows, feosm_table_row row, feosm_error *err)
{
    const feosm_table_row *last = rows->count ? &rows->items[rows->count - 1] : NULL;
    if (last && last->argument == row.argument && last->value == row.value) return;
    if (!feosm_reserve(&rows->items, &rows->capacity, rows->count + 1, sizeof row, err))
        rows->items[rows->count++] = row;
}

void feosm_rows_check(const feosm_rows *rows, feosm_range range, const char *where,
                      feosm_error *err)
{
    for (size_t i = 0; i < rows->count && !err->status; i++) {
        const feosm_table_row *row = &rows->items[i];
        const char *demand = feosm_range_demand(range, row->value);
        if (demand)
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s is %g at T = %g (%s%s%.0d), but must be %s; correct that row",
                            where, row->value, row->argument, rows->origin, row->line ? ":" : "",
                            row->line, demand);
    }
}

void feosm_rows_order(feosm_rows *rows, const char *where, feosm_error *err)
{
    if (rows->count < 2) {
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s needs at least two rows of a temperature and a value; give a "
                        "constant as a plain number",
                        where);
        return;
    }
    feosm_table_row *items = rows->items;
    bool falling = items[1].argument < items[0].argument;
    for (size_t i = 1; i < rows->count && !err->status; i++) {
        double T = items[i].argument, before = items[i - 1].argument;
        if (falling ? T < before : T > before) continue;
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s has T = %.15g after T = %.15g (%s%s%.0d); %s",
                        where, T, before, rows->origin, items[i].line ? ":" : "", items[i].line,
                        T == before ? "give each temperature one value, and spread a step a little"
                                    : "correct it, or sort the rows by temperature");
    }
    for (size_t i = 0, j = rows->count - 1; falling && i < j; i++, j--) {
        feosm_table_row row = items[i];
        items[i] = items[j];
        items[j] = row;
    }
}

static bool reads_parameters(const feosm_rows *rows)
{
    for (size_t i = 0; i < 2 * rows->count; i++) {
        const feosm_law *law = rows->items[i / 2].laws[i % 2];
        if (law && law->reads_parameters) return true;
    }
    return false;
}

const feosm_table *feosm_rows_tabulate(const feosm_rows *rows, feosm_pool *pool, feosm_error *err)
{
    feosm_table *table = feosm_table_create((int)rows->count, pool, err);
    if (!table) return NULL;
    if (reads_parameters(rows))
        table->laws = FEOSM_POOL_NEW(pool, const feosm_law *, 2 * rows->count, err);
    for (size_t i = 0; i < rows->count; i++) {
        table->argument[i] = rows->items[i].argument;
        table->value[i] = rows->items[i].value;
        for (int k = 0; table->laws && k < 2; k++)
            table->laws[2 * i + k] = rows->items[i].laws[k];
    }
    feosm_table_finish(table);
    return err->status ? NULL : table;
}
