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

/* Goes through a plan. A run's points come together, since each is a good start for the next,
 * unless that would mean meshing again. */
typedef struct {
    const feosm_plan *plan;
    feosm_runner runner;
    feosm_results *results;
    feosm_variant variant; /* of the present run, with the values that a search has found */
    int boundary;          /* of [rectification] */
    feosm_error setback;   /* in the sensitivities, which leaves the run itself worth keeping */
} study_cursor;

static feosm_status set_run(study_cursor *cursor, int index, feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    feosm_runner *runner = &cursor->runner;
    cursor->variant.point = plan->mesh_varies ? index / plan->n_runs : index % plan->n_points;
    cursor->variant.run = plan->mesh_varies ? index % plan->n_runs : index / plan->n_points;
    if (feosm_runner_read(runner, &cursor->variant, err) || feosm_runner_set(runner, err) ||
        !plan->rectification_boundary.name)
        return err->status;
    return feosm_snapshot_find_boundary(&runner->workspace, &plan->rectification_boundary,
                                        &cursor->boundary, err);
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
    feosm_sensitivities_list(&solved, run, &cursor->setback);
    feosm_ranks_agree(workspace->messages.options.ranks, &cursor->setback);
    return err->status;
}

/* Returns the run; NULL on failure, unless that leaves something of it to report. */
static feosm_run *solve_next(study_cursor *cursor, int index, const feosm_run *before,
                             const feosm_observer *observer, feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    const feosm_variant *at = &cursor->variant;
    feosm_runner *runner = &cursor->runner;
    feosm_workspace *workspace = &runner->workspace;
    feosm_results *results = cursor->results;
    double start = feosm_clock();
    if (set_run(cursor, index, err) || echo_size(workspace, err)) return NULL;
    feosm_run *run = feosm_results_begin_run(results, plan, at->point, at->run, runner->setup, err);
    if (!run) return NULL;
    run->seconds.mesh = workspace->mesh_seconds;
    run->seconds.setup = feosm_clock() - start - workspace->mesh_seconds;
    bool continues = plan->n_points > 1 && !plan->mesh_varies && feosm_runner_may_continue(runner);
    double position = continues ? swept_value(plan, run, plan->n_swept - 1) : 0;
    /* The one run of a search starts from its last trial. */
    if (workspace->n_runs > 1 && !(continues && is_next_in_line(plan, before, run)))
        workspace->history.count = 0;
    const feosm_run_options options = {
        .observer = observer, .position = position, .solved = differentiate, .context = cursor};
    if (!feosm_runner_solve(runner, &options, results, run, err) && continues)
        feosm_solver_remember(workspace->solver, &workspace->history, position, err);
    if (err->status && !(run->transient && run->failure)) return NULL;
    run->seconds.total = feosm_clock() - start;
    if (!feosm_results_finish_run(results, plan, run, cursor->boundary, err))
        feosm_derived_list(plan, results, at->point, &workspace->messages.options, err);
    if (!err->status) *err = cursor->setback;
    return run;
}

static void solve_runs(study_cursor *cursor, const feosm_observer *observer, feosm_error *err)
{
    const feosm_run *run = NULL;
    for (int index = 0; index < cursor->results->n_planned && !err->status; index++) {
        run = solve_next(cursor, index, run, observer, err);
        if (run && observer->run_finished)
            observer->run_finished(observer->context, cursor->results,
                                   err->status ? &(feosm_error){0} : err);
    }
}

static void search_and_solve(study_cursor *cursor, const feosm_observer *observer, feosm_error *err)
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
    solve_runs(cursor, observer, err);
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
    study_cursor cursor = {.plan = plan, .results = *out};
    feosm_runner_begin(&cursor.runner, plan, &study->mesh_cache, options);
    (plan->analysis.n_sought ? search_and_solve : solve_runs)(&cursor, observer, err);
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
        if (!set_run(&cursor, index, err) && index == 0)
            feosm_outline_add(&outline, plan, &cursor.runner.workspace, err);
    feosm_text_add(&outline, err, "No mistake found.\n");
    feosm_runner_clear(&cursor.runner);
    *text = outline.data;
    return err->status;
}
