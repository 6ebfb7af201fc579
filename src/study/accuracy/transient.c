#include "study/accuracy/transient.h"

#include "accuracy/correction.h"
#include "study/accuracy/impedance.h"
#include "study/accuracy/long_steps.h"
#include "study/results/listing.h"
#include "study/results/results.h"
#include "study/results/timeline.h"
#include "study/run/snapshot.h"

#include <string.h>

typedef struct {
    feosm_comparison *c;
    feosm_setup setup;    /* the run's, without impedances */
    feosm_workspace same; /* on the run's own mesh */
    double *steady[2]; /* the start by corner, if it is a steady state: there, and on the richer */
    feosm_long_steps joined;

    double peak_time;

    bool settled;             /* all corrections so far have */
    double *T_old, *T_older;  /* by richer unknown */
    double *lead, *prolonged; /* likewise: the last step's T less the coarse one; and the latter */
} march;

/* ---- The evidence ---- */

/* The peaks are judged in the step that warms to the highest temperature; or else in the last. */
static double find_peak_time(const feosm_run *run)
{
    double found = run->last->time, before = INFINITY, hottest = -INFINITY;
    for (int i = 0; i < run->n_steps; i++) {
        double T = -INFINITY;
        for (int r = 0; r < run->steps[i].n_regions; r++)
            T = fmax(T, run->steps[i].regions[r].T_max);
        if (T > before && T > hottest) found = run->steps[i].time;
        if (T > before) hottest = fmax(hottest, T);
        before = T;
    }
    return found;
}

static double time_of_moment(const march *m, int k)
{
    const feosm_time_settings *time = &m->setup.time;
    return k < time->n_reports ? time->reports[k] : k == time->n_reports ? time->end : m->peak_time;
}

static bool is_within(double time, const feosm_steps *steps)
{
    const feosm_step_end *end = &steps->ends[steps->count - 1];
    return feosm_time_is_before(steps->count > 1 ? end[-1].time : 0, time) &&
           !feosm_time_is_before(end->time, time);
}

/* Keeps the evidence of the last of `steps` for the reports, the end and the peaks that it holds.
 * Energies are made in all steps, so these too go into a map that is to steer refinement. */
static feosm_status judge_step(const march *m, const feosm_steps *steps, feosm_solver_view fine,
                               feosm_error *err)
{
    feosm_comparison *c = m->c;
    const feosm_step *step = &fine.op->physics->step;
    bool judged = false;
    for (int k = 0; k < c->reruns.n_moments; k++)
        judged = judged || is_within(time_of_moment(m, k), steps);
    if (!judged && m->setup.accuracy.tolerance == 0) return FEOSM_OK;
    feosm_error_map map = {0};
    const feosm_evidence evidence = feosm_comparison_gather(c, NULL, fine, &map, err);
    if (!err->status)
        feosm_error_map_merge(c->map, &map, c->workspace->model->mesh,
                              judged ? 1 : (step->time - step->start) / m->setup.time.end);
    feosm_error_map_release(&map);
    if (!judged) feosm_evidence_release(&c->gathered[--c->n_gathered]);
    for (int k = 0; k < c->reruns.n_moments; k++)
        if (is_within(time_of_moment(m, k), steps)) c->moments[k] = evidence;
    return err->status;
}

static void forget_evidence(feosm_comparison *c)
{
    while (c->n_gathered > 0)
        feosm_evidence_release(&c->gathered[--c->n_gathered]);
    feosm_error_map_release(c->map);
}

/* ---- The richer run, by corrections ---- */

static feosm_status begin_corrections(march *m, feosm_error *err)
{
    feosm_richer *richer = m->c->richer;
    feosm_workspace *own = &richer->workspace;
    const size_t n = (size_t)own->model->dofs.count;
    m->T_old = FEOSM_NEW(double, 4 * n, err);
    if (err->status || feosm_workspace_start(own, m->steady[1], err)) return err->status;
    m->T_older = m->T_old + n;
    m->lead = m->T_older + n;
    m->prolonged = m->lead + n;
    memcpy(m->T_old, own->initial, n * sizeof *m->T_old);
    memcpy(richer->state.u, own->initial, n * sizeof *m->T_old);
    memset(richer->state.level, 0, (size_t)own->model->n_bodies * sizeof(double));
    memset(richer->state.q, 0, own->model->links.count * sizeof(double));
    if (feosm_richer_prepare(richer, err)) return err->status;
    feosm_physics_reach(own->physics, feosm_workspace_initial_range(own));
    const feosm_solver_view view = feosm_richer_show(richer, err);
    if (err->status || feosm_snapshot_take(own, &view, m->c->results, m->c->finer, 0, err))
        return err->status;
    feosm_run_keep_start(m->c->finer);
    feosm_error_clear(&own->physics->fault);
    m->settled = true;
    return FEOSM_OK;
}

