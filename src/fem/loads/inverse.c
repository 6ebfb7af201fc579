/* Newton's method in enthalpy: turns a change of stored heat back into a change of T. */
#include "fem/loads.h"

#include "base/machine.h"
#include "fem/loads/response.h"

/* The heat is matched to this share. Halving or doubling so many times spans all that doubles hold.
 */
static const double MATCH = 1e-9;
enum { MOST_TRIALS = 120 };

/* A storage term at a node. Those of one node form a list. */
typedef struct store {
    const feosm_site *site;
    const feosm_load_term *term;
    feosm_index i;
    double weight; /* J/K for each unit of the response, times the step's rate */
    const struct store *next;
} store;

static double slope_of(const store *s, feosm_physics *physics, double T)
{
    double sum = 0;
    for (; s; s = s->next)
        sum += s->weight * feosm_response_value(s->site, physics, s->term, s->i, T);
    return sum;
}

static double heat_of(const store *s, const feosm_physics *physics, double from, double to)
{
    double sum = 0;
    for (; s; s = s->next)
        sum += s->weight * feosm_response_rise(s->site, physics, s->term, s->i, from, to, NULL);
    return sum;
}

/* Finds the multiple of the step, by secants within a bracket, and by halving where they crawl. */
static double follow(const store *stores, feosm_physics *physics, double T, double stiffness,
                     double step)
{
    double slope = stiffness + slope_of(stores, physics, T), rounding = 0x1p-44 * fabs(T / step);
    if (!(slope > 0) || !(rounding < 1e-3)) return step;
    double low = 0, high = INFINITY, excess[2] = {-1, INFINITY};
    /* From near by, since laws are slow to integrate where they are wild. */
    double share = fmin(1, (fabs(T + physics->setup->kelvin_offset) + 1) / fabs(step));
    for (int trial = 0; trial < MOST_TRIALS && high - low > rounding; trial++) {
        double change = share * step;
        double off =
            (stiffness * change + heat_of(stores, physics, T, T + change)) / (slope * step) - 1;
        if (!(fabs(off) > MATCH + rounding)) break;
        /* A published fit may fall to nothing past its range, so that no T holds this heat. */
        if (isinf(high) && off < 0 && off - excess[0] < MATCH * (share - low)) return step;
        *(off > 0 ? &high : &low) = share;
        excess[off > 0] = off;
        if (isinf(high))
            share *= fmin(2, 1 - 2 * off);
        else
            share =
                low + (high - low) * (trial % 3 == 2 ? 0.5 : excess[0] / (excess[0] - excess[1]));
    }
    return share * step;
}

/* Returns the count of stores at the part's nodes, or 0 if no capacity depends on T. */
static size_t count_stores(const feosm_part *part, feosm_physics *physics)
{
    size_t count = 0;
    bool any = false;
    for (int s = 0; s < part->loads->count && feosm_storage_rate(physics) != 0; s++) {
        feosm_site *site = &part->loads->sites[s];
        for (int k = 0; k < site->n_terms; k++) {
            if (site->load->terms[k].kind != FEOSM_STORAGE || !feosm_site_store(site, physics))
                continue;
            count += site->nodal->count;
            any = any || site->load->terms[k].factors.response;
        }
    }
    return any ? count : 0;
}

static void list_stores(const feosm_part *part, const feosm_physics *physics, store *next,
                        const store **first)
{
    for (int s = 0; s < part->loads->count; s++) {
        const feosm_site *site = &part->loads->sites[s];
        for (int k = 0; site->stores && k < site->n_terms; k++) {
            const feosm_load_term *term = &site->load->terms[k];
            for (feosm_index i = 0; term->kind == FEOSM_STORAGE && i < site->nodal->count; i++) {
                double weight = term->factor * feosm_site_diagonal(site, k, i);
                const store **list = &first[site->nodal->nodes[i]];
                *next = (store){site, term, i, feosm_storage_rate(physics) * weight, *list};
                *list = next++;
            }
        }
    }
}

feosm_status feosm_loads_follow_enthalpy(const feosm_part *part, feosm_physics *physics,
                                         feosm_temperature T, const double *stiffness, double *step,
                                         feosm_error *err)
{
    size_t count = count_stores(part, physics);
    if (count == 0) return FEOSM_OK;
    store *stores = FEOSM_NEW(store, count, err);
    const store **first = FEOSM_NEW(const store *, part->n, err);
    if (!err->status) {
        list_stores(part, physics, stores, first);
#pragma omp parallel for if (part->n_free > FEOSM_PARALLEL_WORK)
        for (feosm_index node = 0; node < part->n_free; node++)
            step[node] = follow(first[node], physics, T.level[node] + T.u[node],
                                stiffness ? stiffness[node] : 0, step[node]);
    }
    feosm_free(first);
    feosm_free(stores);
    return err->status;
}
