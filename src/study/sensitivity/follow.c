#include "study/sensitivity/follow.h"

#include "study/results/listing.h"
#include "study/results/results.h"
#include "study/results/timeline.h"
#include "study/run/snapshot.h"
#include "study/sensitivity/twin.h"
#include "time/start/initial.h"
#include "time/stepper.h"

#include <string.h>

/* Of each linear solve. Derivatives that are reported have to be good for small results too. Those
 * of a search only steer it, unless their errors add up over time steps. */
static const double REDUCTION = 1e-6, REDUCTION_IN_TRIAL = 1e-6, REDUCTION_IN_STEADY_TRIAL = 1e-4;
/* What a twin may add to the heat balance, as a share of the largest flow. */
static const double IMBALANCE = 1e-11, IMBALANCE_IN_TRIAL = 1e-9;
enum { MOST_STEPS = 4 };

typedef struct {
    feosm_twin twin;
    int n_models; /* of its workspace, when the next two were made */
    feosm_operator *op;
    feosm_solution state;
    const feosm_flows *flows; /* of the state; they belong to `op` */
    double *past[2];          /* T by unknown, after the last two steps */
    /* By unknown: its last T less the leader's. A step that started without it would leave a share
     * of all of it unbalanced, and that adds up over many steps. */
    double *lead;
    feosm_run *run;
} follower;

typedef struct {
    const feosm_solved *solved;
    feosm_solver *solver; /* holds the solution that is followed */
    size_t n_unknowns, n_links;
    /* Each by unknown and then by link. */
    double *reference, *residual, *change;
    double balance; /* of the reference */
} leader;

bool feosm_twin_can_follow(const feosm_solved *solved, const feosm_setup *twin, feosm_error *err)
{
    const feosm_setup *own = solved->workspace->setup;
    bool serves = !own->impedance.n_heated && !own->homogenization.where && !own->time.steady;
    for (int c = 0; c < own->n_contacts; c++)
        serves = serves && own->contacts[c].insulating == twin->contacts[c].insulating;
    feosm_steps steps = {0};
    if (serves && own->time.transient && !feosm_twin_steps(solved, twin, &steps, err))
        serves = steps.count == solved->workspace->steps.count;
    feosm_free(steps.ends);
    return serves && feosm_model_fits(solved->workspace->model, twin);
}

static void drop_operator(follower *f)
{
    feosm_operator_destroy(f->op);
    feosm_solution_release(&f->state);
    f->op = NULL;
    f->state = (feosm_solution){0};
}

static void release(follower *f)
{
    drop_operator(f);
    feosm_twin_release(&f->twin);
    feosm_free(f->past[0]);
    feosm_free(f->past[1]);
    feosm_free(f->lead);
}

static feosm_status find_start(follower *f, const leader *l, feosm_error *err)
{
    feosm_workspace *workspace = &f->twin.workspace;
    for (int i = 0; i < 2; i++)
        f->past[i] = FEOSM_NEW(double, l->n_unknowns, err);
    f->lead = FEOSM_NEW(double, l->n_unknowns, err);
    if (err->status || feosm_twin_steps(l->solved, f->twin.setup, &workspace->steps, err))
        return err->status;
    workspace->physics->step = feosm_stepper_first_step(&f->twin.setup->time, f->past[0]);
    return feosm_initial_find(workspace->physics, NULL, workspace->stored, f->past[0], err);
}

/* Makes the twin of a nudge ready for its residual. Returns whether its equations are the run's. */
static bool set_up(follower *f, const leader *l, const feosm_nudge *nudge, feosm_error *err)
{
    feosm_workspace *workspace = &f->twin.workspace;
    if (nudge->velocity || f->twin.moved.xyz) drop_operator(f);
    if (feosm_twin_aim(&f->twin, l->solved, nudge, nudge->step, err) ||
        feosm_twin_bind(&f->twin, l->solved, false, err))
        return false;
    const feosm_model *model = workspace->model, *own = l->solved->workspace->model;
    if (f->n_models != workspace->n_models) drop_operator(f);
    f->n_models = workspace->n_models;
    if (model->dofs.count != own->dofs.count || model->links.count != own->links.count ||
        memcmp(model->fixed, own->fixed, l->n_unknowns) != 0 ||
        (f->run->transient && find_start(f, l, err)))
        return false;
    const feosm_options *options = &workspace->messages.options;
    if (!f->op && !feosm_operator_create(workspace->physics, options->ranks, &f->op, err))
        feosm_solution_create(model, false, &f->state, err);
    return !err->status && !feosm_operator_prepare(f->op, workspace->physics, true, options, err);
}

