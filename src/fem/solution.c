#include "fem/solution.h"

#include "fem/element.h"

feosm_status feosm_solution_create(const feosm_model *model, bool tied, feosm_solution *solution,
                                   feosm_error *err)
{
    solution->level = FEOSM_NEW(double, model->n_bodies, err);
    solution->u = FEOSM_NEW(double, model->dofs.count, err);
    solution->q = FEOSM_NEW(double, model->links.count, err);
    solution->resistance = FEOSM_NEW(double, model->links.count, err);
    solution->p = FEOSM_NEW(double, model->links.count, err);
    solution->tie_p = tied ? FEOSM_NEW(double, model->dofs.count, err) : NULL;
    solution->T_mean = FEOSM_NEW(double, model->n_regions, err);
    solution->T_min = FEOSM_NEW(double, model->n_regions, err);
    solution->T_max = FEOSM_NEW(double, model->n_regions, err);
    feosm_flow *flows = FEOSM_NEW(feosm_flow, feosm_tally_length(model), err);
    if (flows)
        solution->tally =
            (feosm_tally){flows, flows + model->n_regions, flows + 2 * (size_t)model->n_regions};
    return err->status;
}

void feosm_solution_release(feosm_solution *solution)
{
    feosm_free(solution->level);
    feosm_free(solution->u);
    feosm_free(solution->q);
    feosm_free(solution->resistance);
    feosm_free(solution->p);
    feosm_free(solution->tie_p);
    feosm_free(solution->T_mean);
    feosm_free(solution->T_min);
    feosm_free(solution->T_max);
    feosm_free(solution->tally.source);
    *solution = (feosm_solution){0};
}

double *feosm_solution_by_corner(const feosm_solution *solution, const feosm_model *model,
                                 feosm_error *err)
{
    feosm_index n_corners = model->mesh->cells.start[model->mesh->cells.count];
    double *T = FEOSM_NEW(double, n_corners, err);
    for (feosm_index corner = 0; T && corner < n_corners; corner++)
        T[corner] = feosm_solution_T(solution, model, model->dofs.of_corner[corner]);
    return T;
}

feosm_status feosm_solution_expect(const feosm_solution *solution, feosm_physics *physics,
                                   feosm_error *err)
{
    feosm_interval range = FEOSM_NO_NUMBERS;
    for (int r = 0; r < physics->model->n_regions; r++)
        range =
            feosm_interval_join(range, (feosm_interval){solution->T_min[r], solution->T_max[r]});
    return feosm_physics_expect(physics, range.low, range.high, err);
}

double feosm_solution_flux(const feosm_solution *solution, feosm_physics *physics, feosm_index cell,
                           double flux[3])
{
    const feosm_model *model = physics->model;
    const feosm_index *start = model->mesh->cells.start + cell;
    const feosm_index *dofs = model->dofs.of_corner + start[0];
    double u[FEOSM_MAX_NODES];
    for (int a = 0; a < start[1] - start[0]; a++)
        u[a] = solution->u[dofs[a]];
    return feosm_element_flux(physics, cell, solution->level[model->body[dofs[0]]], u, flux);
}

void feosm_link_sides(const feosm_model *model, const feosm_link *link, const double *values,
                      double sides[2])
{
    sides[0] = sides[1] = 0;
    for (feosm_index t = link->start; t < link->end; t++) {
        const feosm_term *term = &model->links.terms[t];
        sides[term->side] += feosm_term_weight(term) * values[term->dof];
    }
}

/* The means on a link's two sides of u, and of the level above the first that it meets, which it
 * returns. */
static inline double sum_sides(const feosm_solution *solution, const feosm_model *model,
                               const feosm_link *link, double u[2], double above[2])
{
    const feosm_term *term = model->links.terms + link->start,
                     *end = model->links.terms + link->end;
    const double first = solution->level[model->body[term->dof]];
    double u1 = 0, u2 = 0, above1 = 0, above2 = 0;
    for (; term < end; term++) {
        const double own = solution->u[term->dof];
        const double rise = solution->level[model->body[term->dof]] - first;
        const double first_share = term->side ? 0 : term->coefficient;
        u1 += first_share * own;
        u2 += (first_share - term->coefficient) * own;
        above1 += first_share * rise;
        above2 += (first_share - term->coefficient) * rise;
    }
    u[0] = u1;
    u[1] = u2;
    above[0] = above1;
    above[1] = above2;
    return first;
}

void feosm_solution_faces(const feosm_solution *solution, const feosm_model *model,
                          const feosm_link *link, double T[2])
{
    double above[2], first = sum_sides(solution, model, link, T, above);
    for (int side = 0; side < 2; side++)
        T[side] += first + above[side];
}

double feosm_solution_gap(const feosm_solution *solution, const feosm_model *model,
                          const feosm_link *link)
{
    double above[2], u[2];
    sum_sides(solution, model, link, u, above);
    return (above[0] - above[1]) + (u[0] - u[1]);
}
