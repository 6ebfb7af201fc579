/* Taylor's test of the operator:  taylor CASE.toml
 *
 * At a random state, and along random changes of that state and of the case's first parameter,
 * prints what the first derivative leaves of the residual's change, for steps that halve. Then
 * prints what the solver's response to a random residual leaves of it. */
#include "case/plan.h"
#include "solve/solver.h"

#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 3 };
static const double FIRST_STEP = 1e-3, LEVEL = 350, SPREAD = 30, FLUX = 100;

typedef struct {
    feosm_plan *plan;
    feosm_setup *setup;
    feosm_physics *physics;
} version;

typedef struct {
    feosm_options options;
    feosm_document *document;
    feosm_mesh *mesh;
    feosm_model *model;
    version base;
    feosm_solver *solver;
    feosm_solution state;
    size_t n_T, n; /* a vector has the unknowns, and then the links */
    double *x, *change, *T_old, *T_older, *R, *dR, *moved;
} trial;

static feosm_error error, *const err = &error;

static void check(feosm_status status)
{
    if (status == FEOSM_OK) return;
    (void)fprintf(stderr, "%s\n", error.message);
    _Exit(1);
}

static double *random_vector(const trial *t, double level, double spread, uint64_t seed)
{
    double *values = FEOSM_NEW(double, t->n, err);
    check(err->status);
    for (size_t i = 0; i < t->n; i++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        double unit = (double)(seed >> 11) * 0x1p-52 - 1;
        values[i] = i < t->n_T ? level + spread * unit : FLUX * unit;
    }
    return values;
}

static void read_version(const trial *t, version *v)
{
    check(feosm_plan_create(t->document, &t->options, &v->plan, err));
    check(feosm_plan_setup(v->plan, 0, 0, &v->setup, err));
}

/* A transient is in a step of BDF2. */
static void create_physics(const trial *t, version *v)
{
    check(feosm_physics_create(t->model, v->setup, &v->physics, err));
    feosm_physics_reach(v->physics, (feosm_interval){LEVEL - 5 * SPREAD, LEVEL + 5 * SPREAD});
    if (v->setup->time.transient)
        v->physics->step = (feosm_step){.time = 0.3,
                                        .start = 0.2,
                                        .before = 0.1,
                                        .rate = {15, -5},
                                        .T_old = t->T_old,
                                        .T_older = t->T_older};
}

static void release_version(version *v)
{
    feosm_physics_destroy(v->physics);
    feosm_setup_destroy(v->setup);
    feosm_plan_destroy(v->plan);
}

static void evaluate(trial *t, double step, double *R)
{
    feosm_operator *op = feosm_solver_show(t->solver).op;
    for (size_t i = 0; i < t->n; i++)
        *(i < t->n_T ? &t->state.u[i] : &t->state.q[i - t->n_T]) = t->x[i] + step * t->change[i];
    feosm_operator_fix(op, &t->state);
    check(feosm_operator_residual(op, &t->state, R, R + t->n_T, err));
}

/* The largest |a - b - factor c| in each of the two parts. */
static void print_sizes(const trial *t, const char *name, const double *a, const double *b,
                        double factor, const double *c)
{
    double size[2] = {0, 0};
    for (size_t i = 0; i < t->n; i++) {
        double value = fabs(a[i] - (b ? b[i] : 0) - factor * c[i]), *largest = &size[i >= t->n_T];
        if (!(value <= *largest)) *largest = value;
    }
    if (feosm_ranks_index(t->options.ranks) == 0)
        printf("%s %.17g %.17g\n", name, size[0], size[1]);
}

static void test_state(trial *t)
{
    check(feosm_operator_derivative(feosm_solver_show(t->solver).op, &t->state,
                                    (feosm_change){.T = t->change}, t->change + t->n_T, t->dR,
                                    t->dR + t->n_T, err));
    print_sizes(t, "state", t->dR, NULL, 0, t->dR);
    for (int k = 0; k < STEPS; k++) {
        evaluate(t, ldexp(FIRST_STEP, -k), t->moved);
        print_sizes(t, "state", t->moved, t->R, ldexp(FIRST_STEP, -k), t->dR);
    }
}

