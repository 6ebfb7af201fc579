#include "study/homogenization/responses.h"

#include <string.h>

/* Rounding keeps the solver from doing better than the first. Each later pass gains the second. */
static const double LEAST_TOLERANCE = 1e-11, FURTHER = 1e-3;
/* A cell that conducts less than this share of its poorest material is cut through. */
static const double NEGLIGIBLE = 1e-6;
enum { MOST_PASSES = 8 };

void feosm_responses_release(feosm_responses *responses)
{
    for (int axis = 0; axis < 3; axis++) {
        feosm_free(responses->axis[axis].T);
        feosm_free(responses->axis[axis].inflow);
        feosm_free(responses->axis[axis].q);
        feosm_free(responses->axis[axis].gap);
        feosm_free(responses->temperature[axis]);
        feosm_free(responses->heat_flux[axis]);
    }
    *responses = (feosm_responses){0};
}

void feosm_responses_add(const feosm_responses *responses, const feosm_model *model, double *T)
{
    for (int axis = 0; axis < 3; axis++)
        for (feosm_index dof = 0; responses->axis[axis].T && dof < model->dofs.count; dof++)
            T[dof] += responses->axis[axis].T[dof];
}

feosm_status feosm_responses_impose(const feosm_responses *responses, feosm_solver *solver,
                                    feosm_error *err)
{
    const feosm_physics *physics = feosm_solver_show(solver).op->physics;
    double *T = FEOSM_NEW(double, physics->model->dofs.count, err);
    if (!T) return err->status;
    for (feosm_index dof = 0; dof < physics->model->dofs.count; dof++)
        T[dof] = physics->setup->homogenization.temperature;
    feosm_responses_add(responses, physics->model, T);
    feosm_solver_impose(solver, T, err);
    feosm_free(T);
    return err->status;
}

static double length_of(const feosm_mesh *mesh, int axis)
{
    return mesh->high[axis] - mesh->low[axis];
}

/* From 1/2 at the low end of the axis to -1/2 at the high end. */
static double uniform_fall(const feosm_model *model, int axis, feosm_index dof)
{
    const feosm_mesh *mesh = model->mesh;
    return 0.5 - (feosm_dof_position(model, dof)[axis] - mesh->low[axis]) / length_of(mesh, axis);
}

/* What that fall opens at a link. Only faces that stand apart have any to speak of. */
static double uniform_gap(const feosm_model *model, int axis, size_t l)
{
    const feosm_link *link = &model->links.links[l];
    double gap = 0;
    for (feosm_index t = link->start; t < link->end && l < model->n_inner_links; t++) {
        const feosm_term *term = &model->links.terms[t];
        gap += term->coefficient * uniform_fall(model, axis, term->dof);
    }
    return gap;
}

/* Unlike the operator's derivative, this includes the fixed unknowns. */
static feosm_status conduct(const feosm_operator *op, const double *T, double *inflow,
                            feosm_error *err)
{
    const feosm_patches *patches = &op->patches;
    double *by_node = FEOSM_NEW(double, patches->n_nodes, err);
    for (feosm_index dof = 0; dof < op->model->dofs.count; dof++)
        inflow[dof] = 0;
    for (const feosm_patch *p = patches->patch; by_node && p < patches->patch + patches->count;
         p++) {
        for (feosm_index i = 0; i < p->part->n; i++)
            by_node[i] = T[p->part->dof[i]];
        feosm_patch_derivative(p, op->physics, (feosm_change){.T = by_node}, p->work, err);
        for (feosm_index i = 0; i < p->part->n; i++)
            inflow[p->part->dof[i]] += p->work[i];
    }
    feosm_free(by_node);
    return feosm_ranks_sum(op->ranks, inflow, (size_t)op->model->dofs.count, err);
}

/* Across a resistance greater than an element's, the gap tells the flux better than the solver. */
feosm_status feosm_response_change(feosm_response *response, const feosm_solver_view *view,
                                   const double *change, feosm_error *err)
{
    const feosm_model *model = view->op->model;
    const double *dT = change, *dq = change + model->dofs.count;
    const feosm_properties *properties = view->op->physics->properties;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        response->T[dof] += dT[dof];
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        double sides[2], Rc = view->solution->resistance[l];
        double kappa =
            fmin(properties[link->region[0]].typical, properties[link->region[1]].typical);
        feosm_link_sides(model, link, dT, sides);
        response->gap[l] += sides[0] - sides[1];
        response->q[l] = Rc * kappa > link->h ? response->gap[l] / Rc : response->q[l] + dq[l];
    }
    return conduct(view->op, response->T, response->inflow, err);
}

void feosm_response_residual(const feosm_response *response, const feosm_solver_view *view,
                             double *residual)
{
    const feosm_model *model = view->op->model;
    double *heat = residual, *misfit = residual + model->dofs.count;
    memcpy(heat, response->inflow, (size_t)model->dofs.count * sizeof *heat);
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        for (const feosm_term *t = model->links.terms + link->start;
             t < model->links.terms + link->end; t++)
            heat[t->dof] -= link->area * t->coefficient * response->q[l];
        misfit[l] = response->gap[l] - view->solution->resistance[l] * response->q[l];
    }
}

/* Reduces the response's error by this factor, as the solver measures it. */
static feosm_status improve(feosm_response *response, feosm_solver *solver, double reduction,
                            feosm_error *err)
{
    const feosm_solver_view view = feosm_solver_show(solver);
    size_t n = (size_t)view.op->model->dofs.count, n_links = view.op->model->links.count;
    double *heat = FEOSM_NEW(double, 2 * (n + n_links), err);
    if (!heat) return err->status;
    double *change = heat + n + n_links;
    feosm_response_residual(response, &view, heat);
    if (!feosm_solver_respond(solver, 0, heat, heat + n, reduction, change, change + n, err))
        feosm_response_change(response, &view, change, err);
    feosm_free(heat);
    return err->status;
}

