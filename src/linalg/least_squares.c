/* MINPACK knows no bounds. So a trial beyond them is moved onto them, the search starts again from
 * there if that is an improvement, and a variable that a bound holds gets a column of zeros. */
#include "linalg/least_squares.h"

#include "base/pool.h"

#include <cminpack.h>
#include <math.h>
#include <string.h>

static const double FIRST_RADIUS = 2.5; /* about a decade, of a logarithm */
static const double NO_RESIDUAL = 1e100;
enum { STOP = -1, RESTART = -2 };

typedef struct {
    double *x, *residuals, *jacobian;
    double sum;
} point;

typedef struct {
    const feosm_least_squares *problem;
    double
        *origin; /* MINPACK's variables count from here, which gives its first radius a meaning */
    point trial, best;
    feosm_error *err;
} search;

bool feosm_least_squares_holds(const feosm_least_squares *problem, int k, const double *x,
                               const double *residuals, const double *jacobian)
{
    double slope = 0;
    for (int i = 0; i < problem->n_residuals; i++)
        slope += residuals[i] * jacobian[(size_t)k * problem->n_residuals + i];
    return (x[k] <= problem->low[k] && slope > 0) || (x[k] >= problem->high[k] && slope < 0);
}

static int give_residuals(search *s, int m, const double *offset, double *residuals)
{
    const feosm_least_squares *p = s->problem;
    bool known = s->best.sum < INFINITY, valid = true, done = false;
    for (int k = 0; k < p->n; k++) {
        s->trial.x[k] = fmin(fmax(s->origin[k] + offset[k], p->low[k]), p->high[k]);
        known = known && s->trial.x[k] == s->best.x[k];
    }
    if (!known)
        valid = p->evaluate(p->context, s->trial.x, s->trial.residuals, s->trial.jacobian, s->err);
    const double *found = known ? s->best.residuals : s->trial.residuals;
    s->trial.sum = 0;
    for (int i = 0; i < m; i++) {
        residuals[i] = !valid ? NO_RESIDUAL : i < p->n_residuals ? found[i] : 0;
        s->trial.sum += residuals[i] * residuals[i];
    }
    bool improved = valid && !known && s->trial.sum < s->best.sum;
    if (improved) {
        point spare = s->best;
        s->best = s->trial;
        s->trial = spare;
    }
    if (!known && !s->err->status) done = p->is_done(p->context, improved, s->err);
    return done || s->err->status || s->best.sum == INFINITY ? STOP : 0;
}

/* MINPACK asks only at a point that it has accepted. */
static int give_jacobian(const search *s, int m, const double *offset, double *jacobian)
{
    const feosm_least_squares *p = s->problem;
    memset(jacobian, 0, (size_t)m * p->n * sizeof *jacobian);
    for (int k = 0; k < p->n; k++) {
        if (s->origin[k] + offset[k] != s->best.x[k]) return RESTART;
        if (!feosm_least_squares_holds(p, k, s->best.x, s->best.residuals, s->best.jacobian))
            memcpy(&jacobian[(size_t)k * m], &s->best.jacobian[(size_t)k * p->n_residuals],
                   (size_t)p->n_residuals * sizeof *jacobian);
    }
    return 0;
}

static int answer(void *context, int m, int n, const double *offset, double *residuals,
                  double *jacobian, int stride, int request)
{
    (void)n;
    (void)stride;
    return request == 2 ? give_jacobian(context, m, offset, jacobian)
                        : give_residuals(context, m, offset, residuals);
}

static point make_point(size_t m, size_t n, feosm_pool *pool, feosm_error *err)
{
    return (point){FEOSM_POOL_NEW(pool, double, n, err), FEOSM_POOL_NEW(pool, double, m, err),
                   FEOSM_POOL_NEW(pool, double, m *n, err), INFINITY};
}

feosm_status feosm_least_squares_solve(const feosm_least_squares *problem, const double *x,
                                       feosm_error *err)
{
    /* It needs no fewer residuals than variables. */
    int n = problem->n, m = problem->n_residuals > n ? problem->n_residuals : n;
    feosm_pool pool = {0};
    search s = {problem, FEOSM_POOL_NEW(&pool, double, n, err), make_point(m, n, &pool, err),
                make_point(m, n, &pool, err), err};
    point own = make_point(m, n, &pool, err);
    double *w = FEOSM_POOL_NEW(&pool, double, 5 * (size_t)n + m, err);
    int *pivots = FEOSM_POOL_NEW(&pool, int, n, err), counts[2];
    for (int outcome = RESTART; outcome == RESTART && !err->status; x = s.best.x) {
        for (int k = 0; k < n; k++) {
            s.origin[k] = x[k];
            own.x[k] = 0;
            w[k] = 1; /* the scale */
        }
        outcome = lmder(answer, &s, m, n, own.x, own.residuals, own.jacobian, m, 0, 0, 0, INT32_MAX,
                        w, 2, FIRST_RADIUS, 0, &counts[0], &counts[1], pivots, w + n,
                        w + 2 * (size_t)n, w + 3 * (size_t)n, w + 4 * (size_t)n, w + 5 * (size_t)n);
    }
    feosm_pool_release(&pool);
    return err->status;
}
