#include "study/impedance/impedance.h"

#include "study/impedance/foster_fit.h"
#include "study/impedance/modes.h"
#include "study/impedance/parts.h"
#include "time/penetration.h"

/* One factorisation serves the values of s over this many decades, and the highest s is this many
 * times the inverse of the first time. With the error below, in the norm of energy and squared, at
 * so many values of s, they keep Z within 1e-4 of the exact response of the mesh. Measured on bars,
 * a layered stack and cases/chip.toml; with the ends of each range alone it is off by up to 1e-2.
 */
static const double DECADES_OF_A_SHIFT = 2.5, HIGHEST_S = 3, SQUARED_ERROR = 1e-6;
static const double STEADY_REDUCTION = 1e-9; /* of the error of a steady response */
enum { POINTS_OF_A_SHIFT = 4 };
enum { SOLVES_FOR_A_CURVE = 7 }; /* bench/impedance.py finds 2 to 8 */
enum { MOST_CORRECTIONS = 40 };  /* for one part and s; about three are needed */

/* A ladder is fitted to this share of Z, and one that misses by more than the next is warned of. A
 * mutual Z starts from nothing, so it is fitted to a share of its largest value at the case's
 * times, or of the third share of that at any time. */
static const double FIT_TOLERANCE = 2e-3, POOR_FIT = 1e-2, FAINT = 1e-2;
enum { SAMPLES_PER_DECADE = 8 };

/* From one heated part to one that is sensed. */
typedef struct {
    double *Z; /* at the case's times */
    feosm_foster foster;
    double misfit; /* the ladder's largest error from the first time on, over the largest Z */
} response;

int feosm_impedance_likely_solves(const feosm_impedance_settings *settings)
{
    return settings->n_heated * (settings->n_times ? SOLVES_FOR_A_CURVE : 1);
}

/* ---- The projection ---- */

/* Fills steady[heated * n + sensed]. With times, the steady responses begin the basis. */
static feosm_status solve_steady(feosm_projection *p, feosm_solver *solver, bool with_times,
                                 double *steady, feosm_error *err)
{
    for (int h = 0; h < p->n_parts && !err->status; h++) {
        if (feosm_projection_solve(p, solver, h, 0, STEADY_REDUCTION, err)) break;
        feosm_projection_sense(p, steady + (size_t)h * p->n_parts);
        if (with_times) feosm_projection_extend(p, err);
    }
    return err->status;
}

static feosm_status find_modes(const feosm_projection *p, const char *where, feosm_modes *modes,
                               feosm_error *err)
{
    if (feosm_modes_find(p, modes, err)) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s: the modes of the impedance were not found; check that density and "
                           "specific_heat are valid at the steady temperatures",
                           where);
}

/* Corrects each part's response at s until it holds. A larger basis never makes it worse again. */
static feosm_status cover_point(feosm_projection *p, feosm_solver *solver,
                                const feosm_impedance_settings *settings, double s, double shift,
                                const feosm_options *options, feosm_error *err)
{
    feosm_tell(options, FEOSM_PROGRESS, "impedance: the response near t = %.0e s", 1 / s);
    for (int part = 0; part < p->n_parts; part++) {
        double error = INFINITY;
        for (int k = 0; !(error <= SQUARED_ERROR); k++) {
            if (k == MOST_CORRECTIONS)
                return FEOSM_BAD_INPUT(
                    err,
                    "%s: the impedance of \"%s\" does not converge near t = %.0e "
                    "s; try solver.method = \"monolithic\", or later times",
                    settings->where, settings->heated[part].name, 1 / s);
            error = feosm_projection_improve(p, solver, part, s, shift, err);
            if (err->status || feosm_poll(options, err)) return err->status;
        }
    }
    return FEOSM_OK;
}

/* The steady factors serve up to the slowest rate that the steady responses show. From there, real
 * shifts climb evenly in log s. */
