#include "fem/medium.h"

#include "base/machine.h"

bool feosm_material_is_uniform(const feosm_material *material)
{
    return !material->thickness &&
           !(feosm_conductivity_uses(material) & (FEOSM_USES_T | FEOSM_USES_POSITION));
}

static void thicken(const feosm_medium *medium, const feosm_point *at, const feosm_direction *along,
                    double tensor[3][3])
{
    const feosm_law *law = feosm_medium_material(medium)->thickness;
    double thickness = feosm_physics_value(medium->physics, law, at, FEOSM_POSITIVE, 1);
    double rate = medium->change ? feosm_law_derivative(law, at, along) : 0, k[3][3] = {{0}};
    if (rate != 0) feosm_physics_tensor(medium->physics, medium->region, at, k);
    for (int i = 0; i < 9; i++)
        tensor[i / 3][i % 3] = thickness * tensor[i / 3][i % 3] + rate * k[i / 3][i % 3];
}

void feosm_medium_tensor(const feosm_medium *medium, const double x[3], double T, double dT,
                         double tensor[3][3])
{
    const feosm_point at = feosm_physics_point(medium->physics, x, T);
    const feosm_direction along = {{.T = dT}, medium->change ? medium->change->parameters : NULL};
    if (medium->change)
        feosm_physics_tensor_derivative(medium->physics, medium->region, &at, &along, tensor);
    else
        feosm_physics_tensor(medium->physics, medium->region, &at, tensor);
    if (feosm_medium_material(medium)->thickness) thicken(medium, &at, &along, tensor);
}

/* Returns whether all are valid. */
FEOSM_VECTORISED
static bool evaluate_together(const feosm_medium *medium, feosm_points *at,
                              double (*K)[3][FEOSM_BATCH])
{
    const feosm_properties *properties = &medium->physics->properties[medium->region];
    const feosm_interval reach = properties->curve.reach;
    const int size = properties->given->tensor_size, count = at->count;
    for (int p = 0; p < count; p++)
        at->T[p] = feosm_clamp(at->T[p], reach);
    for (int i = 0; i < (size ? 3 : 1); i++)
        for (int j = 0; j <= i; j++) /* past its size, a tensor is isotropic */
            feosm_law_values(i < size ? properties->given->conductivity[i][j]
                             : i == j ? properties->given->conductivity[0][0]
                                      : NULL,
                             at, K[i][j]);
    int64_t n_valid = 0;
    for (int p = 0; p < count && !size; p++)
        n_valid += (K[0][0][p] > 0) & (K[0][0][p] < INFINITY);
    for (int p = 0; p < count && size; p++) {
        const double a = K[0][0][p], b = K[1][1][p], ab = K[1][0][p], ac = K[2][0][p],
                     bc = K[2][1][p], minor = a * b - ab * ab;
        const double det = minor * K[2][2][p] + 2 * ab * ac * bc - a * bc * bc - b * ac * ac;
        n_valid += (a > 0) & (minor > 0) & (det > 0) & (det < INFINITY);
    }
    return n_valid == count;
}

void feosm_medium_tensors(const feosm_medium *medium, feosm_points *at, const double *dT,
                          double (*K)[3][FEOSM_BATCH])
{
    const feosm_material *material = feosm_medium_material(medium);
    if (!medium->change && !material->thickness && !material->axes &&
        evaluate_together(medium, at, K))
        return;
    for (int p = 0; p < at->count; p++) {
        double tensor[3][3];
        feosm_medium_tensor(medium, (double[]){at->x[0][p], at->x[1][p], at->x[2][p]}, at->T[p],
                            dT[p], tensor);
        for (int i = 0; i < 9; i++)
            K[i / 3][i % 3][p] = tensor[i / 3][i % 3];
    }
}
