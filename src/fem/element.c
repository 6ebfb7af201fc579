#include "fem/element.h"

#include "base/vector.h"
#include "fem/curved.h"
#include "fem/extruded.h"
#include "fem/quadratic.h"
#include "mesh/element/basis.h"

/* A simplex's constant basis gradients, in closed form. Returns its measure. */
KERNEL double simplex_gradients(const feosm_mesh *mesh, feosm_index cell, double grad[][3])
{
    feosm_index first = mesh->cells.start[cell];
    const double *origin = feosm_corner_position(mesh, first);
    const bool solid = feosm_shapes[mesh->cells.shape[cell]].dimension == 3;
    double edge[3][3];
    feosm_subtract(feosm_corner_position(mesh, first + 1), origin, edge[0]);
    feosm_subtract(feosm_corner_position(mesh, first + 2), origin, edge[1]);
    if (solid)
        feosm_subtract(feosm_corner_position(mesh, first + 3), origin, edge[2]);
    else /* a triangle is the base of a tetrahedron along its normal */
        feosm_cross(edge[0], edge[1], edge[2]);
    feosm_cross(edge[1], edge[2], grad[1]);
    feosm_cross(edge[2], edge[0], grad[2]);
    feosm_cross(edge[0], edge[1], grad[3]);
    double determinant = feosm_dot(edge[2], grad[3]), inverse = 1 / determinant;
    for (int k = 0; k < 3; k++) {
        grad[1][k] *= inverse;
        grad[2][k] *= inverse;
        grad[3][k] *= solid ? inverse : 0;
        grad[0][k] = -grad[1][k] - grad[2][k] - grad[3][k];
    }
    return solid ? fabs(determinant) / 6 : sqrt(determinant) / 2;
}

/* w_ab -= weight grad(N_a) . K grad(N_b) */
KERNEL void add_pairs(int n, double grad[][3], double (*tensor)[3], double weight, double *weights)
{
    for (int a = 1; a < n; a++) {
        double flux[3];
        for (int k = 0; k < 3; k++)
            flux[k] = weight * (tensor ? feosm_dot(tensor[k], grad[a]) : grad[a][k]);
        for (int b = 0; b < a; b++)
            *weights++ -= feosm_dot(flux, grad[b]);
    }
}

KERNEL void simplex_weights(const feosm_model *model, feosm_index cell, int n, double (*tensor)[3],
                            double *weights, double *shares)
{
    double grad[4][3], sweep[4], mean = 0;
    double measure = simplex_gradients(model->mesh, cell, grad);
    feosm_index first = model->mesh->cells.start[cell];
    for (int a = 0; a < n; a++) {
        sweep[a] =
            model->axisymmetric
                ? feosm_model_circumference(model, feosm_corner_position(model->mesh, first + a))
                : 1;
        mean += sweep[a] * (1.0 / n);
    }
    for (int a = 0; a < n; a++)
        shares[a] = measure * (sweep[a] + n * mean) * (1.0 / (n * (n + 1)));
    for (int i = 0; i < n * (n - 1) / 2; i++)
        weights[i] = 0;
    add_pairs(n, grad, tensor, measure * mean, weights);
}

/* The conductivity in a medium's i-th cell, where the basis is that of a sample. */
static void tensor_at(const feosm_medium *medium, feosm_index i, int n, const feosm_sample *sample,
                      double tensor[3][3])
{
    const feosm_index *nodes = medium->nodes + (size_t)i * n;
    const double *change = medium->change ? medium->change->T : NULL;
    double T = medium->T.u ? medium->T.level[nodes[0]] : 0, dT = 0;
    for (int a = 0; a < n; a++) {
        T += medium->T.u ? sample->N[a] * medium->T.u[nodes[a]] : 0;
        dT += change ? sample->N[a] * change[nodes[a]] : 0;
    }
    feosm_medium_tensor(medium, sample->x, T, dT, tensor);
}

static void tensor_at_centre(const feosm_medium *medium, const feosm_index *cells, feosm_index i,
                             double tensor[3][3])
{
    const feosm_mesh *mesh = medium->physics->model->mesh;
    const int n = feosm_shapes[mesh->cells.shape[cells[i]]].n_nodes;
    feosm_sample centre;
    feosm_cell_centre(mesh, cells[i], centre.x);
    for (int a = 0; a < n; a++)
        centre.N[a] = 1.0 / n;
    tensor_at(medium, i, n, &centre, tensor);
}

