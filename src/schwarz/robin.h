/* The Robin parameter p* and the convergence factor rho, from the Fourier analysis of two half
 * spaces in Zhang, Zhang, Wang and Xu, "Heterogeneous optimized Schwarz methods for heat conduction
 * in composites with thermal contact resistance". docs/method.md has the formulas. */
#ifndef FEOSM_SCHWARZ_ROBIN_H
#define FEOSM_SCHWARZ_ROBIN_H

#include <math.h>
#include <stdbool.h>

typedef struct {
    bool standard; /* tau = p on both sides; otherwise scaled, tau_i = 1 / (xi_j(p) + Rc) */
    double kappa[2], c[2];
    double Rc;
    double k0, k1; /* the lowest and highest frequency, 1/m; k0 <= k1 */
} feosm_robin;

/* The temperature that a unit flux of frequency k raises on one side, m2 K/W. */
static inline double feosm_robin_xi(const feosm_robin *robin, int side, double k)
{
    double kappa = robin->kappa[side];
    return 1 / sqrt(kappa * (robin->c[side] + kappa * k * k));
}

/* The factor by which an alternating sweep multiplies the error of frequency k. */
double feosm_robin_rho(const feosm_robin *robin, double p, double k);

/* The largest |rho| from k0 to k1. */
double feosm_robin_worst(const feosm_robin *robin, double p);

/* The p that makes that least. */
double feosm_robin_optimal(const feosm_robin *robin);

/* Its limit as h -> 0 or, without resistance, its leading term. */
double feosm_robin_asymptotic(const feosm_robin *robin);

/* Whether feosm_robin_optimal is a formula and not a search. */
static inline bool feosm_robin_is_closed_form(const feosm_robin *robin)
{
    return !robin->standard && robin->c[0] == 0 && robin->c[1] == 0;
}

#endif
