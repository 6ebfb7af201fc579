#include "study/accuracy/bounds.h"

#include "study/results/results.h"

/* These are set by bench/accuracy/campaign.py, to cover 99% of its results with room to spare. By
 * order, a result's change on the richer mesh is multiplied by SAFETY times the shortfall, and by
 * LEAST_FACTOR at least: halving the cells finds only half of an error that falls as h. */
static const double SAFETY[2] = {1.8, 1.65}, LEAST_FACTOR[2] = {1.8, 2.2};
/* A change can be small by chance, where errors of both signs meet; so a share of what is typical
 * is added: of the surplus's energy over the range for a flow, of the mean change for a
 * temperature, and of the local surplus for a reading at a point. Where no field tells, it is a
 * share of the largest change of the same kind, from the cells or from the steps. */
static const double TYPICAL_FLOW[2] = {0.08, 0.7}, TYPICAL_MEAN[2] = {0.1, 0.2},
                    TYPICAL_READING = 0.3, TYPICAL_OF_KIND = 0.1, TYPICAL_OF_STEPS = 0.5;
/* Of a steady field at a re-entrant corner. An impedance leaves no field to find its own from. */
static const double USUAL_SHORTFALL = 1.3;
/* A result that changes this many times less than is typical does so for a reason: it is given, or
 * follows from the balance of heat. Few temperatures do, so they must show more. */
static const double BEYOND_CHANCE = 300, FAR_BEYOND_CHANCE = 1e4;
/* Of a result's size or its kind's scale, what sums over many cells lose. */
static const double ROUNDING = 1e-13;
/* A range of temperature below this share of their size is noise, and so are its flows. */
static const double UNIFORM = 1e-10;
/* Net flows below this share of what goes in and out have cancelled, and are no scale. */
static const double CANCELLED = 0.01;
/* A peak of flow in the step after a jump is taken for infinite if it changes by this share; or by
 * the second, if that is more than all other flows. */
static const double SUDDEN = 0.1, SUDDEN_IF_HUGE = 0.01;
/* One that is finite nears its limit as the root of the step, of which halving finds 29% and not
 * half. */
static const double AFTER_A_JUMP = 1.7;
/* A jump's overshoots are over within this share of the time to the next report. */
static const double SOON = 0.02;
/* A dip lies within this many of its changes of the starting temperature. */
static const double DIP = 10;

typedef struct {
    double mesh, steps;
} change;

typedef struct {
    const feosm_reruns *reruns;
    const feosm_result_table *table;
    feosm_bounds *bounds;
    change *changes;                      /* by entry */
    change (*largest)[FEOSM_ENTRY_KINDS]; /* by moment */
    double scale[FEOSM_ENTRY_KINDS];
    bool uniform;
} assessor;

/* ---- Which evidence bears on which result ---- */

/* A peak holds its value one level down. */
static void attach(const assessor *a, int parent, const char *key, feosm_reading reading)
{
    int entry = feosm_result_child(a->table, parent, key);
    int value = feosm_result_child(a->table, entry, "value");
    if (entry != FEOSM_NO_ENTRY)
        a->bounds->of[value == FEOSM_NO_ENTRY ? entry : value].reading = reading;
}

static bool ends_on_fixed_boundary(const feosm_model *model, const feosm_model_contact *contact)
{
    for (feosm_index f = 0; contact->merged && f < contact->surface.count; f++) {
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        for (int k = feosm_facet_corners(model->mesh, &contact->surface.facets[f], 0, corners) - 1;
             k >= 0; k--)
            if (model->fixed[model->dofs.of_corner[corners[k]]]) return true;
    }
    return false;
}

