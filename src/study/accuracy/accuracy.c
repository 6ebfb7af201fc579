#include "study/accuracy/accuracy.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "study/accuracy/image.h"
#include "study/accuracy/passes.h"
#include "study/accuracy/report.h"
#include "study/results/results.h"

#include <stdio.h>
#include <string.h>

/* Passes end when this many in a row have not lowered the error to this share. */
enum { MAX_PASSES = 40, PATIENCE = 4 };
static const double PROGRESS = 0.8;

typedef struct {
    feosm_workspace *first; /* the run's own */
    feosm_richer **richer;
    const feosm_run_options *options;
    feosm_results *results;
    feosm_run *run;

    /* The last pass that has an estimate; NULL for the first. */
    feosm_pass *pass;
    feosm_estimate estimate;
    feosm_deferred messages; /* of its steps */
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

static bool was_interrupted(const attempt *a)
{
    return a->setback.status && !strcmp(a->setback.message, "interrupted");
}

/* Estimates the run that a pass has just solved, and on success keeps the pass. Returns whether. */
static bool estimate(attempt *a, feosm_pass *pass, const feosm_run *run)
{
    feosm_estimate made = {0};
    double start = feosm_clock();
    feosm_estimate_make(workspace_of(a, pass), a->richer, a->results, run, &made, &a->setback);
    bool failed = feosm_ranks_agree(a->first->messages.options.ranks, &a->setback);
    if (failed || pass || feosm_results_count(a->results) + 1 >= a->results->n_planned)
        drop_richer(a);
    a->seconds += feosm_clock() - start;
    feosm_estimate_release(failed ? &made : &a->estimate);
    if (failed) return false;
    feosm_pass_destroy(a->pass);
    a->pass = pass;
    a->estimate = made;
    a->records[a->n_passes++] = (feosm_pass_record){run->unknowns, made.bounds.worst};
    return true;
}

static bool estimate_image(attempt *a)
{
    double start = feosm_clock();
    feosm_image_estimate(a->first, a->run, &a->setback);
    a->seconds += feosm_clock() - start;
    return !a->setback.status;
}

/* An image has limits of its own. */
static bool is_too_large(const feosm_workspace *workspace)
{
    return workspace->setup->accuracy.estimate == FEOSM_ESTIMATE_AUTO &&
           !workspace->setup->image.given && !feosm_estimate_is_affordable(workspace);
}

static feosm_status solve_once(attempt *a, feosm_error *err)
{
    const feosm_options *messages = &a->first->messages.options;
    const bool wanted = a->first->setup->accuracy.estimate != FEOSM_ESTIMATE_NEVER;
    a->first->estimated = wanted && !is_too_large(a->first);
    if (feosm_run_solve(a->first, a->options, a->results, a->run, err) || !a->run->converged ||
        !wanted)
        return err->status;
    if (is_too_large(a->first)) /* a transient's steps are known only now */
        return feosm_report_note(messages, a->run, err,
                                 "no error is estimated for a problem this large; set "
                                 "accuracy.estimate = true to have it");
    if (a->first->setup->image.given ? estimate_image(a) : estimate(a, NULL, a->run))
        return FEOSM_OK;
    if (was_interrupted(a))
        return feosm_report_note(messages, a->run, err,
                                 "no error is estimated, since that was interrupted");
    return feosm_report_note(messages, a->run, err,
                             "no error is estimated, since a second solution failed: %s",
                             a->setback.message);
}

/* ---- Passes to a tolerance ---- */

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

static void discard_fields(const attempt *a)
{
    const feosm_observer *observer = a->options->observer;
    if (!a->run->transient || !observer || !observer->run_discarded) return;
    observer->run_discarded(observer->context, a->run);
    feosm_free(a->run->field);
    a->run->field = NULL;
}

/* No pass is known to be the last until it is over. So each one stores a transient's fields in
 * place of those before, and keeps back the warnings of its steps. */
static feosm_status solve_pass(const attempt *a, feosm_workspace *workspace, feosm_run *run,
                               feosm_deferred *messages, feosm_error *err)
{
    const feosm_options before = workspace->messages.options, real = a->first->messages.options;
    if (run->transient) feosm_deferred_begin(messages, &real, &workspace->messages.options);
    workspace->estimated = true;
    feosm_run_solve(workspace,
                    &(feosm_run_options){a->options->observer, .position = a->options->position},
                    a->results, run, err);
    workspace->messages.options = before;
    return err->status;
}

/* Solves a pass aside, and if it succeeds makes its results the run's. `next` is NULL to repeat the
 * pass that is kept. Returns whether. */
static bool replace_run(attempt *a, feosm_pass *next, feosm_error *err)
{
    feosm_deferred messages = {0};
    feosm_run *run = feosm_run_create_like(a->run, err);
    discard_fields(a);
    if (!feosm_ranks_agree(a->first->messages.options.ranks, err)) {
        run->seconds = a->run->seconds;
        if (!solve_pass(a, workspace_of(a, next ? next : a->pass), run, &messages, err) &&
            !run->converged)
            feosm_error_set(err, FEOSM_ERROR_INPUT, "%s", run->failure);
    }
    const bool done = !feosm_ranks_agree(a->first->messages.options.ranks, err) &&
                      (!next || estimate(a, next, run));
    if (done)
        feosm_run_swap(a->run, run);
    else
        discard_fields(a);
    feosm_deferred_release(done ? &a->messages : &messages, NULL);
    if (done) a->messages = messages;
    feosm_run_destroy(run);
    return done;
}

/* Goes on to a finer pass, or says in `miss` why it cannot. Returns whether one was tried in vain.
 */
static bool advance(attempt *a)
{
    feosm_pass *next = NULL;
    const char *reason = has_stalled(a) ? FEOSM_NO_GAIN : NULL;
    double start = feosm_clock();
    if (!reason) feosm_pass_create(a->first, a->pass, &a->estimate, &next, &reason, &a->setback);
    a->run->seconds.setup += feosm_clock() - start;
    const bool tried = !feosm_ranks_agree(a->first->messages.options.ranks, &a->setback) && next;
    if (tried) {
        drop_richer(a);
        feosm_solver_drop_factors(workspace_of(a, a->pass)->solver);
        if (replace_run(a, next, &a->setback)) return false;
    }
    snprintf(a->miss, sizeof a->miss, "%s%s",
             reason               ? reason
             : was_interrupted(a) ? "the next pass was "
                                  : "the next pass failed: ",
             a->setback.message);
    feosm_pass_destroy(next);
    return tried;
}

/* After an interrupt, only the field at the end is still to be had. */
static feosm_status restore_fields(attempt *a, feosm_error *err)
{
    feosm_workspace *workspace = workspace_of(a, a->pass);
    const feosm_observer *observer = a->options->observer;
    if (a->run->transient && observer && observer->field && !was_interrupted(a) &&
        !feosm_workspace_set(workspace, workspace->setup, err))
        replace_run(a, NULL, err);
    return err->status;
}

static feosm_status solve_to_tolerance(attempt *a, feosm_error *err)
{
    double tolerance = a->first->setup->accuracy.tolerance;
    if (solve_pass(a, a->first, a->run, &a->messages, err)) return err->status;
    if (a->run->converged && !estimate(a, NULL, a->run))
        snprintf(a->miss, sizeof a->miss, "the errors could not be estimated: %s",
                 a->setback.message);
    while (a->n_passes > 0 && !a->miss[0]) {
        tell_pass(a);
        if (a->estimate.bounds.worst <= tolerance) break;
        if (advance(a) && restore_fields(a, err)) return err->status;
    }
    if (a->pass) a->pass->workspace.messages.options = a->first->messages.options;
    feosm_deferred_release(&a->messages, &a->first->messages.options);
    return feosm_report_passes(a->records, a->n_passes, tolerance, a->run, err);
}

/* ---- The whole ---- */

static feosm_status finish(attempt *a, feosm_error *err)
{
    const feosm_run_options *options = a->options;
    if (was_interrupted(a)) *(options->setback ? options->setback : err) = a->setback;
    if (err->status) return err->status;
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
    return err->status;
}

feosm_status feosm_accuracy_solve(feosm_workspace *workspace, feosm_richer **richer,
                                  const feosm_run_options *options, feosm_results *results,
                                  feosm_run *run, feosm_error *err)
{
    attempt a = {workspace, richer, options, results, .run = run};
    if (!(workspace->setup->accuracy.tolerance > 0 ? solve_to_tolerance : solve_once)(&a, err))
        finish(&a, err);
    feosm_deferred_release(&a.messages, NULL);
    feosm_estimate_release(&a.estimate);
    feosm_pass_destroy(a.pass);
    return err->status;
}
