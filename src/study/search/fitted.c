#include "study/search/fitted.h"

/* In standard deviations: how far beyond a bound the data may want a parameter. */
static const double MOST_BEYOND = 3;
/* A misfit is far above sigma at this multiple of it, if chance cannot explain that. */
static const double FAR_ABOVE = 2;
static const double HIGH_CORRELATION = 0.999;

typedef struct {
    const feosm_fitted *fitted;
    const feosm_analysis *analysis;
    const feosm_options *options;
    feosm_linearised problem;
    feosm_statistics statistics;
    feosm_text failure;
    feosm_result_table *table;
    int branch;
    feosm_error *err;
} review;

feosm_linearised feosm_fitted_weigh(const feosm_fitted *fitted, const double *model,
                                    const double *gradients, double *residuals, double *jacobian)
{
    const feosm_analysis *analysis = fitted->analysis;
    size_t m = (size_t)fitted->m;
    for (size_t k = 0, i = 0; k < (size_t)analysis->n_measurements; k++)
        for (int row = 0; row < analysis->measurements[k].count; row++, i++) {
            residuals[i] =
                (model[i] - analysis->measurements[k].data[row].value) / fitted->sigmas[k];
            for (size_t at = i; at < m * analysis->n_sought; at += m)
                jacobian[at] = gradients[at] / fitted->sigmas[k];
        }
    return (feosm_linearised){fitted->m, analysis->n_sought, residuals, jacobian};
}

static double value_of(const review *r, int k)
{
    return feosm_scale_value(&r->fitted->scales[k], r->fitted->u[k]);
}

static bool is_on_bound(const review *r, int k)
{
    return r->fitted->u[k] <= r->fitted->scales[k].low ||
           r->fitted->u[k] >= r->fitted->scales[k].high;
}

/* Of the variable. */
static double deviation_of(const review *r, int k)
{
    if (r->statistics.idle[k] || r->statistics.confused[k]) return INFINITY;
    return r->fitted->model && r->fitted->sigmas_known ? sqrt(r->statistics.covariance[k][k]) : NAN;
}

static double correlation_of(const review *r, int a, int b)
{
    const feosm_statistics *s = &r->statistics;
    if (a == b) return 1;
    if (s->confused[a] || s->confused[b]) return NAN;
    return s->covariance[a][b] / sqrt(s->covariance[a][a] * s->covariance[b][b]);
}

/* ---- What the data cannot tell ---- */

/* Adds "a, b and c", and returns how many there are. */
static int name_marked(review *r, const bool *marked)
{
    int count = 0, named = 0;
    for (int k = 0; k < r->analysis->n_sought; k++)
        count += marked[k];
    for (int k = 0; k < r->analysis->n_sought; k++)
        if (marked[k])
            feosm_text_add(&r->failure, r->err, "%s%s",
                           !named++         ? ""
                           : named == count ? " and "
                                            : ", ",
                           r->analysis->sought[k].name);
    return count;
}

static void check_determined(review *r)
{
    int n = r->analysis->n_sought;
    bool vague[FEOSM_MAX_SOUGHT] = {false};
    for (int k = 0; k < n; k++)
        vague[k] = deviation_of(r, k) * feosm_scale_slope(&r->fitted->scales[k], value_of(r, k)) >
                   r->analysis->sought[k].high - r->analysis->sought[k].low;
    for (int k = 0; k < n; k++)
        if (r->statistics.idle[k] && is_on_bound(r, k))
            feosm_text_add(&r->failure, r->err, "%s ends on its bound; ",
                           r->analysis->sought[k].name);
    if (name_marked(r, r->statistics.idle)) {
        feosm_text_add(&r->failure, r->err,
                       " cannot be found, as the fitted results do not change with that near the "
                       "values tried; fit a result that does, or start elsewhere");
    } else if (name_marked(r, r->statistics.confused)) {
        feosm_text_add(&r->failure, r->err,
                       " cannot be told apart, as %s; give one its known value and remove it from "
                       "fit.parameters, or add a measurement of another kind",
                       r->fitted->m < n ? "there are fewer data than parameters"
                                        : "a change of one is made up for by the rest");
    } else {
        int count = name_marked(r, vague);
        if (count)
            feosm_text_add(&r->failure, r->err,
                           " cannot be %s: the standard deviation is wider than the bounds; add "
                           "data that depend more on %s, or widen the bounds",
                           count > 1 ? "told apart" : "found from these data",
                           count > 1 ? "each" : "it");
    }
}

