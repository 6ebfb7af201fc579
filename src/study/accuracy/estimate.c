#include "study/accuracy/estimate.h"

#include "base/ranks.h"
#include "base/room.h"
#include "study/accuracy/impedance.h"
#include "study/accuracy/transient.h"
#include "study/accuracy/unit_cell.h"
#include "study/results/results.h"

#include <string.h>

/* "auto" estimates up to this many richer unknowns: by one correction, and by several, which in a
 * transient also take steps. Each limit stands for a few seconds. */
static const double MOST_CORRECTED = 8e5, MOST_SOLVED = 1.5e5, MOST_UNKNOWN_STEPS = 4e7;
static const double MOST_FOR_CURVES[2] = {3e4, 8e3}; /* in 2D and in 3D */
/* Measured for a correction, by richer unknown, in 2D and in 3D. */
static const double BYTES[2] = {350, 600};

static double count_richer(const feosm_workspace *workspace)
{
    return ldexp(workspace->model->dofs.count, workspace->model->mesh->dimension);
}

/* Whether all its results are read from one steady field. */
static bool is_one_field(const feosm_setup *setup)
{
    return !setup->time.transient && !setup->impedance.n_heated && !setup->homogenization.where;
}

double feosm_estimate_most_unknowns(const feosm_setup *setup, int dimension)
{
    return ldexp(is_one_field(setup) ? MOST_CORRECTED : MOST_SOLVED, -dimension);
}

bool feosm_estimate_is_affordable(const feosm_workspace *workspace)
{
    const feosm_model *model = workspace->model;
    return !model->mesh->share &&
           model->dofs.count <=
               feosm_estimate_most_unknowns(workspace->setup, model->mesh->dimension) &&
           count_richer(workspace) * (double)workspace->steps.count <= MOST_UNKNOWN_STEPS;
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

/* An impedance's curve takes half a dozen corrections for each part. */
static bool leaves_out_curves(const feosm_workspace *workspace)
{
    const feosm_setup *setup = workspace->setup;
    return setup->impedance.n_times > 0 && setup->accuracy.estimate == FEOSM_ESTIMATE_AUTO &&
           setup->accuracy.tolerance == 0 &&
           count_richer(workspace) > MOST_FOR_CURVES[workspace->model->mesh->dimension == 3];
}

static feosm_status compare_steady(feosm_comparison *c, feosm_error *err)
{
    feosm_solver *solver = c->workspace->solver;
    feosm_solver_view fine = {0};
    if (c->workspace->setup->homogenization.where
            ? feosm_unit_cell_compare(c, &fine, err)
            : feosm_richer_solve(c->richer, solver, c->results, c->finer, &fine, err))
        return err->status;
    c->moments[0] =
        feosm_comparison_gather(c, feosm_solver_show(solver).solution, fine, c->map, err);
    if (err->status) return err->status;
    return feosm_impedance_compare(c, c->richer, solver, feosm_run_table(c->finer), err);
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
    estimate->lacks_curves = leaves_out_curves(workspace);
    feosm_comparison c = {.workspace = workspace,
                          .results = results,
                          .with_curves = !estimate->lacks_curves,
                          .plain = feosm_run_create_like(run, err),
                          .finer = feosm_run_create_like(run, err),
                          .restepped = feosm_run_create_like(run, err),
                          .moments = FEOSM_NEW(feosm_evidence, n_moments, err),
                          .gathered = FEOSM_NEW(feosm_evidence, n_moments + 1, err),
                          .step_gains = FEOSM_NEW(double, 2 * (size_t)n_moments, err),
                          .least_steps = FEOSM_NEW(double, feosm_run_table_of(run)->count, err),
                          .map = &estimate->map};
    c.reruns = (feosm_reruns){run,
                              run,
                              c.finer,
                              .least_steps = c.least_steps,
                              .steps = &workspace->steps,
                              .model = workspace->model,
                              .n_moments = n_moments,
                              .moments = c.moments};
    if (!err->status && !check_memory(workspace, err) &&
        !feosm_richer_bind(workspace, richer, err)) {
        c.richer = *richer;
        find_unknown_facets(c.richer->refinement.mesh, estimate);
        if (!(run->transient ? feosm_transient_compare(&c, err) : compare_steady(&c, err)))
            feosm_bounds_find(&c.reruns, &estimate->bounds, err);
    }
    for (int k = 0; k < c.n_gathered; k++)
        feosm_evidence_release(&c.gathered[k]);
    feosm_free(c.gathered);
    feosm_free(c.moments);
    feosm_free(c.step_gains);
    feosm_free(c.least_steps);
    feosm_run_destroy(c.plain);
    feosm_run_destroy(c.finer);
    feosm_run_destroy(c.restepped);
    return err->status;
}

void feosm_estimate_release(feosm_estimate *estimate)
{
    feosm_error_map_release(&estimate->map);
    feosm_free(estimate->bounds.of);
    *estimate = (feosm_estimate){0};
}