static feosm_status record(follower *f, const leader *l, double time, feosm_error *err)
{
    feosm_solver_view view = {.solution = &f->state, .op = f->op, .flows = f->flows};
    if (!feosm_snapshot_take(&f->twin.workspace, &view, l->solved->results, f->run, 0, err))
        f->run->steps[f->run->n_steps - 1].time = time;
    return err->status;
}

static feosm_status complete(follower *f, feosm_error *err)
{
    f->flows = feosm_operator_complete(f->op, &f->state, err);
    return err->status;
}

/* One Newton step, with the leader's Jacobian, towards the residual of the reference. */
static feosm_status approach(follower *f, const leader *l, feosm_error *err)
{
    feosm_solution *state = &f->state;
    size_t n = l->n_unknowns;
    double *residual = l->residual;
    if (feosm_operator_residual(f->op, state, residual, residual + n, err)) return err->status;
    double reduction = !l->solved->trial   ? REDUCTION
                       : f->run->transient ? REDUCTION_IN_TRIAL
                                           : REDUCTION_IN_STEADY_TRIAL;
    bool differs = false;
    for (size_t i = 0; i < n + l->n_links; i++)
        differs |= (residual[i] -= l->reference[i]) != 0;
    if (!differs || feosm_solver_respond(l->solver, 0, residual, residual + n, reduction, l->change,
                                         l->change + n, err))
        return err->status;
    for (size_t i = 0; i < n; i++)
        state->u[i] += l->change[i];
    for (size_t i = 0; i < l->n_links; i++)
        state->q[i] += l->change[n + i];
    return FEOSM_OK;
}

/* Takes the twin from the leader's solution to its own. One step leaves the temperatures right, but
 * beside a good conductor that says little of the heat: so more follow while that is unbalanced. */
static feosm_status correct(follower *f, leader *l, bool is_reference, feosm_error *err)
{
    const feosm_solution *solution = feosm_solver_show(l->solver).solution;
    feosm_solution *state = &f->state;
    size_t n = l->n_unknowns;
    memcpy(state->level, solution->level, (size_t)f->op->model->n_bodies * sizeof(double));
    memcpy(state->u, solution->u, n * sizeof(double));
    memcpy(state->q, solution->q, l->n_links * sizeof(double));
    for (size_t i = 0; f->lead && !is_reference && i < n; i++)
        state->u[i] += f->lead[i];
    feosm_operator_fix(f->op, state);
    if (is_reference) {
        if (!feosm_operator_residual(f->op, state, l->reference, l->reference + n, err) &&
            !complete(f, err))
            l->balance = f->flows->balance;
        return err->status;
    }
    double allowed = l->solved->trial ? IMBALANCE_IN_TRIAL : IMBALANCE, before = INFINITY;
    for (int i = 0; i < MOST_STEPS && !approach(f, l, err) && !complete(f, err); i++) {
        double imbalance = fabs(f->flows->balance - l->balance);
        if (imbalance <= allowed || imbalance > before / 2) break;
        before = imbalance;
    }
    return err->status;
}

static void list(const follower *f, feosm_error *err)
{
    feosm_run_list(f->run, feosm_run_table(f->run), err);
    feosm_timeline_list(f->run, &f->twin.setup->time, &f->twin.workspace.steps, err);
    feosm_twin_list_parameters(f->twin.setup, f->run, err);
}

/* One follower serves all in turn, so that they share its model. */
static void follow_steady(leader *l, const feosm_nudge *nudges, int count, feosm_run *const *runs,
                          bool *alike, feosm_error *err)
{
    follower f = {0};
    const feosm_options *options = &l->solved->workspace->messages.options;
    for (int i = 0; i < count && (i == 0 || alike[0]) && !feosm_poll(options, err); i++) {
        f.run = runs[i];
        alike[i] = set_up(&f, l, &nudges[i], err);
        if (alike[i] && !correct(&f, l, i == 0, err) && !record(&f, l, 0, err)) list(&f, err);
    }
    release(&f);
}

static void record_start(follower *f, const leader *l, feosm_error *err)
{
    feosm_physics *physics = f->twin.workspace.physics;
    for (size_t i = 0; i < l->n_unknowns; i++) {
        double T = f->state.u[i] = f->past[0][i];
        feosm_physics_reach(physics, (feosm_interval){T, T});
    }
    if (!complete(f, err) && !record(f, l, 0, err)) feosm_run_keep_start(f->run);
    feosm_error_clear(&physics->fault);
}

