#include "solve/newton.h"

#include "base/vector.h"
#include "schwarz/tangent.h"
#include "solve/convergence.h"
#include "solve/physical.h"

#include <string.h>

/* What GMRES is asked for, and the sweeps that it may take. */
static const double FORCING = 1e-4;
enum { MOST_LINEAR_SWEEPS = 120 };
/* How often a step is halved before it is given up. In pseudo-time a shorter time is the better
 * cure.
 */
enum { HALVINGS = 7, HALVINGS_IN_PSEUDO_TIME = 1 };
/* Newton's method is given up after this many shortened steps. */
enum { MOST_DAMPED = 25 };
/* The ratio by which pseudo-time steps grow and shrink. */
static const double GROWTH = 5;

typedef struct {
    feosm_iteration *iteration;
    feosm_tangent tangent;
    double *residual, *step, *trial; /* laid out as the iterate */
    double size;                     /* of the full step, K */
    double share;                    /* of it that was taken; 0 if none would do */
    bool halved;
    double contraction; /* of the residual */
} newton;

static feosm_status begin(newton *n, feosm_iteration *iteration, feosm_error *err)
{
    feosm_schwarz *schwarz = &iteration->solver->schwarz;
    *n = (newton){.iteration = iteration};
    n->residual = FEOSM_NEW(double, schwarz->dd.n, err);
    n->step = FEOSM_NEW(double, schwarz->dd.n, err);
    n->trial = FEOSM_NEW(double, schwarz->dd.n, err);
    feosm_schwarz_choose_solves(schwarz, FEOSM_LINEAR_SWEEPS);
    return feosm_tangent_create(schwarz, &n->tangent, err);
}

static feosm_status end(newton *n, feosm_error *err)
{
    n->iteration->solver->op->physics->shift = 0;
    feosm_tangent_release(&n->tangent);
    feosm_free(n->residual);
    feosm_free(n->step);
    feosm_free(n->trial);
    return err->status;
}

/* Takes the iterate's residual. Returns whether every law holds there. */
static bool evaluate(newton *n, feosm_error *err)
{
    feosm_operator *op = n->iteration->solver->op;
    feosm_error_clear(&op->physics->fault);
    feosm_tangent_take_residual(&n->tangent, err);
    double fault = op->physics->fault.status;
    return !feosm_ranks_max(op->ranks, &fault, 1, err) && fault == 0;
}

/* The size of a residual is that of the step that one sweep makes of it. In kelvin, it weighs poor
 * and good conductors alike. */
static double measure_residual(newton *n, feosm_error *err)
{
    if (err->status || feosm_tangent_precondition(&n->tangent, n->residual, err)) return NAN;
    return sqrt(feosm_map_dot(&n->tangent.map, n->residual, n->residual, err));
}

/* Takes out of the residual the heat that the way to the trial stores in pseudo-time. */
static void subtract_storage(newton *n)
{
    const feosm_operator *op = n->iteration->solver->op;
    for (size_t i = 0; i < op->patches.n_nodes; i++)
        n->residual[i] = op->physics->shift * (op->patches.u[i] - n->trial[i]);
    for (const feosm_patch *p = op->patches.patch; p < op->patches.patch + op->patches.count; p++)
        feosm_loads_capacity(p->part, op->physics, p->T, n->residual + p->offset,
                             n->tangent.heat + p->offset);
}

/* Leaves a share of the step in `trial`, and returns its residual: infinite where a law that held
 * does not. */
static double try_step(newton *n, bool was_valid, feosm_error *err)
{
    feosm_solver *solver = n->iteration->solver;
    const feosm_decomposition *dd = &solver->schwarz.dd;
    bool valid = !feosm_tangent_advance(&n->tangent, n->step, n->share, err) && evaluate(n, err);
    memcpy(n->trial, dd->x, dd->n * sizeof *dd->x);
    memcpy(dd->x, solver->before, dd->n * sizeof *dd->x);
    if (was_valid && !valid) return INFINITY;
    if (dd->op->physics->shift > 0) subtract_storage(n);
    return measure_residual(n, err);
}

static double largest_change(const newton *n, feosm_error *err)
{
    const feosm_operator *op = n->iteration->solver->op;
    double size = 0;
    for (size_t i = 0; i < op->patches.n_nodes; i++)
        if (!(fabs(n->step[i]) <= size)) size = isnan(n->step[i]) ? INFINITY : fabs(n->step[i]);
    feosm_ranks_max(op->ranks, &size, 1, err);
    return size;
}

/* Halves the step until it removes a quarter of the residual that it promised to. It starts no
 * longer than half the absolute temperature, over which few laws stay near their tangents. */
