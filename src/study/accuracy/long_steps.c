#include "study/accuracy/long_steps.h"

#include "study/results/listing.h"
#include "study/results/results.h"

/* A long step joins up to this many, but the run keeps at least the second number of them. */
static const double MOST_JOINED = 10, FEWEST_STEPS = 6;
/* The error of BDF2 grows with the square of the step, but less once that is long beside the time
 * in which T changes. bench/accuracy/campaign.py checks this power. */
static const double POWER = 1.4;
/* The share of its growth that the error of Euler's method is trusted with. */
static const double TRUSTED = 0.8;
/* Among fixed steps, one of Euler's makes about the error of this many others. */
static const double EULER_WEIGHT = 16;
/* A long step may miss a law by this share of its span. */
static const double MISSED = 0.25;
/* Of the run's steps, the share that may stay single. */
static const double MOST_SINGLE = 0.1;
/* The last long step before a report spans no more of the time since a jump, if it can be split. */
static const double MOST_OF_THE_TIME = 0.5;
/* What counts of the error one long step earlier or later. */
static const double NEARBY = 0.5;

typedef struct {
    const feosm_step_end *ends; /* the run's */
    bool chosen;
    feosm_forcing forcing;
    double most; /* to join */
    feosm_long_steps *joined;
    size_t n_single;
    double error,
        shrinkage; /* of the run's steps so far: their weights, and those over their growth */
    bool upset;    /* the last long step held a jump or a pulse, so BDF2 cannot draw on it */
    feosm_error *err;
} joiner;

/* From here on, `first` and `end` bound some of the run's steps, with `end` left out. */
static bool follows_laws(const joiner *j, size_t first, size_t end)
{
    return !feosm_forcing_unresolved(&j->forcing,
                                     feosm_time_after(first ? j->ends[first - 1].time : 0),
                                     j->ends[end - 1].moment, MISSED);
}

/* A pulse that a step of the run passes over is no reason to keep it short. */
static bool may_join(const joiner *j, size_t first, size_t end)
{
    bool may = end - first < 4 || follows_laws(j, first, end);
    for (size_t i = first; i < end && !may; i++)
        may = !follows_laws(j, i, i + 1);
    return may;
}

/* Chosen steps make equal errors, but what a report cuts off a fixed step makes next to none. */
static double count_steps(const joiner *j, size_t first, size_t end)
{
    double sum = 0, squares = 0;
    for (size_t i = first; i < end; i++) {
        double length = j->chosen ? 1 : j->ends[i].time - (i ? j->ends[i - 1].time : 0);
        sum += length;
        squares += length * length;
    }
    return sum * sum / squares;
}

/* A single step is halved instead, so that its error shows. */
static void halve(joiner *j, size_t i)
{
    feosm_steps *steps = &j->joined->steps;
    double middle = ((i ? j->ends[i - 1].moment : 0) + j->ends[i].moment) / 2;
    j->joined->gains[steps->count] = 0.5;
    feosm_steps_add(steps,
                    (feosm_step_end){.time = middle, .moment = middle, .order = j->ends[i].order},
                    j->err);
    j->n_single++;
}

/* A result has errors from all steps so far, and most from the last. */
static void join(joiner *j, size_t first, size_t end)
{
    const double count = count_steps(j, first, end);
    if (end - first > 1 && (count < 1.5 || !may_join(j, first, end))) {
        join(j, first, (first + end) / 2);
        join(j, (first + end) / 2, end);
        return;
    }
    double n_euler = 0;
    bool upset = false;
    for (size_t i = first; i < end; i++) {
        n_euler += j->ends[i].order == 1;
        upset = upset || (i > 0 && j->ends[i].order < j->ends[i - 1].order && !j->ends[i - 1].jump);
    }
    if (end - first == 1) halve(j, first);
    double growth =
        n_euler == 0 ? pow(count, POWER)
        : upset      ? TRUSTED * count
                     : fmin(pow(count, POWER), TRUSTED * count * (double)(end - first) / n_euler);
    const double weight = (double)(end - first) + (j->chosen ? 0 : EULER_WEIGHT * n_euler);
    j->error += weight;
    j->shrinkage += weight / growth;
    j->joined->gains[j->joined->steps.count] = fmax(fmin(growth, j->error / j->shrinkage) - 1, 0.5);
    feosm_step_end last = j->ends[end - 1];
    if (n_euler > 0 || j->upset) last.order = 1;
    j->upset = upset;
    feosm_steps_add(&j->joined->steps, last, j->err);
}

/* Chosen steps grow as T settles. One long step over most of the time since the last jump, `since`,
 * would leave results unsettled that the run has long settled. */
static void join_last(joiner *j, size_t first, size_t end, double since)
{
    const double time = j->ends[end - 1].time;
    while (j->chosen && end - first >= 4 && first > 0 &&
           time - j->ends[first - 1].time > MOST_OF_THE_TIME * (time - since)) {
        join(j, first, (first + end) / 2);
        first = (first + end) / 2;
    }
    join(j, first, end);
}

static void join_evenly(joiner *j, size_t first, size_t end, double since)
{
    const size_t count = (size_t)fmax(ceil((double)(end - first) / j->most - 0.25), 1);
    for (size_t k = 0; k + 1 < count; k++)
        join(j, first + k * (end - first) / count, first + (k + 1) * (end - first) / count);
    join_last(j, first + (count - 1) * (end - first) / count, end, since);
}

/* Results are interpolated at a report that is passed over, which is sound once the last jump is a
 * long step ago. */
