#include "case/tables/rows.h"

#include "formula/tree.h"

void feosm_rows_add(feosm_rows *rows, feosm_table_row row, feosm_error *err)
{
    const double *last =
        rows->count && !rows->measured ? rows->items[rows->count - 1].number : NULL;
    if (last && last[0] == row.number[0] && last[1] == row.number[1]) return;
    if (!feosm_reserve(&rows->items, &rows->capacity, rows->count + 1, sizeof row, err))
        rows->items[rows->count++] = row;
}

void feosm_rows_convert(feosm_rows *rows, int column, feosm_unit unit, feosm_pool *pool,
                        feosm_error *err)
{
    for (size_t i = 0; unit.divisor && i < rows->count; i++) {
        feosm_table_row *row = &rows->items[i];
        row->number[column] = feosm_unit_to_si(unit, row->number[column]);
        /* Only the law's derivative is used, so it can do without the offset. */
        if (row->laws[column])
            row->laws[column] = feosm_law_combine(
                FEOSM_OP_MULTIPLY, feosm_law_number(unit.multiplier / unit.divisor, pool, err),
                row->laws[column], pool, err);
    }
}

void feosm_rows_check(const feosm_rows *rows, feosm_range range, const char *where,
                      feosm_error *err)
{
    for (size_t i = 0; i < rows->count && !err->status; i++) {
        const feosm_table_row *row = &rows->items[i];
        const char *demand = feosm_range_demand(range, row->number[1]);
        if (demand)
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s is %g at %s = %g (%s%s%.0d), but must be %s; correct that row",
                            where, row->number[1], rows->of_time ? "t" : "T", row->number[0],
                            rows->origin, row->line ? ":" : "", row->line, demand);
    }
}

static void refuse_order(const feosm_rows *rows, size_t i, const char *where, feosm_error *err)
{
    const feosm_table_row *row = &rows->items[i];
    double argument = row->number[0], before = row[-1].number[0];
    const char *name = rows->of_time ? "t" : "T", *unit = rows->of_time ? " s" : "";
    const char *remedy = "correct it, or sort the rows by temperature";
    if (argument == before) remedy = "give each temperature one value, and spread a step a little";
    if (rows->of_time)
        remedy = "time runs backwards there, so correct it, or sort the rows by time";
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s has %s = %.15g%s after %s = %.15g%s (%s%s%.0d); %s",
                    where, name, argument, unit, name, before, unit, rows->origin,
                    row->line ? ":" : "", row->line, remedy);
}

void feosm_rows_order(feosm_rows *rows, const char *where, feosm_error *err)
{
    if (rows->count < 2) {
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s needs at least two rows of a %s and a value; give a constant as a "
                        "plain number",
                        where, rows->of_time ? "time" : "temperature");
        return;
    }
    feosm_table_row *items = rows->items;
    bool falling = !rows->of_time && items[1].number[0] < items[0].number[0];
    for (size_t i = 1; i < rows->count && !err->status; i++) {
        double rise = (falling ? -1 : 1) * (items[i].number[0] - items[i - 1].number[0]);
        if (rows->of_time ? !(rise >= 0) : !(rise > 0)) refuse_order(rows, i, where, err);
    }
    for (size_t i = 0, j = rows->count - 1; falling && i < j; i++, j--) {
        feosm_table_row row = items[i];
        items[i] = items[j];
        items[j] = row;
    }
}

const feosm_table *feosm_rows_tabulate(const feosm_rows *rows, bool steps, feosm_pool *pool,
                                       feosm_error *err)
{
    feosm_table *table = feosm_table_create((int)rows->count, pool, err);
    if (!table) return NULL;
    table->steps = steps;
    for (size_t i = 0; i < rows->count && !err->status; i++) {
        const feosm_table_row *row = &rows->items[i];
        table->argument[i] = row->number[0];
        table->value[i] = row->number[1];
        if (!table->laws && (row->laws[0] || row->laws[1]))
            table->laws = FEOSM_POOL_NEW(pool, const feosm_law *, 2 * rows->count, err);
        for (int k = 0; table->laws && k < 2; k++)
            table->laws[2 * i + k] = row->laws[k];
    }
    feosm_table_finish(table);
    return err->status ? NULL : table;
}
