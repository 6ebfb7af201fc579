#include "linalg/least_squares.h"
#include "study/results/results.h"
#include "study/search/fitted.h"
#include "study/search/search.h"
#include "study/search/trials.h"

#include <stdio.h>
#include <string.h>

/* Steps are in the variables of scale.h. The last one is taken without a trial, once it is short,
 * and either a small share of the standard deviation or bound to leave next to nothing. */
static const double SHORT_STEP = 1e-2, OF_DEVIATION = 0.05, NEGLIGIBLE = 1e-6;
/* Short steps that fail, in a row: new meshes and time steps hide what is left to gain. */
enum { MOST_SHORT_FAILURES = 3 };
/* A derivative below this share of the result is rounding. */
static const double ROUNDING = 2e-8;
/* Weights are estimated again until their ratios change by less than this factor. */
static const double SAME_WEIGHTS = 1.2;
enum { MOST_WEIGHINGS = 6 };

typedef struct {
    feosm_fitted best;
    const feosm_analysis *analysis;
    feosm_trials trials;
    feosm_least_squares problem;
    double low[FEOSM_MAX_SOUGHT], high[FEOSM_MAX_SOUGHT];
    double u[FEOSM_MAX_SOUGHT]; /* of the last trial */
    bool valid;                 /* whether that had results */
    double *model, *residuals, *jacobian;

    double step[FEOSM_MAX_SOUGHT], deviation[FEOSM_MAX_SOUGHT]; /* at the best point */
    double last_move;
    bool exact; /* the step would leave next to no residual */
    int short_failures;
    bool settled;
    feosm_pool pool;
} fit;

static void find_values(const fit *f, const double *u, double *values)
{
    for (int k = 0; k < f->problem.n; k++)
        values[k] = feosm_scale_value(&f->best.scales[k], u[k]);
}

static double distance(const fit *f, const double *a, const double *b)
{
    double largest = 0;
    for (int k = 0; k < f->problem.n; k++)
        largest = fmax(largest, fabs(a[k] - (b ? b[k] : 0)));
    return largest;
}

/* ---- Setting out ---- */

static void ask(fit *f, const feosm_measurement *m, feosm_error *err)
{
    const double *time = isnan(m->time) ? NULL : &m->time;
    if (m->of == FEOSM_OF_TIME) {
        double *times = FEOSM_NEW(double, m->count, err);
        for (int i = 0; times && i < m->count; i++)
            times[i] = m->data[i].argument;
        feosm_trials_ask(&f->trials, &m->formula, &m->variant, times, m->count, err);
        feosm_free(times);
        return;
    }
    for (int i = 0; i < m->count; i++) {
        feosm_variant variant = m->variant;
        if (m->of >= 0)
            variant = feosm_variant_with(variant, (feosm_given){m->of, m->data[i].argument, true});
        feosm_trials_ask(&f->trials, &m->formula, &variant, time, 1, err);
    }
}

/* Measurements without a sigma share one if they have the same unit. */
static bool share_sigma(const feosm_measurement *a, const feosm_measurement *b)
{
    return a->sigma == 0 && b->sigma == 0 && !strcmp(a->unit, b->unit) &&
           (*a->unit || !strcmp(a->formula.text, b->formula.text));
}

/* Until the residuals tell, a temperature is good to 0.1 K and anything else to 1%. */
static double guess_sigma(const feosm_analysis *analysis, const feosm_measurement *own)
{
    double largest = 0;
    for (const feosm_measurement *m = analysis->measurements;
         m < analysis->measurements + analysis->n_measurements; m++)
        for (int i = 0; share_sigma(own, m) && i < m->count; i++)
            largest = fmax(largest, fabs(m->data[i].value));
    return own->sigma > 0                            ? own->sigma
           : !strcmp(own->unit, "K") || largest == 0 ? 0.1
                                                     : 0.01 * largest;
}

