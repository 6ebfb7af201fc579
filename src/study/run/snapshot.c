#include "study/run/snapshot.h"

#include "base/machine.h"
#include "model/groups.h"
#include "study/results/listing.h"
#include "study/results/results.h"
#include "study/run/exact_error.h"
#include "time/melt.h"

#include <string.h>

static double corner_T(const feosm_workspace *workspace, const feosm_solution *solution,
                       feosm_index corner)
{
    return feosm_solution_T(solution, workspace->model, workspace->model->dofs.of_corner[corner]);
}

typedef struct {
    double measure, T_min, T_mean, T_max;
} face_summary;

/* One side of a surface. On the axis, which has no area, its nodes count alike. */
static face_summary summarise(const feosm_workspace *workspace, const feosm_solution *solution,
                              const feosm_surface *surface, int side)
{
    face_summary face = {0, INFINITY, 0, -INFINITY};
    double plain = 0, count = 0;
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        double shares[FEOSM_MAX_NODES];
        int n = feosm_facet_corners(workspace->model->mesh, &surface->facets[f], side, corners);
        face.measure += feosm_surface_lump(workspace->model, surface, f, shares);
        for (int k = 0; k < n; k++) {
            double T = corner_T(workspace, solution, corners[k]);
            face.T_min = T < face.T_min ? T : face.T_min;
            face.T_max = T > face.T_max ? T : face.T_max;
            face.T_mean += shares[k] * T;
            plain += T;
        }
        count += n;
    }
    face.T_mean = face.measure > 0 ? face.T_mean / face.measure : plain / count;
    face.T_mean = fmin(fmax(face.T_mean, face.T_min), face.T_max);
    return face;
}

/* The range is that of the nodes that take the heat. */
static face_summary summarise_spots(const feosm_workspace *workspace,
                                    const feosm_solution *solution,
                                    const feosm_model_boundary *boundary)
{
    face_summary spots = {boundary->measure, INFINITY, 0, -INFINITY};
    for (const feosm_spot *s = boundary->spots; s < boundary->spots + boundary->n_spots; s++) {
        double T = corner_T(workspace, solution, s->corner);
        spots.T_min = fmin(spots.T_min, T);
        spots.T_max = fmax(spots.T_max, T);
        spots.T_mean += s->measure / boundary->measure * T;
    }
    spots.T_mean = fmin(fmax(spots.T_mean, spots.T_min), spots.T_max);
    return spots;
}

static feosm_boundary_result measure_boundary(const feosm_workspace *workspace,
                                              const feosm_solver_view *view, int b)
{
    const feosm_model_boundary *boundary = &workspace->model->boundaries[b];
    face_summary face = boundary->spots
                            ? summarise_spots(workspace, view->solution, boundary)
                            : summarise(workspace, view->solution, &boundary->surface, 0);
    return (feosm_boundary_result){NULL,
                                   boundary->measure,
                                   face.T_min,
                                   face.T_mean,
                                   face.T_max,
                                   view->flows->boundary[b].net,
                                   boundary->insulated};
}

static void include_p(feosm_contact_result *result, double p)
{
    result->p_min = fmin(result->p_min, p);
    result->p_max = fmax(result->p_max, p);
}

/* Adds up the links of all contacts. `resistance` holds the conductance meanwhile. */
static void sum_links(const feosm_model *model, const feosm_solution *solution,
                      feosm_contact_result *results)
{
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        feosm_contact_result *result = &results[link->owner];
        double T[2];
        feosm_solution_faces(solution, model, link, T);
        result->measure += link->area;
        result->T1_mean += link->area * T[0];
        result->T2_mean += link->area * T[1];
        result->resistance += link->area / solution->resistance[l];
        include_p(result, solution->p[l]);
    }
}

static void finish_contact(const feosm_workspace *workspace, const feosm_solution *solution,
                           const feosm_model_contact *contact, feosm_contact_result *result)
{
    const feosm_model *model = workspace->model;
    result->resistance = contact->merged ? 0 : result->measure / result->resistance;
    if (contact->apart) {
        result->T1_mean /= result->measure;
        result->T2_mean /= result->measure;
        return;
    }
    /* The links leave out the nodes that the two sides share. */
    face_summary first = summarise(workspace, solution, &contact->surface, 0);
    result->measure = first.measure;
    result->T1_mean = first.T_mean;
    result->T2_mean = summarise(workspace, solution, &contact->surface, 1).T_mean;
    for (feosm_index f = 0; contact->merged && solution->tie_p && f < contact->surface.count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        int n = feosm_facet_corners(model->mesh, &contact->surface.facets[f], 0, corners);
        for (int k = 0; k < n; k++) {
            double p = solution->tie_p[model->dofs.of_corner[corners[k]]];
            if (p > 0) include_p(result, p);
        }
    }
}

static void measure_contacts(const feosm_workspace *workspace, const feosm_solver_view *view,
                             feosm_contact_result *results)
{
    const feosm_model *model = workspace->model;
    for (int c = 0; c < model->n_contacts; c++)
        results[c] = (feosm_contact_result){
            .heat_flow = view->flows->contact[c].net, .p_min = NAN, .p_max = NAN};
    sum_links(model, view->solution, results);
    for (int c = 0; c < model->n_contacts; c++)
        finish_contact(workspace, view->solution, &model->contacts[c], &results[c]);
}