static void attach_snapshot(const assessor *a, int branch, int moment,
                            const feosm_evidence *evidence)
{
    const feosm_snapshot *names = a->reruns->run->last;
    if (branch != FEOSM_NO_ENTRY) a->bounds->of[branch].moment = moment;
    if (!names || !evidence->extremes) return;
    for (int i = 0; i < names->n_regions + names->n_boundaries; i++) {
        int b = i - names->n_regions;
        int part = feosm_result_child(a->table, branch, b < 0 ? "regions" : "boundaries");
        part = feosm_result_child(a->table, part,
                                  b < 0 ? names->regions[i].name : names->boundaries[b].name);
        attach(a, part, "T_min", evidence->extremes[i][0]);
        attach(a, part, "T_max", evidence->extremes[i][1]);
        if (b >= 0 && a->reruns->model->boundaries[b].n_spots)
            attach(a, part, "T_mean", evidence->extremes[i][1]);
        attach(a, part, b < 0 ? "source" : "heat_flow", evidence->flows[i]);
    }
    const feosm_model *model = a->reruns->model;
    for (int c = 0, contacts = feosm_result_child(a->table, branch, "contacts");
         c < names->n_contacts; c++)
        attach(a, feosm_result_child(a->table, contacts, names->contacts[c].name), "heat_flow",
               (feosm_reading){.shared = ends_on_fixed_boundary(model, &model->contacts[c])});
    for (int i = 0; i < names->n_probes; i++)
        attach(a, feosm_result_child(a->table, branch, "probes"), names->probes[i].name,
               evidence->probes[i]);
}

/* A point or a curve has no finite impedance of its own. */
static void attach_spots(const assessor *a)
{
    const feosm_model *model = a->reruns->model;
    int impedance = feosm_result_child(a->table, FEOSM_ROOT, "impedance");
    for (int b = 0; b < model->n_boundaries && impedance != FEOSM_NO_ENTRY; b++) {
        if (!model->boundaries[b].n_spots) continue;
        const char *name = a->reruns->run->last->boundaries[b].name;
        const double *x = feosm_corner_position(model->mesh, model->boundaries[b].spots[0].corner);
        attach(a, feosm_result_child(a->table, impedance, name), name,
               (feosm_reading){.diverges = true, .at = {x[0], x[1], x[2]}});
    }
}

static void attach_evidence(const assessor *a)
{
    const feosm_evidence *moments = a->reruns->moments;
    int last = a->reruns->n_moments - 2;
    for (int entry = 0; entry < a->bounds->count; entry++)
        a->bounds->of[entry] = (feosm_bound){NAN, .moment = entry == FEOSM_ROOT ? last : -1};
    attach_snapshot(a, FEOSM_ROOT, last, &moments[last]);
    attach_snapshot(a, feosm_result_child(a->table, FEOSM_ROOT, "peaks"), last + 1,
                    &moments[last + 1]);
    int reports = feosm_result_child(a->table, FEOSM_ROOT, "reports");
    int report = reports == FEOSM_NO_ENTRY ? reports : a->table->entries[reports].first;
    for (int k = 0; k < last && report != FEOSM_NO_ENTRY;
         k++, report = a->table->entries[report].next)
        attach_snapshot(a, report, k, &moments[k]);
    attach_spots(a);
    for (int entry = FEOSM_ROOT + 1; entry < a->bounds->count; entry++) {
        feosm_bound *own = &a->bounds->of[entry],
                    *parent = &a->bounds->of[a->table->entries[entry].parent];
        if (own->moment < 0) own->moment = parent->moment;
        if (parent->reading.diverges) own->reading = parent->reading;
    }
}

/* ---- Changes and scales ---- */

/* Runs on the same mesh leave out what no step changes. */
static double value_in(const assessor *a, const feosm_run *run, int entry)
{
    const feosm_result_table *table = feosm_run_table_of(run);
    int match = table == a->table ? entry : feosm_result_match(table, FEOSM_ROOT, a->table, entry);
    if (match == FEOSM_NO_ENTRY && run != a->reruns->richer) return a->table->entries[entry].value;
    return feosm_result_value(table, match);
}