static void take_step(follower *f, leader *l, size_t step, bool is_reference, feosm_error *err)
{
    feosm_workspace *workspace = &f->twin.workspace;
    feosm_physics *physics = workspace->physics;
    physics->step = feosm_steps_at(&workspace->steps, step);
    physics->step.T_old = f->past[0];
    physics->step.T_older = f->past[1];
    if (feosm_operator_prepare(f->op, physics, false, &workspace->messages.options, err) ||
        correct(f, l, is_reference, err) || record(f, l, workspace->steps.ends[step].time, err))
        return;
    const double *followed = feosm_solver_show(l->solver).solution->u;
    double *T = f->past[1];
    f->past[1] = f->past[0];
    f->past[0] = T;
    for (feosm_index dof = 0; dof < workspace->model->dofs.count; dof++) {
        T[dof] = feosm_solution_T(&f->state, workspace->model, dof);
        f->lead[dof] = f->state.u[dof] - followed[dof];
    }
}

static feosm_status poll(void *options, feosm_sweep_record record, feosm_error *err)
{
    (void)record;
    return feosm_poll(options, err);
}

/* The run takes its steps again, in a workspace of its own, and the twins keep up with it. */
static void march(leader *l, feosm_workspace *again, follower *followers, const bool *alike,
                  int count, feosm_error *err)
{
    feosm_workspace *own = l->solved->workspace;
    const feosm_stepper_setup setup = {.solver = again->solver,
                                       .physics = again->physics,
                                       .initial = again->initial,
                                       .melt = &again->melt,
                                       .given = &own->steps,
                                       .kept = &again->steps,
                                       .options = &again->messages.options};
    const feosm_watcher watcher = {poll, &again->messages.options};
    feosm_stepper *stepper = NULL;
    feosm_outcome outcome = {.converged = true};
    l->solver = again->solver;
    feosm_stepper_create(&setup, &stepper, err);
    for (size_t step = 0; step < own->steps.count && !err->status; step++) {
        feosm_tell(&own->messages.options, FEOSM_PROGRESS, "%s: sensitivities, step %zu of %zu",
                   l->solved->run->name, step + 1, own->steps.count);
        if (!feosm_stepper_advance(stepper, &watcher, &outcome, err) && !outcome.converged)
            feosm_error_set(err, FEOSM_ERROR_INPUT, "%s", outcome.failure);
        for (int i = 0; i < count && !err->status; i++)
            if (alike[i]) take_step(&followers[i], l, step, i == 0, err);
    }
    feosm_stepper_destroy(stepper);
}

static void follow_transient(leader *l, const feosm_nudge *nudges, int count,
                             feosm_run *const *runs, bool *alike, feosm_error *err)
{
    const feosm_workspace *own = l->solved->workspace;
    follower *followers = FEOSM_NEW(follower, count, err);
    if (!followers) return;
    for (int i = 0; i < count && (i == 0 || alike[0]) && !err->status; i++) {
        followers[i].run = runs[i];
        alike[i] = set_up(&followers[i], l, &nudges[i], err);
        if (alike[i]) record_start(&followers[i], l, err);
    }
    feosm_workspace again;
    feosm_workspace_derive(&again, own, own->model->mesh);
    if (!err->status && alike[0] && !feosm_workspace_set(&again, own->setup, err))
        march(l, &again, followers, alike, count, err);
    feosm_workspace_clear(&again);
    for (int i = 0; i < count; i++) {
        if (alike[i] && !err->status) list(&followers[i], err);
        release(&followers[i]);
    }
    feosm_free(followers);
}

feosm_status feosm_twins_follow(const feosm_solved *solved, const feosm_nudge *nudges, int count,
                                feosm_run *const *runs, bool *alike, feosm_error *err)
{
    const feosm_model *model = solved->workspace->model;
    size_t n = (size_t)model->dofs.count + model->links.count;
    double *work = FEOSM_NEW(double, 3 * n, err);
    if (!work) return err->status;
    leader l = {.solved = solved,
                .solver = solved->workspace->solver,
                .n_unknowns = (size_t)model->dofs.count,
                .n_links = model->links.count,
                .reference = work,
                .residual = work + n,
                .change = work + 2 * n};
    memset(alike, 0, (size_t)count * sizeof *alike);
    if (solved->run->transient)
        follow_transient(&l, nudges, count, runs, alike, err);
    else
        follow_steady(&l, nudges, count, runs, alike, err);
    feosm_free(work);
    return err->status;
}