feosm_status feosm_response_begin(feosm_response *response, const feosm_operator *op, int axis,
                                  feosm_error *err)
{
    const feosm_model *model = op->model;
    *response = (feosm_response){
        FEOSM_NEW(double, model->dofs.count, err), FEOSM_NEW(double, model->dofs.count, err),
        FEOSM_NEW(double, model->links.count, err), FEOSM_NEW(double, model->links.count, err)};
    if (err->status) return err->status;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        response->T[dof] = uniform_fall(model, axis, dof);
    for (size_t l = 0; l < model->links.count; l++)
        response->gap[l] = uniform_gap(model, axis, l);
    return conduct(op, response->T, response->inflow, err);
}

/* The mean flux along i over the gradient along j. Testing the flux with the uniform fall gives it.
 * Adding the adjoint's share of the residual, which vanishes at the solution, makes the result
 * stationary there. */
static double conductivity(const feosm_response *response, const feosm_solver_view *view, int i,
                           int j, const feosm_response *adjoint)
{
    const feosm_model *model = view->op->model;
    double power = 0;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        power -= response->inflow[dof] * (adjoint ? adjoint->T[dof] : uniform_fall(model, i, dof));
    for (size_t l = 0; l < model->links.count; l++) {
        double q = response->q[l], misfit = response->gap[l] - view->solution->resistance[l] * q;
        power +=
            model->links.links[l].area *
            (adjoint ? q * adjoint->gap[l] + adjoint->q[l] * misfit : q * uniform_gap(model, i, l));
    }
    for (int axis = 0; axis < model->mesh->dimension; axis++)
        power /= length_of(model->mesh, axis);
    power *= length_of(model->mesh, i) * length_of(model->mesh, j);
    return i == j && power < 0 ? 0 : power;
}

void feosm_responses_measure(const feosm_response responses[3], const feosm_solver_view *view,
                             unsigned axes, double k[3][3])
{
    for (int column = 0; column < 3; column++)
        for (int row = 0; axes >> column & 1 && row < view->op->model->mesh->dimension; row++)
            k[row][column] = conductivity(&responses[column], view, row, column,
                                          axes >> row & 1 ? &responses[row] : NULL);
}

/* The solver measures its error in kelvin, which at a high contrast says little of the heat. So the
 * response is improved until its mean flux agrees with its energy, or that has settled. */
feosm_status feosm_response_solve(feosm_response *response, feosm_solver *solver, int axis,
                                  feosm_error *err)
{
    const feosm_solver_view view = feosm_solver_show(solver);
    const feosm_operator *op = view.op;
    const feosm_solver_settings *settings = &op->physics->setup->solver;
    double tolerance = fmax(settings->tolerance, LEAST_TOLERANCE), before = NAN, least = INFINITY;
    for (int r = 0; r < op->model->n_regions; r++)
        least = fmin(least, op->physics->properties[r].typical);
    if (feosm_response_begin(response, op, axis, err)) return err->status;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        if (improve(response, solver, pass ? FURTHER : tolerance, err)) return err->status;
        double flux = conductivity(response, &view, axis, axis, NULL);
        double energy = conductivity(response, &view, axis, axis, response);
        double allowed = tolerance * fmax(energy, NEGLIGIBLE * least);
        if (fabs(flux - energy) <= allowed || fabs(energy - before) <= allowed) return FEOSM_OK;
        before = energy;
    }
    return FEOSM_BAD_INPUT(err,
                           "%s: the conductivity along %c does not settle, as rounding swamps the "
                           "poorest conductor; bring the conductivities within a factor of 1e9",
                           op->physics->setup->homogenization.where, 'x' + axis);
}

static void keep_drawing(feosm_responses *responses, int axis, feosm_field *field, feosm_error *err)
{
    feosm_free(responses->temperature[axis]);
    feosm_free(responses->heat_flux[axis]);
    field->along[axis].temperature = responses->temperature[axis] =
        feosm_duplicate(field->temperature, (size_t)field->body.n_points, sizeof(double), err);
    field->along[axis].heat_flux = responses->heat_flux[axis] =
        feosm_duplicate(field->heat_flux, 3 * (size_t)field->body.n_elements, sizeof(double), err);
}

feosm_field *feosm_responses_draw(feosm_responses *responses, feosm_fields *fields,
                                  const feosm_solver_view *view, const double *cell_error,
                                  feosm_error *err)
{
    feosm_physics *physics = view->op->physics;
    feosm_solution solution = *view->solution;
    feosm_solver_view own = *view;
    feosm_field *field = NULL;
    int first = responses->axis[0].T ? 0 : responses->axis[1].T ? 1 : 2;
    own.solution = &solution;
    solution.q = responses->axis[first].q;
    solution.u = responses->axis[first].T;
    solution.level = FEOSM_NEW(double, physics->model->n_bodies, err);
    for (feosm_index body = 0; solution.level && body < physics->model->n_bodies; body++)
        solution.level[body] = physics->setup->homogenization.temperature;
    if (!err->status) own.flows = feosm_operator_complete(view->op, &solution, err);
    for (int axis = 2; axis >= first && !err->status; axis--) {
        if (!(solution.u = responses->axis[axis].T)) continue;
        field = feosm_fields_fill(fields, physics, &own, cell_error);
        if (axis > first) keep_drawing(responses, axis, field, err);
    }
    feosm_free(solution.level);
    return err->status ? NULL : field;
}
