#include "fem/physics.h"

#include "base/vector.h"
#include "fem/loads/terms.h"

/* Fitting a curve costs about as much as evaluating its law once in this many cells. */
enum { CELLS_WORTH_A_CURVE = 2000 };

static void describe_material(feosm_physics *physics, feosm_properties *properties)
{
    const feosm_material *given = properties->given;
    for (int i = 0; i < 9; i++)
        properties->uses |= feosm_law_uses(given->conductivity[i / 3][i % 3]);
    properties->of_T_only =
        given->tensor_size == 0 && !(properties->uses & ~(unsigned)FEOSM_USES_T);
    properties->typical = 1;
    properties->curve.law = given->conductivity[0][0];
    unsigned uses = properties->uses | feosm_law_uses(given->source) |
                    feosm_law_uses(given->power) | feosm_law_uses(given->reaction);
    if (physics->setup->time.transient) uses |= feosm_capacity_uses(given);
    if (uses & FEOSM_USES_T) physics->nonlinear = true;
    if (!feosm_law_is_zero(given->source) || !feosm_law_is_zero(given->power) ||
        !feosm_law_is_zero(given->reaction))
        physics->bounded = false;
}

static void describe_boundary(feosm_physics *physics, const feosm_boundary *given)
{
    unsigned uses = feosm_law_uses(given->heat_flux) | feosm_law_uses(given->heat_flow) |
                    feosm_law_uses(given->convection_h) | feosm_law_uses(given->convection_ambient);
    if ((uses & FEOSM_USES_T) || given->emissivity) physics->nonlinear = true;
    if (!feosm_law_is_zero(given->heat_flux) || !feosm_law_is_zero(given->heat_flow))
        physics->bounded = false;
}

feosm_status feosm_physics_create(const feosm_model *model, const feosm_setup *setup,
                                  feosm_physics **out, feosm_error *err)
{
    feosm_physics *physics = FEOSM_NEW(feosm_physics, 1, err);
    feosm_properties *properties = FEOSM_NEW(feosm_properties, model->n_regions, err);
    *out = NULL;
    if (err->status) {
        feosm_free(properties);
        feosm_free(physics);
        return err->status;
    }
    *physics = (feosm_physics){.model = model,
                               .setup = setup,
                               .properties = properties,
                               .reach = FEOSM_ALL_NUMBERS,
                               .bounded = true,
                               .low = INFINITY,
                               .high = -INFINITY};
    for (int r = 0; r < model->n_regions; r++) {
        properties[r].given = &setup->materials[r];
        describe_material(physics, &properties[r]);
    }
    for (int b = 0; b < setup->n_boundaries; b++)
        describe_boundary(physics, &setup->boundaries[b]);
    for (int c = 0; c < setup->n_contacts; c++)
        if (setup->contacts[c].uses & (FEOSM_USES_T | FEOSM_USES_MEANS)) physics->nonlinear = true;
    if (feosm_terms_create(model, setup, &physics->terms, err))
        feosm_physics_destroy(physics);
    else
        *out = physics;
    return err->status;
}

void feosm_physics_destroy(feosm_physics *physics)
{
    if (!physics) return;
    for (int r = 0; r < physics->model->n_regions; r++)
        feosm_free(physics->properties[r].curve.cubics);
    feosm_terms_destroy(physics->terms);
    feosm_free(physics->properties);
    feosm_free(physics);
}

feosm_status feosm_physics_expect(feosm_physics *physics, double low, double high, feosm_error *err)
{
    if (!isfinite(high - low) || (low >= physics->low && high <= physics->high)) return FEOSM_OK;
    double margin = 0.25 * (high - low) + 1e-3 * fabs(high) + 1;
    physics->low = low - margin;
    physics->high = high + margin;
    bool transient = physics->setup->time.transient;
    for (int r = 0; r < physics->model->n_regions && !err->status; r++) {
        feosm_properties *properties = &physics->properties[r];
        if (properties->of_T_only && properties->uses &&
            physics->model->regions[r].n_cells >= CELLS_WORTH_A_CURVE / (transient ? 20 : 1))
            feosm_curve_fit(&properties->curve, physics->low, physics->high, err);
    }
    return err->status;
}

static feosm_error *record_for(feosm_physics *physics, unsigned uses)
{
    return uses & FEOSM_USES_T ? &physics->fault : &physics->mistake;
}

