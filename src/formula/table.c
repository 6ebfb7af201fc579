#include "formula/table.h"

/* Near the root of a long log's rows, which balances the visits to blocks and to single pieces. */
enum { BLOCK = 256 };

feosm_table *feosm_table_create(int count, feosm_pool *pool, feosm_error *err)
{
    feosm_table *table = FEOSM_POOL_NEW(pool, feosm_table, 1, err);
    if (!table) return NULL;
    table->count = count;
    table->argument = FEOSM_POOL_NEW(pool, double, count, err);
    table->value = FEOSM_POOL_NEW(pool, double, count, err);
    table->blocks = FEOSM_POOL_NEW(pool, feosm_table_span, count / BLOCK, err);
    return err->status ? NULL : table;
}

int feosm_table_piece(const feosm_table *table, double argument)
{
    int low = 0, high = table->count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (argument < table->argument[middle])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static bool is_ramp(const feosm_table *table, int piece)
{
    return !table->steps && piece > 0 && piece < table->count &&
           table->argument[piece - 1] < table->argument[piece];
}

double feosm_table_slope(const feosm_table *table, int piece)
{
    if (!is_ramp(table, piece)) return 0;
    const double *x = table->argument + piece - 1, *y = table->value + piece - 1;
    return (y[1] - y[0]) / (x[1] - x[0]);
}

static double value_in(const feosm_table *table, int piece, double argument)
{
    if (piece == 0) return table->value[0];
    const double *x = table->argument + piece - 1, *y = table->value + piece - 1;
    if (!is_ramp(table, piece)) return y[0];
    return y[0] + (argument - x[0]) / (x[1] - x[0]) * (y[1] - y[0]);
}

double feosm_table_value(const feosm_table *table, double argument)
{
    return isnan(argument) ? NAN : value_in(table, feosm_table_piece(table, argument), argument);
}

/* A row, and the slope that follows it. */
static feosm_table_span row_span(const feosm_table *table, int row)
{
    bool jumps = row > 0 && !is_ramp(table, row) && table->value[row] != table->value[row - 1];
    return (feosm_table_span){feosm_interval_at(table->value[row]),
                              feosm_interval_at(feosm_table_slope(table, row + 1)), jumps};
}

static feosm_table_span join(feosm_table_span a, feosm_table_span b)
{
    return (feosm_table_span){feosm_interval_join(a.value, b.value),
                              feosm_interval_join(a.slope, b.slope), a.jumps || b.jumps};
}

void feosm_table_finish(feosm_table *table)
{
    for (int row = 0; row < table->count / BLOCK * BLOCK; row++) {
        feosm_table_span *block = &table->blocks[row / BLOCK], span = row_span(table, row);
        *block = row % BLOCK ? join(*block, span) : span;
    }
}

feosm_table_span feosm_table_bounds(const feosm_table *table, feosm_interval argument)
{
    int row = feosm_table_piece(table, argument.low), end = feosm_table_piece(table, argument.high);
    feosm_table_span span = {feosm_interval_at(value_in(table, row, argument.low)),
                             feosm_interval_at(feosm_table_slope(table, row)), false};
    span.value = feosm_interval_include(span.value, value_in(table, end, argument.high));
    while (row < end) {
        bool whole_block = row % BLOCK == 0 && row + BLOCK <= end;
        span = join(span, whole_block ? table->blocks[row / BLOCK] : row_span(table, row));
        row += whole_block ? BLOCK : 1;
    }
    return span;
}

bool feosm_table_same(const feosm_table *a, const feosm_table *b)
{
    bool same = a->count == b->count && a->steps == b->steps;
    for (int i = 0; same && i < a->count; i++)
        same = a->argument[i] == b->argument[i] && a->value[i] == b->value[i];
    return same;
}
