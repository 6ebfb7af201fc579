#include "study/sensitivity/differences.h"

#include "base/ranks.h"
#include "study/results/results.h"
#include "study/run/run.h"
#include "study/sensitivity/follow.h"
#include "study/sensitivity/twin.h"
#include "study/sensitivity/velocity.h"

#include <string.h>

/* Steps, as a share of the parameter and of the results alike. A twin that follows the run is exact
 * but for rounding, so a tiny step on one side does. One that is solved anew has a solver's error,
 * so it takes longer steps on both sides. */
static const double FOLLOWING_STEP = 1e-6, SOLVING_STEP = 1e-4;
/* The solver's, in K, for the latter: as aimed at, and where rounding does not allow that. */
static const double TOLERANCES[] = {1e-10, 1e-8};
/* A step is tried again if the results change by this factor more, or less, than is aimed at. */
static const double TOO_MUCH = 300, TOO_LITTLE = 1e-3;
/* The share of a parameter that is 0, and the growth from try to try while nothing changes. */
static const double OF_ZERO = 1e-3, MOST_GROWTH = 1e4;
enum { MOST_TRIES = 5 };

typedef struct {
    feosm_nudge nudge;
    feosm_difference *difference;
    bool follows, done;
} task;

typedef struct {
    const feosm_solved *solved;
    feosm_differences *out;
    task *tasks;
    int count;
    feosm_error *err;
} job;

void feosm_differences_release(feosm_differences *differences)
{
    for (size_t i = 0; i < differences->n_runs; i++)
        feosm_run_destroy(differences->runs[i]);
    feosm_free(differences->runs);
    feosm_free(differences->by_parameter);
    *differences = (feosm_differences){0};
}

static feosm_run *add_run(const job *j)
{
    feosm_differences *out = j->out;
    if (j->err->status ||
        feosm_reserve(&out->runs, &out->capacity, out->n_runs + 1, sizeof(feosm_run *), j->err))
        return NULL;
    return out->runs[out->n_runs++] = feosm_run_create_like(j->solved->run, j->err);
}

/* Whether the case allows the parameter this offset. If so, clears *follows unless its twin can. */
static bool is_allowed(const job *j, const feosm_nudge *nudge, double offset, bool *follows)
{
    feosm_error own = {0};
    feosm_setup *setup = NULL;
    if (feosm_nudge_setup(j->solved, nudge, offset, &setup, &own) == FEOSM_ERROR_SYSTEM)
        *j->err = own;
    if (setup && *follows) *follows = feosm_twin_can_follow(j->solved, setup, j->err);
    feosm_setup_destroy(setup);
    return !own.status;
}

/* Turns the step to a side on which the parameter is valid. */
static void choose_side(const job *j, task *t)
{
    if (is_allowed(j, &t->nudge, t->nudge.step, &t->follows)) return;
    t->nudge.step = -t->nudge.step;
    feosm_error own = {0};
    feosm_setup *setup = NULL;
    if (!is_allowed(j, &t->nudge, t->nudge.step, &t->follows) &&
        feosm_nudge_setup(j->solved, &t->nudge, t->nudge.step, &setup, &own))
        feosm_error_set(j->err, own.status,
                        "%s: results have no derivative by %s, which cannot change by a little: %s",
                        t->nudge.varied->label, t->nudge.varied->name, own.message);
    feosm_setup_destroy(setup);
}

static void solve_anew(task *t)
{
    t->follows = false;
    t->nudge.step *= SOLVING_STEP / FOLLOWING_STEP;
}

static void begin_task(const job *j, task *t, const feosm_varied *varied)
{
    double value = j->solved->run->parameters[varied->parameter].value;
    t->nudge = (feosm_nudge){varied,
                             {varied->parameter, value, !j->solved->trial},
                             FOLLOWING_STEP * (value != 0 ? fabs(value) : OF_ZERO),
                             NULL};
    t->follows = j->solved->workspace->model;
    choose_side(j, t);
    if (j->solved->workspace->model && !j->err->status)
        feosm_velocity_find(j->solved, &t->nudge, j->err);
    if (!t->follows) solve_anew(t);
}

/* ---- The twins ---- */

