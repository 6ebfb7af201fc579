#include "fem/contacts.h"

#include "fem/tensor.h"

bool feosm_link_responds(const feosm_physics *physics, const feosm_link *link)
{
    const feosm_contact *given = &physics->setup->contacts[link->owner];
    unsigned uses = given->uses;
    for (int side = 0; side < 2 && given->uses_conductivity; side++)
        uses |= physics->properties[link->region[side]].uses;
    return uses & (FEOSM_USES_T | FEOSM_USES_MEANS);
}

/* A wave of number k along the interface draws the flux sqrt(c k_nn + k^2 k_nn k_t), where k_t is
 * the tangential conductivity less its coupling to the normal; in 3D, the geometric mean of two.
 * Returns sqrt(k_nn k_t), and its derivative for the change dk unless that is NULL. */
static double across(const feosm_model *model, const feosm_link *link, double k[3][3],
                     double (*dk)[3], double *derivative)
{
    const double *n = link->normal;
    double nn = feosm_quadratic_form(k, n, n), t[3];
    if (model->mesh->dimension == 3) {
        double determinant = feosm_determinant(k), kappa = sqrt(sqrt(nn * determinant));
        if (!dk) return kappa;
        double d_determinant = feosm_triple_product(dk[0], k[1], k[2]) +
                               feosm_triple_product(k[0], dk[1], k[2]) +
                               feosm_triple_product(k[0], k[1], dk[2]);
        *derivative =
            kappa / 4 * (feosm_quadratic_form(dk, n, n) / nn + d_determinant / determinant);
        return kappa;
    }
    feosm_cross(model->plane_normal, n, t);
    double tt = feosm_quadratic_form(k, t, t), nt = feosm_quadratic_form(k, n, t);
    double kappa = sqrt(nn * tt - nt * nt);
    if (dk)
        *derivative = (feosm_quadratic_form(dk, n, n) * tt + nn * feosm_quadratic_form(dk, t, t) -
                       2 * nt * feosm_quadratic_form(dk, n, t)) /
                      (2 * kappa);
    return kappa;
}

void feosm_link_half_space(const feosm_physics *physics, const feosm_link *link, int side, double T,
                           double *kappa, double *c)
{
    const feosm_properties *properties = &physics->properties[link->region[side]];
    const feosm_material *given = properties->given;
    feosm_point at = feosm_physics_point(physics, link->x, feosm_clamp(T, physics->reach));
    double k[3][3], rate = physics->step.rate[0] + physics->shift, anisotropy = 1;
    feosm_properties_tensor(properties, &at, k);
    *kappa = k[0][0];
    if (given->tensor_size) {
        *kappa = across(physics->model, link, k, NULL, NULL);
        anisotropy = feosm_quadratic_form(k, link->normal, link->normal) / *kappa;
    }
    *c = feosm_law_value(given->reaction, &at) + (rate > 0 ? rate * feosm_capacity(given, &at) : 0);
    *c = *c > 0 && isfinite(*c) ? *c * anisotropy : 0;
    /* A sheet answers as if it were spread over the depth of a cell. */
    double thinness = given->thickness ? feosm_law_value(given->thickness, &at) / link->h : 0;
    if (thinness > 0) {
        *kappa *= thinness;
        *c *= thinness;
    }
}

/* The conductivity across a link on one side, and its derivative. */
static double side_conductivity(const feosm_physics *physics, const feosm_link *link, int side,
                                double T, const feosm_direction *along, double *derivative)
{
    int region = link->region[side];
    feosm_point at = feosm_physics_point(physics, link->x, T);
    double k[3][3], dk[3][3];
    feosm_properties_tensor(&physics->properties[region], &at, k);
    if (along) feosm_physics_tensor_derivative(physics, region, &at, along, dk);
    return across(physics->model, link, k, along ? dk : NULL, derivative);
}

static feosm_point with_faces(feosm_point at, const feosm_link *link, feosm_faces faces)
{
    at.T1 = faces.T[0];
    at.T2 = faces.T[1];
    at.T = (at.T1 + at.T2) / 2;
    at.Tmean1 = faces.T_mean ? faces.T_mean[link->region[0]] : at.T1;
    at.Tmean2 = faces.T_mean ? faces.T_mean[link->region[1]] : at.T2;
    return at;
}

static feosm_point link_point(const feosm_physics *physics, const feosm_link *link,
                              feosm_faces faces)
{
    feosm_point at = feosm_physics_point(physics, link->x, 0);
    at.distance = link->distance;
    return with_faces(at, link, faces);
}

double feosm_link_resistance(const feosm_physics *physics, const feosm_link *link,
                             feosm_faces faces, feosm_error *err)
{
    const feosm_contact *given = &physics->setup->contacts[link->owner];
    feosm_point at = link_point(physics, link, faces);
    feosm_physics_confine(physics, &at, NULL);
    double kappa[2] = {1, 1};
    for (int side = 0; side < 2 && given->uses_conductivity; side++)
        kappa[side] = side_conductivity(physics, link, side, faces.T[side], NULL, NULL);
    return feosm_contact_resistance(given, &at, kappa[0], kappa[1], err);
}

double feosm_link_resistance_derivative(const feosm_physics *physics, const feosm_link *link,
                                        feosm_faces faces, feosm_faces change,
                                        const double *parameters)
{
    const feosm_contact *given = &physics->setup->contacts[link->owner];
    feosm_point at = link_point(physics, link, faces);
    feosm_direction along = {with_faces((feosm_point){.t = 0}, link, change), parameters};
    feosm_physics_confine(physics, &at, &along);
    double kappa[2] = {1, 1}, d_kappa[2] = {0, 0};
    for (int side = 0; side < 2 && given->uses_conductivity; side++)
        kappa[side] = side_conductivity(physics, link, side, faces.T[side],
                                        &(feosm_direction){{.T = change.T[side]}, parameters},
                                        &d_kappa[side]);
    return feosm_contact_resistance_derivative(given, &at, kappa[0], kappa[1], &along, d_kappa[0],
                                               d_kappa[1]);
}
