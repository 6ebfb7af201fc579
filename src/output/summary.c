#include "output/summary.h"

#include "output/escape.h"
#include "study/results/results.h"

#include <stdlib.h>

/* Objects this deep, such as one boundary's, take one line. */
enum { INLINE_DEPTH = 5 };

typedef struct {
    feosm_text *text;
    feosm_error *err;
    int depth;  /* of open objects and arrays */
    bool empty; /* the innermost of them has no member yet */
} json;

static void add_break(json *out, int indent)
{
    if (out->depth >= INLINE_DEPTH)
        feosm_text_add(out->text, out->err, " ");
    else
        feosm_text_add(out->text, out->err, "\n%*s", 2 * indent, "");
}

/* `key` is NULL inside an array. */
static void add_key(json *out, const char *key)
{
    if (!out->empty) feosm_text_add(out->text, out->err, ",");
    out->empty = false;
    add_break(out, out->depth);
    if (!key) return;
    feosm_text_add_json(out->text, out->err, key);
    feosm_text_add(out->text, out->err, ": ");
}

static void begin(json *out, const char *key, char bracket)
{
    add_key(out, key);
    feosm_text_add(out->text, out->err, "%c", bracket);
    out->depth++;
    out->empty = true;
}

static void end(json *out, char bracket)
{
    if (!out->empty) add_break(out, out->depth - 1);
    feosm_text_add(out->text, out->err, "%c", bracket);
    out->depth--;
    out->empty = false;
}

static void add_number(json *out, const char *key, double value)
{
    add_key(out, key);
    feosm_text_add_number(out->text, out->err, value);
}

static void add_flag(json *out, const char *key, bool value)
{
    add_key(out, key);
    feosm_text_add(out->text, out->err, "%s", value ? "true" : "false");
}

static void add_string(json *out, const char *key, const char *value)
{
    add_key(out, key);
    if (value)
        feosm_text_add_json(out->text, out->err, value);
    else
        feosm_text_add(out->text, out->err, "null");
}

static void add_entry(json *out, const char *key, const feosm_result_table *table, int position);

static void add_members(json *out, const feosm_result_table *table, int branch)
{
    for (int i = feosm_result_first(table, branch); i >= 0; i = table->entries[i].next)
        add_entry(out, table->entries[i].key, table, i);
}

/* An item that is missing is null. */
static void add_items(json *out, const feosm_result_table *table, int list)
{
    long last = -1;
    for (int i = feosm_result_first(table, list); i >= 0; i = table->entries[i].next) {
        long index = strtol(table->entries[i].key, NULL, 10);
        if (index > last) last = index;
    }
    for (int index = 0; index <= last; index++) {
        int item = feosm_result_at(table, list, index);
        if (item == FEOSM_NO_ENTRY)
            add_string(out, NULL, NULL);
        else
            add_entry(out, NULL, table, item);
    }
}

static void add_entry(json *out, const char *key, const feosm_result_table *table, int position)
{
    const feosm_entry *entry = &table->entries[position];
    switch (entry->kind) {
    case FEOSM_BRANCH:
        begin(out, key, '{');
        add_members(out, table, position);
        end(out, '}');
        break;
    case FEOSM_LIST:
        begin(out, key, '[');
        add_items(out, table, position);
        end(out, ']');
        break;
    case FEOSM_WORD:
        add_string(out, key, entry->word);
        break;
    case FEOSM_FLAG:
        add_flag(out, key, entry->value != 0);
        break;
    default:
        add_number(out, key, entry->value);
    }
}

static void add_run(json *out, const feosm_run *run, feosm_series *series)
{
    begin(out, NULL, '{');
    add_members(out, feosm_run_table_of(run), FEOSM_ROOT);
    add_string(out, "field", run->field);
    add_string(out, "contact_field", feosm_series_contacts(series, run));
    add_string(out, "series", feosm_series_name(series, run));
    char *netlist = feosm_series_netlist(series, run, out->err);
    if (netlist) add_string(out, "netlist", netlist);
    feosm_free(netlist);
    end(out, '}');
}

static void add_case(json *out, const feosm_results *results, const char *transmission)
{
    add_string(out, "title", results->title);
    add_string(out, "temperature_unit", results->temperature_unit);
    add_string(out, "transmission", transmission);
    add_number(out, "planned_runs", results->n_planned);
    begin(out, "swept", '[');
    for (int i = 0; i < results->n_swept; i++)
        add_string(out, NULL, results->swept[i]);
    end(out, ']');
}

void feosm_summary_add(feosm_text *text, const feosm_summary *summary, feosm_error *err)
{
    const feosm_results *results = summary->results;
    json out = {.text = text, .err = err, .depth = 1};
    feosm_text_add(text, err, FEOSM_SUMMARY_OPENING);
    add_string(&out, "version", FEOSM_VERSION);
    add_flag(&out, "converged", results && results->converged && !summary->unfinished);
    if (summary->unfinished) add_string(&out, "error", summary->unfinished);
    if (results) add_case(&out, results, summary->transmission);
    begin(&out, "runs", '[');
    for (int i = 0; results && i < results->n_runs; i++)
        add_run(&out, results->runs[i], summary->series);
    end(&out, ']');
    if (results) {
        add_members(&out, feosm_results_table_of(results), FEOSM_ROOT);
    } else {
        begin(&out, "rectification", '[');
        end(&out, ']');
    }
    end(&out, '}');
    feosm_text_add(text, err, "\n");
}
