/* The factor of a term that depends on T, at one node of a site. */
#ifndef FEOSM_FEM_LOADS_RESPONSE_H
#define FEOSM_FEM_LOADS_RESPONSE_H

#include "fem/loads/site.h"

static inline double feosm_site_temperature(const feosm_site *site, feosm_temperature T,
                                            feosm_index i)
{
    feosm_index node = site->nodal->nodes[i];
    return T.level[node] + T.u[node];
}

/* The arguments at node i, with T held within reach. Its position is looked up if `law` reads it.
 */
feosm_point feosm_site_point(const feosm_site *site, const feosm_physics *physics,
                             const feosm_law *law, feosm_index i, double T);

/* The response at a temperature, which for storage is a capacity; 1 if the term has none. Where it
 * is not valid, records so and returns 0. */
double feosm_response_value(const feosm_site *site, feosm_physics *physics,
                            const feosm_load_term *term, feosm_index i, double T);

/* Its derivative, as T changes by dT and the parameters, unless NULL, by theirs. */
double feosm_response_derivative(const feosm_site *site, const feosm_physics *physics,
                                 const feosm_load_term *term, feosm_index i, double T, double dT,
                                 const double *parameters);

/* Its integral between two temperatures, or the derivative of that if `along` is not NULL. */
double feosm_response_rise(const feosm_site *site, const feosm_physics *physics,
                           const feosm_load_term *term, feosm_index i, double from, double to,
                           const feosm_direction *along);

#endif
