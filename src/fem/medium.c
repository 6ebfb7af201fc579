#include "fem/medium.h"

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

double feosm_medium_scalar(const feosm_medium *medium, const double x[3], double T, double dT)
{
    const feosm_material *material = feosm_medium_material(medium);
    if (!medium->change && !material->thickness) {
        const feosm_interval reach = medium->physics->properties[medium->region].curve.reach;
        const feosm_point at = feosm_physics_point(medium->physics, x, feosm_clamp(T, reach));
        const double kappa = feosm_law_value(material->conductivity[0][0], &at);
        if (feosm_is_conductivity(kappa)) return kappa;
    }
    double tensor[3][3];
    feosm_medium_tensor(medium, x, T, dT, tensor);
    return tensor[0][0];
}
