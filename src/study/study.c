#include "study/study.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "study/outline.h"
#include "study/results/derived.h"
#include "study/results/results.h"
#include "study/run/snapshot.h"
#include "study/search/search.h"
#include "study/sensitivity/sensitivity.h"

#include <string.h>

struct feosm_study {
    feosm_mesh_cache mesh_cache;
};

feosm_status feosm_study_create(feosm_study **out, feosm_error *err)
{
    *out = FEOSM_NEW(feosm_study, 1, err);
    return err->status;
}

void feosm_study_destroy(feosm_study *study)
{
    if (!study) return;
    feosm_mesh_cache_clear(&study->mesh_cache);
    feosm_free(study);
}

/* Goes through a plan, or through a stretch of it. */
typedef struct {
    const feosm_plan *plan;
    feosm_runner runner;
    feosm_results *results;
    const feosm_observer *observer;
    feosm_variant variant; /* of the present run, with the values that a search has found */
    double mesh_seconds;   /* spent on the first mesh before its run began */
    feosm_error setback;   /* in the errors or sensitivities, which leaves the run worth keeping */
} study_cursor;

/* What has become of a run. */
typedef struct {
    feosm_run *run; /* NULL unless it was begun */
    int boundary;   /* of [rectification] */
    enum { LOST, CUT_SHORT, SOLVED } state;
} outcome;

static feosm_status set_run(study_cursor *cursor, int index, int *boundary, feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    feosm_runner *runner = &cursor->runner;
    cursor->variant = feosm_stretches_variant(plan, cursor->variant, index);
    if (feosm_runner_read(runner, &cursor->variant, err) || feosm_runner_set(runner, err) ||
        !plan->rectification_boundary.name)
        return err->status;
    return feosm_snapshot_find_boundary(&runner->workspace, &plan->rectification_boundary, boundary,
                                        err);
}

static double swept_value(const feosm_plan *plan, const feosm_run *run, int key)
{
    int i = 0;
    while (strcmp(run->parameters[i].name, plan->swept[key]) != 0)
        i++;
    return run->parameters[i].value;
}

/* Whether two runs differ in the last key of [sweep] alone. */
static bool is_next_in_line(const feosm_plan *plan, const feosm_run *before, const feosm_run *run)
{
    bool is = before && before->name == run->name && before->converged;
    for (int key = 0; is && key + 1 < plan->n_swept; key++)
        is = swept_value(plan, before, key) == swept_value(plan, run, key);
    return is;
}

static feosm_status echo_size(feosm_workspace *workspace, feosm_error *err)
{
    feosm_text text = {0};
    feosm_workspace_describe(workspace, &text, err);
    if (!err->status)
        feosm_tell(&workspace->messages.options, FEOSM_NOTICE, "%s: %s",
                   workspace->setup->mesh.path, text.data);
    feosm_free(text.data);
    return err->status;
}

static feosm_status differentiate(void *context, feosm_workspace *workspace, feosm_run *run,
                                  feosm_error *err)
{
    study_cursor *cursor = context;
    const feosm_solved solved = {cursor->plan, cursor->variant, workspace, cursor->results, run,
                                 false};
    if (!cursor->setback.status) feosm_sensitivities_list(&solved, run, &cursor->setback);
    feosm_ranks_agree(workspace->messages.options.ranks, &cursor->setback);
    return err->status;
}

