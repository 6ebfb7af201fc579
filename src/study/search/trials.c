#include "study/search/trials.h"

#include "base/ranks.h"
#include "study/results/result_formula.h"
#include "study/results/results.h"
#include "study/search/curves.h"
#include "study/sensitivity/differences.h"

#include <stdlib.h>
#include <string.h>

/* At how many of the times asked for an impedance is computed, and a transient's error estimated.
 */
enum { MOST_IMPEDANCES = 120, MOST_REPORTS = 12 };

/* A run to solve. */
typedef struct {
    feosm_variant variant;
    bool keeps_times; /* a result is read by its position among the case's own times */
} experiment;

/* One input of one formula. */
typedef struct {
    feosm_curve_reading curve;
    size_t experiment;
    double *values, *errors, *gradients; /* laid out as those of the trials */
} reading;

typedef struct {
    const feosm_result_formula *formula;
    size_t first_reading;
    int first_value, count;
} request;

typedef struct feosm_trials_state {
    feosm_trials *trials;
    feosm_runner *runner;
    feosm_results *results;
    const feosm_analysis *analysis;
    feosm_pool pool;

    experiment *experiments;
    reading *readings;
    request *requests;
    size_t n_experiments, n_readings, n_requests, capacities[3];

    size_t present; /* experiment */
    bool estimating;

    const feosm_options *caller;
    feosm_options filter;
    bool withheld; /* a message */
} state;

/* ---- Messages ---- */

static void pass_progress(void *context, feosm_level level, const char *text)
{
    state *s = context;
    s->withheld |= level != FEOSM_PROGRESS && !s->estimating;
    if (level == FEOSM_PROGRESS)
        feosm_tell(s->caller, level, "trial %d%s; %s", s->trials->evaluations, s->trials->progress,
                   text);
}

static bool pass_question(void *context)
{
    const feosm_options *caller = ((state *)context)->caller;
    return caller->interrupted && caller->interrupted(caller->context);
}

feosm_status feosm_trials_begin(feosm_trials *trials, feosm_runner *runner, feosm_results *results,
                                feosm_error *err)
{
    *trials = (feosm_trials){.state = FEOSM_NEW(state, 1, err)};
    state *s = trials->state;
    if (!s) return err->status;
    const feosm_options *caller = runner->workspace.messages.caller;
    *s = (state){trials,           runner,           results, &runner->plan->analysis,
                 .caller = caller, .filter = *caller};
    s->filter.message = pass_progress;
    s->filter.interrupted = pass_question;
    s->filter.context = s;
    feosm_messages_begin(&runner->workspace.messages, &s->filter);
    return FEOSM_OK;
}

/* What was withheld about the mesh or the model is said when they are made again. */
void feosm_trials_end(feosm_trials *trials)
{
    state *s = trials->state;
    if (!s) return;
    feosm_workspace *workspace = &s->runner->workspace;
    double withheld = s->withheld;
    workspace->history.count = workspace->history.count > 0;
    feosm_ranks_max(s->caller->ranks, &withheld, 1, &(feosm_error){0});
    if (withheld != 0) {
        feosm_runner_clear(s->runner);
        feosm_mesh_cache_clear(workspace->mesh_cache);
    }
    feosm_messages_begin(&workspace->messages, s->caller);
    feosm_pool_release(&s->pool);
    feosm_free(s->experiments);
    feosm_free(s->readings);
    feosm_free(s->requests);
    feosm_free(s);
}

/* ---- Asking ---- */

static bool is_same(const experiment *a, const experiment *b)
{
    bool same = a->variant.run == b->variant.run && a->variant.n_given == b->variant.n_given &&
                a->keeps_times == b->keeps_times;
    for (int i = 0; same && i < a->variant.n_given; i++)
        same = a->variant.given[i].parameter == b->variant.given[i].parameter &&
               a->variant.given[i].value == b->variant.given[i].value;
    return same;
}

