#include "fem/physics.h"

#include "case/axes.h"
#include "fem/tensor.h"
#include "fem/terms/terms.h"

/* Fitting a fine curve costs about as much as evaluating its law once in this many linear cells.
 * A quadratic cell takes a dozen values or more, so a few of those are worth a rough one. */
enum { CELLS_WORTH_A_CURVE = 2000, QUADRATIC_WORTH_A_ROUGH_ONE = 100 };
enum { FINE_INTERVALS = FEOSM_MOST_INTERVALS, ROUGH_INTERVALS = 256 };

unsigned feosm_conductivity_uses(const feosm_material *material)
{
    unsigned uses = material->axes ? material->axes->uses : 0;
    for (int i = 0; i < 9; i++)
        uses |= feosm_law_uses(material->conductivity[i / 3][i % 3]);
    return uses;
}

static void describe_material(feosm_physics *physics, feosm_properties *properties)
{
    const feosm_material *given = properties->given;
    properties->uses = feosm_conductivity_uses(given);
    /* A unit cell's reach is its one temperature. */
    if (physics->setup->homogenization.where) properties->uses &= ~(unsigned)FEOSM_USES_T;
    properties->of_T_only =
        given->tensor_size == 0 && !(properties->uses & ~(unsigned)FEOSM_USES_T);
    properties->typical = 1;
    properties->curve.law = given->conductivity[0][0];
    properties->curve.reach = physics->reach;
    unsigned uses = properties->uses | feosm_law_uses(given->source) |
                    feosm_law_uses(given->power) | feosm_law_uses(given->reaction);
    if (physics->setup->time.transient) uses |= feosm_capacity_uses(given);
    if (uses & FEOSM_USES_T) physics->nonlinear = true;
}

static void describe_boundary(feosm_physics *physics, const feosm_boundary *given)
{
    unsigned uses = feosm_law_uses(given->heat_flux) | feosm_law_uses(given->heat_flow) |
                    feosm_law_uses(given->convection_h) | feosm_law_uses(given->convection_ambient);
    if ((uses & FEOSM_USES_T) || given->emissivity) physics->nonlinear = true;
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
                               .reached = {INFINITY, -INFINITY},
                               .fitted = {INFINITY, -INFINITY}};
    for (int r = 0; r < model->n_regions; r++) {
        properties[r].given = &setup->materials[r];
        describe_material(physics, &properties[r]);
    }
    for (int b = 0; b < setup->n_boundaries; b++)
        describe_boundary(physics, &setup->boundaries[b]);
    for (int c = 0; c < setup->n_contacts; c++) {
        if (setup->contacts[c].uses & (FEOSM_USES_T | FEOSM_USES_MEANS)) physics->nonlinear = true;
        if (feosm_law_reads_T(setup->contacts[c].source)) physics->nonlinear = true;
        if (setup->contacts[c].uses & FEOSM_USES_MEANS) physics->reads_means = true;
    }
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

void feosm_physics_reach(feosm_physics *physics, feosm_interval range)
{
    physics->reached.low = fmin(physics->reached.low, range.low);
    physics->reached.high = fmax(physics->reached.high, range.high);
    physics->reach = physics->reached;
    for (int r = 0; r < physics->model->n_regions; r++)
        physics->properties[r].curve.reach = physics->reach;
}

static int intervals_worth_fitting(const feosm_physics *physics, int region)
{
    feosm_index n_cells = physics->model->regions[region].n_cells;
    if (n_cells >= CELLS_WORTH_A_CURVE / (physics->setup->time.transient ? 20 : 1))
        return FINE_INTERVALS;
    bool quadratic = physics->model->mesh->order == 2;
    return quadratic && n_cells >= QUADRATIC_WORTH_A_ROUGH_ONE ? ROUGH_INTERVALS : 0;
}

feosm_status feosm_physics_expect(feosm_physics *physics, double low, double high, feosm_error *err)
{
    low = feosm_clamp(low, physics->reach);
    high = feosm_clamp(high, physics->reach);
    if (!(high > low && isfinite(high - low)) ||
        (low >= physics->fitted.low && high <= physics->fitted.high))
        return FEOSM_OK;
    double margin = 0.25 * (high - low) + 1e-3 * fabs(high) + 1;
    physics->fitted = (feosm_interval){feosm_clamp(low - margin, physics->reach),
                                       feosm_clamp(high + margin, physics->reach)};
    for (int r = 0; r < physics->model->n_regions && !err->status; r++) {
        feosm_properties *properties = &physics->properties[r];
        properties->curve.n_intervals = intervals_worth_fitting(physics, r);
        if (properties->of_T_only && properties->uses && properties->curve.n_intervals)
            feosm_curve_fit(&properties->curve, physics->fitted, err);
    }
    return err->status;
}

static feosm_error *record_for(feosm_physics *physics, unsigned uses)
{
    return uses & FEOSM_USES_T ? &physics->fault : &physics->mistake;
}

/* A temperature that only rounding has taken out of reach still counts as inside. */
static void confine(feosm_interval reach, double *T, double *rate)
{
    double inside = feosm_clamp(*T, reach);
    if (fabs(*T - inside) > 1e-10 * (1 + fabs(inside))) *rate = 0;
    *T = inside;
}

