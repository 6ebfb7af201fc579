#include "schwarz/guess.h"

#include "base/vector.h"
#include "schwarz/state.h"

#include <string.h>

enum { LEVEL_STEPS = 24, SERIES_STEPS = 3 };
static const double FIRST_STRIDE = 4; /* K */

/* A search for the temperature at which an assembly gains nothing: strides double until the sign
 * changes, and then halve. */
typedef struct {
    double start, T, stride; /* stride is 0 once the search has ended */
    bool anchored, bracketed;
} level_search;

static feosm_status sum_loads(feosm_solver *solver, const feosm_index *assembly, feosm_index count,
                              double *gain, feosm_error *err)
{
    memset(gain, 0, (size_t)count * sizeof *gain);
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_subdomain *subdomain = &solver->subdomains[s];
        const feosm_part *part = subdomain->part;
        memset(subdomain->work, 0, (size_t)part->n * sizeof *subdomain->work);
        feosm_loads_inflow(part, solver->setting.physics, subdomain->T, subdomain->work, NULL);
        for (feosm_index i = 0; i < part->n; i++)
            gain[assembly[solver->model->body[part->dof[i]]]] += subdomain->work[i];
    }
    return feosm_ranks_sum(solver->setting.ranks, gain, (size_t)count, err);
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

static void set_levels(feosm_solver *solver, const feosm_index *assembly,
                       const level_search *searches, bool final)
{
    for (feosm_index body = 0; body < solver->model->n_bodies; body++) {
        const level_search *search = &searches[assembly[body]];
        if (solver->floating[body])
            solver->solution.level[body] = final && !search->bracketed ? search->start : search->T;
    }
    feosm_solver_scatter(solver, true);
}

feosm_status feosm_guess_levels(feosm_solver *solver, feosm_error *err)
{
    const feosm_model *model = solver->model;
    const feosm_physics *physics = solver->setting.physics;
    if (!solver->setting.any_floating) return FEOSM_OK;
    feosm_index *assembly = NULL, count = 0;
    feosm_model_find_assemblies(model, physics->setup, &assembly, &count, err);
    level_search *searches = FEOSM_NEW(level_search, count, err);
    double *gain = FEOSM_NEW(double, count, err);
    if (err->status) goto done;
    bool searching = false;
    for (feosm_index body = 0; body < model->n_bodies; body++) {
        level_search *search = &searches[assembly[body]];
        search->anchored = search->anchored || !solver->floating[body];
        search->start = search->T = (solver->prescribed.low + solver->prescribed.high) / 2;
    }
    for (feosm_index a = 0; a < count; a++)
        searching = searching || (physics->nonlinear && !searches[a].anchored);
    for (int step = 0; searching; step++) {
        if (sum_loads(solver, assembly, count, gain, err)) goto done;
        searching = false;
        for (feosm_index a = 0; a < count; a++)
            searching |= advance(&searches[a], gain[a], step) && step < LEVEL_STEPS;
        set_levels(solver, assembly, searches, !searching);
    }
done:
    feosm_free(gain);
    feosm_free(searches);
    feosm_free(assembly);
    return err->status;
}

/* Whether a party's first solve comes before it has heard from another. */
static bool is_ahead(const feosm_solver *solver, feosm_index party, feosm_index other)
{
    const feosm_party *parties = solver->interface.parties;
    return other != party && solver->subdomains[parties[party].subdomain].colour <=
                                 solver->subdomains[parties[other].subdomain].colour;
}

/* Makes the parties of a link see each other's faces at T[side] until they have solved. */
static void pretend(feosm_solver *solver, feosm_index link, const double T[2], double q)
{
    feosm_interface *interface = &solver->interface;
    const feosm_joint *joint = &interface->joints[link];
    double now[2];
    feosm_interface_gap(interface, link, now);
    for (feosm_index m = joint->first; m < joint->end; m++) {
        feosm_index i = interface->members[m];
        interface->q[i] = joint->dormant ? 0 : q;
        interface->parties[i].first_gap = 0;
        for (feosm_index n = joint->first; n < joint->end; n++) {
            const double *weight = interface->parties[interface->members[n]].weight;
            if (is_ahead(solver, i, interface->members[n]))
                interface->parties[i].first_gap +=
                    weight[0] * (T[0] - now[0]) - weight[1] * (T[1] - now[1]);
        }
    }
}

/* Each side is a slab as deep as its volume over the contact's area, or a half space. */
static void estimate_link(feosm_solver *solver, feosm_index l, double area)
{
    const feosm_link *link = &solver->interface.links.links[l];
    feosm_joint *joint = &solver->interface.joints[l];
    double far[2], resistance[2];
    double gap = feosm_interface_gap(&solver->interface, l, far);
    for (int side = 0; side < 2; side++) {
        double kappa = 0, c = 0;
        double depth = fmin(solver->measure[link->region[side]] / area, link->extent / FEOSM_PI);
        feosm_physics_half_space(solver->setting.physics, link->region[side], link,
                                 (far[side] + joint->T[side]) / 2, &kappa, &c);
        resistance[side] = 1 / sqrt(kappa * (c + kappa / (depth * depth)));
    }
    double q = gap / (resistance[0] + joint->robin.Rc + resistance[1]);
    joint->T[0] = far[0] - q * resistance[0];
    joint->T[1] = far[1] + q * resistance[1];
    pretend(solver, l, joint->T, q);
}

feosm_status feosm_guess_faces(feosm_solver *solver, feosm_error *err)
{
    const feosm_links *links = &solver->model->links;
    double *area = FEOSM_NEW(double, solver->model->n_contacts, err);
    if (!area || feosm_solver_observe(solver, err) || feosm_solver_tune(solver, true, err))
        goto done;
    for (size_t l = 0; l < links->count; l++)
        area[links->links[l].owner] += links->links[l].area;
    for (int step = 0; step < SERIES_STEPS; step++)
        for (size_t l = 0; l < links->count; l++)
            estimate_link(solver, (feosm_index)l, area[links->links[l].owner]);
    feosm_solver_tune(solver, true, err);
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
feosm_status feosm_guess_at_random(feosm_solver *solver, feosm_error *err)
{
    feosm_interface *interface = &solver->interface;
    uint64_t state = solver->tuning.settings->seed;
    double low = solver->prescribed.low, span = solver->prescribed.high - low;
    if (feosm_solver_publish(solver, err)) return err->status;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_joint *joint = &interface->joints[l];
        if (joint->end - joint->first < 2) continue;
        double T[2];
        for (int side = 0; side < 2; side++)
            T[side] = low + span * next_random(&state);
        pretend(solver, (feosm_index)l, T, 0);
        for (feosm_index m = joint->first; m < joint->end; m++) {
            feosm_index i = interface->members[m];
            feosm_party *party = &interface->parties[i];
            double g = next_random(&state);
            if (is_ahead(solver, i, interface->members[m == joint->first ? m + 1 : joint->first]))
                party->first_flux = (party->weight[1] - party->weight[0]) * g;
        }
    }
    return FEOSM_OK;
}
