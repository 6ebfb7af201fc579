#include "time/penetration.h"

#include "base/vector.h"

#include <string.h>

/* A cell counts if the rise differs across it by this share of the largest. In a heated half space
 * it falls by 65% over one depth, and by half that at the edge of a heated region. */
static const double STEEP = 0.2;

typedef struct {
    double thickness, depth; /* m, along the gradient of the rise */
    int region;
    double x[3];
} layer;

static layer measure_cell(feosm_physics *physics, const feosm_solution *state, const double *rise,
                          feosm_index cell, double time)
{
    const feosm_model *model = physics->model;
    const feosm_index *dofs = model->dofs.of_corner + model->mesh->cells.start[cell];
    feosm_element element;
    feosm_sample centre[FEOSM_MAX_SAMPLES];
    feosm_mesh_cell(model->mesh, cell, &element);
    element.shape = feosm_shapes[element.shape].linear;
    feosm_element_sample(&element, FEOSM_RULE_CENTRE, centre);
    int n = feosm_shapes[element.shape].n_nodes;
    double along[3] = {0}, T = 0, nearest = INFINITY, farthest = -INFINITY;
    for (int a = 0; a < n; a++) {
        T += centre->N[a] * feosm_solution_T(state, model, dofs[a]);
        for (int k = 0; k < 3; k++)
            along[k] += centre->grad[a][k] * rise[dofs[a]];
    }
    for (int a = 0; a < n; a++) {
        nearest = fmin(nearest, feosm_dot(along, element.x[a]));
        farthest = fmax(farthest, feosm_dot(along, element.x[a]));
    }
    layer found = {.region = feosm_model_region_of(model, cell)};
    const feosm_material *material = &physics->setup->materials[found.region];
    feosm_point at = feosm_physics_point(physics, centre->x, T);
    double tensor[3][3], kappa = 0, square = feosm_dot(along, along);
    feosm_physics_tensor(physics, found.region, &at, tensor);
    for (int k = 0; k < 3; k++)
        kappa += along[k] * feosm_dot(tensor[k], along) / square;
    found.thickness = (farthest - nearest) / sqrt(square);
    found.depth = sqrt(
        kappa * time /
        (feosm_law_value(material->density, &at) * feosm_law_value(material->specific_heat, &at)));
    memcpy(found.x, centre->x, sizeof found.x);
    return found;
}

static double rise_across(const feosm_model *model, const double *rise, feosm_index cell)
{
    const feosm_index *start = model->mesh->cells.start + cell;
    double low = INFINITY, high = -INFINITY;
    for (feosm_index corner = start[0]; corner < start[1]; corner++) {
        double value = rise[model->dofs.of_corner[corner]];
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    return high - low;
}

bool feosm_penetration_check(feosm_physics *physics, const feosm_solution *state,
                             const double *rise, double time, const feosm_options *options,
                             feosm_error *err)
{
    const feosm_model *model = physics->model;
    double largest = 0;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        largest = fmax(largest, fabs(rise[dof]));
    feosm_ranks_max(feosm_mesh_ranks(model->mesh), &largest, 1, err);
    layer worst = {.thickness = model->mesh->order, .depth = 1, .region = -1};
    for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++) {
        if (rise_across(model, rise, cell) <= STEEP * largest) continue;
        layer found = measure_cell(physics, state, rise, cell, time);
        if (found.thickness * worst.depth > worst.thickness * found.depth) worst = found;
    }
    feosm_ranks_choose(feosm_mesh_ranks(model->mesh), worst.thickness / worst.depth, &worst,
                       sizeof worst, err);
    if (err->status || worst.region < 0) return false;
    const feosm_reference *group = &physics->setup->materials[worst.region].group;
    feosm_tell(
        options, FEOSM_WARNING,
        "%s: the cells of \"%s\" at (%.4g, %.4g, %.4g) are %.2g m thick, but the penetration "
        "depth of heat after %g s is only %.2g m, so temperatures there are not resolved that "
        "early; make those cells thinner than a third of the depth, or ask for later times",
        group->where, group->name, worst.x[0], worst.x[1], worst.x[2], worst.thickness, time,
        worst.depth);
    return true;
}