static void add_reading(state *s, feosm_curve_reading curve, const feosm_variant *variant,
                        feosm_error *err)
{
    const feosm_input *input = curve.input;
    experiment wanted = {*variant, !strncmp(input->path, "reports.", 8) ||
                                       (!strncmp(input->path, "impedance.", 10) && !input->timed)};
    if (input->run != FEOSM_OWN_RUN) wanted.variant.run = input->run;
    reading r = {curve, 0, NULL, NULL, NULL};
    while (r.experiment < s->n_experiments && !is_same(&s->experiments[r.experiment], &wanted))
        r.experiment++;
    r.values =
        FEOSM_POOL_NEW(&s->pool, double, (size_t)curve.count *(s->analysis->n_sought + 2), err);
    if (!r.values ||
        feosm_reserve(&s->experiments, &s->capacities[0], r.experiment + 1, sizeof wanted, err) ||
        feosm_reserve(&s->readings, &s->capacities[1], s->n_readings + 1, sizeof r, err))
        return;
    if (r.experiment == s->n_experiments) s->experiments[s->n_experiments++] = wanted;
    r.errors = r.values + curve.count;
    r.gradients = r.errors + curve.count;
    s->readings[s->n_readings++] = r;
}

feosm_status feosm_trials_ask(feosm_trials *trials, const feosm_result_formula *formula,
                              const feosm_variant *variant, const double *times, int count,
                              feosm_error *err)
{
    state *s = trials->state;
    if (err->status ||
        feosm_reserve(&s->requests, &s->capacities[2], s->n_requests + 1, sizeof(request), err))
        return err->status;
    s->requests[s->n_requests++] = (request){formula, s->n_readings, trials->count, count};
    trials->count += count;
    if (times)
        times = feosm_pool_keep(&s->pool, feosm_duplicate(times, count, sizeof *times, err), err);
    for (int i = 0; i < formula->n_inputs && !err->status; i++)
        add_reading(s, (feosm_curve_reading){&formula->inputs[i], times, count}, variant, err);
    return err->status;
}

/* ---- One experiment ---- */

