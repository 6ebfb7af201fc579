#include "study/results/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const feosm_result_table *table;
    const char *path; /* within the table */
    int entry;
} found;

static found find_in(const feosm_result_table *table, const char *path)
{
    return (found){table, path, *path ? feosm_result_find(table, FEOSM_ROOT, path) : FEOSM_ROOT};
}

/* "runs.N" leads into the table of that run. */
static found find(const feosm_results *results, const char *path)
{
    const char *digits = path + (strncmp(path, "runs.", 5) ? 0 : 5);
    char *end = NULL;
    long run = digits == path ? -1 : strtol(digits, &end, 10);
    if (run < 0 || run >= results->n_runs || end == digits || (*end && *end != '.'))
        return find_in(feosm_results_table_of(results), path);
    return find_in(feosm_run_table_of(results->runs[run]), end + (*end == '.'));
}

static feosm_status read_number(found at, const char *path, double *value, feosm_error *err)
{
    *err = (feosm_error){0};
    *value = feosm_result_value(at.table, at.entry);
    if (at.entry > FEOSM_ROOT && at.table->entries[at.entry].kind >= FEOSM_FLAG) return FEOSM_OK;
    char hint[1024];
    feosm_result_hint(at.table, at.path, hint, sizeof hint);
    return FEOSM_BAD_INPUT(err, "no number has the path \"%.500s\" (%s)", path, hint);
}

feosm_status feosm_run_value(const feosm_run *run, const char *path, double *value,
                             feosm_error *err)
{
    return read_number(find_in(feosm_run_table_of(run), path), path, value, err);
}

feosm_status feosm_results_value(const feosm_results *results, const char *path, double *value,
                                 feosm_error *err)
{
    return read_number(find(results, path), path, value, err);
}

const char *feosm_results_text(const feosm_results *results, const char *path)
{
    found at = find(results, path);
    return at.entry > FEOSM_ROOT ? at.table->entries[at.entry].word : NULL;
}

const char *feosm_results_key(const feosm_results *results, const char *path, int index)
{
    found at = find(results, path);
    int child = index < 0 ? FEOSM_NO_ENTRY : feosm_result_first(at.table, at.entry);
    for (; index > 0 && child != FEOSM_NO_ENTRY; index--)
        child = at.table->entries[child].next;
    return child == FEOSM_NO_ENTRY ? NULL : at.table->entries[child].key;
}