static bool is_peak(const assessor *a, int entry)
{
    return a->bounds->of[entry].moment == a->reruns->n_moments - 1;
}

static double time_of_peak(const assessor *a, int entry)
{
    return feosm_result_value(
        a->table, feosm_result_child(a->table, a->table->entries[entry].parent, "time"));
}

static bool peaks_at_end(const assessor *a, int entry)
{
    return is_peak(a, entry) && time_of_peak(a, entry) == a->reruns->run->last->time;
}

/* Of a flow that swings, either of two equal peaks may be found. */
static double difference(const assessor *a, const feosm_run *one, const feosm_run *other, int entry)
{
    double x = value_in(a, one, entry), y = value_in(a, other, entry);
    bool by_size = is_peak(a, entry) && a->table->entries[entry].kind == FEOSM_FLOW;
    return fabs(by_size ? fabs(x) - fabs(y) : x - y);
}

/* Whether a peak comes in the first step after the start or a jump, or else within `share` of the
 * time from there to the next jump or report. */
static bool follows_jump(const assessor *a, int entry, double share)
{
    const feosm_steps *steps = a->reruns->steps;
    const feosm_step_end *end = steps->ends, *last = end + steps->count - 1, *first = end;
    double time = time_of_peak(a, entry);
    for (; end < last && end->time < time; end++)
        if (end->jump) first = end + 1;
    if (end == first) return time > 0;
    double start = first == steps->ends ? 0 : first[-1].time;
    while (end < last && !end->jump && !end->report)
        end++;
    return time - start <= share * (end->time - start);
}

/* A peak in the first step after a jump moves with the end of that step, often as its root. */
static double change_in_steps(const assessor *a, int entry)
{
    const feosm_reruns *r = a->reruns;
    double own = 0, least = r->least_steps[entry];
    for (const feosm_restepping *pair = r->restepped; pair < r->restepped + 2 && pair->one;
         pair++) {
        double gain = pair->gains[a->bounds->of[entry].moment - peaks_at_end(a, entry)];
        if (is_peak(a, entry) && follows_jump(a, entry, 0)) gain = fmin(gain, cbrt(gain));
        own += difference(a, pair->one, pair->other, entry) / gain;
    }
    return fmax(own, a->table->entries[entry].kind == FEOSM_ENERGY
                         ? fmin(least, BEYOND_CHANCE * own)
                         : least);
}

static void compare_runs(const assessor *a)
{
    const feosm_reruns *r = a->reruns;
    for (int entry = 0; entry < a->bounds->count; entry++) {
        change *own = &a->changes[entry];
        *own = (change){NAN, NAN};
        if (!feosm_entry_is_quantity(&a->table->entries[entry])) continue;
        own->mesh = difference(a, r->plain, r->richer, entry);
        own->steps = change_in_steps(a, entry);
    }
}

static bool converges(const assessor *a, int entry)
{
    const feosm_bound *bound = &a->bounds->of[entry];
    return isfinite(a->changes[entry].mesh + a->changes[entry].steps) && !bound->reading.diverges &&
           !bound->sudden;
}

static void find_largest_changes(const assessor *a)
{
    for (int entry = 0; entry < a->bounds->count; entry++) {
        if (!converges(a, entry) || a->bounds->of[entry].exempt) continue;
        const change *own = &a->changes[entry];
        change *largest = &a->largest[a->bounds->of[entry].moment][a->table->entries[entry].kind];
        *largest = (change){fmax(largest->mesh, own->mesh), fmax(largest->steps, own->steps)};
    }
}