static void check_bound(review *r, int k)
{
    const feosm_varied *sought = &r->analysis->sought[k];
    bool lower = r->fitted->u[k] <= r->fitted->scales[k].low;
    double beyond = lower ? -r->statistics.step[k] : r->statistics.step[k];
    if (beyond > fmax(MOST_BEYOND * deviation_of(r, k), 1e-5) && !r->failure.data)
        feosm_text_add(&r->failure, r->err,
                       "%s ends on its %s bound, %g, and the data want it well beyond; widen the "
                       "bound, or check the data and the rest of the case",
                       sought->name, lower ? "lower" : "upper", value_of(r, k));
    else
        feosm_tell(
            r->options, FEOSM_WARNING,
            "%s ends on its %s bound, %g, so its standard deviation holds on one side alone; "
            "widen the bound if the parameter can lie beyond it",
            sought->label, lower ? "lower" : "upper", value_of(r, k));
}

static void check_parameters(review *r)
{
    const feosm_varied *sought = r->analysis->sought;
    for (int a = 0; a < r->analysis->n_sought; a++) {
        if (is_on_bound(r, a)) check_bound(r, a);
        for (int b = 0; b < a; b++)
            if (fabs(correlation_of(r, a, b)) > HIGH_CORRELATION)
                feosm_tell(r->options, FEOSM_WARNING,
                           "%s: %s and %s can hardly be told apart, as their correlation is %.5f; "
                           "small errors of the model move both far",
                           r->analysis->label, sought[b].name, sought[a].name,
                           correlation_of(r, a, b));
    }
    if (!r->fitted->sigmas_known)
        feosm_tell(r->options, FEOSM_NOTICE,
                   "%s: too few data are left over to tell their scatter, so the parameters get no "
                   "standard deviation; give sigma in [[fit.data]]",
                   r->analysis->label);
}

static double root_mean_square(const double *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i] * values[i];
    return sqrt(sum / count);
}

static void check_measurement(const review *r, int k, int first)
{
    const feosm_measurement *m = &r->analysis->measurements[k];
    double sigma = r->fitted->sigmas[k],
           misfit = root_mean_square(r->problem.residuals + first, m->count);
    double error = root_mean_square(r->fitted->errors + first, m->count);
    /* The root of a chi-squared variable rarely exceeds that of its mean by 3. */
    if (m->sigma > 0 && misfit > fmax(FAR_ABOVE, 1 + 3 / sqrt(m->count)))
        feosm_tell(r->options, FEOSM_WARNING,
                   "%s: the misfit of %s, %.3g, is far above its sigma, %.3g, so the standard "
                   "deviations are too small; the model lacks something, or the data scatter more",
                   m->label, m->formula.text, misfit * sigma, sigma);
    if (error > sigma && (m->sigma > 0 || r->fitted->sigmas_known))
        feosm_tell(
            r->options, FEOSM_WARNING,
            "%s: the estimated error that the mesh and the steps make in %s, %.2g, is above its "
            "sigma, %.2g, and may bias the fit; refine the mesh, set mesh.order = 2, or lower "
            "time.tolerance in a transient",
            m->label, m->formula.text, error, sigma);
}

/* ---- Listing ---- */

static void put(const review *r, int branch, const char *key, double value)
{
    feosm_result_put(r->table, branch, key, FEOSM_NUMBER, value, r->err);
}

/* Fills bias[n] with the most that the model's errors can move each variable. */
static void find_bias(const review *r, double *bias)
{
    for (int k = 0, i = 0; r->fitted->model && k < r->analysis->n_measurements; k++)
        for (int row = 0; row < r->analysis->measurements[k].count; row++, i++) {
            double influence[FEOSM_MAX_SOUGHT];
            feosm_statistics_influence(r->problem, &r->statistics, i, influence);
            for (int j = 0; j < r->analysis->n_sought; j++)
                bias[j] += fabs(influence[j]) * r->fitted->errors[i] / r->fitted->sigmas[k];
        }
}

