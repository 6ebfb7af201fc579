#include "schwarz/transmission.h"

#include "base/vector.h"
#include "fem/contacts.h"
#include "schwarz/kirchhoff.h"

/* A search for p is repeated when its data have moved by more than this share. */
static const double MOVED = 1e-3;
/* A Robin condition this much stiffer than its own side is as good as a fixed temperature. */
static const double STIFFEST = 1e-8;
/* A mortar averages both the flux and the temperature, so its shortest waves answer this much less.
 */
static const double MORTAR_FILTER = 12;
/* One thread tunes this many links in a row. */
enum { RUN = 256 };

/* When heat gets no further than the first cells, their lumped capacity answers, and more stiffly
 * than a half space would. This c does the same. */
static double resolved_c(const feosm_mesh *mesh, const feosm_link *link, feosm_index cell,
                         double kappa, double c)
{
    if (c * link->h * link->h < kappa) return c;
    double inward[3];
    feosm_cell_centre(mesh, cell, inward);
    feosm_subtract(inward, link->x, inward);
    double lumped = c * feosm_dot(inward, link->normal);
    return fmax(c, lumped * lumped / kappa);
}

static void observe(feosm_interface *interface, const feosm_physics *physics, size_t l)
{
    const feosm_link *link = &interface->links.links[l];
    feosm_link_state *state = &interface->states[l];
    for (int side = 0; side < 2; side++) {
        double *kappa = &state->robin.kappa[side], c = 0;
        feosm_link_half_space(physics, link, side, state->T[side], kappa, &c);
        feosm_index cell = interface->links.terms[side ? link->end - 1 : link->start].cell;
        state->robin.c[side] = resolved_c(physics->model->mesh, link, cell, *kappa, c);
    }
}

static bool is_near(double a, double b)
{
    return fabs(a - b) <= MOVED * fabs(a);
}

static bool is_alike(const feosm_robin *a, const feosm_robin *b)
{
    return a->standard == b->standard && is_near(a->kappa[0], b->kappa[0]) &&
           is_near(a->kappa[1], b->kappa[1]) && is_near(a->c[0], b->c[0]) &&
           is_near(a->c[1], b->c[1]) && is_near(a->Rc, b->Rc) && is_near(a->k0, b->k0) &&
           is_near(a->k1, b->k1);
}

/* `neighbour` is the link tuned just before, which often has the same data; or NULL. */
static void choose_p(feosm_link_state *state, const feosm_link_state *neighbour,
                     const feosm_solver_settings *settings)
{
    const feosm_robin *robin = &state->robin;
    if (settings->parameter == FEOSM_P_GIVEN) {
        state->p = settings->p;
        return;
    }
    if (!feosm_robin_is_closed_form(robin)) {
        if (is_alike(robin, &state->searched)) return;
        if (neighbour && is_alike(robin, &neighbour->searched)) {
            state->searched = neighbour->searched;
            state->p = neighbour->p;
            return;
        }
    }
    state->searched = *robin;
    state->p = settings->parameter == FEOSM_P_ASYMPTOTIC ? feosm_robin_asymptotic(robin)
                                                         : feosm_robin_optimal(robin);
}

/* The other traces' total xi, and their mean q weighted by it. */
static double others_of(const feosm_interface *interface, feosm_index trace, double *q)
{
    const feosm_link_state *state = &interface->states[interface->traces[trace].link];
    double xi = 0, sum = 0;
    for (feosm_index m = state->first; m < state->end; m++) {
        feosm_index other = interface->members[m];
        if (other == trace) continue;
        xi += interface->traces[other].xi;
        sum += interface->traces[other].xi * interface->q[other];
    }
    if (q) *q = xi > 0 ? sum / xi : interface->q[trace];
    return xi;
}

/* How far a trace's terms give way to a unit of q at frequency k. Heat at a junction enters single
 * nodes, so it is weighted twice; across a mortar, its neighbours' heat makes up for one weight.
 * To the coarse correction, a thin layer must not seem to resist more than its depth does. */
static double give_of(const feosm_interface *interface, const feosm_physics *physics,
                      feosm_index trace, double k, bool sees_depth)
{
    feosm_index l = interface->traces[trace].link;
    const feosm_link *link = &interface->links.links[l];
    const feosm_robin *robin = &interface->states[l].robin;
    double xi[2] = {feosm_robin_xi(robin, 0, k), feosm_robin_xi(robin, 1, k)}, sum = 0;
    for (feosm_index t = interface->start[trace]; t < interface->start[trace + 1]; t++) {
        const feosm_term *term = feosm_interface_term(interface, t);
        int side = term->side;
        double weight = fabs(term->coefficient);
        if (link->owner == FEOSM_JUNCTION) weight *= weight;
        if (sees_depth) weight *= fmin(2 * k * physics->properties[link->region[side]].depth, 1);
        sum += xi[side] * weight *
               (physics->properties[link->region[side]].typical /
                physics->properties[feosm_model_region_of(physics->model, term->cell)].typical);
    }
    return sum;
}

