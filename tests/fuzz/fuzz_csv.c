/* A libFuzzer target for the CSV reader. The first byte stands for what the case says of the file.
 */
#include "case/csv.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_table(const feosm_table *table)
{
    for (int i = 0; i < table->count; i++)
        if (!isfinite(table->T[i]) || !isfinite(table->value[i]) ||
            (i > 0 && table->T[i] <= table->T[i - 1]))
            abort();
    int last = table->count - 1;
    if (feosm_table_value(table, INFINITY) != table->value[last]) abort();
    feosm_table_value(table, table->T[last / 2]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0) return 0;
    const feosm_csv_form form = {.heading = data[0] & 1 ? "k" : NULL,
                                 .column = data[0] >> 1 & 3,
                                 .decimal = "\0\0.,"[data[0] >> 3 & 3],
                                 .unit = data[0] & 32 ? 'C' : 'K',
                                 .unit_stated = data[0] & 64};
    feosm_error err = {0};
    feosm_pool pool = {0};
    feosm_table *table =
        feosm_csv_read((const char *)data + 1, size - 1, "fuzz.csv", &form, &pool, &err);
    if (!table != (err.status == FEOSM_ERROR_INPUT)) abort();
    if (table && !feosm_table_order(table, "fuzz.csv", &err)) check_table(table);
    feosm_pool_release(&pool);
    return 0;
}
