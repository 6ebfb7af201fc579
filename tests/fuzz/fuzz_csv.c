/* A libFuzzer target for the CSV reader. The first byte stands for what the case says of the file.
 */
#include "case/tables/csv.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_table(const feosm_table *table)
{
    for (int i = 0; i < table->count; i++)
        if (!isfinite(table->argument[i]) || !isfinite(table->value[i]) ||
            (i > 0 && table->argument[i] < table->argument[i - 1]))
            abort();
    int last = table->count - 1;
    if (feosm_table_value(table, INFINITY) != table->value[last]) abort();
    feosm_table_value(table, table->argument[last / 2]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) return 0;
    const feosm_csv_form form = {.heading = data[0] & 1 ? "k" : NULL,
                                 .column = data[0] >> 1 & 3,
                                 .decimal = "\0\0.,"[data[0] >> 3 & 3],
                                 .of = "\0\0tT"[data[0] >> 5 & 3],
                                 .likely = data[0] & 128 ? 't' : 'T'};
    feosm_error err = {0};
    feosm_pool pool = {0};
    feosm_rows rows = {.origin = "fuzz.csv"};
    feosm_csv_read((const char *)data + 1, size - 1, &form, &rows, &err);
    if (!err.status) feosm_heading_unit(&rows.headings[1], "W/m2");
    if (!err.status) feosm_rows_order(&rows, "fuzz.csv", &err);
    if (!err.status) check_table(feosm_rows_tabulate(&rows, false, &pool, &err));
    if (err.status && err.status != FEOSM_ERROR_INPUT) abort();
    feosm_free(rows.items);
    feosm_pool_release(&pool);
    return 0;
}
