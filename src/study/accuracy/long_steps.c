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
/* Of the run's steps, the share that may be doubtful. */
static const double MOST_DOUBTFUL = 0.1;
/* The last long step before a report spans no more of the time since a jump, if it can be split. */
static const double MOST_OF_THE_TIME = 0.5;
/* What counts of the error one long step earlier or later. */
static const double NEARBY = 0.5;
/* So many steps are kept up to a moment, in which a part forgets most of how its loads were spread
 * before. One more follows it, since a peak may move. */
enum { KEPT_BEFORE = 6 };
/* A step with its correction costs about as much as this many without. */
static const double CORRECTED = 2.5;

typedef struct {
    const feosm_step_end *ends; /* the run's */
    bool chosen;
    const feosm_forcing *forcing;
    const feosm_forcing *binding; /* the laws that a long step has to follow */
    bool keeps;                   /* single steps, and halves them in a list of its own */
    double most;                  /* to join */
    const bool *near;             /* by step of the run: a moment comes soon after it */
    feosm_long_steps *joined;
    bool misses_moment; /* a doubtful long step is near one */
    size_t n_doubtful;  /* steps that stay single, or whose load turns too fast for the long one */
    double error,
        shrinkage; /* of the run's steps so far: their weights, and those over their growth */
    bool upset;    /* the last long step held a jump or a pulse, so BDF2 cannot draw on it */
    feosm_error *err;
} joiner;

/* From here on, `first` and `end` bound some of the run's steps, with `end` left out. */
static bool follows(const joiner *j, const feosm_forcing *laws, size_t first, size_t end)
{
    return !feosm_forcing_unresolved(laws, feosm_time_after(first ? j->ends[first - 1].time : 0),
                                     j->ends[end - 1].moment, MISSED);
}

/* Whether a long step misses what the run's own follow. A pulse that one of those passes over is no
 * reason to keep it short. */
