#include "voxel/solver.h"

#include "base/machine.h"

#include <math.h>

double feosm_voxel_solver_bytes(const feosm_slab *slab)
{
    /* Conductances, four vectors and the map to the coarse levels; labels and those levels. */
    static const double ON_LATTICE = 40, BESIDE[2] = {34, 18};
    const int *n = slab->extent.size;
    double rows = slab->extent.dimension == 2 ? 1 : n[1] + 2.0;
    return ON_LATTICE * (n[0] + 2.0) * rows * (slab->count + 2.0) +
           BESIDE[slab->extent.dimension - 2] * n[0] * n[1] * slab->count;
}

/* Inside a material that the image has. */
static double inner_conductance(const feosm_composite *c, int axis, int material)
{
    bool is_there =
        c->labels->voxels[material] > 0 && (axis != 1 || c->labels->slab.extent.dimension == 3);
    return is_there ? c->conductivity[axis][material] / (c->voxel[axis] * c->voxel[axis]) : 0;
}

static double greatest_conductance(const feosm_composite *c)
{
    double greatest = 0;
    for (int axis = 0; axis < 3; axis++)
        for (int m = 0; m < c->n_materials; m++)
            greatest = fmax(greatest, inner_conductance(c, axis, m));
    return greatest > 0 ? greatest : 1;
}

/* No face of the lattice conducts less, unless it insulates. */
static double least_conductance(const feosm_loading *loading)
{
    const feosm_composite *c = loading->composite;
    double least = 1, share = c->staircase ? FEOSM_LEAST_SHARE : 1;
    for (int axis = 0; axis < 3; axis++)
        for (int pair = 0; pair < c->n_materials * c->n_materials; pair++) {
            double inside = fmin(inner_conductance(c, axis, pair / c->n_materials),
                                 inner_conductance(c, axis, pair % c->n_materials));
            double g = 1 / (1 / inside + c->voxel[axis] * c->resistance[pair] / share);
            if (g > 0) least = fmin(least, g / loading->unit);
        }
    return fmax(least, FEOSM_NEGLIGIBLE);
}

/* Each axis's part of a voxel's diagonal, in the mean over the voxels. */
static void find_coupling(const feosm_composite *c, double coupling[3])
{
    for (int m = 0; m < c->n_materials; m++) {
        double sum = 0;
        for (int axis = 0; axis < 3; axis++)
            sum += c->labels->slab.extent.size[axis] > 1 ? inner_conductance(c, axis, m) : 0;
        for (int axis = 0; axis < 3 && sum > 0; axis++)
            coupling[axis] += c->labels->voxels[m] * inner_conductance(c, axis, m) / sum;
    }
}

feosm_status feosm_voxel_solver_create(const feosm_composite *composite,
                                       const feosm_options *options, feosm_voxel_solver **out,
                                       feosm_error *err)
{
    feosm_voxel_solver *solver = FEOSM_NEW(feosm_voxel_solver, 1, err);
    *out = NULL;
    if (!solver) return err->status;
    solver->options = options;
    solver->loading =
        (feosm_loading){composite, &solver->lattice, 0, greatest_conductance(composite)};
    if (feosm_lattice_init(&solver->lattice, &composite->labels->slab, err))
        feosm_voxel_solver_destroy(solver);
    else
        *out = solver;
    return err->status;
}

void feosm_voxel_solver_destroy(feosm_voxel_solver *solver)
{
    if (!solver) return;
    feosm_gradients_release(&solver->cg);
    feosm_lattice_release(&solver->lattice);
    feosm_free(solver);
}

/* Plates make other equations for each axis. */
static feosm_status prepare(feosm_voxel_solver *solver, feosm_error *err)
{
    if (solver->cg.cycle && solver->lattice.slab.periodic) return FEOSM_OK;
    double coupling[3] = {0};
    find_coupling(solver->loading.composite, coupling);
    feosm_gradients_release(&solver->cg);
    feosm_loading_connect(&solver->loading);
    if (feosm_poll(solver->options, err) ||
        feosm_gradients_init(&solver->cg, &solver->lattice, coupling, solver->options, err))
        feosm_gradients_release(&solver->cg);
    return err->status;
}

