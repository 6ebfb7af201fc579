#include "time/forcing.h"

/* A step follows a law that strays from its chord by at most this share of what it does within so
 * many steps on either side. A sine passes from 5 steps a period, and any kink does; a lone pulse
 * of any height does not. */
static const double STRAY = 0.1;
enum { NEARBY_STEPS = 8, SAMPLES_OF_RUN = 64, PIECES = 4 };
/* A pulse may be this share of the tolerance, since a lower and longer one can warm as much. */
static const double NEGLIGIBLE = 0.2;
/* Far above the rounding of a formula, and far below any tolerance. */
static const double ROUNDING = 1e-10;

/* The least and the greatest value anywhere in the mesh, from one moment to another. */
static feosm_interval envelope(const feosm_forcing *forcing, const feosm_law *law, double from,
                               double to)
{
    feosm_point low = forcing->low, high = forcing->high;
    low.t = from;
    high.t = to;
    return feosm_law_bounds(law, &low, &high);
}

/* How far the envelope moves between moments that divide an interval. Unlike bounds, samples never
 * exaggerate. */
static double sampled_span(const feosm_forcing *forcing, const feosm_law *law, double from,
                           double to, int n)
{
    feosm_interval least = {INFINITY, -INFINITY}, greatest = least;
    for (int i = 0; i <= n; i++) {
        double t = from + (to - from) * i / n;
        feosm_interval at = envelope(forcing, law, t, t);
        if (isfinite(at.low))
            least = (feosm_interval){fmin(least.low, at.low), fmax(least.high, at.low)};
        if (isfinite(at.high))
            greatest = (feosm_interval){fmin(greatest.low, at.high), fmax(greatest.high, at.high)};
    }
    return fmax(0, fmax(least.high - least.low, greatest.high - greatest.low));
}

static void add_laws(feosm_forcing *forcing, const feosm_law *const *laws, size_t count, bool heats,
                     feosm_error *err)
{
    for (size_t i = 0; i < count; i++)
        if ((feosm_law_uses(laws[i]) & FEOSM_USES_TIME) &&
            !feosm_reserve(&forcing->laws, &forcing->capacity, forcing->count + 1,
                           sizeof *forcing->laws, err))
            forcing->laws[forcing->count++] = (feosm_forcing_law){
                laws[i], sampled_span(forcing, laws[i], 0, forcing->high.t, SAMPLES_OF_RUN),
                heats && !feosm_law_reads_T(laws[i])};
}

static feosm_point corner(const double x[3], double t, double T)
{
    return (feosm_point){{x[0], x[1], x[2]}, t, T, T, T, T, T, .distance = 0};
}

feosm_status feosm_forcing_list(const feosm_setup *setup, const feosm_mesh *mesh, feosm_interval T,
                                feosm_forcing *forcing, feosm_error *err)
{
    *forcing = (feosm_forcing){.low = corner(mesh->low, 0, T.low),
                               .high = corner(mesh->high, setup->time.end, T.high)};
    for (int c = 0; c < setup->n_contacts; c++) /* any width shows how a gap's laws go in time */
        forcing->low.distance = forcing->high.distance =
            fmax(forcing->high.distance, setup->contacts[c].reach);
    for (int r = 0; r < setup->n_materials; r++) {
        const feosm_material *m = &setup->materials[r];
        add_laws(forcing, (const feosm_law *[]){m->source, m->power}, 2, true, err);
        add_laws(forcing, (const feosm_law *[]){m->reaction, m->density, m->specific_heat}, 3,
                 false, err);
        for (int row = 0; row < 3; row++)
            add_laws(forcing, m->conductivity[row], 3, false, err);
    }
    for (int i = 0; i < setup->n_boundaries; i++) {
        const feosm_boundary *b = &setup->boundaries[i];
        const feosm_law *heats[] = {b->heat_flux, b->heat_flow, b->convection_ambient,
                                    b->radiation_ambient};
        add_laws(forcing, heats, 4, true, err);
        add_laws(forcing, (const feosm_law *[]){b->temperature, b->convection_h, b->emissivity}, 3,
                 false, err);
    }
    for (int c = 0; c < setup->n_contacts; c++) {
        add_laws(forcing, &setup->contacts[c].source, 1, true, err);
        for (int face = 0; face <= FEOSM_BOTH_FACES; face++) {
            const feosm_law *laws[FEOSM_CONTACT_LAWS];
            add_laws(forcing, laws, (size_t)feosm_contact_laws(&setup->contacts[c], face, laws),
                     false, err);
        }
    }
    return err->status;
}

