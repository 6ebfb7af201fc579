#include "study/accuracy/estimate.h"

#include "base/ranks.h"
#include "base/room.h"
#include "study/results/results.h"

#include <string.h>

/* "auto" estimates up to this many richer unknowns: by a correction, and by a solver of their own,
 * which in a transient also takes steps. Each limit stands for a few seconds. */
static const double MOST_CORRECTED = 8e5, MOST_SOLVED = 1.5e5, MOST_UNKNOWN_STEPS = 4e7;
static const double MOST_FOR_CURVES[2] = {3e4, 8e3}; /* in 2D and in 3D */
/* Measured for a correction, by richer unknown, in 2D and in 3D. */
static const double BYTES[2] = {350, 600};
/* The mesh's error hardly depends on the steps, so it is found in longer ones: joined up to this
 * often, while this many are left. */
enum { MOST_JOININGS = 3, FEWEST_STEPS = 12 };

typedef struct {
    const feosm_workspace *workspace;
    feosm_setup setup; /* the workspace's, less what is left out */
    feosm_richer *richer;
    feosm_results *results;
    feosm_run *plain, *finer, *restepped; /* scratch runs */
    feosm_reruns reruns;
    feosm_evidence *moments;
    int n_reported, peak_step;
    feosm_error_map *map;
} estimator;

static double count_richer(const feosm_workspace *workspace)
{
    return ldexp(workspace->model->dofs.count, workspace->model->mesh->dimension);
}

/* Whether all its results are read from one steady field. */
static bool is_one_field(const feosm_setup *setup)
{
    return !setup->time.transient && !setup->impedance.n_heated && !setup->homogenization.where;
}

bool feosm_estimate_is_affordable(const feosm_workspace *workspace)
{
    double count = count_richer(workspace);
    if (is_one_field(workspace->setup)) return count <= MOST_CORRECTED;
    return count <= MOST_SOLVED && count * (double)workspace->steps.count <= MOST_UNKNOWN_STEPS;
}

/* Rather than be killed with the results at hand. */
static feosm_status check_memory(const feosm_workspace *workspace, feosm_error *err)
{
    double bytes = count_richer(workspace) * BYTES[workspace->model->mesh->dimension == 3] *
                   (is_one_field(workspace->setup) ? 1 : 3) *
                   feosm_ranks_count_here(workspace->messages.options.ranks);
    if (bytes < 0.7 * feosm_room_total()) return FEOSM_OK;
    return FEOSM_SYSTEM_FAILURE(err, "it would take about %.2g GB of memory", bytes / 1e9);
}

/* `coarse` may be NULL. */
static feosm_status gather(const estimator *e, const feosm_solution *coarse, feosm_solver_view fine,
                           feosm_error_map *map, feosm_evidence *evidence, feosm_error *err)
{
    const feosm_solution_pair pair = {&e->richer->transfer, coarse, fine.solution, fine.op,
                                      fine.flows};
    return feosm_evidence_gather(&pair, e->workspace->probes, map, evidence, err);
}

/* An impedance's curve takes a dozen factors of the richer mesh. */
static bool leaves_out_curves(const feosm_workspace *workspace)
{
    const feosm_setup *setup = workspace->setup;
    return setup->impedance.n_times > 0 && setup->accuracy.estimate == FEOSM_ESTIMATE_AUTO &&
           setup->accuracy.tolerance == 0 &&
           count_richer(workspace) > MOST_FOR_CURVES[workspace->model->mesh->dimension == 3];
}

static feosm_status rerun_steady(const estimator *e, feosm_error *err)
{
    feosm_workspace *own = &e->richer->workspace;
    feosm_solver_view fine = {0};
    if (is_one_field(own->setup) &&
        feosm_richer_correct(e->richer, e->workspace->solver, e->results, e->finer, &fine, err))
        return err->status;
    if (!fine.solution) {
        if (feosm_scratch_solve(own, &e->setup, &(feosm_run_options){0}, e->results, e->finer, err))
            return err->status;
        fine = feosm_solver_show(own->solver);
    }
    return gather(e, feosm_solver_show(e->workspace->solver).solution, fine, e->map, e->moments,
                  err);
}

static feosm_status add_moment(const estimator *e, double weight, feosm_evidence *evidence,
                               feosm_error *err)
{
    feosm_error_map map = {0};
    if (!gather(e, NULL, feosm_solver_show(e->richer->workspace.solver), &map, evidence, err))
        feosm_error_map_merge(e->map, &map, e->workspace->model->mesh, weight);
    feosm_error_map_release(&map);
    return err->status;
}

/* Keeps the evidence of the reports, the end and the peaks. Energies are made in all steps, so
 * these too go into a map that is to steer refinement. */
static feosm_status on_richer_step(void *context, feosm_error *err)
{
    estimator *e = context;
    const feosm_workspace *own = &e->richer->workspace;
    const feosm_time_settings *time = &own->setup->time;
    const feosm_step_end *end = &own->steps.ends[own->steps.count - 1];
    if (own->setup->accuracy.tolerance > 0) {
        feosm_evidence unused = {0};
        add_moment(e, (end->time - (own->steps.count > 1 ? end[-1].time : 0)) / time->end, &unused,
                   err);
        feosm_evidence_release(&unused);
    }
    for (; e->n_reported < time->n_reports &&
           !feosm_time_is_before(end->time, time->reports[e->n_reported]);
         e->n_reported++)
        if (time->reports[e->n_reported] > 0 && !err->status)
            add_moment(e, 1, &e->moments[e->n_reported], err);
    if ((int)own->steps.count == e->peak_step && !err->status)
        add_moment(e, 1, &e->moments[time->n_reports + 1], err);
    if (end->time == time->end && !err->status) add_moment(e, 1, &e->moments[time->n_reports], err);
    return err->status;
}