/* The true solution has the least energy. If a path crosses the cell, that is at least what the
 * path would have were it made of every voxel and the worst faces. So an energy below half of this
 * proves that there is none. */
static double energy_of_any_path(const feosm_loading *loading)
{
    const feosm_extent extent = loading->lattice->slab.extent;
    double fall = extent.size[loading->axis];
    return 0.5 * least_conductance(loading) * fall * fall / (feosm_extent_voxels(extent) + 1);
}

/* The energy is followed by taking off each step's gain, and is measured again when the end seems
 * near or the subtraction has lost its digits. */
static feosm_status iterate(feosm_voxel_solver *solver, const feosm_voxel_control *control,
                            feosm_voxel_response *response, feosm_error *err)
{
    static const double TRUSTED =
        1e-5; /* the share of a measured energy down to which it is followed */
    feosm_gradients *cg = &solver->cg;
    const double least = energy_of_any_path(&solver->loading), goal = pow(control->tolerance, 2);
    double measured = 0, gain = 0;
    if (feosm_loading_start(&solver->loading, cg->T, cg->residual, &measured, err))
        return err->status;
    cg->direction_energy = 0;
    for (double energy = measured; response->ending == FEOSM_VOXEL_UNFINISHED;) {
        if (feosm_gradients_step(cg, &gain, err)) return err->status;
        bool is_last = ++response->iterations >= control->max_iterations || !isfinite(gain);
        energy -= gain;
        if (is_last || gain <= goal * energy || energy <= fmax(TRUSTED * measured, least)) {
            if (feosm_loading_measure(&solver->loading, cg->T, &solver->sums, err)) break;
            energy = measured = solver->sums.energy;
            if (energy < least) solver->sums.energy = 0;
            if (energy < least || gain <= goal * energy) response->ending = FEOSM_VOXEL_CONVERGED;
        }
        double change = gain > 0 ? sqrt(gain / (energy + gain)) : gain;
        if (control->watch && control->watch(control->context, response->iterations, change, err))
            break;
        if (is_last) break;
    }
    return err->status;
}

/* Along the gradient the energy gives the conductivity, with an error of second order. */
static void find_conductivity(const feosm_voxel_solver *solver, feosm_voxel_response *response)
{
    static const double NOTICEABLE = 1e-5; /* share of the energy in negligible faces */
    const feosm_loading *loading = &solver->loading;
    const feosm_extent extent = solver->lattice.slab.extent;
    const feosm_loading_sums *sums = &solver->sums;
    const double *h = loading->composite->voxel;
    double scale = loading->unit * h[loading->axis] / feosm_extent_voxels(extent);
    for (int d = 0; d < extent.dimension && sums->energy != 0; d++) {
        int axis = feosm_extent_axis(extent, d);
        response->conductivity[d] =
            scale * h[axis] * (axis == loading->axis ? sums->energy : sums->flow[axis]);
    }
    if (response->ending == FEOSM_VOXEL_CONVERGED && sums->neglected > NOTICEABLE * sums->energy)
        response->ending = FEOSM_VOXEL_TOO_WEAK;
}

feosm_status feosm_voxel_solve(feosm_voxel_solver *solver, int direction,
                               const feosm_voxel_control *control, feosm_voxel_response *response,
                               feosm_error *err)
{
    double start = feosm_clock();
    *response = (feosm_voxel_response){.ending = FEOSM_VOXEL_UNFINISHED};
    solver->loading.axis = feosm_extent_axis(solver->lattice.slab.extent, direction);
    if (prepare(solver, err)) return err->status;
    response->setup_seconds = feosm_clock() - start;
    if (!iterate(solver, control, response, err)) find_conductivity(solver, response);
    return err->status;
}