static void test_parameter(trial *t)
{
    const feosm_value *parameter = t->base.setup->parameters;
    double *rates = FEOSM_NEW(double, t->base.setup->n_parameters, err);
    check(err->status);
    feosm_setup_parameter_rates(t->base.setup, 0, rates);
    evaluate(t, 0, t->R);
    check(feosm_operator_derivative(feosm_solver_show(t->solver).op, &t->state,
                                    (feosm_change){.parameters = rates}, NULL, t->dR,
                                    t->dR + t->n_T, err));
    print_sizes(t, "parameter", t->dR, NULL, 0, t->dR);
    for (int k = 0; k < STEPS; k++) {
        version other = {0};
        double step = ldexp(FIRST_STEP, -k);
        check(feosm_document_set_parameter(t->document, parameter->name, parameter->value + step,
                                           err));
        read_version(t, &other);
        create_physics(t, &other);
        check(feosm_solver_prepare(t->solver, other.physics, true, err));
        evaluate(t, 0, t->moved);
        print_sizes(t, "parameter", t->moved, t->R, step, t->dR);
        release_version(&other);
    }
    feosm_free(rates);
}

static feosm_status ignore(void *context, feosm_sweep_record record, feosm_error *unused)
{
    (void)context, (void)record, (void)unused;
    return FEOSM_OK;
}

/* The residual is that of the random change, so it is one that a change can cancel. */
static void test_response(trial *t)
{
    feosm_outcome outcome;
    check(feosm_solver_solve(t->solver, NULL, 0, &(feosm_watcher){ignore, NULL}, &outcome, err));
    feosm_solver_view view = feosm_solver_show(t->solver);
    check(feosm_operator_derivative(view.op, view.solution, (feosm_change){.T = t->change},
                                    t->change + t->n_T, t->dR, t->dR + t->n_T, err));
    check(feosm_solver_respond(t->solver, 0, t->dR, t->dR + t->n_T, 1e-11, t->moved,
                               t->moved + t->n_T, err));
    for (size_t i = 0; i < t->n_T; i++)
        if (t->model->fixed[i]) t->moved[i] -= t->change[i];
    print_sizes(t, "response", t->change, NULL, 0, t->change);
    print_sizes(t, "response", t->moved, NULL, -1, t->change);
}

static void begin(trial *t, const char *path)
{
    check(feosm_ranks_start(&t->options.ranks, err));
    check(feosm_document_load(path, &t->document, err));
    read_version(t, &t->base);
    const feosm_setup *setup = t->base.setup;
    feosm_mesh_source source = {
        .path = setup->mesh.path, .scale = setup->mesh.scale, .order = setup->mesh.order};
    check(feosm_mesh_load(&source, NULL, &t->mesh, err));
    check(feosm_model_create(t->mesh, setup, NULL, &t->model, err));
    t->n_T = (size_t)t->model->dofs.count;
    t->n = t->n_T + t->model->links.count;
    double **vectors[] = {&t->x, &t->change, &t->T_old, &t->T_older, &t->R, &t->dR, &t->moved};
    for (int k = 0; k < 7; k++)
        *vectors[k] = random_vector(t, k == 1 ? 0 : LEVEL, SPREAD, k);
    create_physics(t, &t->base);
    check(feosm_solution_create(t->model, false, &t->state, err));
    check(feosm_solver_create(t->base.physics, &t->options, 1, &t->solver, err));
    check(feosm_solver_prepare(t->solver, t->base.physics, true, err));
}

int main(int argc, char **argv)
{
    static trial t; /* what it holds stays reachable to the end */
    if (argc != 2) return 2;
    begin(&t, argv[1]);
    test_response(&t);
    evaluate(&t, 0, t.R);
    test_state(&t);
    test_parameter(&t);
    feosm_ranks_stop(t.options.ranks);
    return 0;
}