static double read_probe(const feosm_workspace *workspace, const feosm_solution *solution,
                         const feosm_location *location)
{
    const feosm_index *start = workspace->model->mesh->cells.start + location->cell;
    double first = corner_T(workspace, solution, start[0]), T = first;
    for (int a = 1; a < start[1] - start[0]; a++)
        T += location->N[a] * (corner_T(workspace, solution, start[0] + a) - first);
    return T;
}

static feosm_status read_probes(const feosm_workspace *workspace, const feosm_solution *solution,
                                feosm_snapshot *step, feosm_error *err)
{
    feosm_ranks *ranks = step->n_probes ? feosm_mesh_ranks(workspace->model->mesh) : NULL;
    double *T = FEOSM_NEW(double, step->n_probes, err);
    if (!T) return err->status;
    for (int i = 0; i < step->n_probes; i++)
        if (!ranks || workspace->probes[i].inside)
            T[i] = read_probe(workspace, solution, &workspace->probes[i]);
    feosm_ranks_sum(ranks, T, (size_t)step->n_probes, err);
    for (int i = 0; i < step->n_probes; i++)
        step->probes[i].value = T[i];
    feosm_free(T);
    return err->status;
}

static feosm_status give_names(const feosm_workspace *workspace, feosm_results *results,
                               feosm_snapshot *step, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    for (int r = 0; r < step->n_regions; r++)
        step->regions[r].name = feosm_results_name(results, setup->materials[r].group.name, err);
    for (int b = 0; b < step->n_boundaries; b++) {
        feosm_group_name own = feosm_group_name_of(workspace->model->boundaries[b].group);
        step->boundaries[b].name = feosm_results_name(
            results, b < setup->n_boundaries ? setup->boundaries[b].group.name : own.text, err);
    }
    for (int c = 0; c < step->n_contacts; c++)
        step->contacts[c].name = feosm_results_name(results, setup->contacts[c].group.name, err);
    for (int i = 0; i < step->n_probes; i++)
        step->probes[i].name = feosm_results_name(results, setup->probes[i].name, err);
    return err->status;
}

static feosm_snapshot shape_of(const feosm_workspace *workspace)
{
    return (feosm_snapshot){.n_regions = workspace->model->n_regions,
                            .n_boundaries = workspace->model->n_boundaries,
                            .n_contacts = workspace->model->n_contacts,
                            .n_probes = workspace->setup->n_probes};
}

feosm_snapshot *feosm_snapshot_add_blank(const feosm_workspace *workspace, feosm_results *results,
                                         feosm_run *run, feosm_error *err)
{
    feosm_snapshot *step = feosm_run_add_step(run, shape_of(workspace), err);
    return step && !give_names(workspace, results, step, err) ? step : NULL;
}

feosm_status feosm_snapshot_take(feosm_workspace *workspace, const feosm_solver_view *view,
                                 feosm_results *results, feosm_run *run, int sweeps,
                                 feosm_error *err)
{
    const feosm_solution *solution = view->solution;
    feosm_snapshot *step = feosm_run_add_step(run, shape_of(workspace), err);
    if (!step) return err->status;
    step->time = workspace->physics->step.time;
    step->sweeps = sweeps;
    step->balance = view->flows->balance;
    for (int r = 0; r < step->n_regions; r++)
        step->regions[r] = (feosm_region_result){NULL,
                                                 workspace->physics->properties[r].measure,
                                                 solution->T_min[r],
                                                 solution->T_mean[r],
                                                 solution->T_max[r],
                                                 solution->tally.source[r].net,
                                                 solution->tally.storage[r].net};
#pragma omp parallel if (workspace->model->dofs.count > FEOSM_PARALLEL_WORK)
    {
#pragma omp single nowait
        measure_contacts(workspace, view, step->contacts);
#pragma omp for schedule(dynamic) nowait
        for (int b = 0; b < step->n_boundaries; b++)
            step->boundaries[b] = measure_boundary(workspace, view, b);
    }
    if (read_probes(workspace, solution, step, err) ||
        feosm_melt_fractions(&workspace->melt, workspace->physics, solution,
                             feosm_snapshot_liquid_fractions(step), err) ||
        give_names(workspace, results, step, err) || workspace->scratch)
        return err->status;
    return feosm_accuracy_measure(workspace->physics, view, &workspace->messages.options,
                                  &step->error_L2, &step->error_max, err);
}

feosm_status feosm_snapshot_find_boundary(const feosm_workspace *workspace,
                                          const feosm_reference *name, int *position,
                                          feosm_error *err)
{
    const feosm_model *model = workspace->model;
    for (*position = 0; *position < workspace->setup->n_boundaries; ++*position)
        if (!strcmp(workspace->setup->boundaries[*position].group.name, name->name))
            return FEOSM_OK;
    const feosm_group *group =
        feosm_group_require(model->mesh, model->mesh->dimension - 1, name, "boundary", err);
    if (!group) return err->status;
    for (*position = 0; *position < workspace->setup->n_boundaries; ++*position)
        if (model->boundaries[*position].group == group) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s: no heat crosses boundary \"%s\", which is insulated; name one that "
                           "is listed in [boundaries]",
                           name->where, name->name);
}
