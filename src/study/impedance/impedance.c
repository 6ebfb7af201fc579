#include "study/impedance/impedance.h"

#include "study/impedance/foster_fit.h"
#include "study/impedance/modes.h"
#include "study/impedance/parts.h"
#include "time/penetration.h"

/* One factorisation serves the values of s over this many decades, and the highest s is this many
 * times the inverse of the first time. With the error below, in the norm of energy and squared,
 * they keep Z within 1e-4 of the exact response of the mesh, at the least cost for cases/chip.toml.
 */
static const double DECADES_OF_A_SHIFT = 2.5, HIGHEST_S = 3, SQUARED_ERROR = 1e-5;
enum { MOST_CORRECTIONS = 40 }; /* for one part and shift; about five are needed */

/* A ladder is fitted to this share of Z, and one that misses by more than the next is warned of. A
 * mutual Z starts from nothing, so it is fitted to a share of its largest value at the case's
 * times, or of the third share of that at any time. */
static const double FIT_TOLERANCE = 2e-3, POOR_FIT = 1e-2, FAINT = 1e-2;
enum { SAMPLES_PER_DECADE = 8 };

feosm_status feosm_impedance_check(const feosm_model *model, const feosm_setup *setup,
                                   feosm_error *err)
{
    if (setup->impedance.n_heated) feosm_free(feosm_heated_weights(model, setup, err));
    return err->status;
}

static feosm_impedance *create_impedance(const feosm_physics *physics, feosm_error *err)
{
    const feosm_impedance_settings *settings = &physics->setup->impedance;
    const int n = settings->n_heated, n_times = settings->n_times;
    feosm_impedance *z = FEOSM_NEW(feosm_impedance, 1, err);
    if (!z) return NULL;
    *z = (feosm_impedance){
        .n = n,
        .n_times = n_times,
        .names = FEOSM_NEW(char *, n, err),
        .times = feosm_duplicate(settings->times, (size_t)n_times, sizeof(double), err),
        .entries = FEOSM_NEW(feosm_impedance_entry, n * n, err),
        .plane = physics->model->mesh->dimension == 2 && !physics->model->axisymmetric};
    for (int h = 0; h < n && !err->status; h++)
        z->names[h] = feosm_string_copy(settings->heated[h].name, err);
    for (int e = 0; e < n * n && n_times && !err->status; e++)
        z->entries[e].Z = FEOSM_NEW(double, n_times, err);
    return z;
}

void feosm_impedance_destroy(feosm_impedance *z)
{
    if (!z) return;
    for (int h = 0; z->names && h < z->n; h++)
        feosm_free(z->names[h]);
    for (int e = 0; z->entries && e < z->n * z->n; e++)
        feosm_free(z->entries[e].Z);
    feosm_free(z->names);
    feosm_free(z->times);
    feosm_free(z->entries);
    feosm_free(z);
}

/* ---- The projection ---- */