static void list_parameters(const review *r)
{
    double bias[FEOSM_MAX_SOUGHT] = {0};
    find_bias(r, bias);
    int all = feosm_result_branch(r->table, r->branch, "parameters", r->err);
    int matrix = feosm_result_branch(r->table, r->branch, "correlation", r->err);
    for (int k = 0; k < r->analysis->n_sought; k++) {
        const feosm_varied *sought = &r->analysis->sought[k];
        double slope = feosm_scale_slope(&r->fitted->scales[k], value_of(r, k));
        int own = feosm_result_branch(r->table, all, sought->name, r->err);
        put(r, own, "value", value_of(r, k));
        put(r, own, "sigma", slope * deviation_of(r, k));
        if (r->fitted->model && bias[k] >= 0 && !isinf(deviation_of(r, k)))
            put(r, own, "estimated_error", slope * bias[k]);
        feosm_result_put(r->table, own, "on_bound", FEOSM_FLAG, is_on_bound(r, k), r->err);
        int row = feosm_result_branch(r->table, matrix, sought->name, r->err);
        for (int j = 0; j < r->analysis->n_sought; j++)
            put(r, row, r->analysis->sought[j].name, correlation_of(r, k, j));
    }
}

static void list_measurement(const review *r, int list, int k, int first)
{
    static const char *const COLUMNS[] = {"argument", "measured", "model", "residual"};
    const feosm_measurement *m = &r->analysis->measurements[k];
    double sigma = r->fitted->sigmas[k];
    int own = feosm_result_item(r->table, list, k, FEOSM_BRANCH, 0, r->err);
    feosm_result_word(r->table, own, "result", m->formula.text, r->err);
    feosm_result_word(r->table, own, "run", r->fitted->runs[m->variant.run], r->err);
    feosm_result_word(r->table, own, "of", *m->of_name ? m->of_name : NULL, r->err);
    put(r, own, "sigma", m->sigma > 0 || r->fitted->sigmas_known ? sigma : NAN);
    put(r, own, "rms", sigma * root_mean_square(r->problem.residuals + first, m->count));
    for (int c = m->of == FEOSM_OF_NOTHING; c < 4; c++) {
        int column = feosm_result_put(r->table, own, COLUMNS[c], FEOSM_LIST, 0, r->err);
        for (int i = 0; i < m->count; i++) {
            double model = r->fitted->model[first + i], measured = m->data[i].value;
            const double row[] = {m->data[i].argument, measured, model, measured - model};
            feosm_result_item(r->table, column, i, FEOSM_NUMBER, row[c], r->err);
        }
    }
}

static void list_residuals(const review *r)
{
    int m = r->fitted->m, freedom = m - r->statistics.rank;
    double sum = 0, weighted = root_mean_square(r->problem.residuals, m);
    int list = feosm_result_put(r->table, r->branch, "data", FEOSM_LIST, 0, r->err);
    for (int k = 0, first = 0; k < r->analysis->n_measurements; k++) {
        int count = r->analysis->measurements[k].count;
        sum += count *
               pow(r->fitted->sigmas[k] * root_mean_square(r->problem.residuals + first, count), 2);
        if (!r->failure.data) check_measurement(r, k, first);
        list_measurement(r, list, k, first);
        first += count;
    }
    put(r, r->branch, "rms", sqrt(sum / m));
    put(r, r->branch, "reduced_chi_squared",
        freedom > 0 && r->fitted->sigmas_known ? weighted * weighted * m / freedom : NAN);
}

bool feosm_fitted_list(const feosm_fitted *fitted, const char *failure,
                       const feosm_options *options, feosm_result_table *table, feosm_error *err)
{
    const feosm_analysis *analysis = fitted->analysis;
    review r = {fitted, analysis, options, .table = table, .err = err};
    double *work = FEOSM_NEW(double, (size_t)fitted->m *(analysis->n_sought + 1), err);
    if (!work) return false;
    if (fitted->model) {
        r.problem =
            feosm_fitted_weigh(fitted, fitted->model, fitted->gradients, work, work + fitted->m);
        feosm_statistics_find(r.problem, NULL, &r.statistics, err);
    }
    if (failure) feosm_text_add(&r.failure, err, "%s", failure);
    if (!failure) check_determined(&r);
    if (!r.failure.data) check_parameters(&r);
    bool found = !r.failure.data;
    r.branch = feosm_result_branch(table, FEOSM_ROOT, "fit", err);
    feosm_result_put(table, r.branch, "converged", FEOSM_FLAG, found, err);
    if (!found) feosm_result_word(table, r.branch, "failure", r.failure.data, err);
    put(&r, r.branch, "evaluations", fitted->evaluations);
    list_parameters(&r);
    if (fitted->model) list_residuals(&r);
    feosm_free(r.failure.data);
    feosm_free(work);
    return found;
}
