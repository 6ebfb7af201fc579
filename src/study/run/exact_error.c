#include "study/run/exact_error.h"

#include "base/ranks.h"

/* Sums are taken by fixed chunks, so that they do not depend on the thread count. */
enum { CHUNKS = 64 };

typedef struct {
    double square, largest;
} error_sums;

static void add_cell(const feosm_physics *physics, const feosm_solution *solution, feosm_index cell,
                     error_sums *sums)
{
    const feosm_model *model = physics->model;
    const feosm_law *exact = physics->properties[feosm_model_region_of(model, cell)].given->exact;
    if (!exact) return;
    feosm_element element;
    feosm_mesh_cell(model->mesh, cell, &element);
    int n = feosm_shapes[element.shape].n_nodes;
    double T[FEOSM_MAX_NODES];
    for (int a = 0; a < n; a++) {
        T[a] = feosm_solution_T(solution, model,
                                model->dofs.of_corner[model->mesh->cells.start[cell] + a]);
        feosm_point at = feosm_physics_point(physics, element.x[a], 0);
        double error = fabs(T[a] - feosm_law_value(exact, &at));
        sums->largest = fmax(sums->largest, isnan(error) ? INFINITY : error);
    }
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    int n_samples = feosm_element_sample(&element, FEOSM_RULE_FINE, samples);
    for (const feosm_sample *s = samples; s < samples + n_samples; s++) {
        feosm_point at = feosm_physics_point(physics, s->x, 0);
        double error = -feosm_law_value(exact, &at);
        for (int a = 0; a < n; a++)
            error += s->N[a] * T[a];
        sums->square += s->weight * feosm_model_circumference(model, s->x) * error * error;
    }
}

feosm_status feosm_accuracy_measure(const feosm_physics *physics, const feosm_solver_view *view,
                                    const feosm_options *options, double *L2, double *largest,
                                    feosm_error *err)
{
    const feosm_law *first = NULL;
    for (int r = physics->model->n_regions - 1; r >= 0; r--)
        if (physics->properties[r].given->exact) first = physics->properties[r].given->exact;
    *L2 = *largest = NAN;
    if (!first) return FEOSM_OK;
    int64_t count = physics->model->mesh->cells.count;
    error_sums sums[CHUNKS], total = {0, 0};
#pragma omp parallel for schedule(dynamic) if (count > 1000)
    for (int c = 0; c < CHUNKS; c++) {
        error_sums own = {0, 0};
        for (int64_t cell = count * c / CHUNKS; cell < count * (c + 1) / CHUNKS; cell++)
            if (view->subdomain[cell] >= 0)
                add_cell(physics, view->solution, (feosm_index)cell, &own);
        sums[c] = own;
    }
    for (int c = 0; c < CHUNKS; c++)
        total = (error_sums){total.square + sums[c].square, fmax(total.largest, sums[c].largest)};
    feosm_ranks_sum(options->ranks, &total.square, 1, err);
    feosm_ranks_max(options->ranks, &total.largest, 1, err);
    if (isfinite(total.square)) *L2 = sqrt(total.square);
    if (isfinite(total.largest)) *largest = total.largest;
    if (isnan(*L2) || isnan(*largest))
        feosm_tell(options, FEOSM_WARNING,
                   "%s, or a later `exact`, is not a number somewhere in its region, so that error "
                   "is not reported",
                   feosm_law_where(first));
    return err->status;
}
