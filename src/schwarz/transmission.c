#include "schwarz/transmission.h"

#include "base/vector.h"

/* A search for p is repeated when its data have moved by more than this share. */
static const double MOVED = 1e-3;
/* A Robin condition this much stiffer than its own side is as good as a fixed temperature. */
static const double STIFFEST = 1e-8;
/* A mortar averages both the flux and the temperature, so its shortest waves answer this much less.
 */
static const double MORTAR_FILTER = 12;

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

static void observe(feosm_interface *interface, const feosm_physics *physics)
{
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        feosm_joint *joint = &interface->joints[l];
        for (int side = 0; side < 2; side++) {
            double *kappa = &joint->robin.kappa[side], c = 0;
            feosm_physics_half_space(physics, link->region[side], link, joint->T[side], kappa, &c);
            feosm_index cell = interface->links.terms[side ? link->end - 1 : link->start].cell;
            joint->robin.c[side] = resolved_c(physics->model->mesh, link, cell, *kappa, c);
        }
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

/* `neighbour` is the joint tuned just before, which often has the same data; or NULL. */
static void choose_p(feosm_joint *joint, const feosm_joint *neighbour,
                     const feosm_solver_settings *settings)
{
    const feosm_robin *robin = &joint->robin;
    if (settings->parameter == FEOSM_P_GIVEN) {
        joint->p = settings->p;
        return;
    }
    if (!feosm_robin_is_closed_form(robin)) {
        if (is_alike(robin, &joint->searched)) return;
        if (neighbour && is_alike(robin, &neighbour->searched)) {
            joint->searched = neighbour->searched;
            joint->p = neighbour->p;
            return;
        }
    }
    joint->searched = *robin;
    joint->p = settings->parameter == FEOSM_P_ASYMPTOTIC ? feosm_robin_asymptotic(robin)
                                                         : feosm_robin_optimal(robin);
}

/* The other parties' total xi, and their mean q weighted by it. */
static double others_of(const feosm_interface *interface, feosm_index party, double *q)
{
    const feosm_joint *joint = &interface->joints[interface->parties[party].link];
    double xi = 0, sum = 0;
    for (feosm_index m = joint->first; m < joint->end; m++) {
        feosm_index other = interface->members[m];
        if (other == party) continue;
        xi += interface->parties[other].xi;
        sum += interface->parties[other].xi * interface->q[other];
    }
    if (q) *q = xi > 0 ? sum / xi : interface->q[party];
    return xi;
}

/* How far a party's terms give way to a unit of q at frequency k. Heat at a junction enters single
 * nodes, so it is weighted twice; across a mortar, its neighbours' heat makes up for one weight.
 * To the coarse correction, a thin layer must not seem to resist more than its depth does. */
static double give_of(const feosm_interface *interface, const feosm_physics *physics,
                      feosm_index party, double k, bool sees_depth)
{
    feosm_index l = interface->parties[party].link;
    const feosm_link *link = &interface->links.links[l];
    const feosm_robin *robin = &interface->joints[l].robin;
    double xi[2] = {feosm_robin_xi(robin, 0, k), feosm_robin_xi(robin, 1, k)}, sum = 0;
    for (feosm_index t = interface->start[party]; t < interface->start[party + 1]; t++) {
        const feosm_term *term = feosm_interface_term(interface, t);
        int side = term->coefficient < 0;
        double weight = fabs(term->coefficient);
        if (link->owner == FEOSM_JUNCTION) weight *= weight;
        if (sees_depth) weight *= fmin(2 * k * physics->properties[link->region[side]].depth, 1);
        sum += xi[side] * weight *
               (physics->properties[link->region[side]].typical /
                physics->properties[feosm_model_region_of(physics->model, term->cell)].typical);
    }
    return sum;
}

static void tune_parties(feosm_interface *interface, const feosm_physics *physics,
                         const feosm_joint *joint, const feosm_tuning *tuning)
{
    const feosm_robin *robin = &joint->robin;
    double k = robin->standard ? sqrt(robin->k0 * robin->k1) : joint->p;
    for (feosm_index m = joint->first; m < joint->end; m++)
        interface->parties[interface->members[m]].xi =
            give_of(interface, physics, interface->members[m], k, isfinite(tuning->longest));
    for (feosm_index m = joint->first; m < joint->end; m++) {
        feosm_index i = interface->members[m];
        feosm_party *party = &interface->parties[i];
        if (joint->dormant)
            party->tau = 0;
        else if (joint->end - joint->first == 1)
            party->tau = 1 / fmax(robin->Rc,
                                  tuning->slack * give_of(interface, physics, i, robin->k1, false));
        else if (robin->standard)
            party->tau = joint->p;
        else
            party->tau = 1 / fmax(robin->Rc + others_of(interface, i, NULL), STIFFEST * party->xi);
    }
}

void feosm_transmission_tune(feosm_interface *interface, const feosm_physics *physics,
                             const feosm_tuning *tuning)
{
    observe(interface, physics);
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_link *link = &interface->links.links[l];
        feosm_joint *joint = &interface->joints[l];
        joint->robin.standard = tuning->settings->transmission == FEOSM_STANDARD;
        joint->robin.k0 = FEOSM_PI / fmax(fmin(link->extent, tuning->longest * link->h), link->h);
        joint->robin.k1 = FEOSM_PI / link->h;
        if (link->owner >= 0 && physics->model->contacts[link->owner].apart)
            joint->robin.k1 *= MORTAR_FILTER;
        joint->robin.Rc = interface->resistance[l];
        choose_p(joint, l ? joint - 1 : NULL, tuning->settings);
        tune_parties(interface, physics, joint, tuning);
    }
}

