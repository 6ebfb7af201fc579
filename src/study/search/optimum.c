#include "linalg/minimum.h"
#include "study/results/results.h"
#include "study/search/scale.h"
#include "study/search/search.h"
#include "study/search/trials.h"

#include <stdio.h>
#include <string.h>

/* Lengths are shares of the way between the bounds: those of the first step and of the last, and
 * that at which the neighbours of an optimum are tried. */
static const double FIRST_STEP = 0.25, LEAST_STEP = 2e-5, NEIGHBOUR = 0.01;
/* The search aims this far inside a constraint, and an equality may be missed by the second. */
static const double MARGIN = 1e-7, EQUAL = 1e-4;

/* A trial. Its values are the objective, with the sign that makes it a minimum, and each excess. */
typedef struct {
    double x[FEOSM_MAX_SOUGHT];
    double *values, *gradients; /* NULL if it failed */
    double violation;           /* the largest of a constraint, as a length; 0 if all are met */
} point;

typedef struct {
    const feosm_plan *plan;
    feosm_trials trials;
    feosm_scale scales[FEOSM_MAX_SOUGHT];
    int n, count; /* of variables, and of values */
    bool *equality;
    int *constraint; /* by excess: which it is of */
    double *units;   /* by value: what NLopt is to see as 1 */
    double margin;

    point *path;
    size_t length, capacity;
    size_t best, last; /* in the path; `last` is the last that NLopt had values of */
    bool blocked;      /* a trial close to the best one failed */
    feosm_pool pool;
} search;

static double span(const search *s, int k)
{
    return s->scales[k].high - s->scales[k].low;
}

static void find_values(const search *s, const double *x, double *values)
{
    for (int k = 0; k < s->n; k++)
        values[k] = feosm_scale_value(
            &s->scales[k], x[k] >= 1 ? s->scales[k].high : s->scales[k].low + x[k] * span(s, k));
}

static double distance(const search *s, const double *a, const double *b)
{
    double largest = 0;
    for (int k = 0; k < s->n; k++)
        largest = fmax(largest, fabs(a[k] - (b ? b[k] : 0)));
    return largest;
}

static bool is_spent(const search *s)
{
    return s->trials.evaluations >= s->plan->analysis.max_evaluations;
}

/* A constraint that does not name its run holds in each. */
static feosm_status set_out(search *s, feosm_error *err)
{
    const feosm_analysis *analysis = &s->plan->analysis;
    size_t most = (size_t)analysis->n_constraints * s->plan->n_runs;
    s->equality = FEOSM_POOL_NEW(&s->pool, bool, most, err);
    s->constraint = FEOSM_POOL_NEW(&s->pool, int, most, err);
    s->units = FEOSM_POOL_NEW(&s->pool, double, most + 1, err);
    feosm_trials_ask(&s->trials, &analysis->objective, &(feosm_variant){0}, NULL, 1, err);
    for (int c = 0; c < analysis->n_constraints; c++) {
        const feosm_constraint *constraint = &analysis->constraints[c];
        for (int run = 0; run < (constraint->excess.by_run ? s->plan->n_runs : 1) && !err->status;
             run++) {
            s->equality[s->trials.count - 1] = constraint->equality;
            s->constraint[s->trials.count - 1] = c;
            feosm_trials_ask(&s->trials, &constraint->excess, &(feosm_variant){.run = run}, NULL, 1,
                             err);
        }
    }
    s->count = s->trials.count;
    return err->status;
}

/* ---- Trials ---- */

/* How much value i changes between the bounds, at this slope. */
static double variation(const search *s, const point *p, int i)
{
    return distance(s, p->gradients + (size_t)i * s->n, NULL);
}

/* As a length. A value that the parameters do not move may be off by its rounding. */
static double violation(const search *s, const point *p, int i)
{
    double excess = s->equality[i - 1] ? fabs(p->values[i]) : p->values[i];
    double length = excess / s->units[i];
    return excess > 0 && !(s->equality[i - 1] && length <= EQUAL) ? length : 0;
}