/* Joins `steps` further. Returns whether it did. */
static bool lengthen(feosm_steps *steps, feosm_error *err)
{
    feosm_steps joined = {0};
    double ratio = 0;
    bool did =
        !feosm_steps_vary(steps, &joined, &ratio, err) && ratio > 1 && joined.count >= FEWEST_STEPS;
    feosm_free(did ? steps->ends : joined.ends);
    if (did) *steps = joined;
    return did;
}

/* The peaks are judged in the step, counted from 1, that warms to the highest temperature; or else
 * in the last. */
static int find_peak_step(const feosm_run *run)
{
    int found = run->n_steps;
    double before = INFINITY, hottest = -INFINITY;
    for (int i = 0; i < run->n_steps; i++) {
        double T = -INFINITY;
        for (int r = 0; r < run->steps[i].n_regions; r++)
            T = fmax(T, run->steps[i].regions[r].T_max);
        if (T > before && T > hottest) found = i + 1;
        if (T > before) hottest = fmax(hottest, T);
        before = T;
    }
    return found;
}

static feosm_status rerun_transient(estimator *e, feosm_error *err)
{
    const feosm_setup *setup = e->workspace->setup;
    feosm_steps steps = {0};
    feosm_run_options options = {.steps = &steps};
    feosm_workspace same;
    feosm_scratch_begin(&same, e->workspace, e->workspace->model->mesh);
    if (feosm_steps_vary(e->reruns.steps, &steps, &e->reruns.step_ratio, err) ||
        feosm_scratch_solve(&same, setup, &options, e->results, e->restepped, err))
        goto done;
    e->reruns.restepped = e->restepped;
    int joinings = e->reruns.step_ratio > 1;
    while (joinings > 0 && joinings < MOST_JOININGS && lengthen(&steps, err))
        joinings++;
    if (joinings == 0) options.steps = e->reruns.steps;
    if (joinings > 0) e->reruns.plain = joinings == 1 ? e->restepped : e->plain;
    if (err->status ||
        (joinings > 1 && feosm_scratch_solve(&same, setup, &options, e->results, e->plain, err)))
        goto done;
    feosm_workspace_clear(&same);
    e->peak_step = find_peak_step(e->reruns.plain);
    options.observer = &(feosm_observer){e, .step_solved = on_richer_step};
    feosm_scratch_solve(&e->richer->workspace, setup, &options, e->results, e->finer, err);
done:
    feosm_workspace_clear(&same);
    feosm_free(steps.ends);
    return err->status;
}

static void find_unknown_facets(const feosm_mesh *mesh, feosm_estimate *estimate)
{
    for (feosm_index i = 0; i < mesh->n_surface_facets; i++) {
        const feosm_facet *facet = &mesh->surface_facets[i].facet;
        feosm_index nodes[FEOSM_MAX_SIDE_NODES] = {0};
        if (mesh->surface_facets[i].misfit >= 0 || estimate->n_unknown_facets++) continue;
        feosm_side_nodes(mesh, facet->cell[0], facet->side[0], nodes);
        memcpy(estimate->unknown_at, &mesh->xyz[3 * (size_t)nodes[0]], sizeof estimate->unknown_at);
    }
}

feosm_status feosm_estimate_make(const feosm_workspace *workspace, feosm_richer **richer,
                                 feosm_results *results, const feosm_run *run,
                                 feosm_estimate *estimate, feosm_error *err)
{
    int n_moments = (run->transient ? workspace->setup->time.n_reports : 0) + 2;
    estimator e = {.workspace = workspace,
                   .setup = *workspace->setup,
                   .results = results,
                   .plain = feosm_run_create_like(run, err),
                   .finer = feosm_run_create_like(run, err),
                   .restepped = feosm_run_create_like(run, err),
                   .moments = FEOSM_NEW(feosm_evidence, n_moments, err),
                   .map = &estimate->map};
    estimate->lacks_curves = leaves_out_curves(workspace);
    if (estimate->lacks_curves) e.setup.impedance.n_times = 0;
    e.reruns = (feosm_reruns){
        run, run, e.finer, run, 2, &workspace->steps, workspace->model, n_moments, e.moments};
    if (!err->status && !check_memory(workspace, err) &&
        !feosm_richer_bind(workspace, richer, err)) {
        e.richer = *richer;
        find_unknown_facets(e.richer->refinement.mesh, estimate);
        if (!(run->transient ? rerun_transient(&e, err) : rerun_steady(&e, err)))
            feosm_bounds_find(&e.reruns, &estimate->bounds, err);
    }
    for (int k = 0; e.moments && k < n_moments; k++)
        feosm_evidence_release(&e.moments[k]);
    feosm_free(e.moments);
    feosm_run_destroy(e.plain);
    feosm_run_destroy(e.finer);
    feosm_run_destroy(e.restepped);
    return err->status;
}

void feosm_estimate_release(feosm_estimate *estimate)
{
    feosm_error_map_release(&estimate->map);
    feosm_free(estimate->bounds.of);
    *estimate = (feosm_estimate){0};
}