static double face_of(const feosm_party *party, const double T[2])
{
    return (party->weight[0] * T[0] + party->weight[1] * T[1]) /
           (party->weight[0] + party->weight[1]);
}

double feosm_transmission_wanted(const feosm_interface *interface, feosm_index party,
                                 const feosm_properties *kirchhoff)
{
    const feosm_party *own = &interface->parties[party];
    if (!kirchhoff) return own->tau;
    return own->tau /
           feosm_properties_usable(kirchhoff, face_of(own, interface->joints[own->link].T));
}

/* By Simpson's rule, on more panels if it varies much. */
static double mean_conductivity(const feosm_properties *properties, double from, double to)
{
    double first = feosm_properties_usable(properties, from),
           last = feosm_properties_usable(properties, to);
    int n = first < 1.5 * last && last < 1.5 * first ? 2 : 16;
    double sum = first + last;
    for (int i = 1; i < n; i++)
        sum += (i % 2 ? 4 : 2) * feosm_properties_usable(properties, from + (to - from) * i / n);
    return sum / (3 * n);
}

/* In Kirchhoff's form, tau takes the mean conductivity from a party's face to the temperature that
 * would close its link. The condition is then linear in the integral of kappa dT, so one solve
 * meets it. But a tau much above 1/Rc would magnify the other side's flux. */
static double secant_tau(const feosm_party *party, const feosm_properties *properties,
                         feosm_trust trust, const double T[2], double excess, double Rc)
{
    double from = face_of(party, T), lean = party->weight[0] - party->weight[1];
    double to = fabs(lean) < 0.999 ? from : fmin(fmax(from - excess / lean, trust.low), trust.high);
    return fmin(party->factored * mean_conductivity(properties, from, to),
                fmax(1.2 / Rc, fmin(party->factored * feosm_properties_usable(properties, from),
                                    1.8 * party->tau)));
}

void feosm_transmission_receive(feosm_interface *interface, int subdomain,
                                const feosm_properties *kirchhoff, feosm_trust trust)
{
    for (feosm_index i = interface->first_party[subdomain];
         i < interface->first_party[subdomain + 1]; i++) {
        feosm_party *party = &interface->parties[i];
        double q = 0, T[2];
        others_of(interface, i, &q);
        double excess = feosm_interface_gap(interface, party->link, T) + party->first_gap -
                        interface->resistance[party->link] * q;
        double tau = kirchhoff ? secant_tau(party, kirchhoff, trust, T, excess,
                                            interface->resistance[party->link])
                               : party->factored;
        interface->answer[i] =
            interface->joints[party->link].dormant ? 0 : q + tau * excess + party->first_flux;
        party->first_gap = party->first_flux = 0;
    }
}

double feosm_transmission_predict(const feosm_interface *interface)
{
    double worst = NAN;
    for (size_t l = 0; l < interface->links.count; l++) {
        const feosm_joint *joint = &interface->joints[l];
        if (joint->end - joint->first > 1 && !joint->dormant)
            worst = fmax(worst, feosm_robin_worst(&joint->robin, joint->p));
    }
    return worst;
}