static void choose_units(search *s, const point *p, int count)
{
    for (int i = 0; i < count; i++) {
        double slope = variation(s, p, i), size = fabs(p->values[i]);
        s->units[i] = slope > 1e-7 * size ? slope / (i ? 1 : FIRST_STEP) : size > 0 ? size : 1;
    }
}

static void take_results(search *s, point *p, const double *values, feosm_error *err)
{
    p->values = FEOSM_POOL_NEW(&s->pool, double, (size_t)s->count *(s->n + 1), err);
    if (!p->values) return;
    p->gradients = p->values + s->count;
    for (int i = 0; i < s->count; i++) {
        double sign = i == 0 && s->plan->analysis.maximize ? -1 : 1;
        p->values[i] = sign * s->trials.values[i];
        for (int k = 0; k < s->n; k++)
            p->gradients[(size_t)i * s->n + k] =
                sign * s->trials.gradients[(size_t)k * s->count + i] *
                feosm_scale_slope(&s->scales[k], values[k]) * span(s, k);
    }
    if (p == s->path) choose_units(s, p, s->count);
    for (int i = 1; i < s->count; i++)
        p->violation = fmax(p->violation, violation(s, p, i));
}

static bool is_better(const point *a, const point *b)
{
    if (!a->values || !b->values) return a->values;
    return a->violation != b->violation ? a->violation < b->violation : a->values[0] < b->values[0];
}

static double objective_at(const search *s, const point *p)
{
    return !p->values ? NAN : s->plan->analysis.maximize ? -p->values[0] : p->values[0];
}

/* The position in the path of the trial at x, which is made unless it is there. */
static size_t try_point(search *s, const double *x, feosm_error *err)
{
    for (size_t i = 0; i < s->length; i++)
        if (distance(s, s->path[i].x, x) == 0) return i;
    double values[FEOSM_MAX_SOUGHT] = {0};
    point trial = {.violation = 0};
    memcpy(trial.x, x, (size_t)s->n * sizeof *x);
    find_values(s, x, values);
    for (int k = 0; s->length == 0 && k < s->n; k++)
        values[k] = s->scales[k].of->start;
    bool valid = feosm_trials_evaluate(&s->trials, values, err);
    if (err->status || feosm_reserve(&s->path, &s->capacity, s->length + 1, sizeof trial, err))
        return 0;
    point *p = &s->path[s->length++];
    *p = trial;
    if (valid) take_results(s, p, values, err);
    if (is_better(p, &s->path[s->best])) s->best = s->length - 1;
    const point *best = &s->path[s->best];
    snprintf(s->trials.progress, sizeof s->trials.progress, ", best so far %.7g%s",
             objective_at(s, best), best->violation > 0 ? " (breaks a constraint)" : "");
    return s->length - 1;
}

static bool evaluate(void *context, const double *x, double *values, double *gradients, bool *stop,
                     feosm_error *err)
{
    search *s = context;
    size_t at = try_point(s, x, err);
    if (err->status) return false;
    const point *p = &s->path[at];
    double moved = distance(s, x, s->path[s->last].x);
    *stop = is_spent(s) || (at != s->last && moved < (p->values ? LEAST_STEP : NEIGHBOUR));
    if (!p->values) return false;
    s->last = at;
    for (int i = 0; i < s->count; i++) {
        bool moves = i > 0 && !s->equality[i - 1] && variation(s, p, i) > 1e-6 * s->units[i];
        values[i] = p->values[i] / s->units[i] + (moves ? s->margin : 0);
        for (int k = 0; k < s->n; k++)
            gradients[(size_t)i * s->n + k] = p->gradients[(size_t)i * s->n + k] / s->units[i];
    }
    return true;
}

/* ---- The search ---- */

static void descend(search *s, size_t from, feosm_error *err)
{
    double low[FEOSM_MAX_SOUGHT] = {0}, high[FEOSM_MAX_SOUGHT], x[FEOSM_MAX_SOUGHT];
    for (int k = 0; k < s->n; k++)
        high[k] = 1;
    memcpy(x, s->path[from].x, sizeof x);
    s->last = from;
    const feosm_minimum_problem problem = {s->n,        s->count - 1, low,      high,
                                           s->equality, LEAST_STEP,   evaluate, s};
    feosm_minimum_find(&problem, x, err);
}

