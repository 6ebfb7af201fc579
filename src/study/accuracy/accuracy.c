#include "study/accuracy/accuracy.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "study/accuracy/image.h"
#include "study/accuracy/passes.h"
#include "study/accuracy/report.h"
#include "study/results/results.h"

#include <stdio.h>

/* Passes end when this many in a row have not lowered the error to this share. */
enum { MAX_PASSES = 40, PATIENCE = 4 };
static const double PROGRESS = 0.8;

typedef struct {
    feosm_workspace *first; /* the run's own */
    feosm_richer **richer;
    feosm_results *results;
    feosm_run *run;

    /* The last pass that has an estimate; NULL for the first. */
    feosm_pass *pass;
    feosm_estimate estimate;
    int n_passes;
    feosm_pass_record records[MAX_PASSES];

    feosm_error setback; /* that ended an estimate or a further pass, but not the run */
    char miss[sizeof(feosm_error) + 64]; /* why the tolerance is not met; empty if it is */
    double seconds;                      /* of estimating */
} attempt;

static feosm_workspace *workspace_of(const attempt *a, feosm_pass *pass)
{
    return pass ? &pass->workspace : a->first;
}

static void drop_richer(const attempt *a)
{
    feosm_richer_destroy(*a->richer);
    *a->richer = NULL;
}

/* Estimates the run that a pass has just solved, and on success keeps both. Returns whether. */
static bool estimate(attempt *a, feosm_pass *pass)
{
    feosm_estimate made = {0};
    double start = feosm_clock();
    feosm_estimate_make(workspace_of(a, pass), a->richer, a->results, a->run, &made, &a->setback);
    bool failed = feosm_ranks_agree(a->first->messages.options.ranks, &a->setback);
    if (failed || pass || feosm_results_count(a->results) + 1 >= a->results->n_planned)
        drop_richer(a);
    a->seconds += feosm_clock() - start;
    feosm_estimate_release(failed ? &made : &a->estimate);
    if (failed) return false;
    feosm_pass_destroy(a->pass);
    a->pass = pass;
    a->estimate = made;
    a->records[a->n_passes++] = (feosm_pass_record){a->run->unknowns, made.bounds.worst};
    return true;
}

static feosm_status solve_once(attempt *a, const feosm_run_options *options, feosm_error *err)
{
    const feosm_options *messages = &a->first->messages.options;
    const feosm_accuracy_settings *settings = &a->first->setup->accuracy;
    a->first->estimated =
        settings->estimate != FEOSM_ESTIMATE_NEVER && !a->first->setup->image.given &&
        (settings->estimate != FEOSM_ESTIMATE_AUTO || feosm_estimate_is_affordable(a->first));
    if (feosm_run_solve(a->first, options, a->results, a->run, err) || !a->run->converged ||
        settings->estimate == FEOSM_ESTIMATE_NEVER)
        return err->status;
    if (a->first->setup->image.given)
        return feosm_image_estimate(a->first, a->run, &a->seconds, err);
    if (settings->estimate == FEOSM_ESTIMATE_AUTO && !feosm_estimate_is_affordable(a->first))
        return feosm_report_note(messages, a->run, err,
                                 "no error is estimated for a problem this large; set "
                                 "accuracy.estimate = true to have it");
    if (estimate(a, NULL)) return FEOSM_OK;
    return feosm_report_note(messages, a->run, err,
                             "no error is estimated, since a second, finer solution failed: %s",
                             a->setback.message);
}

static void tell_pass(const attempt *a)
{
    const feosm_options *caller = a->first->messages.caller;
    const feosm_pass_record *last = &a->records[a->n_passes - 1];
    feosm_tell(caller, FEOSM_NOTICE, "%s, pass %d: %d unknowns, error %.2g of %g allowed",
               a->run->name, a->n_passes, last->unknowns, last->error,
               a->first->setup->accuracy.tolerance);
}

static bool has_stalled(const attempt *a)
{
    if (a->n_passes <= PATIENCE) return false;
    const feosm_pass_record *last = &a->records[a->n_passes - 1];
    return a->n_passes == MAX_PASSES || last->error > PROGRESS * last[-PATIENCE].error;
}

/* Solves and estimates a finer pass, or says in `miss` why it cannot. Returns whether the run still
 * holds the results of the pass that is kept. */