static feosm_status correct_step(void *context, feosm_error *err)
{
    march *m = context;
    if (!m->settled) return FEOSM_OK;
    feosm_comparison *c = m->c;
    feosm_richer *richer = c->richer;
    const feosm_model *model = richer->workspace.model;
    feosm_physics *physics = richer->workspace.physics;
    feosm_solution *state = &richer->state;
    physics->step = m->same.physics->step;
    physics->step.T_old = m->T_old;
    physics->step.T_older = m->T_older;
    if (feosm_operator_prepare(richer->op, physics, false, NULL, err)) return err->status;
    feosm_correction_start(m->same.solver, &richer->transfer, state);
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        m->prolonged[dof] = state->u[dof];
        state->u[dof] += m->lead[dof];
    }
    feosm_solver_view view = {0};
    if (feosm_richer_correct(richer, m->same.solver, c->results, c->finer, &view, err))
        return err->status;
    m->settled = view.solution != NULL;
    if (!m->settled || judge_step(m, &m->same.steps, view, err)) return err->status;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        m->lead[dof] = state->u[dof] - m->prolonged[dof];
        m->T_older[dof] = m->T_old[dof];
        m->T_old[dof] = feosm_solution_T(state, model, dof);
    }
    return FEOSM_OK;
}

/* ---- The same by a solver of its own ---- */

static feosm_status on_own_step(void *context, feosm_error *err)
{
    const march *m = context;
    const feosm_workspace *own = &m->c->richer->workspace;
    return judge_step(m, &own->steps, feosm_solver_show(own->solver), err);
}

static feosm_status take_steps(const march *m, feosm_workspace *workspace, const double *steady,
                               const feosm_run_options *options, feosm_run *run, feosm_error *err)
{
    if (feosm_workspace_bind(workspace, &m->setup, err) ||
        feosm_workspace_start(workspace, steady, err) || feosm_workspace_equip(workspace, err))
        return err->status;
    if (workspace == &m->same)
        feosm_solver_take_orderings(workspace->solver, m->c->workspace->solver);
    return feosm_scratch_solve(workspace, options, m->c->results, run, err);
}

/* ---- The steady states that a transient may have ---- */

/* Solves one on both meshes, for the start, for the impedances, or for both. */
static feosm_status compare_steady(march *m, const feosm_setup *steady, feosm_run *impedances,
                                   feosm_error *err)
{
    feosm_comparison *c = m->c;
    feosm_richer *richer = NULL;
    feosm_solver_view fine = {0};
    feosm_run *unused = feosm_run_create_like(&(feosm_run){.name = c->finer->name}, err);
    feosm_workspace aside;
    feosm_scratch_begin(&aside, c->workspace, c->workspace->model->mesh);
    if (err->status || feosm_workspace_bind(&aside, steady, err) ||
        feosm_scratch_settle(&aside, err) ||
        feosm_richer_bind_beside(&aside, c->richer, &richer, err) ||
        feosm_richer_solve(richer, aside.solver, c->results, unused, &fine, err))
        goto done;
    if (m->setup.time.steady) {
        const feosm_solver_view coarse = feosm_solver_show(aside.solver);
        m->steady[0] = feosm_solution_by_corner(coarse.solution, aside.model, err);
        m->steady[1] = feosm_solution_by_corner(fine.solution, richer->workspace.model, err);
    }
    if (!err->status)
        feosm_impedance_compare(c, richer, aside.solver, feosm_run_table(impedances), err);
done:
    feosm_richer_destroy(richer);
    feosm_run_destroy(unused);
    feosm_workspace_clear(&aside);
    return err->status;
}

static void add_impedances(const feosm_run *from, feosm_run *run, feosm_error *err)
{
    const feosm_result_table *table = feosm_run_table_of(from);
    for (int entry = FEOSM_ROOT + 1; entry < table->count; entry++)
        feosm_result_graft(feosm_run_table(run), FEOSM_ROOT, table, entry, err);
}

/* ---- The whole ---- */

/* Adds the times at which the entries below one have their peaks. */
static void add_peak_times(const feosm_result_table *table, int entry, double *times, size_t *count)
{
    const int time = feosm_result_child(table, entry, "time");
    if (time != FEOSM_NO_ENTRY && feosm_result_value(table, time) > 0)
        times[(*count)++] = feosm_result_value(table, time);
    for (int i = feosm_result_first(table, entry); i != FEOSM_NO_ENTRY; i = table->entries[i].next)
        add_peak_times(table, i, times, count);
}