/* Flows that have died away by the end are measured against their mean over the run. */
static void find_scales(assessor *a)
{
    double low = INFINITY, high = -INFINITY, *scale = a->scale;
    for (int entry = 0; entry < a->bounds->count; entry++) {
        const feosm_entry *e = &a->table->entries[entry];
        if (!isfinite(a->changes[entry].mesh) || (e->kind == FEOSM_FLOW && is_peak(a, entry)))
            continue;
        scale[e->kind] = fmax(scale[e->kind], fabs(e->value));
        if (e->kind != FEOSM_TEMPERATURE) continue;
        low = fmin(low, e->value);
        high = fmax(high, e->value);
    }
    a->uniform = high - low <= UNIFORM * scale[FEOSM_TEMPERATURE];
    a->bounds->range = scale[FEOSM_TEMPERATURE] = fmax(high - low, 0);
    scale[FEOSM_SHARE] = 1;
    for (int k = 0; k < a->reruns->n_moments; k++)
        scale[FEOSM_FLOW] = fmax(scale[FEOSM_FLOW], CANCELLED * a->reruns->moments[k].largest_flow);
    if (!a->reruns->run->transient) return;
    double duration = a->reruns->run->last->time;
    scale[FEOSM_FLOW] = fmax(scale[FEOSM_FLOW], scale[FEOSM_ENERGY] / duration);
    scale[FEOSM_ENERGY] = fmax(scale[FEOSM_ENERGY], CANCELLED * scale[FEOSM_FLOW] * duration);
}

/* ---- The bound of one result ---- */

/* Many peaks are the last results over again. */
static int moment_of(const assessor *a, int entry)
{
    return a->bounds->of[entry].moment - peaks_at_end(a, entry);
}

static const feosm_evidence *evidence_for(const assessor *a, int entry)
{
    return &a->reruns->moments[moment_of(a, entry)];
}

/* A peak at a jump or soon after it may be far off, and tells nothing of a later one. That is like
 * the results of the next report, or of the end. */
static change largest_like(const assessor *a, int entry)
{
    const feosm_entry_kind kind = a->table->entries[entry].kind;
    if (!is_peak(a, entry) || peaks_at_end(a, entry) || follows_jump(a, entry, SOON))
        return a->largest[moment_of(a, entry)][kind];
    const double time = time_of_peak(a, entry);
    const feosm_step_end *end = a->reruns->steps->ends;
    while (end->time < time)
        end++;
    if (end->jump) return a->largest[moment_of(a, entry)][kind];
    const int reports = feosm_result_child(a->table, FEOSM_ROOT, "reports");
    int next = 0;
    for (int report = feosm_result_first(a->table, reports);
         report != FEOSM_NO_ENTRY &&
         feosm_result_value(a->table, feosm_result_child(a->table, report, "time")) < time;
         report = a->table->entries[report].next)
        next++;
    return a->largest[next][kind];
}

static double typical_change(const assessor *a, int entry)
{
    const feosm_bound *bound = &a->bounds->of[entry];
    const feosm_evidence *evidence = evidence_for(a, entry);
    feosm_entry_kind kind = a->table->entries[entry].kind;
    double of_kind = TYPICAL_OF_KIND * largest_like(a, entry).mesh;
    double least = a->reruns->run->transient ? of_kind : 0;
    int k = a->reruns->model->mesh->order - 1;
    switch (kind) {
    case FEOSM_TEMPERATURE:
        return fmax(least, TYPICAL_MEAN[k] * evidence->mean) +
               TYPICAL_READING * bound->reading.surplus;
    case FEOSM_FLOW:
        /* How such nodes are shared is no better on the richer mesh, so its change tells little. */
        if (bound->reading.shared && !a->uniform)
            return a->largest[moment_of(a, entry)][kind].mesh + evidence->energy / a->bounds->range;
        return a->uniform ? of_kind
                          : fmax(least, TYPICAL_FLOW[k] * evidence->energy / a->bounds->range);
    case FEOSM_PROPERTY:
        return 0;
    default:
        return of_kind;
    }
}

/* At times too short for the cells, an impedance is held down by their capacity, and the richer
 * mesh lifts it only by a constant factor. */