/* Of the i-th cell. A quadratic one takes a medium's tensor at each point. */
static void general_weights(const feosm_model *model, const feosm_index *cells, feosm_index i,
                            const feosm_medium *medium, double (*tensor)[3], double *weights,
                            double *shares)
{
    feosm_element element;
    feosm_sample samples[FEOSM_MAX_SAMPLES];
    feosm_mesh_cell(model->mesh, cells[i], &element);
    int n = feosm_shapes[element.shape].n_nodes;
    int n_samples = feosm_element_sample(&element, FEOSM_RULE_STANDARD, samples);
    for (int k = 0; k < n * (n - 1) / 2; k++)
        weights[k] = 0;
    for (int a = 0; a < n; a++)
        shares[a] = 0;
    for (feosm_sample *sample = samples; sample < samples + n_samples; sample++) {
        double weight = sample->weight * feosm_model_circumference(model, sample->x);
        if (medium && model->mesh->order == 2) tensor_at(medium, i, n, sample, tensor);
        add_pairs(n, sample->grad, tensor, weight, weights);
        for (int a = 0; a < n; a++)
            shares[a] += weight * sample->N[a];
    }
}

/* A pair's weight is half the cotangent of the opposite angle. Returns the area. */
static inline double triangle_weights(const double *const x[], double *weights)
{
    double a[3], b[3], c[3], normal[3];
    feosm_subtract(x[1], x[0], a);
    feosm_subtract(x[2], x[0], b);
    feosm_subtract(x[2], x[1], c);
    feosm_cross(a, b, normal);
    const double twice = sqrt(feosm_dot(normal, normal)), scale = 0.5 / twice;
    weights[0] = scale * feosm_dot(b, c);
    weights[1] = -scale * feosm_dot(a, c);
    weights[2] = scale * feosm_dot(a, b);
    return twice / 2;
}

/* From the normals of the faces. Returns the volume. */
static inline double tetrahedron_weights(const double *const x[], double *weights)
{
    double edge[3][3], normal[4][3];
    UNROLLED (int d = 0; d < 3; d++)
        feosm_subtract(x[d + 1], x[0], edge[d]);
    UNROLLED (int d = 0; d < 3; d++)
        feosm_cross(edge[(d + 1) % 3], edge[(d + 2) % 3], normal[d + 1]);
    UNROLLED (int k = 0; k < 3; k++)
        normal[0][k] = -normal[1][k] - normal[2][k] - normal[3][k];
    const double det = fabs(feosm_dot(edge[0], normal[1])), scale = -1 / (6 * det);
    UNROLLED (int a = 1; a < 4; a++)
        UNROLLED (int b = 0; b < a; b++)
            *weights++ = scale * feosm_dot(normal[a], normal[b]);
    return det * (1.0 / 6);
}

KERNEL void corner_weights(const feosm_model *model, feosm_index cell, int n, double (*tensor)[3],
                           double *weights, double *shares)
{
    const double *x[4];
    UNROLLED (int a = 0; a < n; a++)
        x[a] = feosm_corner_position(model->mesh, model->mesh->cells.start[cell] + a);
    double share = 0;
    if (tensor) {
        simplex_weights(model, cell, n, tensor, weights, shares);
        share = shares[0];
    } else {
        share = (n == 3 ? triangle_weights : tetrahedron_weights)(x, weights) * (1.0 / n);
    }
    const double middle = share * (4.0 / (n + 1));
    UNROLLED (int a = 0; a < n * (n + 1) / 2; a++)
        shares[a] = a < n ? middle - share : middle;
}

void feosm_element_corner_weights(const feosm_model *model, const feosm_index *cells,
                                  feosm_index count, const feosm_medium *medium, double *weights,
                                  double *shares)
{
    double room[3][3], (*tensor)[3] = medium ? room : NULL, unused[10];
    if (medium) tensor_at_centre(medium, cells, 0, room);
    for (size_t i = 0; i < (size_t)count; i++)
        if (model->mesh->dimension == 2)
            corner_weights(model, cells[i], 3, tensor, weights + 3 * i,
                           shares ? shares + 6 * i : unused);
        else
            corner_weights(model, cells[i], 4, tensor, weights + 6 * i,
                           shares ? shares + 10 * i : unused);
}

