#include "solve/switches.h"

#include "formula/jumps.h"

#include <stdio.h>

static const feosm_law *find_among(const feosm_law *const *laws, size_t count, feosm_interval range,
                                   feosm_jump *jump)
{
    for (size_t i = 0; i < count; i++)
        if (feosm_law_reads_T(laws[i]) &&
            feosm_law_find_jump(laws[i], &(feosm_point){.T = range.low},
                                &(feosm_point){.T = range.high}, jump) &&
            /* A law made of pieces that meet does not jump, unless that is elsewhere or later. */
            (fabs(jump->fall) > 1e-6 * fabs(feosm_law_value(laws[i], &jump->at)) ||
             feosm_law_uses(laws[i]) != FEOSM_USES_T))
            return laws[i];
    return NULL;
}

bool feosm_switches_describe(const feosm_setup *setup, feosm_interval range, char *text,
                             size_t size)
{
    const feosm_law *law = NULL;
    feosm_jump jump;
    for (int r = 0; r < setup->n_materials && !law; r++) {
        const feosm_material *m = &setup->materials[r];
        law = find_among((const feosm_law *[]){m->source, m->power, m->reaction}, 3, range, &jump);
    }
    for (int i = 0; i < setup->n_boundaries && !law; i++) {
        const feosm_boundary *b = &setup->boundaries[i];
        const feosm_law *laws[] = {b->heat_flux,          b->heat_flow,  b->convection_h,
                                   b->convection_ambient, b->emissivity, b->radiation_ambient};
        law = find_among(laws, sizeof laws / sizeof(const feosm_law *), range, &jump);
    }
    if (!law) return false;
    const double T = round(1e4 * jump.at.T) / 1e4 + 0.0;
    snprintf(text, size,
             "%s switches at T = %g, and a part that settles there has no solution with it on or "
             "off; give the switch a band, as in 0.5*(1 - tanh((T %c %g)/1)) for T < %g",
             feosm_law_where(law), T, T < 0 ? '+' : '-', fabs(T), T);
    return true;
}
