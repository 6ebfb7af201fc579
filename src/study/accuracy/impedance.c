/* A few responses, at rates that span the case's times, are corrected on the richer mesh. They make
 * a rough projection on each mesh. Both miss the curves alike, so their difference is the cells'.
 */
#include "study/accuracy/impedance.h"

#include "accuracy/correction.h"
#include "study/impedance/impedance.h"
#include "study/impedance/modes.h"
#include "study/impedance/parts.h"
#include "study/results/results.h"

#include <string.h>

/* The rates lie up to this many decades apart, and the highest is this over the first time. */
static const double DECADES_APART = 1.25, HIGHEST_RATE = 1.5;
/* That may add half a percent of the largest Z to a mutual one's change, which a tolerance would
 * try in vain to refine away. */
static const double DECADES_FOR_A_TOLERANCE = 0.4;
/* Asked of a coarse response, whose error counts with its square. */
static const double REDUCTION = 1e-4;

enum { COARSE, FINE };

typedef struct {
    const feosm_impedance_settings *settings;
    feosm_richer *richer;
    feosm_solver *solver;
    const feosm_options *options;
    bool with_curves, settled;
    double *weights[2];
    double *loads, *x, *steady; /* on the richer mesh; the last by heated and sensed part */
    feosm_projection on[2];
    feosm_error *err;
} job;

static void guess(job *j, int part, double rate)
{
    feosm_projection *coarse = &j->on[COARSE];
    const feosm_prescribed *fixed = &j->richer->op->prescribed;
    const size_t length = j->on[FINE].length;
    double *x = j->x + part * length;
    if (feosm_poll(j->options, j->err) ||
        feosm_projection_solve(coarse, j->solver, part, rate, REDUCTION, j->err))
        return;
    memset(x, 0, length * sizeof *x);
    feosm_transfer_prolong(&j->richer->transfer, coarse->x, x);
    for (size_t i = 0; i < fixed->count; i++)
        x[fixed->nodes[i].dof] = 0;
    if (j->with_curves) feosm_projection_extend(coarse, j->err);
}

static void add_rate(job *j, double rate)
{
    const int n = j->settings->n_heated;
    feosm_richer *richer = j->richer;
    feosm_projection *fine = &j->on[FINE];
    for (int part = 0; part < n && !j->err->status; part++)
        guess(j, part, rate);
    if (!j->err->status)
        feosm_correction_respond(j->solver, &richer->transfer, richer->op, &richer->state,
                                 &(feosm_linear_task){rate, n, j->loads, j->x, rate > 0},
                                 &j->settled, j->err);
    for (int part = 0; part < n && !j->err->status; part++) {
        memcpy(fine->x, j->x + part * fine->length, fine->length * sizeof *j->x);
        if (rate == 0) feosm_projection_sense(fine, j->steady + (size_t)part * n);
        if (j->with_curves) feosm_projection_extend(fine, j->err);
    }
}

/* From the slowest that the steady responses show, or that the last time asks for. */
static void add_rates(job *j)
{
    const double *times = j->settings->times;
    feosm_modes modes;
    bool found = feosm_modes_find(&j->on[COARSE], &modes, j->err);
    double slowest = found ? 10 / feosm_modes_settling_time(&modes) : 0;
    feosm_modes_release(&modes);
    slowest = fmax(slowest, 0.1 / times[j->settings->n_times - 1]);
    const double highest = fmax(HIGHEST_RATE / times[0], slowest),
                 decades = log10(highest / slowest);
    const bool refines = j->richer->workspace.setup->accuracy.tolerance > 0;
    const int count =
        (int)fmax(ceil(decades / (refines ? DECADES_FOR_A_TOLERANCE : DECADES_APART)), 1);
    for (int k = 1; k <= count && j->settled && !j->err->status; k++)
        add_rate(j, slowest * pow(10, decades * k / count));
}

