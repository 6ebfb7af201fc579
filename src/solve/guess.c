#include "solve/guess.h"

#include "base/vector.h"
#include "fem/contacts.h"
#include "schwarz/iterate.h"

#include <string.h>

enum { LEVEL_STEPS = 24, SERIES_STEPS = 3 };
static const double FIRST_STRIDE = 4; /* K */

/* A search for the temperature at which an assembly gains nothing: strides double until the sign
 * changes, and then halve. */
typedef struct {
    double start, T, stride; /* stride is 0 once the search has ended */
    bool anchored, bracketed;
} level_search;

static feosm_status sum_loads(feosm_schwarz *schwarz, const feosm_index *assembly,
                              feosm_index count, double *gain, feosm_error *err)
{
    memset(gain, 0, (size_t)count * sizeof *gain);
    for (int s = 0; s < schwarz->dd.layout.count; s++) {
        const feosm_patch *patch = schwarz->dd.subdomains[s].patch;
        const feosm_part *part = patch->part;
        feosm_subdomain_inflow(&schwarz->dd, &schwarz->dd.subdomains[s], false, err);
        for (feosm_index i = 0; i < part->n; i++)
            gain[assembly[schwarz->dd.op->model->body[part->dof[i]]]] += patch->work[i];
    }
    return feosm_ranks_sum(schwarz->dd.op->ranks, gain, (size_t)count, err);
}

/* Returns whether the search goes on. */
static bool advance(level_search *search, double gain, int step)
{
    if (step == 0) search->stride = copysign(FIRST_STRIDE / 2, gain);
    if (gain * search->stride <= 0) search->bracketed = true;
    if (search->anchored || gain == 0 || (search->bracketed && fabs(search->stride) < 1))
        search->stride = 0;
    search->stride = copysign(search->stride * (search->bracketed ? 0.5 : 2), gain);
    search->T += search->stride;
    return search->stride != 0;
}

static void set_levels(feosm_schwarz *schwarz, const feosm_index *assembly,
                       const level_search *searches, bool final)
{
    for (feosm_index body = 0; body < schwarz->dd.op->model->n_bodies; body++) {
        const level_search *search = &searches[assembly[body]];
        if (schwarz->dd.floating[body])
            schwarz->solution.level[body] = final && !search->bracketed ? search->start : search->T;
    }
    feosm_schwarz_scatter(schwarz, true);
}

feosm_status feosm_guess_levels(feosm_schwarz *schwarz, feosm_error *err)
{
    const feosm_model *model = schwarz->dd.op->model;
    const feosm_physics *physics = schwarz->dd.op->physics;
    if (!schwarz->dd.any_floating) return FEOSM_OK;
    feosm_index *assembly = NULL, count = 0;
    feosm_model_find_assemblies(model, physics->setup, &assembly, &count, err);
    level_search *searches = FEOSM_NEW(level_search, count, err);
    double *gain = FEOSM_NEW(double, count, err);
    if (err->status) goto done;
    bool searching = false;
    for (feosm_index body = 0; body < model->n_bodies; body++) {
        level_search *search = &searches[assembly[body]];
        search->anchored = search->anchored || !schwarz->dd.floating[body];
        search->start = search->T =
            (schwarz->dd.op->prescribed.low + schwarz->dd.op->prescribed.high) / 2;
    }
    for (feosm_index a = 0; a < count; a++)
        searching = searching || (physics->nonlinear && !searches[a].anchored);
    for (int step = 0; searching; step++) {
        if (sum_loads(schwarz, assembly, count, gain, err)) goto done;
        searching = false;
        for (feosm_index a = 0; a < count; a++)
            searching |= advance(&searches[a], gain[a], step) && step < LEVEL_STEPS;
        set_levels(schwarz, assembly, searches, !searching);
    }
done:
    feosm_free(gain);
    feosm_free(searches);
    feosm_free(assembly);
    return err->status;
}

/* Whether a trace's first solve comes before it has heard from another. */
static bool is_ahead(const feosm_schwarz *schwarz, feosm_index trace, feosm_index other)
{
    const feosm_trace *traces = schwarz->dd.interface.traces;
    return other != trace && schwarz->dd.subdomains[traces[trace].subdomain].colour <=
                                 schwarz->dd.subdomains[traces[other].subdomain].colour;
}

