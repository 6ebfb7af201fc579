#include "study/accuracy/report.h"

#include "study/results/results.h"

#include <stdarg.h>
#include <stdio.h>

/* Finds or adds a list under `accuracy`, and the position that its next item has. */
static int open_list(feosm_result_table *table, const char *key, int *next, feosm_error *err)
{
    int branch = feosm_result_branch(table, FEOSM_ROOT, "accuracy", err);
    int list = feosm_result_put(table, branch, key, FEOSM_LIST, 0, err);
    *next = 0;
    if (err->status) return FEOSM_NO_ENTRY;
    for (int item = table->entries[list].first; item != FEOSM_NO_ENTRY;
         item = table->entries[item].next)
        ++*next;
    return list;
}

feosm_status feosm_report_note(const feosm_options *options, feosm_run *run, feosm_error *err,
                               const char *format, ...)
{
    char text[sizeof err->message], key[16];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    int next, list = open_list(feosm_run_table(run), "notes", &next, err);
    snprintf(key, sizeof key, "%d", next);
    feosm_result_word(feosm_run_table(run), list, key, text, err);
    feosm_tell(options, FEOSM_NOTICE, "%s", text);
    return err->status;
}

/* Names the first few of the results that diverge for one reason, and returns the first. */
static const feosm_bound *name_divergent(const feosm_bounds *bounds, bool sudden,
                                         const feosm_run *run, feosm_text *names, feosm_error *err)
{
    enum { MOST_NAMED = 3 };
    const feosm_bound *first = NULL;
    int count = 0;
    for (int entry = 0; entry < bounds->count; entry++) {
        const feosm_bound *bound = &bounds->of[entry];
        if (!isinf(bound->error) || bound->sudden != sudden || count++ >= MOST_NAMED) continue;
        feosm_text_add(names, err, "%s", first ? ", " : "");
        feosm_result_add_path(feosm_run_table_of(run), entry, names, err);
        if (!first) first = bound;
    }
    if (count > MOST_NAMED) feosm_text_add(names, err, " and %d more", count - MOST_NAMED);
    feosm_text_add(names, err, count > 1 ? " do" : " does");
    return err->status ? NULL : first;
}

static void note_divergence(const feosm_options *options, const feosm_bounds *bounds,
                            feosm_run *run, feosm_error *err)
{
    feosm_text singular = {0}, sudden = {0};
    const feosm_bound *first = name_divergent(bounds, false, run, &singular, err);
    if (first)
        feosm_report_note(options, run, err,
                          "%s not converge, growing without limit as the cells shrink around a "
                          "singular point, as at (%g, %g, %g)",
                          singular.data, first->reading.at[0], first->reading.at[1],
                          first->reading.at[2]);
    if (name_divergent(bounds, true, run, &sudden, err))
        feosm_report_note(options, run, err,
                          "%s not converge, coming at the very moment of a jump in temperature, "
                          "which no cell or step is small enough for",
                          sudden.data);
    feosm_free(singular.data);
    feosm_free(sudden.data);
}

feosm_status feosm_report_estimate(const feosm_options *options, const feosm_estimate *estimate,
                                   feosm_run *run, feosm_error *err)
{
    const feosm_bounds *bounds = &estimate->bounds;
    for (int entry = 0; entry < bounds->count && !err->status; entry++)
        if (!isnan(bounds->of[entry].error))
            feosm_result_set_error(feosm_run_table(run), entry, bounds->of[entry].error, err);
    note_divergence(options, bounds, run, err);
    if (estimate->lacks_curves && !err->status)
        feosm_report_note(options, run, err,
                          "no error is estimated for the impedances over time on a mesh this "
                          "large; set accuracy.estimate = true to have it");
    const double *x = estimate->unknown_at;
    if (estimate->n_unknown_facets && !err->status)
        feosm_report_note(
            options, run, err,
            "the estimated errors leave out the curvature of surfaces such as that at (%g, %g, "
            "%g), "
            "which the mesh does not tell; if they are curved, mesh them with gmsh -order 2",
            x[0], x[1], x[2]);
    return err->status;
}

feosm_status feosm_report_passes(const feosm_pass_record *passes, int count, double tolerance,
                                 feosm_run *run, feosm_error *err)
{
    feosm_result_table *table = feosm_run_table(run);
    int branch = feosm_result_branch(table, FEOSM_ROOT, "accuracy", err);
    feosm_result_put(table, branch, "tolerance", FEOSM_NUMBER, tolerance, err);
    feosm_result_put(table, branch, "reached", FEOSM_NUMBER, count ? passes[count - 1].error : NAN,
                     err);
    int list = feosm_result_put(table, branch, "passes", FEOSM_LIST, 0, err);
    for (int i = 0; i < count; i++) {
        int item = feosm_result_item(table, list, i, FEOSM_BRANCH, 0, err);
        feosm_result_put(table, item, "unknowns", FEOSM_NUMBER, passes[i].unknowns, err);
        feosm_result_put(table, item, "error", FEOSM_NUMBER, passes[i].error, err);
    }
    return err->status;
}

feosm_status feosm_report_miss(const feosm_bounds *bounds, double tolerance, const char *reason,
                               feosm_run *run, feosm_error *err)
{
    feosm_text text = {0};
    feosm_text_add(&text, err, "accuracy.tolerance = %g is not met", tolerance);
    if (bounds->of) {
        feosm_text_add(&text, err, ": the results are kept at %.2g (", bounds->worst);
        feosm_result_add_path(feosm_run_table_of(run), bounds->worst_entry, &text, err);
        feosm_text_add(&text, err, "), with %d unknowns", run->unknowns);
    }
    feosm_text_add(&text, err, ", since %s", reason);
    run->converged = false;
    run->failure = text.data;
    return err->status;
}