void feosm_forcing_drop_supplies(feosm_forcing *forcing)
{
    size_t kept = 0;
    for (size_t i = 0; i < forcing->count; i++)
        if (!forcing->laws[i].supplies) forcing->laws[kept++] = forcing->laws[i];
    forcing->count = kept;
}

double feosm_forcing_next_break(const feosm_forcing *forcing, double t, feosm_breaks kinds)
{
    feosm_point low = forcing->low, high = forcing->high;
    low.t = t;
    double next = INFINITY;
    for (size_t i = 0; i < forcing->count && low.t < high.t; i++) {
        next = fmin(next, feosm_law_next_break(forcing->laws[i].law, &low, &high, kinds));
        high.t = fmin(high.t, next);
    }
    return next;
}

/* How far the envelope may leave the line between its values at the ends. It is NaN or negative for
 * a law without finite bounds, of which nothing can be told. */
static double stray(const feosm_forcing *forcing, const feosm_law *law, double start, double end)
{
    feosm_interval first = envelope(forcing, law, start, start),
                   last = envelope(forcing, law, end, end);
    double fall = (last.low - first.low) / PIECES, rise = (last.high - first.high) / PIECES;
    double most = -INFINITY, width = (end - start) / PIECES;
    for (int i = 0; i < PIECES; i++) {
        feosm_interval piece = envelope(forcing, law, start + i * width,
                                        i + 1 < PIECES ? start + (i + 1) * width : end);
        most = fmax(most, first.low + fall * (fall < 0 ? i + 1 : i) - piece.low);
        most = fmax(most, piece.high - first.high - rise * (rise > 0 ? i + 1 : i));
    }
    return most - ROUNDING * fmin(fabs(first.low), fabs(first.high));
}

/* How far the last value is from the parabola through three before it. A step takes in a load's
 * integral, which hardly shows a turn near its end, though a thin part follows that at once. */
static double turn(const feosm_forcing *forcing, const feosm_law *law, double start, double end)
{
    static const double WEIGHTS[] = {1, -3, 3, -1};
    feosm_interval sum = {0, 0};
    double size = 0;
    for (int i = 0; i < 4; i++) {
        double t = end - (end - start) * i / 4;
        feosm_interval at = envelope(forcing, law, t, t);
        sum = (feosm_interval){sum.low + WEIGHTS[i] * at.low, sum.high + WEIGHTS[i] * at.high};
        size = fmax(fabs(at.low), fabs(at.high));
    }
    return fmax(fabs(sum.low), fabs(sum.high)) - ROUNDING * size;
}

const feosm_law *feosm_forcing_unresolved(const feosm_forcing *forcing, double start, double end,
                                          double tolerance)
{
    double reach = NEARBY_STEPS * (end - start);
    for (size_t i = 0; i < forcing->count; i++) {
        const feosm_law *law = forcing->laws[i].law;
        double off = stray(forcing, law, start, end), bend = turn(forcing, law, start, end);
        bool strays = off > NEGLIGIBLE * tolerance * forcing->laws[i].span;
        bool turns = bend > tolerance * forcing->laws[i].span;
        if (!strays && !turns) continue;
        double nearby = sampled_span(forcing, law, fmax(start - reach, 0),
                                     fmin(end + reach, forcing->high.t), 2 * NEARBY_STEPS + 1);
        if ((strays && off > STRAY * nearby) || (turns && bend > tolerance * nearby)) return law;
    }
    return NULL;
}