static feosm_status cover_times(feosm_projection *p, feosm_solver *solver,
                                const feosm_impedance_settings *settings,
                                const feosm_options *options, feosm_error *err)
{
    feosm_modes modes;
    double s =
        find_modes(p, settings->where, &modes, err) ? 0 : 10 / feosm_modes_settling_time(&modes);
    feosm_modes_release(&modes);
    if (err->status || cover_point(p, solver, settings, s, 0, options, err)) return err->status;
    const double decades = log10(HIGHEST_S / settings->times[0] / s);
    const int n_shifts = (int)ceil(decades / DECADES_OF_A_SHIFT);
    for (int k = 0; k < n_shifts; k++) {
        const double shift = s * pow(10, decades * (k + 0.5) / n_shifts);
        for (int i = 1; i <= POINTS_OF_A_SHIFT && !err->status; i++) {
            const double share = (k + (double)i / POINTS_OF_A_SHIFT) / n_shifts;
            cover_point(p, solver, settings, s * pow(10, decades * share), shift, options, err);
        }
    }
    return err->status;
}

static feosm_status check_penetration(feosm_projection *p, feosm_physics *physics,
                                      const feosm_options *options, feosm_error *err)
{
    const double first = physics->setup->impedance.times[0];
    for (int part = 0; part < p->n_parts; part++)
        if (feosm_projection_respond(p, part, 1 / first, err) ||
            feosm_penetration_check(physics, p->solution, p->x, first, options, err))
            break;
    return err->status;
}

/* ---- Curves and ladders ---- */

static double largest_of(const double *values, int count)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fmax(largest, fabs(values[i]));
    return largest;
}

/* At the case's times, and at the curve's between them. */
static double largest_error(const feosm_impedance_settings *settings, const response *found,
                            const feosm_step_response *curve)
{
    const double *times = settings->times;
    double error = 0;
    for (int i = 0; i < settings->n_times; i++)
        error = fmax(error, fabs(feosm_foster_value(&found->foster, times[i]) - found->Z[i]));
    for (int i = 0; i < curve->count && curve->t[i] < times[settings->n_times - 1]; i++)
        error = fmax(error, fabs(feosm_foster_value(&found->foster, curve->t[i]) - curve->Z[i]));
    return error;
}

/* The ladder holds from the first time on, however early the case's times end. */
static feosm_status find_response(const feosm_impedance_settings *settings,
                                  const feosm_modes *modes, int heated, int sensed, double steady,
                                  response *found, feosm_error *err)
{
    const double *times = settings->times;
    for (int i = 0; i < settings->n_times; i++)
        found->Z[i] = feosm_modes_rise(modes, heated, sensed, times[i]);

    const double decades = fmax(1, log10(feosm_modes_settling_time(modes) / times[0]));
    const int count = 1 + (int)ceil(SAMPLES_PER_DECADE * decades);
    double *t = FEOSM_NEW(double, 2 * count, err);
    if (!t) return err->status;
    feosm_step_response curve = {count, t, t + count, steady, 0, heated == sensed};
    for (int i = 0; i < count; i++) {
        t[i] = times[0] * pow(10, (double)i / SAMPLES_PER_DECADE);
        t[count + i] = feosm_modes_rise(modes, heated, sensed, t[i]);
    }
    const double largest = fmax(largest_of(found->Z, settings->n_times),
                                heated == sensed ? 0 : FAINT * largest_of(curve.Z, count));
    if (heated != sensed) curve.floor = largest;
    if (largest > 0 && !feosm_foster_fit(&curve, FIT_TOLERANCE, &found->foster, err))
        found->misfit = largest_error(settings, found, &curve) / largest;
    feosm_free(t);
    return err->status;
}

/* ---- The results ---- */

int feosm_impedance_enter(const feosm_impedance_settings *settings, int heated, int sensed,
                          feosm_result_table *table, feosm_error *err)
{
    int branch = feosm_result_branch(table, FEOSM_ROOT, "impedance", err);
    branch = feosm_result_branch(table, branch, settings->heated[heated].name, err);
    return feosm_result_branch(table, branch, settings->heated[sensed].name, err);
}

