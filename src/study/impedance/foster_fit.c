/* Least squares by variable projection (Golub and Pereyra): R follows linearly from tau, and damped
 * Gauss-Newton steps move log tau. */
#include "study/impedance/foster_fit.h"

#include "base/memory.h"
#include "linalg/cholesky/dense.h"

#include <math.h>

/* The weight of the steady value, which then holds to the square of this times the misfit. */
static const double STEADY_WEIGHT = 1e3;
/* Nearer time constants would only cancel each other with large R of both signs. */
static const double LEAST_RATIO = 1.3;
/* A stage this much faster than the first time has settled by then, to 5e-5. */
static const double FASTEST = 0.1;
/* Steps end once the sum of squares falls by less than this share. */
static const double LEAST_GAIN = 0.02;
enum { MOST_STEPS = 30 };
enum { TIMES_BETWEEN_TRIALS = 3 }; /* of a new stage */

typedef struct {
    const feosm_step_response *curve;
    int n_rows; /* the curve's times, and then the steady value */
    double *matrix, *side;
    feosm_error *err;
} fitter;

typedef struct {
    feosm_foster ladder;
    double squares, worst; /* of the weighted errors; infinite for a ladder that is not allowed */
} trial;

typedef struct {
    double t, Z, weight;
} row;

static row row_of(const feosm_step_response *curve, int i)
{
    const bool last = i == curve->count;
    const double Z = last ? curve->steady : curve->Z[i];
    return (row){last ? INFINITY : curve->t[i], Z,
                 (last ? STEADY_WEIGHT : 1) / fmax(fabs(Z), curve->floor)};
}

/* Sorts the time constants, and keeps them apart and within the curve's range. */
static void arrange(const feosm_step_response *curve, feosm_foster *ladder)
{
    double *tau = ladder->tau;
    for (int k = 1; k < ladder->count; k++)
        for (int j = k; j > 0 && tau[j] < tau[j - 1]; j--) {
            const double later = tau[j - 1];
            tau[j - 1] = tau[j];
            tau[j] = later;
        }
    for (int k = 0; k < ladder->count; k++)
        tau[k] = fmax(fmin(tau[k], curve->t[curve->count - 1]),
                      k ? LEAST_RATIO * tau[k - 1] : FASTEST * curve->t[0]);
}

/* The best R for a ladder's time constants. */
static trial fit_resistances(const fitter *f, feosm_foster ladder)
{
    const trial refused = {ladder, INFINITY, INFINITY};
    arrange(f->curve, &ladder);
    for (int i = 0; i < f->n_rows; i++) {
        const row r = row_of(f->curve, i);
        f->side[i] = r.weight * r.Z;
        for (int k = 0; k < ladder.count; k++)
            f->matrix[k * f->n_rows + i] = -r.weight * expm1(-r.t / ladder.tau[k]);
    }
    if (!feosm_dense_least_squares(f->n_rows, ladder.count, f->matrix, f->side, f->err))
        return refused;
    for (int k = 0; k < ladder.count; k++) {
        ladder.R[k] = f->side[k];
        if (f->curve->positive && !(ladder.R[k] > 0)) return refused;
    }
    trial found = {ladder, 0, 0};
    for (int i = 0; i < f->n_rows; i++) {
        const row r = row_of(f->curve, i);
        const double error = r.weight * (feosm_foster_value(&ladder, r.t) - r.Z);
        found.squares += error * error;
        found.worst = fmax(found.worst, fabs(error));
    }
    return found;
}

/* Fits R and a change of log tau together, with a price on the latter. */
static trial step_time_constants(const fitter *f, feosm_foster ladder, double damping)
{
    const int n = ladder.count, n_rows = f->n_rows + n;
    for (int i = 0; i < n_rows; i++) {
        const row r = i < f->n_rows ? row_of(f->curve, i) : (row){0};
        f->side[i] = r.weight * r.Z;
        for (int k = 0; k < n; k++) {
            const double x = fmin(r.t / ladder.tau[k], 100), risen = -expm1(-x);
            f->matrix[k * n_rows + i] = r.weight * risen;
            f->matrix[(n + k) * n_rows + i] =
                i == f->n_rows + k ? damping : -r.weight * ladder.R[k] * x * (1 - risen);
        }
    }
    if (feosm_dense_least_squares(n_rows, 2 * n, f->matrix, f->side, f->err))
        for (int k = 0; k < n; k++)
            ladder.tau[k] *= exp(fmax(-1, fmin(f->side[n + k], 1)));
    return fit_resistances(f, ladder);
}

/* The best of a ladder with one more stage, anywhere in the range. */
static trial add_stage(const fitter *f, feosm_foster ladder)
{
    trial best = {ladder, INFINITY, INFINITY};
    ladder.count++;
    for (int i = -1; i < f->curve->count; i += TIMES_BETWEEN_TRIALS) {
        ladder.tau[ladder.count - 1] = i < 0 ? 0 : f->curve->t[i];
        const trial next = fit_resistances(f, ladder);
        if (next.squares < best.squares) best = next;
    }
    return best;
}

static trial settle(const fitter *f, trial best)
{
    double damping = sqrt(best.squares);
    for (int step = 0; step < MOST_STEPS && isfinite(damping); step++) {
        const trial next = step_time_constants(f, best.ladder, damping);
        const double gain = 1 - next.squares / best.squares;
        if (gain > 0) best = next;
        if (fabs(gain) < LEAST_GAIN && step > 2) break;
        damping *= gain > 0 ? 0.3 : 4;
    }
    return best;
}

feosm_status feosm_foster_fit(const feosm_step_response *curve, double tolerance,
                              feosm_foster *foster, feosm_error *err)
{
    const int most_rows = curve->count + 1 + FEOSM_MOST_STAGES;
    const fitter f = {curve, curve->count + 1,
                      FEOSM_NEW(double, 2 * FEOSM_MOST_STAGES * most_rows, err),
                      FEOSM_NEW(double, most_rows, err), err};
    trial best = {.squares = INFINITY, .worst = INFINITY};
    while (!err->status && best.worst > tolerance && best.ladder.count < FEOSM_MOST_STAGES &&
           2 * best.ladder.count < curve->count) {
        const trial next = settle(&f, add_stage(&f, best.ladder));
        if (!(next.squares < (1 - LEAST_GAIN) * best.squares)) break;
        best = next;
    }
    *foster = best.ladder;
    feosm_free(f.matrix);
    feosm_free(f.side);
    return err->status;
}