static void search_line(newton *n, double residual, bool valid, int halvings, feosm_error *err)
{
    feosm_solver *solver = n->iteration->solver;
    const feosm_physics *physics = solver->op->physics;
    double kelvin = fmax(fabs(solver->range.low + physics->setup->kelvin_offset),
                         fabs(solver->range.high + physics->setup->kelvin_offset));
    n->share = physics->nonlinear ? fmin((kelvin / 2 + 1) / n->size, 1) : 1;
    for (int k = 0; k <= halvings && !err->status; k++, n->share /= 2) {
        n->contraction = try_step(n, valid, err) / residual;
        n->halved = k > 0;
        if (n->contraction <= 1 - n->share / 4 || n->size <= n->iteration->settings->tolerance) {
            memcpy(solver->schwarz.dd.x, n->trial, solver->schwarz.dd.n * sizeof *n->trial);
            return;
        }
    }
    n->share = 0;
}

/* Solves (shift C - J) dT = R, and moves along dT. `follows` refuses a step against the residual,
 * which leads to a state that the part would move away from. */
static feosm_status take_step(newton *n, double shift, bool follows, feosm_error *err)
{
    feosm_solver *solver = n->iteration->solver;
    feosm_decomposition *dd = &solver->schwarz.dd;
    const feosm_linear_map *map = &n->tangent.map;
    dd->op->physics->shift = shift;
    memcpy(solver->before, dd->x, dd->n * sizeof *dd->x);
    n->size = INFINITY;
    n->share = 0;
    if (feosm_tangent_freeze(&n->tangent, true, err)) {
        bool valid = evaluate(n, err);
        double residual = measure_residual(n, err);
        if (isfinite(residual))
            feosm_gmres(map, n->residual, FORCING, MOST_LINEAR_SWEEPS, n->step, err);
        if (isfinite(residual) && !err->status) n->size = largest_change(n, err);
        if (n->size < FEOSM_ABSURD && (!follows || n->size <= n->iteration->settings->tolerance ||
                                       feosm_map_dot(map, n->step, n->residual, err) > 0))
            search_line(n, residual, valid, follows ? HALVINGS_IN_PSEUDO_TIME : HALVINGS, err);
    }
    dd->op->physics->shift = 0;
    if (!err->status) feosm_solver_measure(solver, err);
    if (err->status) return err->status;
    n->iteration->outcome->newton_steps++;
    return feosm_iteration_note(n->iteration, n->size,
                                shift == 0 && n->share == 1 ? n->size : INFINITY, err);
}

feosm_status feosm_newton_run(feosm_iteration *iteration, feosm_error *err)
{
    newton n;
    begin(&n, iteration, err);
    for (int damped = 0; damped < MOST_DAMPED && !feosm_iteration_has_ended(iteration);
         damped += n.share < 1)
        if (err->status || take_step(&n, 0, false, err) || n.share == 0) break;
    return end(&n, err);
}

/* The rate at which heat diffuses a tenth of the way across the part, where it is fastest. */
static double first_shift(const feosm_physics *physics, double T)
{
    const feosm_mesh *mesh = physics->model->mesh;
    double length = feosm_distance(mesh->low, mesh->high) / 10, diffusivity = 0;
    feosm_point at = feosm_physics_point(physics, mesh->low, T);
    for (int r = 0; r < physics->model->n_regions; r++)
        diffusivity = fmax(diffusivity, physics->properties[r].typical /
                                            feosm_capacity(physics->properties[r].given, &at));
    return fmax(diffusivity / (length * length), physics->step.rate[0]);
}

/* Kelley and Keyes's pseudo-transient continuation. The steps grow while their linearisation holds.
 * Once they hardly move the part any more, they are Newton's. */
feosm_status feosm_pseudo_time_run(feosm_iteration *iteration, feosm_error *err)
{
    newton n;
    double shift = first_shift(iteration->solver->op->physics, iteration->solver->range.low),
           first_heat = 0;
    bool last_stretch = false;
    begin(&n, iteration, err);
    while (!err->status && !feosm_iteration_has_ended(iteration)) {
        double before = n.size;
        if (take_step(&n, last_stretch ? 0 : shift, true, err)) break;
        if (n.share == 0 || n.halved) {
            if (!last_stretch) shift *= n.share == 0 ? GROWTH : 2;
            last_stretch = false;
        } else {
            last_stretch |= n.size < before / GROWTH || n.size <= iteration->settings->tolerance;
            if (n.share == 1) shift /= n.contraction < 0.1 ? GROWTH : n.contraction < 0.4 ? 2 : 1;
        }
        if (n.share > 0 && !iteration->outcome->converged)
            feosm_iteration_watch(iteration, &first_heat, err);
    }
    return end(&n, err);
}
