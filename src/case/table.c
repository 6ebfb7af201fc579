#include "case/table.h"

#include <stdio.h>

feosm_table *feosm_table_create(feosm_pool *pool, size_t capacity, const char *origin,
                                feosm_error *err)
{
    feosm_table *table = FEOSM_POOL_NEW(pool, feosm_table, 1, err);
    if (!table) return NULL;
    table->T = FEOSM_POOL_NEW(pool, double, capacity, err);
    table->value = FEOSM_POOL_NEW(pool, double, capacity, err);
    table->line = FEOSM_POOL_NEW(pool, int, capacity, err);
    table->origin = origin;
    return err->status ? NULL : table;
}

void feosm_table_add(feosm_table *table, double T, double value, int line)
{
    int last = table->count - 1;
    if (last >= 0 && table->T[last] == T && table->value[last] == value) return;
    table->T[table->count] = T;
    table->value[table->count] = value;
    table->line[table->count++] = line;
}

static void reverse(feosm_table *table)
{
    for (int i = 0, j = table->count - 1; i < j; i++, j--) {
        double T = table->T[i], value = table->value[i];
        int line = table->line[i];
        table->T[i] = table->T[j];
        table->value[i] = table->value[j];
        table->line[i] = table->line[j];
        table->T[j] = T;
        table->value[j] = value;
        table->line[j] = line;
    }
}

feosm_status feosm_table_order(feosm_table *table, const char *where, feosm_error *err)
{
    if (table->count < 2)
        return FEOSM_BAD_INPUT(err,
                               "%s needs at least two rows of a temperature and a value; give a "
                               "constant as a plain number",
                               where);
    const double *T = table->T;
    bool falling = T[1] < T[0];
    for (int i = 1; i < table->count; i++) {
        if (falling ? T[i] < T[i - 1] : T[i] > T[i - 1]) continue;
        char line[16] = "";
        if (table->line[i]) snprintf(line, sizeof line, ":%d", table->line[i]);
        return FEOSM_BAD_INPUT(err, "%s has T = %.15g after T = %.15g (%s%s); %s", where, T[i],
                               T[i - 1], table->origin, line,
                               T[i] == T[i - 1]
                                   ? "give each temperature one value, and spread a step a little"
                                   : "correct it, or sort the rows by temperature");
    }
    if (falling) reverse(table);
    return FEOSM_OK;
}

double feosm_table_value(const feosm_table *table, double T)
{
    int low = 0, high = table->count - 1;
    if (T <= table->T[low]) return table->value[low];
    if (T >= table->T[high]) return table->value[high];
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(T < table->T[middle] ? &high : &low) = middle;
    }
    double s = (T - table->T[low]) / (table->T[high] - table->T[low]);
    return table->value[low] + s * (table->value[high] - table->value[low]);
}
