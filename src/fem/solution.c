#include "fem/solution.h"

#include "fem/element.h"

double feosm_solution_flux(const feosm_solution *solution, feosm_physics *physics, feosm_index cell,
                           double flux[3])
{
    const feosm_model *model = physics->model;
    const feosm_index *start = model->mesh->cells.start + cell;
    const feosm_index *dofs = model->dofs.of_corner + start[0];
    double u[FEOSM_MAX_NODES] = {0};
    for (int a = 0; a < start[1] - start[0]; a++)
        u[a] = solution->u[dofs[a]];
    return feosm_element_flux(physics, cell, solution->level[model->body[dofs[0]]], u, flux);
}

void feosm_solution_faces(const feosm_solution *solution, const feosm_model *model,
                          const feosm_link *link, double T[2])
{
    T[0] = T[1] = 0;
    for (feosm_index t = link->start; t < link->end; t++) {
        const feosm_term *term = &model->links.terms[t];
        T[term->coefficient < 0] +=
            fabs(term->coefficient) *
            feosm_solution_T(solution, model, model->dofs.of_corner[term->corner]);
    }
}