double feosm_physics_value(feosm_physics *physics, const feosm_law *law, const feosm_point *at,
                           feosm_range range, double stand_in)
{
    double value = feosm_law_value(law, at);
    if (feosm_range_holds(range, value)) return value;
    feosm_law_checked(law, at, range, record_for(physics, feosm_law_uses(law)));
    return stand_in;
}

static void set_isotropic(double kappa, double tensor[3][3])
{
    for (int i = 0; i < 9; i++)
        tensor[i / 3][i % 3] = i / 3 == i % 3 ? kappa : 0;
}

static double determinant(double k[3][3])
{
    double cross[3];
    feosm_cross(k[1], k[2], cross);
    return feosm_dot(k[0], cross);
}

/* Returns whether the tensor is positive definite. */
static bool evaluate_tensor(const feosm_material *given, const feosm_point *at, double k[3][3])
{
    int size = given->tensor_size;
    set_isotropic(feosm_law_value(given->conductivity[0][0], at), k);
    for (int i = 1; i < size; i++)
        for (int j = 0; j <= i; j++)
            k[i][j] = k[j][i] = feosm_law_value(given->conductivity[i][j], at);
    return feosm_is_conductivity(k[0][0]) && (size == 0 || (k[0][0] * k[1][1] > k[0][1] * k[0][1] &&
                                                            feosm_is_conductivity(determinant(k))));
}

void feosm_physics_tensor(feosm_physics *physics, int region, const feosm_point *at,
                          double tensor[3][3])
{
    const feosm_properties *properties = &physics->properties[region];
    const feosm_material *given = properties->given;
    if (evaluate_tensor(given, at, tensor)) return;
    feosm_error *record = record_for(physics, properties->uses);
    for (int i = 0; i == 0 || i < given->tensor_size; i++)
        feosm_law_checked(given->conductivity[i][i], at, FEOSM_POSITIVE, record);
    feosm_error_set(record, FEOSM_ERROR_INPUT,
                    "%s is not positive definite at (%g, %g, %g) and T = %g, so heat could flow "
                    "from cold to hot; make its off-diagonal terms smaller",
                    feosm_law_where(given->conductivity[0][0]), at->x[0], at->x[1], at->x[2],
                    at->T);
    set_isotropic(properties->typical, tensor);
}

double feosm_properties_conductivity(const feosm_properties *properties, const feosm_point *at)
{
    if (properties->of_T_only) {
        double kappa = feosm_curve_value(&properties->curve, at->T);
        return feosm_is_conductivity(kappa) ? kappa : NAN;
    }
    double k[3][3];
    if (!evaluate_tensor(properties->given, at, k)) return NAN;
    if (properties->given->tensor_size == 2) return (k[0][0] + k[1][1]) / 2;
    return (k[0][0] + k[1][1] + k[2][2]) / 3;
}

static double quadratic_form(double k[3][3], const double *a, const double *b)
{
    return a[0] * feosm_dot(k[0], b) + a[1] * feosm_dot(k[1], b) + a[2] * feosm_dot(k[2], b);
}

/* A wave of number k along the interface draws the flux sqrt(c k_nn + k^2 k_nn k_t), where k_t is
 * the tangential conductivity less its coupling to the normal; in 3D, the geometric mean of two. */
void feosm_physics_half_space(const feosm_physics *physics, int region, const feosm_link *link,
                              double T, double *kappa, double *c)
{
    const feosm_properties *properties = &physics->properties[region];
    const feosm_material *given = properties->given;
    feosm_point at = feosm_physics_point(physics, link->x, T);
    double k[3][3], tangent[3];
    if (!evaluate_tensor(given, &at, k)) set_isotropic(properties->typical, k);
    double normal = given->tensor_size ? quadratic_form(k, link->normal, link->normal) : k[0][0];
    if (given->tensor_size == 0) {
        *kappa = normal;
    } else if (physics->model->mesh->dimension == 3) {
        *kappa = sqrt(sqrt(normal * determinant(k)));
    } else {
        feosm_cross(physics->model->plane_normal, link->normal, tangent);
        double coupling = quadratic_form(k, link->normal, tangent);
        *kappa = sqrt(normal * quadratic_form(k, tangent, tangent) - coupling * coupling);
    }
    *c = feosm_law_value(given->reaction, &at);
    if (physics->step.rate[0] > 0) *c += physics->step.rate[0] * feosm_capacity(given, &at);
    *c = *c > 0 && isfinite(*c) ? *c * normal / *kappa : 0;
}
