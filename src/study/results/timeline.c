#include "study/results/timeline.h"

#include "study/results/listing.h"
#include "study/results/results.h"

#include <string.h>

/* A peak that is level to this share is dated by when it was first reached. */
static const double LEVEL = 1e-10;

/* One result through time. */
typedef struct {
    bool seen;
    double peak, time, then;  /* the extreme; when it was reached, and the value then */
    double before;            /* its value a step ago */
    double energy, last_gain; /* of a flow: since t = 0, and in the last step */
} track;

/* Each snapshot is listed over the one before it, so a result keeps its position. */
typedef struct {
    feosm_result_table now;
    track *tracks; /* by entry */
    feosm_result_table *table;
    feosm_error *err;
} timeline;

/* No flow is defined at t = 0, where loads and fixed temperatures may jump. */
static bool is_state(const feosm_entry *entry)
{
    return entry->kind == FEOSM_TEMPERATURE || entry->kind == FEOSM_SHARE;
}

/* `back` is the share of a step by which to go back. */
static void copy_now(const timeline *line, int branch, bool states_only, double back)
{
    for (int i = 1; i < line->now.count; i++) {
        const feosm_entry *entry = &line->now.entries[i];
        if (states_only && !is_state(entry) && entry->parent != FEOSM_ROOT) continue;
        int copy = feosm_result_graft(line->table, branch, &line->now, i, line->err);
        if (back > 0 && feosm_entry_is_quantity(entry) && !line->err->status)
            line->table->entries[copy].value += back * (line->tracks[i].before - entry->value);
    }
}

/* Only the long steps of an estimate pass over a report. */
static void add_report(const timeline *line, int index, double time, feosm_interval step)
{
    int list = feosm_result_put(line->table, FEOSM_ROOT, "reports", FEOSM_LIST, 0, line->err);
    int report = feosm_result_item(line->table, list, index, FEOSM_BRANCH, 0, line->err);
    feosm_result_put(line->table, report, "time", FEOSM_NUMBER, time, line->err);
    copy_now(line, report, time == 0,
             feosm_time_is_before(time, step.high) ? (step.high - time) / (step.high - step.low)
                                                   : 0);
}

static bool exceeds(const feosm_result_table *now, const feosm_entry *entry, double peak)
{
    if (entry->kind == FEOSM_FLOW) return fabs(entry->value) > fabs(peak);
    bool is_probe = now->entries[entry->parent].parent == FEOSM_ROOT;
    return !is_probe && !strcmp(entry->key, "T_min") ? entry->value < peak : entry->value > peak;
}

/* `step` is NULL at t = 0. A flow is the scheme's difference of its energy, as the storage is of
 * the enthalpy, so undoing that difference gives energies that balance as the flows do. */
static void follow(timeline *line, const feosm_step *step, double time)
{
    for (int i = 1; i < line->now.count; i++) {
        const feosm_entry *entry = &line->now.entries[i];
        track *own = &line->tracks[i];
        if (step && entry->kind == FEOSM_FLOW) {
            own->last_gain = (entry->value - step->rate[1] * own->last_gain) / step->rate[0];
            own->energy += own->last_gain;
        } else if (!is_state(entry)) {
            continue;
        }
        if (own->seen && !exceeds(&line->now, entry, own->peak)) continue;
        own->peak = entry->value;
        if (own->seen && fabs(own->peak - own->then) <= LEVEL * fabs(own->then)) continue;
        own->seen = true;
        own->then = own->peak;
        own->time = time;
    }
}

static void list_peaks(const timeline *line)
{
    int peaks = feosm_result_branch(line->table, FEOSM_ROOT, "peaks", line->err);
    for (int i = 1; i < line->now.count; i++) {
        const feosm_entry *entry = &line->now.entries[i];
        if (!line->tracks[i].seen) continue;
        int group = feosm_result_graft(line->table, peaks, &line->now, entry->parent, line->err);
        int peak = feosm_result_branch(line->table, group, entry->key, line->err);
        feosm_result_put(line->table, peak, "value", entry->kind, line->tracks[i].peak, line->err);
        feosm_result_put(line->table, peak, "time", FEOSM_NUMBER, line->tracks[i].time, line->err);
    }
}

/* The energy of a heat_flow goes by the name of its boundary or contact alone. */
static void list_energies(const timeline *line)
{
    int energy = feosm_result_branch(line->table, FEOSM_ROOT, "energy", line->err);
    for (int i = 1; i < line->now.count; i++) {
        const feosm_entry *entry = &line->now.entries[i];
        if (entry->parent == FEOSM_ROOT && strcmp(entry->key, "probes") != 0)
            feosm_result_branch(line->table, energy, entry->key, line->err);
        if (entry->kind != FEOSM_FLOW) continue;
        bool storage = !strcmp(entry->key, "storage");
        if (!strcmp(entry->key, "heat_flow")) entry = &line->now.entries[entry->parent];
        int group = feosm_result_graft(line->table, energy, &line->now, entry->parent, line->err);
        feosm_result_put(line->table, group, storage ? "stored" : entry->key, FEOSM_ENERGY,
                         line->tracks[i].energy, line->err);
    }
}

feosm_status feosm_timeline_list(feosm_run *run, const feosm_time_settings *time,
                                 const feosm_steps *steps, feosm_error *err)
{
    if (!feosm_run_start(run)) return err->status;
    timeline line = {.table = feosm_run_table(run), .err = err};
    feosm_snapshot_list(feosm_run_start(run), &line.now, FEOSM_ROOT, err);
    line.tracks = FEOSM_NEW(track, line.now.count, err);
    if (err->status) goto done;
    feosm_result_put(line.table, FEOSM_ROOT, "steps", FEOSM_NUMBER, run->n_steps, err);
    copy_now(&line, feosm_result_branch(line.table, FEOSM_ROOT, "initial", err), true, 0);
    follow(&line, NULL, 0);
    feosm_result_put(line.table, FEOSM_ROOT, "reports", FEOSM_LIST, 0, err);
    for (int i = 0, n_reports = 0; i <= run->n_steps && !err->status; i++) {
        double now = i ? steps->ends[i - 1].time : 0, before = i > 1 ? steps->ends[i - 2].time : 0;
        if (i) {
            feosm_step step = feosm_steps_at(steps, (size_t)i - 1);
            feosm_snapshot_list(&run->steps[i - 1], &line.now, FEOSM_ROOT, err);
            follow(&line, &step, now);
        }
        for (; n_reports < time->n_reports && !feosm_time_is_before(now, time->reports[n_reports]);
             n_reports++)
            add_report(&line, n_reports, time->reports[n_reports], (feosm_interval){before, now});
        for (int k = 1; k < line.now.count; k++)
            line.tracks[k].before = line.now.entries[k].value;
    }
    list_peaks(&line);
    list_energies(&line);
done:
    feosm_free(line.tracks);
    feosm_result_table_release(&line.now);
    return err->status;
}