static int compare_times(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Puts up to `most` of the times at which the experiment is read, rising, in place of a list of the
 * setup's. They are spread evenly, in the logarithm if that is asked for. */
static void impose_times(state *s, int most, bool logarithmic, double **list, int *length,
                         feosm_error *err)
{
    double *times = NULL;
    size_t count = 0, capacity = 0, kept = 0;
    for (const reading *r = s->readings; r < s->readings + s->n_readings; r++)
        for (int i = 0; r->experiment == s->present && r->curve.input->timed && r->curve.times &&
                        i < r->curve.count;
             i++)
            if (r->curve.times[i] > 0 &&
                !feosm_reserve(&times, &capacity, count + 1, sizeof *times, err))
                times[count++] = r->curve.times[i];
    if (!times || !feosm_pool_keep(&s->pool, times, err)) return;
    qsort(times, count, sizeof *times, compare_times);
    double first = times[0], last = times[count - 1];
    for (size_t i = 0; i < count; i++) {
        double before = kept ? times[kept - 1] : 0;
        bool apart = logarithmic ? log(times[i] / before) * most >= log(last / first)
                                 : (times[i] - before) * most >= last - first;
        if (!kept || (times[i] > before && (apart || times[i] == last))) times[kept++] = times[i];
    }
    *list = times;
    *length = (int)kept;
}

static void adapt_setup(state *s, feosm_setup *setup, feosm_error *err)
{
    if (!s->estimating && setup->accuracy.tolerance == 0)
        setup->accuracy.estimate = FEOSM_ESTIMATE_NEVER;
    if (s->experiments[s->present].keeps_times) return;
    feosm_time_settings *time = &setup->time;
    if (setup->impedance.n_times)
        impose_times(s, MOST_IMPEDANCES, true, &setup->impedance.times, &setup->impedance.n_times,
                     err);
    if (!time->transient || !s->estimating) return;
    impose_times(s, MOST_REPORTS, false, &time->reports, &time->n_reports, err);
    for (int i = 0; i < time->n_reports; i++)
        time->reports[i] = fmin(time->reports[i], time->end);
}

static void differentiate(const reading *r, const feosm_difference *difference,
                          const feosm_steps *steps, double *gradient, feosm_error *err)
{
    int count = r->curve.count;
    double *values = FEOSM_NEW(double, FEOSM_MOST_TWINS *(size_t)count, err);
    for (int t = 0; t < difference->count && !err->status; t++)
        feosm_reading_take(r->curve, difference->runs[t], steps, values + (size_t)t * count, err);
    for (int i = 0; i < count && !err->status; i++) {
        double of_twins[FEOSM_MOST_TWINS];
        for (int t = 0; t < difference->count; t++)
            of_twins[t] = values[(size_t)t * count + i];
        gradient[i] = feosm_difference_of(difference, of_twins);
    }
    feosm_free(values);
}

static feosm_status take_readings(void *context, feosm_workspace *workspace, feosm_run *run,
                                  feosm_error *err)
{
    state *s = context;
    const feosm_analysis *analysis = s->analysis;
    const feosm_steps *steps = &workspace->steps;
    const reading *end = s->readings + s->n_readings;
    for (const reading *r = s->readings; r < end && !err->status; r++)
        if (r->experiment == s->present &&
            !feosm_reading_take(r->curve, run, steps, r->values, err) && s->estimating)
            feosm_reading_errors(r->curve, run, r->errors, err);
    if (err->status || s->estimating) return err->status;

    const feosm_solved solved = {
        s->runner->plan, s->runner->variant, workspace, s->results, run, true};
    feosm_differences differences = {0};
    feosm_differences_make(&solved, analysis->sought, analysis->n_sought, &differences, err);
    for (const reading *r = s->readings; r < end; r++)
        for (int k = 0; r->experiment == s->present && k < analysis->n_sought && !err->status; k++)
            differentiate(r, &differences.by_parameter[k], steps,
                          r->gradients + (size_t)k * r->curve.count, err);
    feosm_differences_release(&differences);
    return err->status;
}

static feosm_run *create_run(const feosm_runner *runner, feosm_error *err)
{
    const feosm_setup *setup = runner->setup;
    return feosm_run_create_like(&(feosm_run){.name = runner->plan->runs[runner->variant.run],
                                              .n_parameters = setup->n_parameters,
                                              .parameters = setup->parameters,
                                              .axisymmetric = setup->mesh.axisymmetric,
                                              .transient = setup->time.transient},
                                 err);
}

/* The last solution is a good start; the line through the last two is better if it is all along one
 * parameter, and need not reach far. */
static void choose_start(const state *s, double position, feosm_history *history)
{
    const feosm_history_entry *last = history->entries;
    bool near = s->analysis->n_sought == 1 && history->count > 1 &&
                fabs(position - last[0].position) < fabs(last[0].position - last[1].position);
    if (history->count) history->count = near ? 2 : 1;
}

/* Returns false, with the reason in `err` too, if the run does not converge. */
static bool carry_out(state *s, const double *parameters, feosm_error *err)
{
    feosm_runner *runner = s->runner;
    feosm_workspace *workspace = &runner->workspace;
    feosm_variant variant = s->experiments[s->present].variant;
    for (int k = 0; k < s->analysis->n_sought; k++)
        variant = feosm_variant_with(
            variant, (feosm_given){s->analysis->sought[k].parameter, parameters[k], false});
    if (feosm_runner_read(runner, &variant, err)) return true;
    adapt_setup(s, runner->setup, err);
    feosm_run *run = err->status || feosm_runner_set(runner, err) ? NULL : create_run(runner, err);
    if (!run) return true;
    bool continues = s->n_experiments == 1 && feosm_runner_may_continue(runner);
    if (!continues) workspace->history.count = 0;
    choose_start(s, parameters[0], &workspace->history);
    const feosm_run_options options = {
        .position = parameters[0], .solved = take_readings, .context = s};
    bool converged = feosm_runner_solve(runner, &options, s->results, run, err) || run->converged;
    if (!converged)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "run %s did not converge: %s", run->name,
                        run->failure);
    if (continues && !err->status)
        feosm_solver_remember(workspace->solver, &workspace->history, parameters[0], err);
    feosm_run_destroy(run);
    return converged;
}