static void tune_traces(feosm_interface *interface, const feosm_physics *physics,
                        const feosm_link_state *state, const feosm_tuning *tuning)
{
    const feosm_robin *robin = &state->robin;
    double k = robin->standard ? sqrt(robin->k0 * robin->k1) : state->p;
    for (feosm_index m = state->first; m < state->end; m++)
        interface->traces[interface->members[m]].xi =
            give_of(interface, physics, interface->members[m], k, isfinite(tuning->longest));
    for (feosm_index m = state->first; m < state->end; m++) {
        feosm_index i = interface->members[m];
        feosm_trace *trace = &interface->traces[i];
        if (state->dormant)
            trace->tau = 0;
        else if (state->end - state->first == 1)
            trace->tau = 1 / fmax(robin->Rc,
                                  tuning->slack * give_of(interface, physics, i, robin->k1, false));
        else if (robin->standard)
            trace->tau = state->p;
        else
            trace->tau = 1 / fmax(robin->Rc + others_of(interface, i, NULL), STIFFEST * trace->xi);
    }
}

void feosm_transmission_tune(feosm_interface *interface, const feosm_physics *physics,
                             const feosm_tuning *tuning)
{
#pragma omp parallel for schedule(static, RUN) if (interface->links.count > 2 * RUN)
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        feosm_link_state *state = &interface->states[l];
        observe(interface, physics, l);
        state->robin.standard = physics->setup->solver.transmission == FEOSM_STANDARD;
        state->robin.k0 = FEOSM_PI / fmax(fmin(link->extent, tuning->longest * link->h), link->h);
        state->robin.k1 = FEOSM_PI / link->h;
        if (link->owner >= 0 && physics->model->contacts[link->owner].apart)
            state->robin.k1 *= MORTAR_FILTER;
        state->robin.Rc = interface->resistance[l];
        choose_p(state, l % RUN ? state - 1 : NULL, &physics->setup->solver);
        tune_traces(interface, physics, state, tuning);
    }
}

/* The conductivity at a trace's face, if its subdomain solves for the integral of kappa dT. */
static double scale_of(const feosm_interface *interface, const feosm_trace *trace,
                       const feosm_properties *kirchhoff)
{
    int side = fabs(trace->weight[1]) > fabs(trace->weight[0]);
    return kirchhoff ? feosm_properties_usable(kirchhoff, interface->states[trace->link].T[side])
                     : 1;
}

double feosm_transmission_wanted(const feosm_interface *interface, feosm_index trace,
                                 const feosm_properties *kirchhoff)
{
    return interface->traces[trace].tau / scale_of(interface, &interface->traces[trace], kirchhoff);
}

/* In Kirchhoff's form, tau takes the mean conductivity from a trace's face to the temperature that
 * would close its link. The condition is then linear in the integral of kappa dT, so that one solve
 * meets it. But a tau above 2/Rc would magnify the other side's flux. */
static double secant_tau(const feosm_interface *interface, const feosm_trace *trace,
                         const feosm_properties *kirchhoff, double misfit, double tangent)
{
    double T[2], lean = trace->weight[0] - trace->weight[1];
    if (fabs(lean) < 0.999) return tangent; /* the trace holds only a part of its side */
    feosm_interface_temperatures(interface, trace->link, T);
    double mean = feosm_kirchhoff_mean(kirchhoff, T[lean < 0], T[lean < 0] - misfit / lean);
    return fmin(trace->factored * mean, fmax(2 / interface->resistance[trace->link], tangent));
}

void feosm_transmission_receive(feosm_interface *interface, int subdomain,
                                const feosm_properties *kirchhoff, feosm_tau_kind kind)
{
    const feosm_index *first = interface->first_trace + subdomain;
#pragma omp parallel for if (first[1] - first[0] > 2 * RUN)
    for (feosm_index i = first[0]; i < first[1]; i++) {
        feosm_trace *trace = &interface->traces[i];
        double q = 0, tau = kind == FEOSM_BEST_TAU
                                ? trace->tau
                                : trace->factored * scale_of(interface, trace, kirchhoff);
        others_of(interface, i, &q);
        double misfit = feosm_interface_gap(interface, trace->link) + trace->first_gap -
                        interface->resistance[trace->link] * q;
        if (kirchhoff && kind == FEOSM_SECANT_TAU)
            tau = secant_tau(interface, trace, kirchhoff, misfit, tau);
        interface->answer[i] = interface->states[trace->link].dormant
                                   ? feosm_interface_bypass(interface, trace->link)
                                   : q + tau * misfit + trace->first_flux;
        trace->first_gap = trace->first_flux = 0;
    }
}

double feosm_transmission_predict(const feosm_interface *interface)
{
    double worst = NAN;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link_state *state = &interface->states[l];
        if (state->end - state->first > 1 && !state->dormant)
            worst = fmax(worst, feosm_robin_worst(&state->robin, state->p));
    }
    return worst;
}