static outcome solve_run(study_cursor *cursor, int index, const feosm_run *before, feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    const feosm_variant *at = &cursor->variant;
    feosm_runner *runner = &cursor->runner;
    feosm_workspace *workspace = &runner->workspace;
    outcome out = {.state = LOST};
    double ahead = index == 0 ? cursor->mesh_seconds : 0, start = feosm_clock() - ahead;
    if (set_run(cursor, index, &out.boundary, err) || echo_size(workspace, err)) return out;
    feosm_run *run = out.run =
        feosm_results_begin_run(cursor->results, plan, at->point, at->run, runner->setup, err);
    if (!run) return out;
    run->seconds.mesh = ahead + workspace->mesh_seconds;
    run->seconds.setup = feosm_clock() - start - run->seconds.mesh;
    bool continues = plan->n_points > 1 && !plan->mesh_varies && feosm_runner_may_continue(runner);
    double position = continues ? swept_value(plan, run, plan->n_swept - 1) : 0;
    /* The one run of a search starts from its last trial. */
    if (workspace->n_runs > 1 && !(continues && is_next_in_line(plan, before, run)))
        workspace->history.count = 0;
    const feosm_run_options options = {.observer = cursor->observer,
                                       .position = position,
                                       .solved = differentiate,
                                       .context = cursor,
                                       .setback = &cursor->setback};
    if (!feosm_runner_solve(runner, &options, cursor->results, run, err) && continues)
        feosm_solver_remember(workspace->solver, &workspace->history, position, err);
    run->seconds.total = feosm_clock() - start;
    out.state = !err->status ? SOLVED : run->transient && run->failure ? CUT_SHORT : LOST;
    if (!err->status) *err = cursor->setback;
    return out;
}

/* `err` holds the failure of the run, if any. */
static void report_run(const study_cursor *cursor, outcome out, feosm_error *err)
{
    if (out.state == LOST) return;
    const feosm_observer *observer = cursor->observer;
    feosm_error listing = {0};
    if (!feosm_results_finish_run(cursor->results, cursor->plan, out.run, out.boundary, &listing) &&
        out.state == SOLVED)
        feosm_derived_list(cursor->plan, cursor->results, out.run->point,
                           &cursor->runner.workspace.messages.options, &listing);
    if (!err->status) *err = listing;
    if (observer->run_finished)
        observer->run_finished(observer->context, cursor->results,
                               err->status ? &(feosm_error){0} : err);
}

static void solve_in_turn(study_cursor *cursor, int first, int end, feosm_error *err)
{
    outcome last = {0};
    for (int index = first; index < end && !err->status; index++) {
        last = solve_run(cursor, index, last.run, err);
        report_run(cursor, last, err);
    }
}

/* The context of a feosm_work. */
typedef struct {
    const study_cursor *cursor; /* of the calling thread */
    outcome *outcomes;
} shared_study;

static void solve_stretch(void *context, feosm_worker *worker, int first, int end, feosm_error *err)
{
    const shared_study *shared = context;
    const study_cursor *from = shared->cursor;
    study_cursor cursor = {.plan = from->plan,
                           .results = from->results,
                           .observer = from->observer,
                           .mesh_seconds = from->mesh_seconds};
    feosm_workspace *workspace = &cursor.runner.workspace;
    feosm_mesh_cache mesh_cache = feosm_mesh_cache_lend(from->runner.workspace.mesh_cache);
    feosm_runner_begin(&cursor.runner, from->plan, &mesh_cache, &(feosm_options){0});
    cursor.runner.checked = first > 0;
    workspace->worker = worker;
    feosm_worker_begin_messages(worker, &workspace->messages);
    for (int index = first; index < end && !err->status; index++) {
        const feosm_run *before = index > first ? shared->outcomes[index - 1].run : NULL;
        if (before) feosm_worker_next(worker);
        shared->outcomes[index] = solve_run(&cursor, index, before, err);
    }
    feosm_runner_clear(&cursor.runner);
    feosm_mesh_cache_clear(&mesh_cache);
}

static void report_shared(void *context, int index, feosm_error *err)
{
    const shared_study *shared = context;
    report_run(shared->cursor, shared->outcomes[index], err);
}

static void discard_shared(void *context, int index)
{
    const shared_study *shared = context;
    const feosm_observer *observer = shared->cursor->observer;
    if (shared->outcomes[index].run && observer->run_discarded)
        observer->run_discarded(observer->context, shared->outcomes[index].run);
}