static bool evaluate(void *context, const double *u, double *residuals, double *jacobian,
                     feosm_error *err);
static bool is_done(void *context, bool improved, feosm_error *err);

static feosm_status set_out(fit *f, const feosm_plan *plan, feosm_error *err)
{
    const feosm_analysis *analysis = f->analysis = &plan->analysis;
    feosm_fitted *best = &f->best;
    int n = analysis->n_sought;
    *best = (feosm_fitted){.analysis = analysis, .runs = plan->runs, .sigmas_known = true};
    for (int k = 0; k < n; k++) {
        best->scales[k] = feosm_scale_choose(&analysis->sought[k]);
        f->low[k] = best->scales[k].low;
        f->high[k] = best->scales[k].high;
    }
    best->sigmas = FEOSM_POOL_NEW(&f->pool, double, analysis->n_measurements, err);
    for (int k = 0; k < analysis->n_measurements && !err->status; k++) {
        ask(f, &analysis->measurements[k], err);
        best->sigmas[k] = guess_sigma(analysis, &analysis->measurements[k]);
    }
    size_t m = (size_t)(best->m = f->trials.count);
    f->problem = (feosm_least_squares){best->m, n, f->low, f->high, evaluate, is_done, f};
    f->model = FEOSM_POOL_NEW(&f->pool, double, m, err);
    f->residuals = FEOSM_POOL_NEW(&f->pool, double, m, err);
    f->jacobian = FEOSM_POOL_NEW(&f->pool, double, m *n, err);
    best->gradients = FEOSM_POOL_NEW(&f->pool, double, m *n, err);
    best->errors = FEOSM_POOL_NEW(&f->pool, double, m, err);
    for (size_t i = 0; best->errors && i < m; i++)
        best->errors[i] = NAN;
    return err->status;
}

/* ---- The search ---- */

/* Turns the trial's gradients into those by u. */
static void rescale(fit *f, const double *values)
{
    const feosm_trials *trials = &f->trials;
    for (int k = 0; k < f->problem.n; k++) {
        double *column = trials->gradients + (size_t)k * trials->count;
        double slope = feosm_scale_slope(&f->best.scales[k], values[k]);
        bool idle = true;
        for (int i = 0; i < trials->count; i++)
            idle &= fabs(column[i] *= slope) <= ROUNDING * fabs(trials->values[i]);
        if (idle) memset(column, 0, (size_t)trials->count * sizeof *column);
    }
}

static bool evaluate(void *context, const double *u, double *residuals, double *jacobian,
                     feosm_error *err)
{
    fit *f = context;
    double values[FEOSM_MAX_SOUGHT];
    memcpy(f->u, u, (size_t)f->problem.n * sizeof *u);
    find_values(f, u, values);
    f->valid = feosm_trials_evaluate(&f->trials, values, err);
    if (!f->valid) return false;
    rescale(f, values);
    feosm_fitted_weigh(&f->best, f->trials.values, f->trials.gradients, residuals, jacobian);
    return true;
}

static feosm_linearised linearise(const fit *f)
{
    return feosm_fitted_weigh(&f->best, f->best.model, f->best.gradients, f->residuals,
                              f->jacobian);
}

static void keep_trial(fit *f)
{
    size_t m = (size_t)f->best.m;
    f->last_move = f->best.model ? distance(f, f->u, f->best.u) : 0;
    f->best.model = memcpy(f->model, f->trials.values, m * sizeof(double));
    memcpy(f->best.gradients, f->trials.gradients, m * f->problem.n * sizeof(double));
    memcpy(f->best.u, f->u, sizeof f->u);
}

