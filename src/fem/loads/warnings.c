/* Tells where the mesh is too coarse for a load. */
#include "fem/loads.h"

#include "fem/terms/terms.h"

/* The share of a load in cells too large for it that earns a warning. A spot of five cells' radius
 * has about half of this at its rim. */
static const double UNRESOLVED = 0.1;

/* The estimated error that does; the manual states it. */
static const double INACCURATE = 1e-3;

/* A response is looked at near this temperature, K. */
static const double ROOM = 300;

/* Whether the nodes could miss much of a response that also reads the position. */
static bool hides_from_nodes(const feosm_load *load, const feosm_law *response, double T)
{
    double rough = 0, size = 0;
    const feosm_support *support = &load->support;
    for (feosm_index e = -1; (e = feosm_support_next(support, e)) >= 0;) {
        feosm_cube cube;
        feosm_point low = {.t = load->step.time, .T = T, .T1 = T}, high = low;
        feosm_support_cube(support, e, 0, &cube);
        feosm_cube_hull(&cube, FEOSM_WHOLE_CUBE.from, FEOSM_WHOLE_CUBE.to, low.x, high.x);
        feosm_enclosure range = feosm_law_enclose(response, &low, &high);
        double measure = feosm_subcell_measure(&FEOSM_WHOLE_CUBE, &cube);
        rough += measure * range.rough;
        size += measure * fmax(-range.low, range.high);
    }
    return rough > UNRESOLVED * size;
}

static bool warn_of_space(const feosm_load *load, const feosm_load_term *term,
                          const feosm_options *options)
{
    double error = feosm_quadrature_result(term->rules[0])->error;
    const feosm_quadrature_report *now =
        feosm_quadrature_result(term->rules[feosm_term_moves(term, &load->step) ? 2 : 0]);
    bool unresolved = now->unresolved > UNRESOLVED && term->kind != FEOSM_STORAGE;
    if (error > INACCURATE)
        feosm_tell(options, FEOSM_WARNING,
                   "%s has too much fine detail to be integrated to %g, and may be off by %.2g%%; "
                   "smooth the formula, or let the mesh follow its edges",
                   feosm_law_where(term->given), INACCURATE, 100 * error);
    else if (unresolved)
        feosm_tell(options, FEOSM_WARNING,
                   "%s is narrower than the cells near (%g, %g, %g). All of it is counted, but the "
                   "temperature under it is not resolved; refine the mesh there",
                   feosm_law_where(term->given), now->peak_at.x[0], now->peak_at.x[1],
                   now->peak_at.x[2]);
    return error > INACCURATE || unresolved;
}

static bool warn_of_term(const feosm_physics *physics, const feosm_load *load,
                         const feosm_load_term *term, const feosm_options *options)
{
    if (term->factors.space && warn_of_space(load, term, options)) return true;
    const feosm_law *response = term->factors.response;
    double T =
        fmin(fmax(ROOM - physics->setup->kelvin_offset, physics->reach.low), physics->reach.high);
    if (!(feosm_law_uses(response) & FEOSM_USES_POSITION) || term->kind == FEOSM_STORAGE ||
        !hides_from_nodes(load, response, T))
        return false;
    feosm_tell(options, FEOSM_WARNING,
               "%s changes abruptly within the cells, in a way that depends on T. It is sampled at "
               "the nodes, so its heat may be wrong and the temperature under it is not resolved; "
               "refine the mesh, or write it as a function of position times a function of T",
               feosm_law_where(term->given));
    return true;
}

void feosm_loads_warn(feosm_physics *physics, const feosm_options *options)
{
    for (int i = 0; i < physics->terms->count; i++) {
        feosm_load *load = &physics->terms->loads[i];
        for (int k = 0; k < load->n_terms && !isnan(load->step.time); k++) {
            const feosm_load_term *term = &load->terms[k];
            if (term->warned || term->factor == 0 || !warn_of_term(physics, load, term, options))
                continue;
            for (int other = 0; other < load->n_terms; other++)
                load->terms[other].warned |= load->terms[other].given == term->given;
        }
    }
}
