#include "schwarz/robin.h"

enum { FREQUENCIES = 96, SCAN_STEPS = 24, GOLDEN_STEPS = 32, BISECTIONS = 44 };

/* Stands for an infinite frequency, in units of the largest that matters. */
static const double FAR = 1e9;

/* xi(p) - xi(k), in a form that keeps its digits when c dominates both. */
static double xi_difference(double kappa, double p, double xi_p, double k, double xi_k)
{
    double product = kappa * xi_p * xi_k;
    return product * product * (k - p) * (k + p) / (xi_p + xi_k);
}

double feosm_robin_rho(const feosm_robin *robin, double p, double k)
{
    double xi[2] = {feosm_robin_xi(robin, 0, k), feosm_robin_xi(robin, 1, k)}, rho = 1;
    for (int j = 0; j < 2; j++) {
        if (robin->standard) {
            rho *= (1 - p * (robin->Rc + xi[j])) / (1 + p * xi[1 - j]);
        } else {
            double xi_p = feosm_robin_xi(robin, j, p);
            rho *=
                xi_difference(robin->kappa[j], p, xi_p, k, xi[j]) / (robin->Rc + xi_p + xi[1 - j]);
        }
    }
    return rho;
}

double feosm_robin_worst(const feosm_robin *robin, double p)
{
    /* Under the scaled condition rho falls to 0 at k = p and rises on either side. */
    int steps = robin->standard ? FREQUENCIES : 1;
    double worst = 0, k = robin->k0, ratio = pow(robin->k1 / robin->k0, 1.0 / steps);
    for (int i = 0; i <= steps; i++, k *= ratio)
        worst = fmax(worst, fabs(feosm_robin_rho(robin, p, k)));
    return worst;
}

/* The length at which the contact and the two materials resist alike. */
static double contact_length(const feosm_robin *robin)
{
    return robin->Rc * robin->kappa[0] * robin->kappa[1] / (robin->kappa[0] + robin->kappa[1]);
}

/* The root of rho(k0) = rho(k1). */
static double equioscillate(const feosm_robin *robin)
{
    double low = robin->k0, high = robin->k1;
    for (int i = 0; i < BISECTIONS; i++) {
        double p = sqrt(low * high);
        if (feosm_robin_rho(robin, p, robin->k0) < feosm_robin_rho(robin, p, robin->k1))
            low = p;
        else
            high = p;
    }
    return sqrt(low * high);
}

/* The largest |rho| has interior maxima and kinks, so scan log p before a golden section. The best
 * p lies among those that make rho vanish at some frequency. */
static double minimise_standard(const feosm_robin *robin)
{
    double low = INFINITY, high = -INFINITY;
    for (int j = 0; j < 2; j++) {
        low = fmin(low, -log(robin->Rc + feosm_robin_xi(robin, j, robin->k0)));
        high = fmax(high, -log(robin->Rc + feosm_robin_xi(robin, j, robin->k1)));
    }
    double step = (high - low) / SCAN_STEPS, best = low, least = INFINITY;
    for (int i = 0; i <= SCAN_STEPS; i++) {
        double worst = feosm_robin_worst(robin, exp(low + i * step));
        if (worst < least) best = low + i * step;
        least = fmin(least, worst);
    }
    const double golden = (3 - sqrt(5)) / 2;
    double near = best - step, far = best + step;
    for (int i = 0; i < GOLDEN_STEPS; i++) {
        bool upward = far - best > best - near;
        double trial = best + golden * ((upward ? far : near) - best);
        double worst = feosm_robin_worst(robin, exp(trial));
        if (worst < least) {
            *(upward ? &near : &far) = best;
            best = trial;
            least = worst;
        } else {
            *(upward ? &far : &near) = trial;
        }
    }
    return exp(best);
}

double feosm_robin_optimal(const feosm_robin *robin)
{
    if (robin->standard) return minimise_standard(robin);
    if (!feosm_robin_is_closed_form(robin)) return equioscillate(robin);
    double a = contact_length(robin), k0 = robin->k0, k1 = robin->k1;
    return (a * k0 * k1 + sqrt(k0 * k1 * (1 + a * k0) * (1 + a * k1))) / (1 + a * (k0 + k1));
}

double feosm_robin_asymptotic(const feosm_robin *robin)
{
    const double *kappa = robin->kappa, *c = robin->c, k0 = robin->k0;
    double decay[2] = {sqrt(k0 * k0 + c[0] / kappa[0]), sqrt(k0 * k0 + c[1] / kappa[1])};
    if (robin->Rc == 0) {
        if (robin->standard) return minimise_standard(robin);
        double lambda = kappa[0] / kappa[1];
        return sqrt(robin->k1 * (lambda * decay[0] + decay[1]) / (lambda + 1));
    }
    double a = contact_length(robin);
    if (feosm_robin_is_closed_form(robin)) return k0 + sqrt(k0 * k0 + k0 / a);
    feosm_robin limit = *robin;
    limit.k1 = FAR * fmax(1 / a, fmax(decay[0], decay[1]));
    return feosm_robin_optimal(&limit);
}