static bool advance(attempt *a)
{
    feosm_pass *next = NULL;
    const char *reason = has_stalled(a) ? FEOSM_NO_GAIN : NULL;
    double start = feosm_clock();
    if (!reason) feosm_pass_create(a->first, a->pass, &a->estimate, &next, &reason, &a->setback);
    a->run->seconds.setup += feosm_clock() - start;
    if (next) {
        drop_richer(a);
        feosm_solver_drop_factors(workspace_of(a, a->pass)->solver);
        feosm_run_restart(a->run);
        next->workspace.estimated = true;
        if (!feosm_run_solve(&next->workspace, &(feosm_run_options){0}, a->results, a->run,
                             &a->setback) &&
            !a->run->converged)
            feosm_error_set(&a->setback, FEOSM_ERROR_INPUT, "%s", a->run->failure);
    }
    if (!feosm_ranks_agree(a->first->messages.options.ranks, &a->setback) && next &&
        estimate(a, next))
        return true;
    snprintf(a->miss, sizeof a->miss, "%s%s",
             reason ? reason : "the next pass failed: ", a->setback.message);
    bool intact = !next;
    feosm_pass_destroy(next);
    return intact;
}

/* Only the last pass of a transient stores its fields, and that is not known to be the last until
 * it is over. */
static feosm_status solve_again(const attempt *a, const feosm_run_options *options,
                                feosm_error *err)
{
    feosm_workspace *workspace = workspace_of(a, a->pass);
    feosm_run_restart(a->run);
    if (feosm_workspace_set(workspace, workspace->setup, err)) return err->status;
    return feosm_run_solve(workspace, options, a->results, a->run, err);
}

static feosm_status solve_to_tolerance(attempt *a, const feosm_run_options *options,
                                       feosm_error *err)
{
    double tolerance = a->first->setup->accuracy.tolerance;
    const feosm_options messages = a->first->messages.options;
    a->first->estimated = true;
    bool repeats = a->run->transient && options->observer;
    if (repeats) a->first->messages.options.message = NULL; /* its warnings would be out of date */
    feosm_run_solve(a->first, &(feosm_run_options){.position = options->position}, a->results,
                    a->run, err);
    a->first->messages.options = messages;
    if (err->status) return err->status;
    bool intact = true;
    if (a->run->converged && !estimate(a, NULL))
        snprintf(a->miss, sizeof a->miss, "the errors could not be estimated: %s",
                 a->setback.message);
    while (a->n_passes > 0 && !a->miss[0]) {
        tell_pass(a);
        if (a->estimate.bounds.worst <= tolerance) break;
        intact = advance(a);
    }
    if (a->pass) a->pass->workspace.messages.options = messages;
    if ((!intact || repeats) && solve_again(a, options, err)) return err->status;
    return feosm_report_passes(a->records, a->n_passes, tolerance, a->run, err);
}

/* An interrupt that came in an estimate leaves the steps of a transient worth keeping. */
static feosm_status pass_on_interrupt(const attempt *a, feosm_error *err)
{
    if (!a->setback.status || !feosm_poll(&a->first->messages.options, err)) return err->status;
    if (a->run->transient && !a->run->failure) {
        a->run->converged = false;
        a->run->failure = feosm_string_format(&(feosm_error){0},
                                              "it stopped after its last step: %s", err->message);
    }
    return err->status;
}

static feosm_status finish(attempt *a, const feosm_run_options *options, feosm_error *err)
{
    feosm_workspace *workspace = workspace_of(a, a->pass);
    feosm_result_table *table = feosm_run_table(a->run);
    if (a->run->converged &&
        feosm_report_estimate(&a->first->messages.options, &a->estimate, a->run, err))
        return err->status;
    feosm_result_put(table, feosm_result_branch(table, FEOSM_ROOT, "seconds", err), "estimate",
                     FEOSM_NUMBER, round(a->seconds * 1e6) / 1e6, err);
    workspace->cell_error = a->estimate.map.surplus;
    if (!err->status && !feosm_run_finish(workspace, options, a->results, a->run, err) &&
        a->miss[0] && a->run->converged)
        feosm_report_miss(&a->estimate.bounds, workspace->setup->accuracy.tolerance, a->miss,
                          a->run, err);
    workspace->cell_error = NULL;
    return err->status ? err->status : pass_on_interrupt(a, err);
}

feosm_status feosm_accuracy_solve(feosm_workspace *workspace, feosm_richer **richer,
                                  const feosm_run_options *options, feosm_results *results,
                                  feosm_run *run, feosm_error *err)
{
    attempt a = {workspace, richer, results, .run = run};
    if (!(workspace->setup->accuracy.tolerance > 0 ? solve_to_tolerance : solve_once)(&a, options,
                                                                                      err))
        finish(&a, options, err);
    feosm_estimate_release(&a.estimate);
    feosm_pass_destroy(a.pass);
    return err->status;
}