static feosm_status join_steps(march *m, feosm_error *err)
{
    const feosm_reruns *reruns = &m->c->reruns;
    const feosm_result_table *table = feosm_run_table_of(reruns->run);
    double *times = FEOSM_NEW(double, reruns->n_moments + table->count, err);
    if (!times) return err->status;
    size_t count = 0;
    while (count < (size_t)reruns->n_moments) {
        times[count] = time_of_moment(m, (int)count);
        count++;
    }
    add_peak_times(table, feosm_result_child(table, FEOSM_ROOT, "peaks"), times, &count);
    feosm_long_steps_find(m->c->workspace, times, count, &m->joined, err);
    feosm_free(times);
    return err->status;
}

/* Solves in steps `ratio` times as long as those of `like`, to compare with that. */
static feosm_status restep(march *m, const feosm_steps *steps, const feosm_run *like, double ratio,
                           feosm_restepping *pair, feosm_error *err)
{
    feosm_comparison *c = m->c;
    *pair = (feosm_restepping){like, c->restepped, c->step_gains + c->reruns.n_moments};
    for (int k = 0; k < c->reruns.n_moments; k++)
        pair->gains[k] = fabs(ratio - 1);
    return take_steps(m, &m->same, m->steady[0], &(feosm_run_options){.steps = steps}, c->restepped,
                      err);
}

/* Passes to a tolerance choose their steps by this error, so there it is worth a closer look. */
static feosm_status vary_steps(march *m, feosm_error *err)
{
    feosm_comparison *c = m->c;
    feosm_restepping *pairs = c->reruns.restepped;
    pairs[0] = (feosm_restepping){c->reruns.run, c->plain, c->step_gains};
    for (int k = 0; k < c->reruns.n_moments; k++)
        c->step_gains[k] = feosm_long_steps_gain(&m->joined, time_of_moment(m, k));
    if (m->joined.halved.count) return restep(m, &m->joined.halved, c->plain, 0.5, &pairs[1], err);
    if (m->setup.accuracy.tolerance == 0) return FEOSM_OK;
    feosm_steps steps = {0};
    double ratio = 0;
    if (!feosm_steps_vary(c->reruns.steps, &steps, &ratio, err))
        restep(m, &steps, c->reruns.run, ratio, &pairs[0], err);
    feosm_free(steps.ends);
    return err->status;
}

static feosm_status compare_meshes(march *m, feosm_error *err)
{
    feosm_comparison *c = m->c;
    feosm_run_options options = {&(feosm_observer){m, .step_solved = correct_step},
                                 .steps = &m->joined.steps};
    c->reruns.plain = c->plain;
    if (begin_corrections(m, err) || take_steps(m, &m->same, m->steady[0], &options, c->plain, err))
        return err->status;
    if (m->settled) {
        feosm_run_list(c->finer, feosm_run_table(c->finer), err);
        return feosm_timeline_list(c->finer, &m->setup.time, &m->same.steps, err);
    }
    feosm_workspace_clear(&m->same);
    forget_evidence(c);
    feosm_run_restart(c->finer);
    options.observer = &(feosm_observer){m, .step_solved = on_own_step};
    return take_steps(m, &c->richer->workspace, m->steady[1], &options, c->finer, err);
}

feosm_status feosm_transient_compare(feosm_comparison *c, feosm_error *err)
{
    const feosm_setup *setup = c->workspace->setup;
    const feosm_setup steady = feosm_setup_at_rest(setup);
    march m = {c, *setup, .peak_time = find_peak_time(c->reruns.run)};
    m.setup.impedance.n_heated = 0;
    feosm_scratch_begin(&m.same, c->workspace, c->workspace->model->mesh);
    feosm_run *impedances = feosm_run_create_like(c->finer, err);
    if (!err->status && (setup->time.steady || setup->impedance.n_heated))
        compare_steady(&m, &steady, impedances, err);
    if (!err->status && !join_steps(&m, err) && !vary_steps(&m, err) && !compare_meshes(&m, err))
        add_impedances(impedances, c->finer, err);
    if (!err->status && !m.joined.halved.count && setup->accuracy.tolerance == 0)
        feosm_long_steps_survey(&m.joined, c->reruns.run, c->plain, c->least_steps, err);
    feosm_run_destroy(impedances);
    feosm_long_steps_release(&m.joined);
    feosm_workspace_clear(&m.same);
    feosm_free(m.steady[0]);
    feosm_free(m.steady[1]);
    feosm_free(m.T_old);
    return err->status;
}
