#include "study/study.h"

#include "base/machine.h"
#include "study/accuracy/accuracy.h"
#include "study/outline.h"
#include "study/results.h"
#include "study/run.h"
#include "study/snapshot.h"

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
    feosm_workspace workspace;
    feosm_richer *richer;
    feosm_setup *setup;  /* of the present run */
    int point, position; /* of the present run, in [sweep] and in [runs] */
    int boundary;        /* of [rectification] */
} study_cursor;

static void begin_study(study_cursor *cursor, feosm_study *study, const feosm_plan *plan,
                        const feosm_options *options)
{
    *cursor = (study_cursor){
        .plan = plan,
        .workspace = {.mesh_cache = &study->mesh_cache, .n_runs = plan->n_points * plan->n_runs}};
    feosm_messages_begin(&cursor->workspace.messages, options);
}

static void end_study(study_cursor *cursor)
{
    feosm_richer_destroy(cursor->richer);
    feosm_workspace_clear(&cursor->workspace);
    feosm_setup_destroy(cursor->setup);
}

static feosm_status set_run(study_cursor *cursor, int index, feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    cursor->point = plan->mesh_varies ? index / plan->n_runs : index % plan->n_points;
    cursor->position = plan->mesh_varies ? index % plan->n_runs : index / plan->n_points;
    feosm_setup_destroy(cursor->setup);
    cursor->setup = NULL;
    if (feosm_poll(&cursor->workspace.messages.options, err) ||
        feosm_plan_setup(plan, cursor->point, cursor->position, &cursor->setup, err) ||
        feosm_workspace_set(&cursor->workspace, cursor->setup, err) ||
        !plan->rectification_boundary.name)
        return err->status;
    return feosm_snapshot_find_boundary(&cursor->workspace, &plan->rectification_boundary,
                                        &cursor->boundary, err);
}

static double swept_value(const feosm_plan *plan, const feosm_run *run, int key)
{
    int i = 0;
    while (strcmp(run->parameters[i].name, plan->swept[key]) != 0)
        i++;
    return run->parameters[i].value;
}

/* Whether the next point may start from this one. A responsive contact can have several steady
 * states, and the one found must not depend on the order of a sweep. */
static bool may_continue(const feosm_plan *plan, const feosm_setup *setup)
{
    bool may = plan->n_points > 1 && !setup->time.transient &&
               setup->solver.start == FEOSM_START_AUTO && !plan->mesh_varies;
    for (int c = 0; may && c < setup->n_contacts; c++)
        may = !(setup->contacts[c].uses & (FEOSM_USES_T | FEOSM_USES_MEANS)) &&
              !setup->contacts[c].uses_conductivity;
    return may;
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
                   workspace->model->mesh->path, text.data);
    feosm_free(text.data);
    return err->status;
}

/* Returns the run; NULL on failure, unless that leaves a transient with steps to report. */
static feosm_run *solve_next(study_cursor *cursor, int index, const feosm_run *before,
                             const feosm_observer *observer, feosm_results *results,
                             feosm_error *err)
{
    const feosm_plan *plan = cursor->plan;
    feosm_workspace *workspace = &cursor->workspace;
    double start = feosm_clock();
    if (set_run(cursor, index, err) || echo_size(workspace, err)) return NULL;
    feosm_run *run =
        feosm_results_begin_run(results, plan, cursor->point, cursor->position, cursor->setup, err);
    if (!run) return NULL;
    run->seconds.mesh = workspace->mesh_seconds;
    run->seconds.setup = feosm_clock() - start - workspace->mesh_seconds;
    bool continues = may_continue(plan, cursor->setup);
    double position = continues ? swept_value(plan, run, plan->n_swept - 1) : 0;
    if (!continues || !is_next_in_line(plan, before, run)) workspace->history.count = 0;
    const feosm_run_options options = {.observer = observer, .position = position};
    if (!feosm_accuracy_solve(workspace, &cursor->richer, &options, results, run, err) && continues)
        feosm_solver_remember(workspace->solver, &workspace->history, position, err);
    if (err->status && !(run->transient && run->failure)) return NULL;
    run->seconds.total = feosm_clock() - start;
    feosm_results_finish_run(results, plan, run, cursor->boundary, err);
    return run;
}

feosm_status feosm_study_solve(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, const feosm_observer *observer,
                               feosm_results **out, feosm_error *err)
{
    if (feosm_results_create(plan, out, err)) return err->status;
    study_cursor cursor;
    begin_study(&cursor, study, plan, options);
    const feosm_run *run = NULL;
    for (int index = 0; index < cursor.workspace.n_runs && !err->status; index++) {
        run = solve_next(&cursor, index, run, observer, *out, err);
        if (run && observer->run_finished)
            observer->run_finished(observer->context, *out, err->status ? &(feosm_error){0} : err);
    }
    end_study(&cursor);
    return err->status;
}

feosm_status feosm_study_check(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, char **text, feosm_error *err)
{
    study_cursor cursor;
    feosm_text outline = {0};
    begin_study(&cursor, study, plan, options);
    for (int index = 0; index < cursor.workspace.n_runs && !err->status; index++)
        if (!set_run(&cursor, index, err) && index == 0)
            feosm_outline_add(&outline, plan, &cursor.workspace, err);
    feosm_text_add(&outline, err, "No mistake found.\n");
    end_study(&cursor);
    *text = outline.data;
    return err->status;
}
