#include "fem/flows/facet_flux.h"

#include "base/vector.h"
#include "fem/element.h"
#include "mesh/element/basis.h"

/* In cell[which], at the point of the facet that has the basis N, or else at the cell's centre.
 * Returns the conductivity. */
static double flux_beside(const feosm_solution *solution, feosm_physics *physics,
                          const feosm_facet *facet, int which, const double *N, double flux[3])
{
    const feosm_model *model = physics->model;
    const feosm_elements *cells = &model->mesh->cells;
    feosm_index cell = facet->cell[which], corners[FEOSM_MAX_SIDE_NODES];
    if (!N) return feosm_solution_flux(solution, physics, cell, flux);

    double xi[3] = {0, 0, 0}, node[3], u[FEOSM_MAX_NODES];
    for (int k = 0, n = feosm_facet_corners(model->mesh, facet, which, corners); k < n; k++) {
        feosm_shape_node(cells->shape[cell], corners[k] - cells->start[cell], node);
        for (int i = 0; i < 3; i++)
            xi[i] += N[k] * node[i];
    }
    const feosm_index *dofs = model->dofs.of_corner + cells->start[cell];
    for (int a = 0; a < cells->start[cell + 1] - cells->start[cell]; a++)
        u[a] = solution->u[dofs[a]];
    return feosm_element_flux_at(physics, cell, xi, solution->level[model->body[dofs[0]]], u, flux);
}

static double mean_flux(const feosm_solution *solution, feosm_physics *physics,
                        const feosm_facet *facet, int n_cells, const double *N,
                        const double normal[3])
{
    double flux[3], sum = 0, weights = 0;
    for (int k = 0; k < n_cells; k++) {
        double weight = 1 / flux_beside(solution, physics, facet, k, N, flux);
        sum -= weight * feosm_dot(flux, normal);
        weights += weight;
    }
    return sum / weights;
}

/* Turns the facet's mean normal square to its tangents at one point. */
static void bend(const feosm_frame *frame, int dimension, const double mean[3], double normal[3])
{
    for (int k = 0; k < 3; k++) {
        normal[k] = mean[k];
        for (int i = 0; i < dimension; i++)
            normal[k] -= feosm_dot(mean, frame->tangent[i]) * frame->dual[i][k];
    }
    double length = sqrt(feosm_dot(normal, normal));
    for (int k = 0; k < 3; k++)
        normal[k] /= length;
}

double feosm_facet_heat(const feosm_solution *solution, feosm_physics *physics,
                        const feosm_facet *facet, int n_cells, int node)
{
    const feosm_model *model = physics->model;
    double mean[3], normal[3], shares[FEOSM_MAX_NODES], heat = 0;
    feosm_facet_normal(model->mesh, facet, mean);
    if (model->mesh->order == 1) {
        feosm_facet_lump(model, facet, shares);
        return shares[node] * mean_flux(solution, physics, facet, n_cells, NULL, mean);
    }
    feosm_element side;
    feosm_rule_point points[FEOSM_MAX_SAMPLES];
    feosm_mesh_side(model->mesh, facet->cell[0], facet->side[0], &side);
    for (int i = 0, count = feosm_rule_points(side.shape, FEOSM_RULE_STANDARD, points); i < count;
         i++) {
        feosm_frame frame;
        double x[3];
        feosm_element_frame(&side, points[i].xi, &frame);
        bend(&frame, model->mesh->dimension - 1, mean, normal);
        for (int k = 0; k < 3; k++)
            x[k] = side.x[0][k] + frame.offset[k];
        heat += points[i].weight * fabs(frame.det) * feosm_model_circumference(model, x) *
                frame.N[node] * mean_flux(solution, physics, facet, n_cells, frame.N, normal);
    }
    return heat;
}