/* Makes the traces of a link see each other's faces at T[side] until they have solved. */
static void pretend(feosm_schwarz *schwarz, feosm_index link, const double T[2], double q)
{
    feosm_interface *interface = &schwarz->dd.interface;
    const feosm_link_state *state = &interface->states[link];
    double now[2];
    feosm_interface_temperatures(interface, link, now);
    for (feosm_index m = state->first; m < state->end; m++) {
        feosm_index i = interface->members[m];
        interface->q[i] = state->dormant ? 0 : q;
        interface->traces[i].first_gap = 0;
        for (feosm_index n = state->first; n < state->end; n++) {
            const double *weight = interface->traces[interface->members[n]].weight;
            if (is_ahead(schwarz, i, interface->members[n]))
                interface->traces[i].first_gap +=
                    weight[0] * (T[0] - now[0]) - weight[1] * (T[1] - now[1]);
        }
    }
}

/* Each side is a slab as deep as its volume over the contact's area, or a half space. */
static void estimate_link(feosm_schwarz *schwarz, feosm_index l, double area)
{
    const feosm_link *link = &schwarz->dd.interface.links.links[l];
    feosm_link_state *state = &schwarz->dd.interface.states[l];
    double far[2], resistance[2];
    double gap = feosm_interface_gap(&schwarz->dd.interface, l);
    feosm_interface_temperatures(&schwarz->dd.interface, l, far);
    for (int side = 0; side < 2; side++) {
        double kappa = 0, c = 0;
        double depth = fmin(schwarz->dd.op->patches.measure[link->region[side]] / area,
                            link->extent / FEOSM_PI);
        feosm_link_half_space(schwarz->dd.op->physics, link, side, (far[side] + state->T[side]) / 2,
                              &kappa, &c);
        resistance[side] = 1 / sqrt(kappa * (c + kappa / (depth * depth)));
    }
    double q = gap / (resistance[0] + state->robin.Rc + resistance[1]);
    state->T[0] = far[0] - q * resistance[0];
    state->T[1] = far[1] + q * resistance[1];
    pretend(schwarz, l, state->T, q);
}

feosm_status feosm_guess_faces(feosm_schwarz *schwarz, feosm_error *err)
{
    const feosm_links *links = &schwarz->dd.op->model->links;
    double *area = FEOSM_NEW(double, schwarz->dd.op->model->n_contacts, err);
    if (!area || feosm_schwarz_observe(schwarz, err) || feosm_schwarz_tune(schwarz, err)) goto done;
    for (size_t l = 0; l < links->count; l++)
        area[links->links[l].owner] += links->links[l].area;
    for (int step = 0; step < SERIES_STEPS; step++)
        for (size_t l = 0; l < links->count; l++)
            estimate_link(schwarz, (feosm_index)l, area[links->links[l].owner]);
    feosm_schwarz_tune(schwarz, err);
done:
    feosm_free(area);
    return err->status;
}

/* Uniform in (0, 1), by Steele, Lea and Flood's SplitMix64. */
static double next_random(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return ((double)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

/* The other side is taken to be at a random temperature in the prescribed range, and g gains a
 * random number. For the error equation, where that range is 0, only the second remains. */
feosm_status feosm_guess_at_random(feosm_schwarz *schwarz, feosm_error *err)
{
    feosm_interface *interface = &schwarz->dd.interface;
    uint64_t seed = schwarz->dd.op->physics->setup->solver.seed;
    double low = schwarz->dd.op->prescribed.low, span = schwarz->dd.op->prescribed.high - low;
    if (feosm_schwarz_publish(schwarz, err)) return err->status;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link_state *state = &interface->states[l];
        if (state->end - state->first < 2) continue;
        double T[2];
        for (int side = 0; side < 2; side++)
            T[side] = low + span * next_random(&seed);
        pretend(schwarz, (feosm_index)l, T, 0);
        for (feosm_index m = state->first; m < state->end; m++) {
            feosm_index i = interface->members[m];
            feosm_trace *trace = &interface->traces[i];
            double g = next_random(&seed);
            if (is_ahead(schwarz, i, interface->members[m == state->first ? m + 1 : state->first]))
                trace->first_flux = (trace->weight[1] - trace->weight[0]) * g;
        }
    }
    return FEOSM_OK;
}