static double shortfall_of(const assessor *a, int entry)
{
    double shortfall = fmax(evidence_for(a, entry)->shortfall, 1);
    if (a->table->entries[entry].kind != FEOSM_IMPEDANCE) return shortfall;
    double size =
        fmax(fabs(a->table->entries[entry].value), fabs(value_in(a, a->reruns->richer, entry)));
    double settled = size > 0 ? 1 - a->changes[entry].mesh / size : 1;
    return fmax(fmax(a->uniform ? 1 : shortfall, USUAL_SHORTFALL), 1 / pow(fmax(settled, 0.2), 3));
}

/* An extreme inside a cell lies up to twice as far beyond the nodes as those of its edges. */
static double bound_mesh(const assessor *a, int entry)
{
    bool temperature = a->table->entries[entry].kind == FEOSM_TEMPERATURE;
    double own = a->changes[entry].mesh,
           typical = fmin(typical_change(a, entry),
                          (temperature ? FAR_BEYOND_CHANCE : BEYOND_CHANCE) * own);
    int k = a->reruns->model->mesh->order - 1;
    double shortfall = shortfall_of(a, entry);
    return fmax(SAFETY[k] * shortfall, LEAST_FACTOR[k]) * own + shortfall * typical +
           2 * a->bounds->of[entry].reading.beyond;
}

/* A richer run that has its own solver stops as short as this one did, which its balance shows. */
static double bound_iteration(const assessor *a, int entry, double scale)
{
    const feosm_snapshot *last = a->reruns->run->last;
    double unbalanced = last ? fabs(last->balance) * scale : 0;
    return fmin(unbalanced, BEYOND_CHANCE * a->changes[entry].mesh);
}

static double bound_steps(const assessor *a, int entry)
{
    feosm_entry_kind kind = a->table->entries[entry].kind;
    double own = a->changes[entry].steps, largest = largest_like(a, entry).steps;
    if (kind == FEOSM_FLOW && is_peak(a, entry) && follows_jump(a, entry, 0)) own *= AFTER_A_JUMP;
    return kind == FEOSM_PROPERTY ? own
                                  : own + fmin(TYPICAL_OF_STEPS * largest, BEYOND_CHANCE * own);
}

static double shape_share(const assessor *a, int entry)
{
    const feosm_evidence *evidence = evidence_for(a, entry);
    double energy = a->uniform ? 0 : a->bounds->range * a->scale[FEOSM_FLOW];
    return evidence->misfit_share + (energy > 0 ? evidence->misfit_energy / energy : 0);
}

/* A jump of temperature drives an infinite flow, and quadratic cells of any size overshoot it. */
static void find_sudden_peaks(const assessor *a)
{
    bool any = false;
    for (int pass = 0; pass < (any && a->reruns->model->mesh->order == 2 ? 2 : 1); pass++)
        for (int entry = 0; entry < a->bounds->count; entry++) {
            const feosm_entry *e = &a->table->entries[entry];
            if (e->kind != (pass ? FEOSM_TEMPERATURE : FEOSM_FLOW) || !is_peak(a, entry)) continue;
            double size = fabs(e->value), others = a->scale[FEOSM_FLOW];
            double least =
                pass ? ROUNDING * size
                     : fmin(SUDDEN * fmax(size, others), fmax(SUDDEN_IF_HUGE * size, others));
            any |= a->bounds->of[entry].sudden =
                a->changes[entry].mesh + a->changes[entry].steps > least &&
                follows_jump(a, entry, pass ? SOON : 0);
        }
}

/* Ahead of any sudden load, cells dip to the wrong side of a uniform start. Smaller ones make that
 * peak earlier but hardly smaller, so it is known by lying within a few of its changes of the
 * start. */
static bool is_dip(const assessor *a, int entry)
{
    const feosm_snapshot *start = feosm_run_start(a->reruns->run);
    for (int r = 0; start && r < start->n_regions; r++) {
        double T = start->regions[r].T_min, off = fabs(a->table->entries[entry].value - T);
        if (start->regions[r].T_max - T > ROUNDING * fabs(T)) continue;
        if (off <= ROUNDING * fabs(T)) return true;
        if (off <= DIP * a->changes[entry].mesh && follows_jump(a, entry, SOON)) return true;
    }
    return false;
}

