#include "schwarz/response.h"

static const double FIRST_REACH = 2;
/* An open contact starts with about a thousand times its materials' resistance. */
static const double MOST_AT_FIRST = 1e5;
/* A smaller miss is left to the acceleration. */
static const double SMALL_MISS = 0.1;

feosm_status feosm_response_create(const feosm_model *model, feosm_response *response,
                                   feosm_error *err)
{
    response->miss = FEOSM_NEW(double, model->links.count, err);
    response->paces = FEOSM_NEW(feosm_contact_pace, model->n_contacts, err);
    return err->status;
}

void feosm_response_release(feosm_response *response)
{
    feosm_free(response->paces);
    feosm_free(response->miss);
    *response = (feosm_response){0};
}

static bool responds(const feosm_physics *physics, const feosm_link *link)
{
    const feosm_contact *given = &physics->setup->contacts[link->owner];
    unsigned uses = given->uses;
    if (given->uses_conductivity)
        uses |=
            physics->properties[link->region[0]].uses | physics->properties[link->region[1]].uses;
    return uses & (FEOSM_USES_T | FEOSM_USES_MEANS);
}

static double evaluate(const feosm_physics *physics, const feosm_link *link, const double T[2],
                       const double *T_mean, feosm_error *err)
{
    const feosm_contact *given = &physics->setup->contacts[link->owner];
    feosm_point at = feosm_physics_point(physics, link->x, (T[0] + T[1]) / 2);
    at.T1 = T[0];
    at.T2 = T[1];
    at.Tmean1 = T_mean ? T_mean[link->region[0]] : 0;
    at.Tmean2 = T_mean ? T_mean[link->region[1]] : 0;
    double kappa[2] = {1, 1}, c = 0;
    for (int side = 0; side < 2 && given->uses_conductivity; side++)
        feosm_physics_half_space(physics, link->region[side], link, T[side], &kappa[side], &c);
    return feosm_contact_resistance(given, &at, kappa[0], kappa[1], err);
}

feosm_status feosm_response_prepare(feosm_response *response, feosm_interface *interface,
                                    const feosm_physics *physics, feosm_error *err)
{
    const feosm_model *model = physics->model;
    response->any = response->uses_means = false;
    response->lag = 0;
    for (int c = 0; c < model->n_contacts; c++) {
        response->paces[c] = (feosm_contact_pace){.relaxation = 1, .reach = FIRST_REACH};
        if (physics->setup->contacts[c].uses & FEOSM_USES_MEANS) response->uses_means = true;
    }
    for (size_t l = 0; l < model->links.count && !err->status; l++) {
        const feosm_link *link = &model->links.links[l];
        response->miss[l] = 0;
        if (responds(physics, link))
            response->any = true;
        else
            interface->resistance[l] = evaluate(physics, link, (double[2]){0, 0}, NULL, err);
    }
    return err->status;
}

/* Added to a resistance before its logarithm is taken: too small to matter beside an element's. */
static double least_resistance(const feosm_physics *physics, const feosm_link *link)
{
    return 0.01 * link->h *
           (1 / physics->properties[link->region[0]].typical +
            1 / physics->properties[link->region[1]].typical);
}

static void measure_misses(feosm_response *response, const feosm_interface *interface,
                           feosm_physics *physics, const double *T_mean, bool fresh)
{
    for (size_t l = 0; l < physics->model->links.count; l++) {
        const feosm_link *link = &physics->model->links.links[l];
        if (!responds(physics, link)) continue;
        feosm_error invalid;
        invalid.status = FEOSM_OK;
        double least = least_resistance(physics, link);
        double target =
            log(evaluate(physics, link, interface->joints[l].T, T_mean, &invalid) + least);
        if (invalid.status) {
            feosm_error_set(&physics->fault, invalid.status, "%s", invalid.message);
            target = fresh ? log(100 * least) : response->logarithm[l];
        }
        if (fresh) response->logarithm[l] = target;
        if (fresh && !physics->setup->time.transient)
            response->logarithm[l] =
                fmin(target, log(MOST_AT_FIRST * least * link->extent / link->h));
        double miss = target - response->logarithm[l], before = response->miss[l];
        feosm_contact_pace *pace = &response->paces[link->owner];
        pace->size = fmax(pace->size, fabs(miss));
        pace->overlap += miss * before * link->area;
        response->miss[l] = miss;
    }
}

/* A secant rule for the largest miss, kept within a reach that halves at each change of sign, as in
 * bisection. Returns whether the contact is still far from its target. */
static bool adjust_pace(feosm_contact_pace *pace)
{
    bool far = pace->size > SMALL_MISS;
    if (far && pace->overlap < 0) {
        pace->relaxation = pace->step / (pace->size_before + pace->size);
        pace->reach = pace->step / 2;
        pace->bracketed = true;
    } else if (far && pace->overlap > 0) {
        double gain = pace->size_before - pace->size;
        pace->relaxation = gain > 0 ? pace->step / gain : 1;
        if (pace->step == pace->reach) pace->reach *= pace->bracketed ? 1.3 : 2;
    }
    pace->relaxation = fmin(pace->relaxation, 1);
    pace->reach = fmax(pace->reach, SMALL_MISS / 10);
    pace->step = fmin(pace->relaxation * pace->size, pace->reach);
    pace->size_before = pace->size;
    pace->size = pace->overlap = 0;
    return far;
}

void feosm_response_update(feosm_response *response, feosm_interface *interface,
                           feosm_physics *physics, const double *T_mean, bool fresh)
{
    const feosm_model *model = physics->model;
    response->steering = false;
    response->lag = 0;
    if (!response->any) return;
    feosm_interface_agree(interface);
    measure_misses(response, interface, physics, T_mean, fresh);
    for (int c = 0; c < model->n_contacts; c++)
        response->steering |= adjust_pace(&response->paces[c]);
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        if (!responds(physics, link)) continue;
        const feosm_contact_pace *pace = &response->paces[link->owner];
        double *Rc = &interface->resistance[l], least = least_resistance(physics, link);
        double miss = response->miss[l], flux = interface->flux[l];
        if (miss != 0)
            response->lag = fmax(response->lag, fmin(fabs(miss), 1) * fabs(flux) * (*Rc + least));
        response->logarithm[l] += fmax(fmin(pace->relaxation * miss, pace->reach), -pace->reach);
        *Rc = fmin(fmax(exp(response->logarithm[l]) - least, 0), FEOSM_INSULATING);
    }
}