/* The search may end just outside a constraint, as new meshes make that rough. Returns whether it
 * has to go on from there, with a wider margin. */
static bool widen_margin(search *s)
{
    const point *last = &s->path[s->last], *best = &s->path[s->best];
    if (last->violation == 0 || last->violation > NEIGHBOUR || s->margin > NEIGHBOUR ||
        (best->violation == 0 && distance(s, last->x, best->x) < 10 * (LEAST_STEP + s->margin)))
        return false;
    s->margin = 3 * s->margin + 2 * last->violation;
    return true;
}

/* Derivatives alone would also end on a maximum, or on a kink. Returns whether a neighbour is
 * better, and not just by the noise of its mesh: the slope there leads further on. */
static bool try_neighbours(search *s, feosm_error *err)
{
    const point centre = s->path[s->best];
    s->blocked = false;
    for (int i = 0; i < 2 * s->n && !is_spent(s); i++) {
        int k = i / 2;
        double x[FEOSM_MAX_SOUGHT], way = i % 2 ? 1 : -1;
        memcpy(x, centre.x, sizeof x);
        x[k] = fmin(fmax(x[k] + way * NEIGHBOUR, 0), 1);
        size_t at = try_point(s, x, err);
        if (err->status) return false;
        const point *p = &s->path[at];
        s->blocked |= !p->values;
        if (is_better(p, &centre) &&
            (centre.violation > 0 ? p->violation < centre.violation - 0.1 * NEIGHBOUR
                                  : way * p->gradients[k] < -1e-6 * s->units[0]))
            return true;
    }
    return false;
}

static void optimize(search *s, feosm_error *err)
{
    double x[FEOSM_MAX_SOUGHT];
    for (int k = 0; k < s->n; k++)
        x[k] = -s->scales[k].low / span(s, k);
    try_point(s, x, err);
    if (err->status || !s->path[0].values) return;
    for (size_t from = 0; !is_spent(s) && !err->status;) {
        descend(s, from, err);
        if (err->status) return;
        bool outside = widen_margin(s);
        if (!outside && !try_neighbours(s, err)) return;
        from = outside ? s->last : s->best;
        if (!outside) choose_units(s, &s->path[from], 1);
    }
}

/* ---- The outcome ---- */

static void explain(const search *s, const feosm_error *err, feosm_text *text, feosm_error *own)
{
    const point *best = &s->path[s->best];
    int worst = 1;
    while (best->violation > 0 && violation(s, best, worst) < best->violation)
        worst++;
    if (err->status)
        feosm_text_add(text, own, "it was cut short: %s", err->message);
    else if (!best->values)
        feosm_text_add(text, own, "its start has no solution: %s", s->trials.failure.message);
    else if (best->violation > 0)
        feosm_text_add(
            text, own,
            "the constraints cannot be met, as far as %d trials show: at best, \"%s\" is "
            "missed by %.4g; relax it, widen the bounds, or start elsewhere",
            s->trials.evaluations,
            s->plan->analysis.constraints[s->constraint[worst - 1]].excess.text,
            fabs(best->values[worst]));
    else if (is_spent(s))
        feosm_text_add(text, own,
                       "it has not settled in %d evaluations; start from the best values so "
                       "far, or raise optimize.max_evaluations",
                       s->trials.evaluations);
}