/* ---- All of them ---- */

/* Puts the readings through the formula, for its values and gradients, or else for its errors. */
static void combine(const state *s, const request *q, feosm_error *err)
{
    feosm_trials *trials = s->trials;
    const reading *readings = &s->readings[q->first_reading];
    int n = q->formula->n_inputs;
    double *inputs = FEOSM_NEW(double, 3 * n, err), *errors = inputs + n, *partials = errors + n;
    for (int row = 0; inputs && row < q->count && !err->status; row++) {
        size_t at = (size_t)q->first_value + row;
        for (int i = 0; i < n; i++) {
            inputs[i] = readings[i].values[row];
            errors[i] = readings[i].errors[row];
        }
        if (s->estimating) {
            trials->errors[at] = feosm_formula_error(q->formula, inputs, errors, err);
            continue;
        }
        double all = trials->values[at] = feosm_formula_evaluate(q->formula, inputs, partials, err);
        for (size_t k = 0; k < (size_t)s->analysis->n_sought; k++) {
            double sum = 0;
            for (int i = 0; i < n; i++)
                sum += partials[i] * readings[i].gradients[k * q->count + row];
            all += trials->gradients[k * trials->count + at] = sum;
        }
        if (!isfinite(all))
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s has no finite value; see whether it divides by 0",
                            q->formula->label);
    }
    feosm_free(inputs);
}

static bool attempt(state *s, const double *parameters, feosm_error *err)
{
    feosm_trials *trials = s->trials;
    feosm_error own = {0};
    bool converged = true;
    for (s->present = 0; s->present < s->n_experiments && !own.status; s->present++)
        converged = carry_out(s, parameters, &own);
    for (size_t i = 0; i < s->n_requests && !own.status; i++)
        combine(s, &s->requests[i], &own);
    if (!feosm_ranks_agree(s->caller->ranks, &own)) return true;
    feosm_runner_clear(s->runner);
    if (own.status == FEOSM_ERROR_SYSTEM ||
        (trials->evaluations == 1 && converged && !s->estimating))
        *err = own;
    feosm_text at = {0};
    for (int k = 0; k < s->analysis->n_sought; k++)
        feosm_text_add(&at, &(feosm_error){0}, "%s%s = %.7g", k ? ", " : "",
                       s->analysis->sought[k].name, parameters[k]);
    feosm_error_clear(&trials->failure);
    feosm_error_set(&trials->failure, own.status, "at %s, %s", at.data ? at.data : "", own.message);
    feosm_free(at.data);
    return false;
}

bool feosm_trials_evaluate(feosm_trials *trials, const double *parameters, feosm_error *err)
{
    state *s = trials->state;
    if (!trials->values) {
        trials->values = FEOSM_POOL_NEW(&s->pool, double, trials->count, err);
        trials->errors = FEOSM_POOL_NEW(&s->pool, double, trials->count, err);
        trials->gradients =
            FEOSM_POOL_NEW(&s->pool, double, (size_t)trials->count * s->analysis->n_sought, err);
    }
    if (err->status) return false;
    trials->evaluations++;
    feosm_tell(s->caller, FEOSM_PROGRESS, "trial %d%s", trials->evaluations, trials->progress);
    return attempt(s, parameters, err);
}

feosm_status feosm_trials_estimate(feosm_trials *trials, const double *parameters, feosm_error *err)
{
    state *s = trials->state;
    feosm_setup *setup = NULL;
    if (feosm_plan_setup(s->runner->plan, 0, 0, &setup, err)) return err->status;
    s->estimating = setup->accuracy.estimate != FEOSM_ESTIMATE_NEVER;
    feosm_setup_destroy(setup);
    if (!s->estimating || !attempt(s, parameters, err))
        for (int i = 0; i < trials->count; i++)
            trials->errors[i] = NAN;
    s->estimating = false;
    return err->status;
}