/* Another mesh gives ladders of other stages, so their elements are no quantities. */
static void list_response(const feosm_impedance_settings *settings, const response *found,
                          bool diagonal, feosm_result_table *table, int pair, feosm_error *err)
{
    feosm_result_list(table, pair, "time", FEOSM_NUMBER, settings->times, settings->n_times, err);
    feosm_result_list(table, pair, "Z", FEOSM_IMPEDANCE, found->Z, settings->n_times, err);
    const feosm_foster *foster = &found->foster;
    int ladder = feosm_result_branch(table, pair, "foster", err);
    feosm_result_list(table, ladder, "R", FEOSM_NUMBER, foster->R, foster->count, err);
    feosm_result_list(table, ladder, "tau", FEOSM_NUMBER, foster->tau, foster->count, err);
    feosm_result_put(table, ladder, "misfit", FEOSM_NUMBER, found->misfit, err);
    if (!diagonal) return;
    const feosm_cauer cauer = feosm_cauer_from_foster(foster);
    ladder = feosm_result_branch(table, pair, "cauer", err);
    feosm_result_list(table, ladder, "R", FEOSM_NUMBER, cauer.R, cauer.count, err);
    feosm_result_list(table, ladder, "C", FEOSM_NUMBER, cauer.C, cauer.count, err);
}

static feosm_status list_curves(const feosm_projection *p, const feosm_impedance_settings *settings,
                                const double *steady, const feosm_options *options,
                                feosm_result_table *table, feosm_error *err)
{
    feosm_modes modes;
    find_modes(p, settings->where, &modes, err);
    double *Z = FEOSM_NEW(double, settings->n_times, err);
    for (int e = 0; e < p->n_parts * p->n_parts && !err->status; e++) {
        const int heated = e / p->n_parts, sensed = e % p->n_parts;
        response found = {.Z = Z};
        if (find_response(settings, &modes, heated, sensed, steady[e], &found, err)) break;
        list_response(settings, &found, heated == sensed, table,
                      feosm_impedance_enter(settings, heated, sensed, table, err), err);
        if (found.misfit > POOR_FIT)
            feosm_tell(options, FEOSM_WARNING,
                       "%s: the ladder from \"%s\" to \"%s\" misses their impedance by %.2g%%; use "
                       "Z itself, or a transient, where that matters",
                       settings->where, settings->heated[heated].name,
                       settings->heated[sensed].name, 100 * found.misfit);
    }
    feosm_free(Z);
    feosm_modes_release(&modes);
    return err->status;
}

feosm_status feosm_impedance_list(feosm_solver *solver, const feosm_impedance_settings *settings,
                                  const feosm_options *options, feosm_result_table *table,
                                  feosm_error *err)
{
    const int n = settings->n_heated;
    if (n == 0) return FEOSM_OK;
    const feosm_solver_view view = feosm_solver_show(solver);
    feosm_physics *physics = view.op->physics;
    feosm_projection p = {0};
    double *weights = feosm_heated_weights(view.op, err);
    double *steady = FEOSM_NEW(double, n *n, err);
    if (err->status || feosm_projection_begin(&view, n, weights, &p, err) ||
        solve_steady(&p, solver, settings->n_times > 0, steady, err))
        goto done;
    for (int e = 0; e < n * n; e++)
        feosm_result_put(table, feosm_impedance_enter(settings, e / n, e % n, table, err), "steady",
                         FEOSM_IMPEDANCE, steady[e], err);
    if (!err->status && settings->n_times && !cover_times(&p, solver, settings, options, err) &&
        !check_penetration(&p, physics, options, err))
        list_curves(&p, settings, steady, options, table, err);
done:
    feosm_projection_release(&p);
    feosm_free(steady);
    feosm_free(weights);
    return err->status;
}
