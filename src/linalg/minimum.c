#include "linalg/minimum.h"

#include "base/pool.h"

#include <math.h>
#include <nlopt.h>
#include <string.h>

/* NLopt may ask for the same point over and over when it makes no progress. */
enum { MOST_REPEATS = 1000 };

typedef struct {
    const feosm_minimum_problem *problem;
    nlopt_opt solver;
    double *x, *values, *gradients; /* of the last evaluation */
    bool known, valid, stop;
    int repeats;
    double *last; /* that was valid */
    feosm_error *err;
} search;

typedef struct {
    search *s;
    int index; /* among the values */
} function;

static double answer(unsigned n, const double *x, double *gradient, void *context)
{
    const function *f = context;
    search *s = f->s;
    const feosm_minimum_problem *p = s->problem;
    bool same = s->known, finite = true;
    for (unsigned k = 0; k < n; k++) {
        same = same && x[k] == s->x[k];
        finite = finite && isfinite(x[k]);
    }
    s->repeats = same ? s->repeats + (f->index == 0) : 0;
    s->stop |= !finite || s->repeats > MOST_REPEATS;
    if (!same && !s->stop) {
        memcpy(s->x, x, n * sizeof *x);
        s->known = true;
        s->valid = p->evaluate(p->context, x, s->values, s->gradients, &s->stop, s->err);
        if (s->valid) memcpy(s->last, x, n * sizeof *x);
    }
    s->stop |= s->err->status != FEOSM_OK;
    if (s->stop) nlopt_force_stop(s->solver);
    for (unsigned k = 0; gradient && k < n; k++)
        gradient[k] = s->valid ? s->gradients[(size_t)f->index * n + k] : 0;
    /* Its line search halves a step that ends at an infinite value. */
    return s->valid ? s->values[f->index] : f->index == 0 ? HUGE_VAL : 0;
}

static bool describe(search *s, function *functions)
{
    const feosm_minimum_problem *p = s->problem;
    bool fine = nlopt_set_lower_bounds(s->solver, p->low) > 0 &&
                nlopt_set_upper_bounds(s->solver, p->high) > 0 &&
                nlopt_set_xtol_abs1(s->solver, p->least_step) > 0;
    for (int i = 0; fine && i <= p->n_constraints; i++) {
        functions[i] = (function){s, i};
        if (i == 0)
            fine = nlopt_set_min_objective(s->solver, answer, functions) > 0;
        else
            fine = (p->equality[i - 1] ? nlopt_add_equality_constraint
                                       : nlopt_add_inequality_constraint)(
                       s->solver, answer, &functions[i], p->least_step) > 0;
    }
    return fine;
}

feosm_status feosm_minimum_find(const feosm_minimum_problem *problem, double *x, feosm_error *err)
{
    size_t n = (size_t)problem->n, count = (size_t)problem->n_constraints + 1;
    feosm_pool pool = {0};
    search s = {.problem = problem,
                .solver = nlopt_create(NLOPT_LD_SLSQP, (unsigned)n),
                .x = FEOSM_POOL_NEW(&pool, double, n, err),
                .values = FEOSM_POOL_NEW(&pool, double, count, err),
                .gradients = FEOSM_POOL_NEW(&pool, double, count *n, err),
                .last = x,
                .err = err};
    function *functions = FEOSM_POOL_NEW(&pool, function, count, err);
    double *start = feosm_pool_keep(&pool, feosm_duplicate(x, n, sizeof *x, err), err), least = 0;
    if (start && (!s.solver || !describe(&s, functions) ||
                  nlopt_optimize(s.solver, start, &least) == NLOPT_OUT_OF_MEMORY))
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "out of memory");
    nlopt_destroy(s.solver);
    feosm_pool_release(&pool);
    return err->status;
}