static void find_step(fit *f, feosm_error *err)
{
    feosm_linearised problem = linearise(f);
    feosm_statistics statistics;
    bool held[FEOSM_MAX_SOUGHT], given = true;
    for (int k = 0; k < problem.n; k++)
        held[k] = feosm_least_squares_holds(&f->problem, k, f->best.u, f->residuals, f->jacobian);
    feosm_statistics_find(problem, held, &statistics, err);
    for (int k = 0; k < f->analysis->n_measurements; k++)
        given = given && f->analysis->measurements[k].sigma > 0;
    double variance = given ? 1 : statistics.remainder / fmax(1, problem.m - statistics.rank),
           sum = 0;
    for (int k = 0; k < problem.n; k++) {
        f->step[k] = statistics.step[k];
        f->deviation[k] = sqrt(variance * statistics.covariance[k][k]);
    }
    for (int i = 0; i < problem.m; i++)
        sum += f->residuals[i] * f->residuals[i];
    f->exact = statistics.remainder < NEGLIGIBLE * sum;
    snprintf(f->trials.progress, sizeof f->trials.progress, ", misfit %.3g%s",
             sqrt(sum / problem.m), given ? " sigma" : "");
}

static bool is_within(const fit *f, double deviations, double least)
{
    for (int k = 0; k < f->problem.n; k++)
        if (fabs(f->step[k]) > fmax(deviations * f->deviation[k], least)) return false;
    return true;
}

static bool is_done(void *context, bool improved, feosm_error *err)
{
    fit *f = context;
    if (improved) {
        keep_trial(f);
        find_step(f, err);
        double length = distance(f, f->step, NULL);
        /* Without a residual the steps shrink quadratically, and else by a steady factor. */
        double shrinking = f->last_move > length ? length / f->last_move : 1;
        double left = length * pow(shrinking, f->exact ? 2 : 1);
        f->settled = length < SHORT_STEP && (left < NEGLIGIBLE || is_within(f, OF_DEVIATION, 0));
    }
    bool short_failure = !improved && distance(f, f->u, f->best.u) < SHORT_STEP;
    f->short_failures = short_failure ? f->short_failures + 1 : 0;
    return f->settled || f->short_failures == MOST_SHORT_FAILURES ||
           f->trials.evaluations >= f->analysis->max_evaluations;
}

/* The derivatives are free of the noise that hides so short a step from the trials. */
static void take_last_step(fit *f)
{
    feosm_fitted *best = &f->best;
    for (int k = 0; k < f->problem.n; k++) {
        double u = fmin(fmax(best->u[k] + f->step[k], f->low[k]), f->high[k]);
        for (int i = 0; i < best->m; i++)
            best->model[i] += (u - best->u[k]) * best->gradients[(size_t)k * best->m + i];
        best->u[k] = u;
    }
}

static void descend(fit *f, feosm_error *err)
{
    double start[FEOSM_MAX_SOUGHT];
    memcpy(start, f->best.u, sizeof start);
    f->settled = false;
    if (feosm_least_squares_solve(&f->problem, start, err) || !f->best.model) return;
    bool spent = f->trials.evaluations >= f->analysis->max_evaluations;
    f->settled |= !spent && f->valid && is_within(f, 1, SHORT_STEP);
    if (f->settled && distance(f, f->step, NULL) < 10 * SHORT_STEP) take_last_step(f);
}

/* A parameter may start where it is too small to matter. Moves each that no result depends on to
 * the middle of its bounds, and returns whether there is one. */
static bool leave_plateau(fit *f)
{
    bool moved = false;
    for (int k = 0;
         f->best.model && f->trials.evaluations < f->analysis->max_evaluations && k < f->problem.n;
         k++) {
        bool idle = true;
        for (int i = 0; i < f->best.m; i++)
            idle = idle && f->best.gradients[(size_t)k * f->best.m + i] == 0;
        if (idle) f->best.u[k] = (f->low[k] + f->high[k]) / 2;
        moved |= idle;
    }
    if (moved) f->best.model = NULL;
    return moved;
}

/* The scatter of the residuals of all that share a sigma with this one; NaN if the fit takes them
 * up. */