static void list_path(const search *s, feosm_result_table *table, int branch, feosm_error *err)
{
    int values = feosm_result_put(table, branch, "value", FEOSM_LIST, 0, err);
    int feasible = feosm_result_put(table, branch, "feasible", FEOSM_LIST, 0, err);
    int parameters = feosm_result_branch(table, branch, "parameters", err);
    for (int i = 0; i < (int)s->length; i++) {
        const point *p = &s->path[i];
        double tried[FEOSM_MAX_SOUGHT];
        find_values(s, p->x, tried);
        feosm_result_item(table, values, i, FEOSM_NUMBER, objective_at(s, p), err);
        feosm_result_item(table, feasible, i, FEOSM_FLAG, p->values && p->violation == 0, err);
        for (int k = 0; k < s->n; k++) {
            int list =
                feosm_result_put(table, parameters, s->scales[k].of->name, FEOSM_LIST, 0, err);
            feosm_result_item(table, list, i, FEOSM_NUMBER, tried[k], err);
        }
    }
}

static void list(const search *s, const char *failure, const double *values,
                 feosm_result_table *table, feosm_error *err)
{
    const feosm_analysis *analysis = &s->plan->analysis;
    int branch = feosm_result_branch(table, FEOSM_ROOT, "optimum", err);
    feosm_result_put(table, branch, "converged", FEOSM_FLAG, !failure, err);
    if (failure) feosm_result_word(table, branch, "failure", failure, err);
    feosm_result_word(table, branch, analysis->maximize ? "maximize" : "minimize",
                      analysis->objective.text, err);
    feosm_result_put(table, branch, "value", FEOSM_NUMBER, objective_at(s, &s->path[s->best]), err);
    int parameters = feosm_result_branch(table, branch, "parameters", err);
    for (int k = 0; k < s->n; k++)
        feosm_result_put(table, parameters, analysis->sought[k].name, FEOSM_NUMBER, values[k], err);
    feosm_result_put(table, branch, "evaluations", FEOSM_NUMBER, s->trials.evaluations, err);
    list_path(s, table, feosm_result_branch(table, branch, "path", err), err);
}

static void comment(const search *s, const feosm_options *options)
{
    const feosm_analysis *analysis = &s->plan->analysis;
    if (s->blocked)
        feosm_tell(
            options, FEOSM_WARNING,
            "%s: the optimum lies beside values at which the trials fail, and a better one may "
            "lie beyond: %s",
            analysis->label, s->trials.failure.message);
    for (int k = 0; k < s->n; k++) {
        bool idle = true;
        for (const point *p = s->path; p < s->path + s->length; p++)
            for (int i = 0; p->values && i < s->count; i++)
                idle = idle && fabs(p->gradients[(size_t)i * s->n + k]) <=
                                   1e-7 * fmax(s->units[i], fabs(p->values[i]));
        double x = s->path[s->best].x[k];
        if (idle)
            feosm_tell(
                options, FEOSM_WARNING,
                "%s changes neither the objective nor a constraint near the values tried, so its "
                "value means nothing",
                analysis->sought[k].label);
        else if (x < LEAST_STEP || x > 1 - LEAST_STEP)
            feosm_tell(options, FEOSM_NOTICE, "%s ends on its %s bound", analysis->sought[k].label,
                       x < 0.5 ? "lower" : "upper");
    }
}

feosm_status feosm_optimum_search(feosm_runner *runner, feosm_results *results,
                                  feosm_finding *finding, feosm_error *err)
{
    const feosm_analysis *analysis = &runner->plan->analysis;
    search s = {.plan = runner->plan, .n = analysis->n_sought, .margin = MARGIN};
    for (int k = 0; k < s.n; k++)
        s.scales[k] = feosm_scale_choose(&analysis->sought[k]);
    if (!feosm_trials_begin(&s.trials, runner, results, err) && !set_out(&s, err))
        optimize(&s, err);
    feosm_trials_end(&s.trials);

    feosm_error own = {0};
    feosm_text failure = {0};
    if (s.length) {
        find_values(&s, s.path[s.best].x, finding->values);
        explain(&s, err, &failure, &own);
        finding->found = !failure.data;
        if (finding->found) comment(&s, &runner->workspace.messages.options);
        list(&s, failure.data, finding->values, feosm_results_table(results), &own);
    }
    if (!err->status) *err = own;
    feosm_free(failure.data);
    feosm_free(s.path);
    feosm_pool_release(&s.pool);
    return err->status;
}