/* With times, the steady responses begin the basis. */
static feosm_status solve_steady(feosm_projection *p, feosm_impedance *z, feosm_error *err)
{
    double *rises = FEOSM_NEW(double, z->n, err);
    for (int h = 0; rises && h < z->n && !feosm_projection_solve_steady(p, h, rises, err); h++) {
        for (int sensed = 0; sensed < z->n; sensed++)
            z->entries[h * z->n + sensed].steady = rises[sensed];
        if (z->n_times && feosm_projection_extend(p, err)) break;
    }
    feosm_free(rises);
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

/* Corrects each part's response at the two ends of a range of s by turns, until both hold. */
static feosm_status cover_range(feosm_projection *p, const feosm_impedance_settings *settings,
                                const double ends[2], double shift, const feosm_options *options,
                                feosm_error *err)
{
    feosm_tell(options, FEOSM_PROGRESS, "impedance: the response near t = %.0e s", 1 / ends[1]);
    for (int part = 0; part < p->n_parts; part++)
        for (int k = 0, n_held = 0; n_held < 2; k++) {
            if (k == MOST_CORRECTIONS)
                return FEOSM_BAD_INPUT(
                    err,
                    "%s: the impedance of \"%s\" does not converge near t = %.0e "
                    "s; try solver.method = \"monolithic\", or later times",
                    settings->where, settings->heated[part].name, 1 / ends[1]);
            const double error = feosm_projection_improve(p, part, ends[k % 2], shift, err);
            if (err->status || feosm_poll(options, err)) return err->status;
            n_held = error <= SQUARED_ERROR ? n_held + 1 : 0;
        }
    return FEOSM_OK;
}

/* The steady factors serve up to the slowest rate that the steady responses show. From there, real
 * shifts climb evenly in log s. */
static feosm_status cover_times(feosm_projection *p, const feosm_impedance_settings *settings,
                                const feosm_options *options, feosm_error *err)
{
    feosm_modes modes;
    double s =
        find_modes(p, settings->where, &modes, err) ? 0 : 10 / feosm_modes_settling_time(&modes);
    feosm_modes_release(&modes);
    if (err->status || cover_range(p, settings, (double[]){s, s}, 0, options, err))
        return err->status;
    const double decades = log10(HIGHEST_S / settings->times[0] / s);
    const int n_shifts = (int)ceil(decades / DECADES_OF_A_SHIFT);
    for (int k = 0; k < n_shifts && !err->status; k++) {
        const double next = s * pow(10, decades / n_shifts);
        cover_range(p, settings, (double[]){s, next}, sqrt(s * next), options, err);
        s = next;
    }
    return err->status;
}

static feosm_status check_penetration(feosm_projection *p, feosm_physics *physics,
                                      const feosm_options *options, feosm_error *err)
{
    const double first = physics->setup->impedance.times[0];
    for (int part = 0; part < p->n_parts; part++)
        if (feosm_projection_respond(p, part, 1 / first, err) ||
            feosm_penetration_check(physics, feosm_solver_show(p->solver).solution, p->x, first,
                                    options))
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
static double largest_error(const feosm_impedance *z, const feosm_impedance_entry *entry,
                            const feosm_step_response *curve)
{
    double error = 0;
    for (int i = 0; i < z->n_times; i++)
        error = fmax(error, fabs(feosm_foster_value(&entry->foster, z->times[i]) - entry->Z[i]));
    for (int i = 0; i < curve->count && curve->t[i] < z->times[z->n_times - 1]; i++)
        error = fmax(error, fabs(feosm_foster_value(&entry->foster, curve->t[i]) - curve->Z[i]));
    return error;
}

/* The ladder holds from the first time on, however early the case's times end. */
static feosm_status fill_entry(feosm_impedance *z, const feosm_modes *modes, int heated, int sensed,
                               feosm_error *err)
{
    feosm_impedance_entry *entry = &z->entries[heated * z->n + sensed];
    for (int i = 0; i < z->n_times; i++)
        entry->Z[i] = feosm_modes_rise(modes, heated, sensed, z->times[i]);

    const double decades = fmax(1, log10(feosm_modes_settling_time(modes) / z->times[0]));
    const int count = 1 + (int)ceil(SAMPLES_PER_DECADE * decades);
    double *t = FEOSM_NEW(double, 2 * count, err);
    if (!t) return err->status;
    feosm_step_response curve = {count, t, t + count, entry->steady, 0, heated == sensed};
    for (int i = 0; i < count; i++) {
        t[i] = z->times[0] * pow(10, (double)i / SAMPLES_PER_DECADE);
        t[count + i] = feosm_modes_rise(modes, heated, sensed, t[i]);
    }
    const double largest = fmax(largest_of(entry->Z, z->n_times),
                                heated == sensed ? 0 : FAINT * largest_of(curve.Z, count));
    if (heated != sensed) curve.floor = largest;
    if (largest > 0 && !feosm_foster_fit(&curve, FIT_TOLERANCE, &entry->foster, err))
        entry->misfit = largest_error(z, entry, &curve) / largest;
    if (heated == sensed) entry->cauer = feosm_cauer_from_foster(&entry->foster);
    feosm_free(t);
    return err->status;
}

static feosm_status fill_entries(const feosm_projection *p, feosm_impedance *z, const char *where,
                                 const feosm_options *options, feosm_error *err)
{
    feosm_modes modes;
    find_modes(p, where, &modes, err);
    for (int e = 0; e < z->n * z->n && !err->status; e++)
        if (!fill_entry(z, &modes, e / z->n, e % z->n, err) && z->entries[e].misfit > POOR_FIT)
            feosm_tell(options, FEOSM_WARNING,
                       "%s: the ladder from \"%s\" to \"%s\" misses their impedance by %.2g%%; use "
                       "Z itself, or a transient, where that matters",
                       where, z->names[e / z->n], z->names[e % z->n], 100 * z->entries[e].misfit);
    feosm_modes_release(&modes);
    return err->status;
}

feosm_status feosm_impedance_compute(feosm_solver *solver, feosm_physics *physics,
                                     const feosm_options *options, feosm_impedance **out,
                                     feosm_error *err)
{
    const feosm_impedance_settings *settings = &physics->setup->impedance;
    feosm_projection p = {0};
    feosm_impedance *z = create_impedance(physics, err);
    double *weights =
        err->status ? NULL : feosm_heated_weights(physics->model, physics->setup, err);
    if (!z || !weights || feosm_projection_begin(solver, z->n, weights, &p, err) ||
        solve_steady(&p, z, err) || !z->n_times)
        goto done;
    if (cover_times(&p, settings, options, err) || check_penetration(&p, physics, options, err))
        goto done;
    fill_entries(&p, z, settings->where, options, err);
done:
    feosm_projection_release(&p);
    feosm_free(weights);
    if (err->status) feosm_impedance_destroy(z);
    *out = err->status ? NULL : z;
    return err->status;
}