static double find_scatter(const fit *f, const feosm_measurement *own, feosm_linearised problem,
                           const feosm_statistics *statistics)
{
    double sum = 0, freedom = 0, influence[FEOSM_MAX_SOUGHT];
    for (int k = 0, i = 0; k < f->analysis->n_measurements; k++) {
        const feosm_measurement *m = &f->analysis->measurements[k];
        for (int row = 0; row < m->count; row++, i++) {
            if (!share_sigma(own, m)) continue;
            sum += pow(f->best.model[i] - m->data[row].value, 2);
            freedom += 1 - feosm_statistics_influence(problem, statistics, i, influence);
        }
    }
    return freedom > 0.5 && sum > 0 ? sqrt(sum / freedom) : NAN;
}

/* Takes each sigma that is not given from the residuals. Returns whether that shifts the weights.
 */
static bool weigh(fit *f, feosm_error *err)
{
    feosm_linearised problem = linearise(f);
    feosm_statistics statistics;
    double least = INFINITY, most = 0;
    feosm_statistics_find(problem, NULL, &statistics, err);
    f->best.sigmas_known = true;
    for (int k = 0; k < f->analysis->n_measurements; k++) {
        const feosm_measurement *m = &f->analysis->measurements[k];
        double sigma = m->sigma > 0 ? m->sigma : find_scatter(f, m, problem, &statistics);
        if (isnan(sigma)) f->best.sigmas_known = false;
        if (isnan(sigma)) continue;
        least = fmin(least, sigma / f->best.sigmas[k]);
        most = fmax(most, sigma / f->best.sigmas[k]);
        f->best.sigmas[k] = sigma;
    }
    return most > SAME_WEIGHTS * least;
}

static void explain(const fit *f, const feosm_error *err, feosm_text *text, feosm_error *own)
{
    if (err->status)
        feosm_text_add(text, own, "it was cut short: %s", err->message);
    else if (!f->best.model)
        feosm_text_add(text, own, "its start has no solution: %s", f->trials.failure.message);
    else if (f->trials.evaluations >= f->analysis->max_evaluations)
        feosm_text_add(
            text, own,
            "it has not settled in %d evaluations; start nearer, or raise fit.max_evaluations",
            f->trials.evaluations);
    else if (!f->valid)
        feosm_text_add(text, own, "the data lead to values at which the trials fail: %s",
                       f->trials.failure.message);
    else
        feosm_text_add(
            text, own,
            "the misfit stops falling short of its least value; the model may be unable to "
            "reach the data, or change too little there; check their units, or start elsewhere");
}

feosm_status feosm_fit_search(feosm_runner *runner, feosm_results *results, feosm_finding *finding,
                              feosm_error *err)
{
    fit f = {0};
    if (!feosm_trials_begin(&f.trials, runner, results, err) && !set_out(&f, runner->plan, err))
        for (int i = 0; i < MOST_WEIGHINGS; i++) {
            descend(&f, err);
            if (i == 0 && !err->status && leave_plateau(&f)) descend(&f, err);
            if (!f.best.model || !weigh(&f, &(feosm_error){0}) || !f.settled || err->status) break;
        }
    find_values(&f, f.best.u, finding->values);
    if (f.settled && !err->status && !feosm_trials_estimate(&f.trials, finding->values, err))
        memcpy(f.best.errors, f.trials.errors, (size_t)f.best.m * sizeof(double));
    f.best.evaluations = f.trials.evaluations;
    feosm_trials_end(&f.trials);

    feosm_error own = {0};
    feosm_text failure = {0};
    if (!f.settled) explain(&f, err, &failure, &own);
    if (f.best.model || !err->status)
        finding->found =
            feosm_fitted_list(&f.best, failure.data, &runner->workspace.messages.options,
                              feosm_results_table(results), &own);
    if (!err->status) *err = own;
    feosm_free(failure.data);
    feosm_pool_release(&f.pool);
    return err->status;
}