static void weigh_one_by_one(const feosm_model *model, const feosm_index *cells, feosm_index count,
                             const feosm_medium *medium, double *weights, double *shares)
{
    const feosm_shape shape = model->mesh->cells.shape[cells[0]];
    const int n = feosm_shapes[shape].n_nodes;
    double room[3][3], (*tensor)[3] = medium ? room : NULL, unused[FEOSM_MAX_NODES];
    for (feosm_index i = 0; i < count; i++, weights += n * (n - 1) / 2) {
        double *own = shares ? shares + (size_t)i * n : unused;
        if (medium && model->mesh->order == 1) tensor_at_centre(medium, cells, i, room);
        if (shape == FEOSM_TRIANGLE)
            simplex_weights(model, cells[i], 3, tensor, weights, own);
        else if (shape == FEOSM_TETRAHEDRON)
            simplex_weights(model, cells[i], 4, tensor, weights, own);
        else
            general_weights(model, cells, i, medium, tensor, weights, own);
    }
}

void feosm_element_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                           const feosm_medium *medium, double *weights, double *shares)
{
    const feosm_shape shape = model->mesh->cells.shape[cells[0]];
    if (shape == FEOSM_TRIANGLE6 || shape == FEOSM_TETRAHEDRON10)
        feosm_curved_weights(model, cells, count, medium, weights, shares);
    else if (feosm_shape_extrusion(shape))
        feosm_extruded_weights(model, cells, count, medium, weights, shares);
    else
        weigh_one_by_one(model, cells, count, medium, weights, shares);
}

/* -K grad T from the basis at a point. Returns the conductivity, as feosm_element_flux does. */
static double flux_at(feosm_physics *physics, feosm_index cell, const feosm_sample *basis,
                      const double *u, const feosm_point *at, double flux[3])
{
    const feosm_mesh *mesh = physics->model->mesh;
    double gradient[3] = {0, 0, 0};
    for (int a = 1; a < feosm_shapes[mesh->cells.shape[cell]].n_nodes; a++)
        for (int k = 0; k < 3; k++)
            gradient[k] += (u[a] - u[0]) * basis->grad[a][k];
    int region = feosm_model_region_of(physics->model, cell);
    const feosm_properties *properties = &physics->properties[region];
    double kappa = feosm_properties_conductivity(properties, at), tensor[3][3];
    if (properties->given->tensor_size) feosm_physics_tensor(physics, region, at, tensor);
    if (isnan(kappa)) kappa = properties->typical;
    for (int k = 0; k < 3; k++)
        flux[k] =
            properties->given->tensor_size ? -feosm_dot(tensor[k], gradient) : -kappa * gradient[k];
    return kappa;
}

double feosm_element_flux(feosm_physics *physics, feosm_index cell, double level, const double *u,
                          double flux[3])
{
    const feosm_mesh *mesh = physics->model->mesh;
    int n = feosm_shapes[mesh->cells.shape[cell]].n_nodes;
    feosm_sample basis;
    if (mesh->cells.shape[cell] == FEOSM_TRIANGLE || mesh->cells.shape[cell] == FEOSM_TETRAHEDRON) {
        simplex_gradients(mesh, cell, basis.grad);
    } else {
        feosm_element element;
        feosm_mesh_cell(mesh, cell, &element);
        feosm_element_sample(&element, FEOSM_RULE_CENTRE, &basis);
    }
    double sum = 0;
    for (int a = 0; a < n; a++)
        sum += u[a];
    feosm_point at = {.t = physics->step.time, .T = level + sum / n};
    if (!physics->properties[feosm_model_region_of(physics->model, cell)].of_T_only)
        feosm_cell_centre(mesh, cell, at.x);
    return flux_at(physics, cell, &basis, u, &at, flux);
}

double feosm_element_flux_at(feosm_physics *physics, feosm_index cell, const double xi[3],
                             double level, const double *u, double flux[3])
{
    feosm_element element;
    feosm_sample basis;
    feosm_mesh_cell(physics->model->mesh, cell, &element);
    feosm_element_sample_at(&element, &(feosm_rule_point){{xi[0], xi[1], xi[2]}, 1}, 1, &basis);
    feosm_point at = {
        .x = {basis.x[0], basis.x[1], basis.x[2]}, .t = physics->step.time, .T = level};
    for (int a = 0; a < feosm_shapes[element.shape].n_nodes; a++)
        at.T += basis.N[a] * u[a];
    return flux_at(physics, cell, &basis, u, &at, flux);
}
