#include "fem/loads/response.h"

feosm_point feosm_site_point(const feosm_site *site, const feosm_physics *physics,
                             const feosm_law *law, feosm_index i, double T)
{
    feosm_point at =
        feosm_part_point(site->part, physics, feosm_law_uses(law), site->nodal->nodes[i], T);
    at.T = T < physics->reach.low    ? physics->reach.low
           : T > physics->reach.high ? physics->reach.high
                                     : T;
    at.T1 = T;
    return at;
}

/* A capacity is taken at the step's end; heat is weighed over the step. */
static double evaluate(const feosm_site *site, const feosm_load_term *term, feosm_point *at,
                       const feosm_direction *along)
{
    const feosm_step *step = term->kind == FEOSM_STORAGE ? &FEOSM_INSTANT : &site->load->step;
    return feosm_step_weigh(step, term->factors.response, at, along);
}

double feosm_response_value(const feosm_site *site, feosm_physics *physics,
                            const feosm_load_term *term, feosm_index i, double T)
{
    if (!term->factors.response) return 1;
    feosm_point at = feosm_site_point(site, physics, term->factors.response, i, T);
    double value = evaluate(site, term, &at, NULL);
    if (isfinite(value) && (value > 0 || term->kind != FEOSM_STORAGE)) return value;
    feosm_point whole =
        feosm_physics_point(physics, feosm_part_position(site->part, site->nodal->nodes[i]), at.T);
    whole.t = at.t;
    feosm_site_check(site, physics, term->kind, &whole);
    if (isfinite(value)) return value;
    feosm_error_set(&physics->fault, FEOSM_ERROR_INPUT,
                    "%s gives no finite heat at T = %g and t = %g; look for a division by zero, or "
                    "a condition that switches without end",
                    feosm_law_where(term->given), T, at.t);
    return 0;
}

double feosm_response_derivative(const feosm_site *site, const feosm_physics *physics,
                                 const feosm_load_term *term, feosm_index i, double T, double dT,
                                 const double *parameters)
{
    feosm_point at = feosm_site_point(site, physics, term->factors.response, i, T);
    feosm_direction along = {{.T = at.T == T ? dT : 0, .T1 = dT}, parameters};
    double rate = evaluate(site, term, &at, &along);
    return isfinite(rate) ? rate : 0;
}

double feosm_response_rise(const feosm_site *site, const feosm_physics *physics,
                           const feosm_load_term *term, feosm_index i, double from, double to,
                           const feosm_direction *along)
{
    if (!term->factors.response) return along ? 0 : to - from;
    feosm_point at = feosm_part_point(site->part, physics, feosm_law_uses(term->factors.response),
                                      site->nodal->nodes[i], to);
    return feosm_enthalpy_rise(&term->enthalpy, physics->reach, &at, from, along);
}
