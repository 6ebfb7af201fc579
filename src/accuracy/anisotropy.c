#include "accuracy/anisotropy.h"

#include "accuracy/ties.h"
#include "fem/tensor.h"

/* Materials are sampled in one cell of this many, and in the first of each region's stretches.
 * Shapes are in so many cells in all. */
enum { SAMPLED = 64, SHAPES = 1000 };
/* A cube's corners are sqrt(3) times as far apart as they are near, and so are those of a usual
 * tetrahedron. A lone sliver counts for no more than the second number. */
static const double ORDINARY = 3, SLIVER = 1000;

/* From the mean of the principal values times that of their inverses, which is about a quarter of
 * a large ratio. */
static double of_tensor(double k[3][3], int size)
{
    const double trace = k[0][0] + k[1][1], minor = k[0][0] * k[1][1] - k[0][1] * k[0][1];
    const double minors = minor + trace * k[2][2] - k[0][2] * k[0][2] - k[1][2] * k[1][2];
    const double product = size == 2 ? trace * trace / (4 * minor)
                                     : (trace + k[2][2]) * minors / (9 * feosm_determinant(k));
    return 4 * product - 3;
}

static double of_material(const feosm_physics *physics, const feosm_solution *state,
                          feosm_index cell)
{
    const feosm_model *model = physics->model;
    const feosm_properties *properties = &physics->properties[feosm_model_region_of(model, cell)];
    if (!properties->given->tensor_size) return 1;
    const feosm_index dof = model->dofs.of_corner[model->mesh->cells.start[cell]];
    feosm_point at = {.t = physics->step.time, .T = feosm_solution_T(state, model, dof)};
    double k[3][3];
    feosm_cell_centre(model->mesh, cell, at.x);
    feosm_properties_tensor(properties, &at, k);
    return of_tensor(k, properties->given->tensor_size);
}

static double of_materials(const feosm_physics *physics, const feosm_solution *state)
{
    const feosm_model *model = physics->model;
    bool any = false;
    for (int r = 0; r < model->n_regions; r++)
        any = any || physics->properties[r].given->tensor_size;
    double worst = 1;
    for (feosm_index cell = 0; any && cell < model->mesh->cells.count; cell++)
        if (cell % SAMPLED == 0 ||
            feosm_model_region_of(model, cell) != feosm_model_region_of(model, cell - 1))
            worst = fmax(worst, of_material(physics, state, cell));
    return worst;
}

static double of_shapes(const feosm_mesh *mesh, bool lines)
{
    const int64_t count = mesh->cells.count < SHAPES ? mesh->cells.count : SHAPES;
    double sum = 0;
    for (int64_t i = 0; i < count; i++) {
        const feosm_index cell = (feosm_index)(i * mesh->cells.count / count);
        sum += lines && feosm_cell_flattening(mesh, cell)
                   ? ORDINARY
                   : fmin(feosm_cell_elongation(mesh, cell), SLIVER);
    }
    return fmax(sum / (double)count - ORDINARY, 1);
}

double feosm_anisotropy_find(const feosm_physics *physics, const feosm_solution *state, bool lines)
{
    return of_materials(physics, state) * of_shapes(physics->model->mesh, lines);
}