static void join_all(joiner *j, size_t count)
{
    size_t first = 0, jump = 0;
    for (size_t end = 1; end <= count; end++) {
        const feosm_step_end *last = &j->ends[end - 1];
        bool passed =
            (double)(first - jump) >= j->most / 2 &&
            ((double)(end - first) < 0.75 * j->most || (double)(count - end) < j->most / 2);
        if (end < count && !last->jump && (!last->report || passed)) continue;
        join_evenly(j, first, end, jump ? j->ends[jump - 1].time : 0);
        first = end;
        if (last->jump) jump = end;
    }
}

feosm_status feosm_long_steps_find(const feosm_workspace *workspace, feosm_long_steps *joined,
                                   feosm_error *err)
{
    const feosm_steps *own = &workspace->steps;
    joiner j = {own->ends, workspace->setup->time.step == 0,
                .most = fmax(fmin(MOST_JOINED, (double)own->count / FEWEST_STEPS), 2),
                .joined = joined, .err = err};
    joined->gains = FEOSM_NEW(double, 2 * own->count, err);
    if (!err->status &&
        !feosm_forcing_list(workspace->setup, workspace->model->mesh,
                            feosm_workspace_initial_range(workspace), &j.forcing, err))
        join_all(&j, own->count);
    feosm_free(j.forcing.laws);
    if (err->status || (double)j.n_single <= fmax(MOST_SINGLE * (double)own->count, own->count > 8))
        return err->status;
    feosm_long_steps_release(joined);
    for (size_t i = 0; i < own->count; i++)
        feosm_steps_add(&joined->steps, own->ends[i], err);
    return err->status;
}

void feosm_long_steps_release(feosm_long_steps *joined)
{
    feosm_free(joined->steps.ends);
    feosm_free(joined->gains);
    *joined = (feosm_long_steps){0};
}

static size_t step_at(const feosm_steps *steps, double time)
{
    size_t i = 0;
    while (i + 1 < steps->count && feosm_time_is_before(steps->ends[i].time, time))
        i++;
    return i;
}

double feosm_long_steps_gain(const feosm_long_steps *joined, double time)
{
    return joined->gains[step_at(&joined->steps, time)];
}

/* ---- The errors around a moment ---- */

typedef struct {
    const feosm_long_steps *joined;
    const feosm_run *run, *rerun;
    feosm_result_table own, other; /* a snapshot of each */
    double *least;
    feosm_error *err;
} surveyor;

static void survey_step(surveyor *s, int branch, size_t step, double weight)
{
    const feosm_snapshot *other = &s->rerun->steps[step], *own = s->run->steps;
    while (own->time < other->time)
        own++;
    if (own->time != other->time) return; /* the middle of a halved step */
    feosm_snapshot_list(own, &s->own, FEOSM_ROOT, s->err);
    feosm_snapshot_list(other, &s->other, FEOSM_ROOT, s->err);
    for (int i = FEOSM_ROOT + 1; i < s->own.count && !s->err->status; i++) {
        int entry = feosm_result_match(feosm_run_table_of(s->run), branch, &s->own, i);
        if (entry == FEOSM_NO_ENTRY) continue;
        const double value = s->own.entries[i].value;
        double error =
            weight * fabs(value - feosm_result_value(&s->other, i)) / s->joined->gains[step];
        /* A result that has settled has no sign to turn. */
        if (weight < 1)
            error = fmin(error,
                         weight * fabs(value - feosm_run_table_of(s->run)->entries[entry].value));
        s->least[entry] = fmax(s->least[entry], error);
    }
}

/* What lies beyond a jump tells nothing. */
static void survey_moment(surveyor *s, int branch, double time)
{
    const feosm_steps *steps = &s->joined->steps;
    if (!(time > 0)) return;
    const size_t step = step_at(steps, time);
    const bool inside = feosm_time_is_before(time, steps->ends[step].time);
    survey_step(s, branch, step, 1);
    if (step > 0 && !steps->ends[step - 1].jump)
        survey_step(s, branch, step - 1, inside ? 1 : NEARBY);
    if (step + 1 < steps->count && !steps->ends[step].jump && !inside)
        survey_step(s, branch, step + 1, NEARBY);
}

/* An energy changes in the last step by its flow, which is taken for the worst one there. */
static void survey_energies(const surveyor *s)
{
    const feosm_result_table *table = feosm_run_table_of(s->run);
    const feosm_steps *steps = &s->joined->steps;
    const feosm_step_end *last = &steps->ends[steps->count - 1];
    double flow = 0;
    for (int entry = 0; entry < table->count; entry++)
        if (table->entries[entry].kind == FEOSM_FLOW) flow = fmax(flow, s->least[entry]);
    for (int entry = 0; entry < table->count; entry++)
        if (table->entries[entry].kind == FEOSM_ENERGY)
            s->least[entry] = NEARBY * flow * (last->time - (steps->count > 1 ? last[-1].time : 0));
}

feosm_status feosm_long_steps_survey(const feosm_long_steps *joined, const feosm_run *run,
                                     const feosm_run *rerun, double *least, feosm_error *err)
{
    surveyor s = {joined, run, rerun, .err = err};
    s.least = least;
    const feosm_result_table *table = feosm_run_table_of(run);
    survey_step(&s, FEOSM_ROOT, joined->steps.count - 1, 1);
    survey_energies(&s);
    survey_moment(&s, FEOSM_ROOT, run->last->time);
    for (int report = feosm_result_first(table, feosm_result_child(table, FEOSM_ROOT, "reports"));
         report != FEOSM_NO_ENTRY; report = table->entries[report].next)
        survey_moment(&s, report,
                      feosm_result_value(table, feosm_result_child(table, report, "time")));
    feosm_result_table_release(&s.own);
    feosm_result_table_release(&s.other);
    return err->status;
}