static bool misses(const joiner *j, size_t first, size_t end)
{
    bool missed = !follows(j, j->binding, first, end);
    for (size_t i = first; i < end && missed; i++)
        missed = follows(j, j->binding, i, i + 1);
    return missed;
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

static feosm_step_end first_half(const joiner *j, size_t i, int order)
{
    const double middle = ((i ? j->ends[i - 1].moment : 0) + j->ends[i].moment) / 2;
    return (feosm_step_end){.time = middle, .moment = middle, .order = order};
}

/* A single step is halved instead, so that its error shows. */
static void halve(joiner *j, size_t i)
{
    j->joined->gains[j->joined->steps.count] = 0.5;
    feosm_steps_add(&j->joined->steps, first_half(j, i, j->ends[i].order), j->err);
    j->n_doubtful++;
}

/* Its error shows in the other list, so it has the gain of the long steps before it. */
static void keep(joiner *j, size_t i)
{
    feosm_long_steps *joined = j->joined;
    feosm_step_end own = j->ends[i];
    if (j->upset) own.order = 1;
    j->upset = false;
    joined->gains[joined->steps.count] =
        j->error > 0 ? fmax(j->error / j->shrinkage - 1, 0.5) : INFINITY;
    feosm_steps_add(&joined->steps, own, j->err);
    feosm_steps_add(&joined->halved, first_half(j, i, own.order), j->err);
    feosm_steps_add(&joined->halved, own, j->err);
}

/* A result has errors from all steps so far, and most from the last. */
static void join(joiner *j, size_t first, size_t end)
{
    const double count = count_steps(j, first, end);
    if (end - first > 1 && (count < 1.5 || (end - first >= 4 && misses(j, first, end)))) {
        join(j, first, (first + end) / 2);
        join(j, (first + end) / 2, end);
        return;
    }
    if (end - first == 1 && j->keeps) {
        keep(j, first);
        return;
    }
    double n_euler = 0;
    bool upset = j->keeps && !follows(j, j->forcing, first, end);
    for (size_t i = first; i < end; i++) {
        n_euler += j->ends[i].order == 1;
        upset = upset || (i > 0 && j->ends[i].order < j->ends[i - 1].order && !j->ends[i - 1].jump);
        upset = upset || (i + 1 < end && j->ends[i].jump);
    }
    if (end - first == 1) {
        halve(j, first);
    } else if (!j->chosen && end - first < 4 && misses(j, first, end)) {
        j->n_doubtful += end - first;
        j->misses_moment |= j->near[end - 1];
    }
    double growth =
        upset          ? TRUSTED * count
        : n_euler == 0 ? pow(count, POWER)
                       : fmin(pow(count, POWER), TRUSTED * count * (double)(end - first) / n_euler);
    const double weight = (double)(end - first) + (j->chosen ? 0 : EULER_WEIGHT * n_euler);
    j->error += weight;
    j->shrinkage += weight / growth;
    j->joined->gains[j->joined->steps.count] = fmax(fmin(growth, j->error / j->shrinkage) - 1, 0.5);
    feosm_step_end last = j->ends[end - 1];
    if (n_euler > 0 || upset || j->upset) last.order = 1;
    j->upset = upset;
    feosm_steps_add(&j->joined->steps, last, j->err);
    if (j->keeps) feosm_steps_add(&j->joined->halved, last, j->err);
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

static size_t step_at(const feosm_steps *steps, double time)
{
    size_t low = 0;
    for (size_t high = steps->count - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (feosm_time_is_before(steps->ends[middle].time, time))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Joins all steps but those that are `kept`, which are all if that is NULL. */
static void join_between(joiner *j, size_t count, const bool *kept)
{
    double jump = feosm_forcing_next_break(j->binding, 0, FEOSM_JUMPS);
    for (size_t first = 0, end = 1; end <= count; end++) {
        const double after = feosm_time_after(j->ends[end - 1].time);
        const bool jumps = jump <= after;
        if (jumps) jump = feosm_forcing_next_break(j->binding, after, FEOSM_JUMPS);
        if (end < count && kept && !kept[end - 1] && !kept[end] && !jumps) continue;
        join_evenly(j, first, end, 0);
        first = end;
    }
}

/* All are kept if they were chosen, for a tolerance, and where the peaks of a load may melt what
 * its mean does not. */
static void keep_moments(joiner j, const feosm_workspace *workspace)
{
    const size_t count = workspace->steps.count;
    const bool all = j.chosen || workspace->setup->accuracy.tolerance > 0 || workspace->melt.count;
    feosm_forcing binding = *j.forcing;
    binding.laws = feosm_duplicate(binding.laws, binding.count, sizeof *binding.laws, j.err);
    j.joined->gains = FEOSM_NEW(double, count, j.err);
    if (!j.err->status) {
        feosm_forcing_drop_supplies(&binding);
        j.binding = &binding;
        j.keeps = true;
        join_between(&j, count, all ? NULL : j.near);
    }
    feosm_free(binding.laws);
}

/* The caller frees the array. NULL on failure. */
static bool *mark_near(const feosm_steps *steps, const double *moments, size_t count,
                       feosm_error *err)
{
    bool *near = FEOSM_NEW(bool, steps->count + 1, err);
    for (size_t k = 0; near && k < count; k++) {
        const size_t end = step_at(steps, moments[k]) + 1;
        for (size_t i = end > KEPT_BEFORE ? end - KEPT_BEFORE : 0; i <= end; i++)
            near[i] = true;
    }
    return near;
}

static double cost_of(const feosm_long_steps *joined)
{
    return CORRECTED * (double)joined->steps.count + (double)joined->halved.count;
}

feosm_status feosm_long_steps_find(const feosm_workspace *workspace, const double *moments,
                                   size_t n_moments, feosm_long_steps *joined, feosm_error *err)
{
    const feosm_steps *own = &workspace->steps;
    feosm_forcing forcing = {0};
    feosm_long_steps across = {0};
    joiner j = {own->ends,
                workspace->setup->time.step == 0,
                &forcing,
                &forcing,
                .most = fmax(fmin(MOST_JOINED, (double)own->count / FEWEST_STEPS), 2),
                .near = mark_near(own, moments, n_moments, err),
                .joined = &across,
                .err = err};
    if (j.near && !feosm_forcing_list(workspace->setup, workspace->model->mesh,
                                      feosm_workspace_initial_range(workspace), &forcing, err))
        keep_moments(j, workspace);
    j.joined = joined;
    joined->gains = FEOSM_NEW(double, 2 * own->count, err);
    if (j.near && !err->status) join_all(&j, own->count);
    if (j.misses_moment ||
        (double)j.n_doubtful > fmax(MOST_DOUBTFUL * (double)own->count, own->count > 8) ||
        cost_of(&across) < cost_of(joined)) {
        const feosm_long_steps other = *joined;
        *joined = across;
        across = other;
    }
    feosm_long_steps_release(&across);
    feosm_free(forcing.laws);
    feosm_free(j.near);
    return err->status;
}

void feosm_long_steps_release(feosm_long_steps *joined)
{
    feosm_free(joined->steps.ends);
    feosm_free(joined->gains);
    feosm_free(joined->halved.ends);
    *joined = (feosm_long_steps){0};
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