/* Returns false, with nothing done, if there are no threads for that. */
static bool solve_side_by_side(study_cursor *cursor, const feosm_stretches *stretches,
                               feosm_error *err)
{
    feosm_messages *messages = &cursor->runner.workspace.messages;
    if (feosm_workers_count(stretches, messages->caller) < 2) return false;
    shared_study shared = {cursor, FEOSM_NEW(outcome, cursor->results->n_planned, err)};
    const feosm_work work = {&shared, solve_stretch, report_shared, discard_shared};
    bool done = !shared.outcomes || feosm_workers_run(stretches, &work, messages, err);
    feosm_free(shared.outcomes);
    return done;
}

/* Ranks take each run together, and so do threads if all runs are on one large mesh. */
static bool is_cut(study_cursor *cursor, feosm_stretches *stretches, feosm_error *err)
{
    feosm_runner *runner = &cursor->runner;
    feosm_workspace *workspace = &runner->workspace;
    if (cursor->results->n_planned == 1 || workspace->messages.options.ranks ||
        feosm_runner_read(runner, &cursor->variant, err) ||
        feosm_stretches_cut(cursor->plan, runner->setup, stretches, err) || stretches->count == 1)
        return false;
    if (cursor->plan->mesh_varies) return true;
    if (feosm_workspace_load_mesh(workspace, runner->setup, err)) return false;
    cursor->mesh_seconds = workspace->mesh_seconds;
    return workspace->mesh_cache->mesh->n_nodes <= FEOSM_SMALL_MESH;
}

static void solve_runs(study_cursor *cursor, feosm_error *err)
{
    feosm_stretches stretches = {0};
    if (!is_cut(cursor, &stretches, err))
        solve_in_turn(cursor, 0, cursor->results->n_planned, err);
    else if (!solve_side_by_side(cursor, &stretches, err))
        for (int s = 0; s < stretches.count; s++) {
            feosm_runner_clear(&cursor->runner);
            solve_in_turn(cursor, stretches.start[s], stretches.start[s + 1], err);
        }
    feosm_free(stretches.start);
}

static void search_and_solve(study_cursor *cursor, feosm_error *err)
{
    const feosm_analysis *analysis = &cursor->plan->analysis;
    feosm_finding finding = {.found = false};
    if ((analysis->n_measurements ? feosm_fit_search : feosm_optimum_search)(
            &cursor->runner, cursor->results, &finding, err))
        return;
    for (int k = 0; k < analysis->n_sought; k++)
        cursor->variant =
            feosm_variant_with(cursor->variant, (feosm_given){analysis->sought[k].parameter,
                                                              finding.values[k], false});
    solve_in_turn(cursor, 0, cursor->results->n_planned, err);
    cursor->results->converged &= finding.found;
    if (!analysis->objective.law || err->status) return;
    feosm_result_table *table = feosm_results_table(cursor->results);
    double error = feosm_derived_error(cursor->plan, cursor->results, &analysis->objective, err);
    if (error >= 0)
        feosm_result_put(table, feosm_result_child(table, FEOSM_ROOT, "optimum"), "estimated_error",
                         FEOSM_NUMBER, error, err);
}

feosm_status feosm_study_solve(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, const feosm_observer *observer,
                               feosm_results **out, feosm_error *err)
{
    if (feosm_results_create(plan, out, err)) return err->status;
    study_cursor cursor = {.plan = plan, .results = *out, .observer = observer};
    feosm_runner_begin(&cursor.runner, plan, &study->mesh_cache, options);
    (plan->analysis.n_sought ? search_and_solve : solve_runs)(&cursor, err);
    feosm_runner_clear(&cursor.runner);
    return err->status;
}

feosm_status feosm_study_check(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, char **text, feosm_error *err)
{
    study_cursor cursor = {.plan = plan};
    feosm_text outline = {0};
    feosm_runner_begin(&cursor.runner, plan, &study->mesh_cache, options);
    for (int index = 0; index < plan->n_points * plan->n_runs && !err->status; index++)
        if (!set_run(&cursor, index, &(int){0}, err) && index == 0)
            feosm_outline_add(&outline, plan, &cursor.runner.workspace, err);
    feosm_text_add(&outline, err, "No mistake found.\n");
    feosm_runner_clear(&cursor.runner);
    *text = outline.data;
    return err->status;
}