static void follow_all(const job *j)
{
    feosm_pool pool = {0};
    feosm_nudge *nudges = FEOSM_POOL_NEW(&pool, feosm_nudge, j->count + 1, j->err);
    feosm_run **runs = FEOSM_POOL_NEW(&pool, feosm_run *, j->count + 1, j->err);
    bool *alike = FEOSM_POOL_NEW(&pool, bool, j->count + 1, j->err);
    int count = 1;
    for (task *t = j->tasks; t < j->tasks + j->count && !j->err->status; t++)
        if (t->follows && !t->done) nudges[count++] = t->nudge;
    for (int i = 0; count > 1 && i < count; i++)
        runs[i] = add_run(j);
    if (count > 1 && !j->err->status) {
        nudges[0] = (feosm_nudge){nudges[1].varied, nudges[1].from, 0, NULL};
        feosm_twins_follow(j->solved, nudges, count, runs, alike, j->err);
    }
    int i = 1;
    for (task *t = j->tasks; t < j->tasks + j->count && !j->err->status; t++) {
        if (!t->follows || t->done) continue;
        double step = (t->nudge.from.value + t->nudge.step) - t->nudge.from.value;
        *t->difference = (feosm_difference){2, {runs[0], runs[i]}, {-1 / step, 1 / step}};
        if (!alike[i++]) solve_anew(t);
    }
    feosm_pool_release(&pool);
}

static void tighten(feosm_setup *setup, double tolerance)
{
    setup->solver.tolerance = fmin(setup->solver.tolerance, tolerance);
    setup->solver.max_sweeps *= 2;
    if (setup->time.steady) tighten((feosm_setup *)setup->time.steady, tolerance);
}

static feosm_run *solve_within(const job *j, feosm_twin *twin, const feosm_nudge *nudge,
                               double offset, double tolerance)
{
    const feosm_solved *solved = j->solved;
    feosm_error *err = j->err;
    feosm_steps steps = {0};
    feosm_run *run = add_run(j);
    if (!run || feosm_twin_aim(twin, solved, nudge, offset, err)) return NULL;
    tighten(twin->setup, tolerance);
    if (!feosm_twin_bind(twin, solved, true, err) && run->transient)
        feosm_twin_steps(solved, twin->setup, &steps, err);
    if (!err->status)
        feosm_run_solve(&twin->workspace, &(feosm_run_options){.steps = steps.ends ? &steps : NULL},
                        solved->results, run, err);
    feosm_twin_list_parameters(twin->setup, run, err);
    feosm_free(steps.ends);
    return err->status ? NULL : run;
}

static const feosm_run *solve_twin(const job *j, feosm_twin *twin, const feosm_nudge *nudge,
                                   double offset)
{
    const feosm_run *run = solve_within(j, twin, nudge, offset, TOLERANCES[0]);
    if (run && !run->converged) run = solve_within(j, twin, nudge, offset, TOLERANCES[1]);
    if (run && !run->converged)
        feosm_error_set(j->err, FEOSM_ERROR_INPUT,
                        "%s: the derivative by %s needs the solution at %.9g, which did not "
                        "converge: %s",
                        nudge->varied->label, nudge->varied->name, nudge->from.value + offset,
                        run->failure);
    return run;
}

/* Differences of second order: central, or else on the one side that is allowed. */
static void solve_task(const job *j, feosm_twin *twin, task *t)
{
    bool follows = false;
    choose_side(j, t);
    double step = t->nudge.step, offsets[] = {-step, step, 2 * step};
    *t->difference = (feosm_difference){2, .weights = {-0.5 / step, 0.5 / step}};
    if (!is_allowed(j, &t->nudge, -step, &follows)) {
        *t->difference = (feosm_difference){3, .weights = {-1.5 / step, 2 / step, -0.5 / step}};
        offsets[0] = 0;
    }
    for (int i = 0; i < t->difference->count && !j->err->status; i++)
        t->difference->runs[i] = solve_twin(j, twin, &t->nudge, offsets[i]);
}

/* ---- The length of a step ---- */

/* A flow that is 0 is all rounding, and so is the net storage in an insulated body. */
static bool is_telling(const feosm_entry *entry, double range)
{
    return entry->kind == FEOSM_TEMPERATURE || entry->kind == FEOSM_IMPEDANCE ||
           entry->kind == FEOSM_CONDUCTIVITY ||
           (entry->kind == FEOSM_FLOW && range > 0 && strcmp(entry->key, "storage") != 0);
}

