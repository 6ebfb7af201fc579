#include "study/impedance/modes.h"

#include "linalg/cholesky/dense.h"

#include <complex.h>

/* J^-1 C = S diag(tau) S^-1, so x(t) = S (1 - exp(-t/tau)) S^-1 J^-1 b. In this form rounding falls
 * on the fastest modes, which have settled before the first time. */
bool feosm_modes_find(const feosm_projection *p, feosm_modes *modes, feosm_error *err)
{
    const int m = p->count;
    *modes = (feosm_modes){m, FEOSM_NEW(double, m, err), FEOSM_NEW(double, m, err),
                           feosm_projection_sides(p, err), FEOSM_NEW(double, m * p->n_parts, err)};
    double *J = feosm_projection_matrix(p, 1, 0, err),
           *copy = feosm_projection_matrix(p, 1, 0, err);
    double *C = feosm_projection_matrix(p, 0, 1, err), *S = FEOSM_NEW(double, m *m, err);
    bool found = !err->status && feosm_dense_solve(m, J, m, C, err) &&
                 feosm_dense_eigen(m, C, modes->tau, modes->tau_imaginary, S, err);
    for (int part = 0; found && part < p->n_parts; part++)
        for (int k = 0; k < m; k++)
            for (int i = 0; i < m; i++)
                modes->sensed[part * m + k] += modes->driven[part * m + i] * S[k * m + i];
    found = found && feosm_dense_solve(m, copy, p->n_parts, modes->driven, err) &&
            feosm_dense_solve(m, S, p->n_parts, modes->driven, err);
    feosm_free(J);
    feosm_free(copy);
    feosm_free(C);
    feosm_free(S);
    return found;
}

void feosm_modes_release(feosm_modes *modes)
{
    feosm_free(modes->tau);
    feosm_free(modes->tau_imaginary);
    feosm_free(modes->driven);
    feosm_free(modes->sensed);
}

/* A tau that rounding has made 0 or less belongs to a mode that settles at once. */
double feosm_modes_rise(const feosm_modes *modes, int heated, int sensed, double t)
{
    const double *in = modes->driven + heated * modes->count;
    const double *out = modes->sensed + sensed * modes->count;
    double Z = 0;
    for (int k = 0; k < modes->count; k++) {
        const double tau = modes->tau[k], imaginary = modes->tau_imaginary[k];
        if (imaginary == 0) Z += out[k] * in[k] * (tau > 0 ? -expm1(-t / tau) : 1);
        if (imaginary > 0)
            Z += creal((out[k] + I * out[k + 1]) * (in[k] - I * in[k + 1]) *
                       (tau > 0 ? 1 - cexp(-t / (tau + I * imaginary)) : 1));
    }
    return Z;
}

double feosm_modes_settling_time(const feosm_modes *modes)
{
    double slowest = 0;
    for (int k = 0; k < modes->count; k++)
        slowest = fmax(slowest, hypot(modes->tau[k], modes->tau_imaginary[k]));
    return 10 * slowest; /* leaves 5e-5 */
}
