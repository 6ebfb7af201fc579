#include "study/study.h"

#include "base/machine.h"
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
    int point, position; /* of the present run, in [sweep] and in [runs] */
    int boundary;        /* of [rectification] */
} tour;

static void begin_tour(tour *t, feosm_study *study, const feosm_plan *plan,
                       const feosm_options *options)
{
    *t = (tour){
        plan, {.mesh_cache = &study->mesh_cache, .n_runs = plan->n_points * plan->n_runs}, 0, 0, 0};
    feosm_messages_begin(&t->workspace.messages, options);
}

static feosm_status visit(tour *t, int index, feosm_error *err)
{
    const feosm_plan *plan = t->plan;
    t->point = plan->mesh_varies ? index / plan->n_runs : index % plan->n_points;
    t->position = plan->mesh_varies ? index % plan->n_runs : index / plan->n_points;
    feosm_setup *setup = NULL;
    if (feosm_poll(&t->workspace.messages.options, err) ||
        feosm_plan_setup(plan, t->point, t->position, &setup, err) ||
        feosm_workspace_set(&t->workspace, setup, err) || !plan->rectification_boundary.name)
        return err->status;
    return feosm_snapshot_find_boundary(&t->workspace, &plan->rectification_boundary, &t->boundary,
                                        err);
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

/* Returns the run; NULL on failure. */
static feosm_run *solve_next(tour *t, int index, const feosm_run *before,
                             const feosm_observer *observer, feosm_results *results,
                             feosm_error *err)
{
    const feosm_plan *plan = t->plan;
    feosm_workspace *workspace = &t->workspace;
    double start = feosm_clock();
    if (visit(t, index, err) || echo_size(workspace, err)) return NULL;
    feosm_run *run =
        feosm_results_begin_run(results, plan, t->point, t->position, workspace->setup, err);
    if (!run) return NULL;
    run->seconds.mesh = workspace->mesh_seconds;
    run->seconds.setup = feosm_clock() - start - workspace->mesh_seconds;
    bool continues = may_continue(plan, workspace->setup);
    double position = continues ? swept_value(plan, run, plan->n_swept - 1) : 0;
    if (!continues || !is_next_in_line(plan, before, run)) feosm_solver_forget(workspace->solver);
    if (feosm_run_solve(workspace, observer, position, results, run, err) ||
        (continues && feosm_solver_remember(workspace->solver, position, err)))
        return NULL;
    run->seconds.total = feosm_clock() - start;
    feosm_results_finish_run(results, plan, run, t->boundary);
    return run;
}

feosm_status feosm_study_solve(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, const feosm_observer *observer,
                               feosm_results **out, feosm_error *err)
{
    if (feosm_results_create(plan, out, err)) return err->status;
    tour t;
    begin_tour(&t, study, plan, options);
    const feosm_run *run = NULL;
    for (int index = 0; index < t.workspace.n_runs && !err->status; index++) {
        run = solve_next(&t, index, run, observer, *out, err);
        if (run && observer->run_finished) observer->run_finished(observer->context, *out, err);
    }
    feosm_workspace_clear(&t.workspace);
    return err->status;
}

feosm_status feosm_study_check(feosm_study *study, const feosm_plan *plan,
                               const feosm_options *options, char **text, feosm_error *err)
{
    tour t;
    feosm_text outline = {0};
    begin_tour(&t, study, plan, options);
    for (int index = 0; index < t.workspace.n_runs && !err->status; index++)
        if (!visit(&t, index, err) && index == 0)
            feosm_outline_add(&outline, plan, &t.workspace, err);
    feosm_text_add(&outline, err, "No mistake found.\n");
    feosm_workspace_clear(&t.workspace);
    *text = outline.data;
    return err->status;
}