/* The largest change of a result between two twins, over the size of its kind; and in *of_T, that
 * of the temperatures alone. */
static double measure_change(const feosm_difference *difference, double *of_T)
{
    /* Temperatures count as spread by at least this, K. */
    static const double LEAST_RANGE = 0.1;
    const feosm_result_table *a = feosm_run_table_of(difference->runs[0]);
    const feosm_result_table *b = feosm_run_table_of(difference->runs[1]);
    double low = INFINITY, high = -INFINITY, largest = 0;
    double size[FEOSM_ENTRY_KINDS] = {0}, change[FEOSM_ENTRY_KINDS] = {0};
    for (int i = 0; i < a->count; i++)
        if (a->entries[i].kind == FEOSM_TEMPERATURE) {
            low = fmin(low, a->entries[i].value);
            high = fmax(high, a->entries[i].value);
        }
    for (int i = 0; i < a->count; i++) {
        const feosm_entry *entry = &a->entries[i];
        if (!is_telling(entry, high - low)) continue;
        double other = feosm_result_value(b, feosm_result_match(b, FEOSM_ROOT, a, i));
        size[entry->kind] = fmax(size[entry->kind], fabs(entry->value));
        change[entry->kind] = fmax(change[entry->kind], fabs(other - entry->value));
    }
    size[FEOSM_TEMPERATURE] = fmax(high - low, LEAST_RANGE);
    for (int kind = 0; kind < FEOSM_ENTRY_KINDS; kind++)
        if (size[kind] > 0) largest = fmax(largest, change[kind] / size[kind]);
    *of_T = change[FEOSM_TEMPERATURE] / size[FEOSM_TEMPERATURE];
    return largest;
}

/* The parameter's size is a poor guide if that is 0, or an offset such as a temperature. */
static void review(const job *j, task *t, bool last)
{
    double aim = t->follows ? FOLLOWING_STEP : SOLVING_STEP, of_T = 0;
    double change = measure_change(t->difference, &of_T), value = fabs(t->nudge.from.value);
    double longest = value > 0 ? sqrt(aim) * value : INFINITY, step = fabs(t->nudge.step);
    double next = step;
    if (of_T > TOO_MUCH * aim)
        next = step * fmax(aim / of_T, 1 / MOST_GROWTH);
    else if (change < TOO_LITTLE * aim && (change > 0 || value == 0))
        next = fmin(step * fmin(aim / change, MOST_GROWTH), longest);
    if (next < step && (last || next < 1e-11 * value))
        feosm_error_set(j->err, FEOSM_ERROR_INPUT,
                        "%s: the temperatures jump at %s = %.9g, so they have no derivative by it "
                        "there; use [sweep] for such a parameter",
                        t->nudge.varied->label, t->nudge.varied->name, t->nudge.from.value);
    t->done = next == step || last;
    t->nudge.step = copysign(next, t->nudge.step);
    if (!t->done && !j->err->status) choose_side(j, t);
}

feosm_status feosm_differences_make(const feosm_solved *solved, const feosm_varied *varied,
                                    int count, feosm_differences *differences, feosm_error *err)
{
    differences->by_parameter = FEOSM_NEW(feosm_difference, count, err);
    const job j = {solved, differences, FEOSM_NEW(task, count, err), count, err};
    feosm_twin twin = {0};
    for (int i = 0; i < count && !err->status; i++) {
        j.tasks[i].difference = &differences->by_parameter[i];
        begin_task(&j, &j.tasks[i], &varied[i]);
    }
    for (int try = 1; try <= MOST_TRIES && !err->status; try++) {
        follow_all(&j);
        for (task *t = j.tasks; t < j.tasks + count && !err->status; t++) {
            if (!t->done && !t->follows) solve_task(&j, &twin, t);
            if (!t->done && !err->status) review(&j, t, try == MOST_TRIES);
        }
    }
    feosm_twin_release(&twin);
    for (int i = 0; j.tasks && i < count; i++)
        feosm_free(j.tasks[i].nudge.velocity);
    feosm_free(j.tasks);
    return err->status;
}