static void list_curves(job *j, const feosm_result_table *own, feosm_result_table *table)
{
    const feosm_impedance_settings *settings = j->settings;
    const int n = settings->n_heated;
    feosm_modes modes[2] = {{0}};
    j->settled = feosm_modes_find(&j->on[COARSE], &modes[COARSE], j->err) &&
                 feosm_modes_find(&j->on[FINE], &modes[FINE], j->err);
    for (int e = 0; e < n * n && j->settled; e++) {
        int pair = feosm_impedance_enter(settings, e / n, e % n, table, j->err);
        int list = feosm_result_put(table, pair, "Z", FEOSM_LIST, 0, j->err);
        if (j->err->status) break;
        int known = feosm_result_match(own, FEOSM_ROOT, table, list);
        for (int i = 0; i < settings->n_times; i++)
            feosm_result_item(
                table, list, i, FEOSM_IMPEDANCE,
                feosm_result_value(own, feosm_result_at(own, known, i)) +
                    feosm_modes_rise(&modes[FINE], e / n, e % n, settings->times[i]) -
                    feosm_modes_rise(&modes[COARSE], e / n, e % n, settings->times[i]),
                j->err);
    }
    feosm_modes_release(&modes[COARSE]);
    feosm_modes_release(&modes[FINE]);
}

static bool begin(job *j)
{
    const size_t n = (size_t)j->settings->n_heated;
    const feosm_solver_view views[2] = {feosm_solver_show(j->solver),
                                        {.op = j->richer->op, .solution = &j->richer->state}};
    for (int k = 0; k < 2 && !j->err->status; k++) {
        j->weights[k] = feosm_heated_weights(views[k].op, j->err);
        feosm_projection_begin(&views[k], (int)n, j->weights[k], &j->on[k], j->err);
    }
    const feosm_projection *fine = &j->on[FINE];
    j->loads = FEOSM_NEW(double, 2 * n * fine->length + n * n, j->err);
    if (!j->loads || !fine->weights || j->err->status) return false;
    j->x = j->loads + n * fine->length;
    j->steady = j->x + n * fine->length;
    for (size_t part = 0; part < n; part++)
        memcpy(j->loads + part * fine->length, fine->weights + part * fine->n,
               fine->n * sizeof *j->loads);
    return true;
}

static void list_corrected(job *j, const feosm_result_table *own, feosm_result_table *table)
{
    const int n = j->settings->n_heated;
    j->settled = begin(j);
    if (j->settled) add_rate(j, 0);
    for (int e = 0; e < n * n && j->settled; e++)
        feosm_result_put(table, feosm_impedance_enter(j->settings, e / n, e % n, table, j->err),
                         "steady", FEOSM_IMPEDANCE, j->steady[e], j->err);
    if (j->with_curves && j->settled && !j->err->status) add_rates(j);
    if (j->with_curves && j->settled && !j->err->status) list_curves(j, own, table);
    for (int k = 0; k < 2; k++) {
        feosm_projection_release(&j->on[k]);
        feosm_free(j->weights[k]);
    }
    feosm_free(j->loads);
}

feosm_status feosm_impedance_compare(const feosm_comparison *c, feosm_richer *richer,
                                     feosm_solver *solver, feosm_result_table *table,
                                     feosm_error *err)
{
    feosm_impedance_settings settings = c->workspace->setup->impedance;
    if (settings.n_heated == 0) return FEOSM_OK;
    if (!c->with_curves) settings.n_times = 0;
    feosm_workspace *own = &richer->workspace;
    job j = {&settings,
             richer,
             solver,
             &own->messages.options,
             settings.n_times > 0,
             .settled = richer->corrected,
             .err = err};
    if (j.settled) list_corrected(&j, feosm_run_table_of(c->reruns.run), table);
    if (err->status || j.settled || (richer->corrected && feosm_richer_settle(richer, err)))
        return err->status;
    return feosm_impedance_list(own->solver, &settings, j.options, table, err);
}