/* A flow that peaks as its load begins comes from a layer of no depth, which no cell resolves. A
 * peak at the end is held to the tolerance as a last result. */
static void exempt_peaks(const assessor *a)
{
    for (int entry = 0; entry < a->bounds->count; entry++) {
        feosm_entry_kind kind = a->table->entries[entry].kind;
        if ((kind != FEOSM_TEMPERATURE && kind != FEOSM_FLOW) || !is_peak(a, entry)) continue;
        a->bounds->of[entry].exempt =
            peaks_at_end(a, entry) ||
            (kind == FEOSM_FLOW ? follows_jump(a, entry, 0) : is_dip(a, entry));
    }
}

static double *share_of_cells(feosm_bounds *bounds, feosm_entry_kind kind)
{
    if (kind == FEOSM_TEMPERATURE || kind == FEOSM_SHARE) return &bounds->temperatures;
    return kind == FEOSM_FLOW || kind == FEOSM_ENERGY ? &bounds->flows : &bounds->others;
}

static void assess(const assessor *a, int entry)
{
    const feosm_entry *e = &a->table->entries[entry];
    feosm_bounds *bounds = a->bounds;
    feosm_bound *bound = &bounds->of[entry];
    bound->error = INFINITY;
    if (!converges(a, entry)) return;

    double scale = e->kind == FEOSM_PROPERTY ? 0 : a->scale[e->kind];
    if (e->kind != FEOSM_TEMPERATURE) scale = fmax(scale, fabs(e->value));
    double mesh = bound_mesh(a, entry) + bound_iteration(a, entry, scale),
           steps = bound_steps(a, entry);
    double shape = fmin(shape_share(a, entry) * scale, BEYOND_CHANCE * mesh);
    double rounding = ROUNDING * fmax(scale, fabs(e->value)) + bound->reading.quadrature;
    bound->error = mesh + steps + shape + rounding;
    if (bound->exempt) return;

    double *cells = share_of_cells(bounds, e->kind),
           share = (mesh + steps + shape - rounding) / scale;
    if (e->kind == FEOSM_PROPERTY || !(scale > 0) || (a->uniform && cells != &bounds->others))
        return;
    double local =
        shortfall_of(a, entry) * FEOSM_LOCAL * bound->reading.surplus + 2 * bound->reading.beyond;
    *cells = fmax(*cells, (mesh - fmin(local, 0.9 * mesh) - rounding) / scale);
    bounds->cells = fmax(bounds->cells, (mesh - rounding) / scale);
    bounds->steps = fmax(bounds->steps, (steps - rounding) / scale);
    bounds->shape = fmax(bounds->shape, shape / scale);
    if (share <= bounds->worst) return;
    bounds->worst = share;
    bounds->worst_entry = entry;
}

feosm_status feosm_bounds_find(const feosm_reruns *reruns, feosm_bounds *bounds, feosm_error *err)
{
    const feosm_result_table *table = feosm_run_table_of(reruns->run);
    *bounds =
        (feosm_bounds){.count = table->count, .of = FEOSM_NEW(feosm_bound, table->count, err)};
    assessor a = {reruns, table, bounds, FEOSM_NEW(change, table->count, err),
                  .largest = feosm_allocate(reruns->n_moments, sizeof *a.largest, err)};
    if (!err->status) {
        attach_evidence(&a);
        compare_runs(&a);
        find_scales(&a);
        find_sudden_peaks(&a);
        exempt_peaks(&a);
        find_largest_changes(&a);
        for (int entry = 0; entry < table->count; entry++)
            if (isfinite(a.changes[entry].mesh + a.changes[entry].steps)) assess(&a, entry);
    }
    feosm_free(a.changes);
    feosm_free(a.largest);
    return err->status;
}