void feosm_physics_confine(const feosm_physics *physics, feosm_point *at, feosm_direction *along)
{
    feosm_point unused, *rate = along ? &along->point : &unused;
    confine(physics->reach, &at->T, &rate->T);
    confine(physics->reach, &at->T1, &rate->T1);
    confine(physics->reach, &at->T2, &rate->T2);
    confine(physics->reach, &at->Tmean1, &rate->Tmean1);
    confine(physics->reach, &at->Tmean2, &rate->Tmean2);
}

double feosm_physics_value(feosm_physics *physics, const feosm_law *law, const feosm_point *at,
                           feosm_range range, double stand_in)
{
    feosm_point inside = *at;
    inside.T = feosm_clamp(at->T, physics->reach);
    double value = feosm_law_value(law, &inside);
    if (feosm_range_holds(range, value)) return value;
    feosm_law_checked(law, &inside, range, record_for(physics, feosm_law_uses(law)));
    return stand_in;
}

double feosm_physics_derivative(const feosm_physics *physics, const feosm_law *law,
                                const feosm_point *at, const feosm_direction *along)
{
    feosm_point inside = *at;
    feosm_direction moving = *along;
    confine(physics->reach, &inside.T, &moving.point.T);
    return feosm_law_derivative(law, &inside, &moving);
}

static void set_isotropic(double kappa, double tensor[3][3])
{
    for (int i = 0; i < 9; i++)
        tensor[i / 3][i % 3] = i / 3 == i % 3 ? kappa : 0;
}

/* In the material's own axes. Returns whether it is positive definite. */
static bool evaluate_own_tensor(const feosm_properties *properties, const feosm_point *where,
                                double k[3][3])
{
    const feosm_material *given = properties->given;
    int size = given->tensor_size;
    feosm_point inside = *where, *at = &inside;
    inside.T = feosm_clamp(inside.T, properties->curve.reach);
    set_isotropic(feosm_law_value(given->conductivity[0][0], at), k);
    for (int i = 1; i < size; i++)
        for (int j = 0; j <= i; j++)
            k[i][j] = k[j][i] = feosm_law_value(given->conductivity[i][j], at);
    return feosm_is_conductivity(k[0][0]) &&
           (size == 0 ||
            (k[0][0] * k[1][1] > k[0][1] * k[0][1] && feosm_is_conductivity(feosm_determinant(k))));
}

static bool evaluate_tensor(const feosm_properties *properties, const feosm_point *at,
                            double k[3][3])
{
    const feosm_axes *axes = properties->given->axes;
    return evaluate_own_tensor(properties, at, k) && (!axes || feosm_axes_turn(axes, at, k));
}

void feosm_physics_tensor(feosm_physics *physics, int region, const feosm_point *at,
                          double tensor[3][3])
{
    const feosm_properties *properties = &physics->properties[region];
    const feosm_material *given = properties->given;
    if (evaluate_tensor(properties, at, tensor)) return;
    feosm_error *record = record_for(physics, properties->uses);
    if (given->axes) feosm_axes_check(given->axes, at, &physics->mistake);
    for (int i = 0; i == 0 || i < given->tensor_size; i++)
        feosm_physics_value(physics, given->conductivity[i][i], at, FEOSM_POSITIVE, 0);
    feosm_error_set(record, FEOSM_ERROR_INPUT,
                    "%s is not positive definite at (%g, %g, %g) and T = %g, so heat could flow "
                    "from cold to hot; make its off-diagonal terms smaller",
                    feosm_law_where(given->conductivity[0][0]), at->x[0], at->x[1], at->x[2],
                    at->T);
    set_isotropic(properties->typical, tensor);
}

void feosm_physics_tensor_derivative(const feosm_physics *physics, int region,
                                     const feosm_point *at, const feosm_direction *along,
                                     double tensor[3][3])
{
    const feosm_material *given = physics->properties[region].given;
    set_isotropic(feosm_physics_derivative(physics, given->conductivity[0][0], at, along), tensor);
    for (int i = 1; i < given->tensor_size; i++)
        for (int j = 0; j <= i; j++)
            tensor[i][j] = tensor[j][i] =
                feosm_physics_derivative(physics, given->conductivity[i][j], at, along);
    double own[3][3];
    if (given->axes && evaluate_own_tensor(&physics->properties[region], at, own))
        feosm_axes_turn_derivative(given->axes, at, along, own, tensor);
}

void feosm_properties_tensor(const feosm_properties *properties, const feosm_point *at,
                             double tensor[3][3])
{
    if (!evaluate_tensor(properties, at, tensor)) set_isotropic(properties->typical, tensor);
}

double feosm_properties_conductivity(const feosm_properties *properties, const feosm_point *at)
{
    if (properties->of_T_only) {
        double kappa = feosm_curve_value(&properties->curve, at->T);
        return feosm_is_conductivity(kappa) ? kappa : NAN;
    }
    double k[3][3];
    if (!evaluate_tensor(properties, at, k)) return NAN;
    if (properties->given->tensor_size == 2) return (k[0][0] + k[1][1]) / 2;
    return (k[0][0] + k[1][1] + k[2][2]) / 3;
}
