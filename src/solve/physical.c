/* Let a part warm along a straight path from its surroundings to the solution, where each load
 * gains heat g and conduction carries that off in proportion. Another root can lie on the way only
 * if, a share s along it, some load gains less than s g, or some contact carries off more than at
 * the end, or brings its colder side less than s of its heat while the other is already warm. This
 * is Krasnoselskii's condition for a unique root. It costs no solve. */
#include "solve/physical.h"

#include "fem/contacts.h"
#include "schwarz/iterate.h"

#include <string.h>

/* No solid lasts to this temperature, K; nor is any load meant to grow by this ratio. */
static const double HOTTEST = 1e5, MOST_GROWTH = 1e10;
/* The path is sampled at shares s whose odds s/(1 - s) halve, from these, until s is 0.1 K along.
 */
static const double FIRST_ODDS = 32, FINEST = 0.1;
/* A shortfall of this share of a flow is rounding. */
static const double NOISE = 1e-6;

static bool material_responds(const feosm_material *given)
{
    return feosm_law_reads_T(given->source) || feosm_law_reads_T(given->power) || given->reaction;
}

static bool boundary_responds(const feosm_boundary *given)
{
    return feosm_law_reads_T(given->heat_flux) || feosm_law_reads_T(given->heat_flow) ||
           feosm_law_reads_T(given->convection_h) || feosm_law_reads_T(given->convection_ambient) ||
           feosm_law_reads_T(given->emissivity) || feosm_law_reads_T(given->radiation_ambient);
}

/* `sign` is that of the path's rise. */
static bool falls_short(feosm_flow on_way, feosm_flow at_end, double share, double sign)
{
    double end = sign * at_end.net;
    return sign * on_way.net < fmin(end, share * end) - NOISE * share * at_end.gross;
}

static bool has_load_short(const feosm_physics *physics, const feosm_tally *on_way,
                           const feosm_tally *at_end, double share, double sign)
{
    const feosm_setup *setup = physics->setup;
    bool has = false;
    for (int i = 0; i < physics->model->n_heaters; i++) {
        const feosm_heater *heater = &physics->model->heaters[i];
        has |= feosm_law_reads_T(setup->contacts[heater->contact].source) &&
               falls_short(on_way->source[heater->region], at_end->source[heater->region], share,
                           sign);
    }
    for (int r = 0; r < setup->n_materials; r++)
        has |= material_responds(&setup->materials[r]) &&
               falls_short(on_way->source[r], at_end->source[r], share, sign);
    for (int b = 0; b < setup->n_boundaries; b++)
        has |= boundary_responds(&setup->boundaries[b]) &&
               falls_short(on_way->boundary[b], at_end->boundary[b], share, sign);
    return has;
}

/* A link's resistance with its sides at these shares of their ways; NaN if its law does not hold.
 * `means` are those of the regions on the way, and T is filled with the faces' temperatures. */
static double resistance_on_way(const feosm_solver *solver, size_t l, double *means,
                                const double shares[2], double T[2])
{
    const feosm_link *link = &solver->op->model->links.links[l];
    const double start = solver->op->prescribed.low;
    for (int side = 0; side < 2; side++) {
        const double mean = solver->schwarz.solution.T_mean[link->region[side]];
        T[side] = start + shares[side] * (solver->schwarz.dd.interface.states[l].T[side] - start);
        means[link->region[side]] = start + shares[side] * (mean - start);
    }
    feosm_error invalid;
    invalid.status = FEOSM_OK;
    double Rc = feosm_link_resistance(solver->op->physics, link, (feosm_faces){{T[0], T[1]}, means},
                                      &invalid);
    return invalid.status ? NAN : Rc;
}

/* `means` is workspace, by region. */
static feosm_doubt doubt_contacts(const feosm_solver *solver, double *means, double share)
{
    const feosm_physics *physics = solver->op->physics;
    feosm_doubt doubt = FEOSM_NO_DOUBT;
    const double next = 2 * share / (1 + share); /* a switch may stay open up to the next sample */
    for (size_t l = 0; l < physics->model->links.count; l++) {
        if (!feosm_link_responds(physics, &physics->model->links.links[l])) continue;
        const double *end = solver->schwarz.dd.interface.states[l].T;
        const double Rc = solver->schwarz.solution.resistance[l];
        double T[2], shares[2] = {share, share};
        if (resistance_on_way(solver, l, means, shares, T) < (1 - NOISE) * share * Rc)
            return FEOSM_MAY_STOP_SHORT;
        const int warm = end[1] > end[0];
        shares[warm] = 1;
        const double lagging = resistance_on_way(solver, l, means, shares, T);
        if (T[!warm] < end[!warm] &&
            (T[warm] - T[!warm]) * Rc < next * (end[warm] - end[!warm]) * lagging)
            doubt = FEOSM_MAY_STAY_OPEN;
    }
    return doubt;
}

static bool has_feedback(const feosm_physics *physics)
{
    bool has = false;
    for (int r = 0; r < physics->setup->n_materials; r++)
        has |= material_responds(&physics->setup->materials[r]);
    for (int b = 0; b < physics->setup->n_boundaries; b++)
        has |= boundary_responds(&physics->setup->boundaries[b]);
    for (int c = 0; c < physics->setup->n_contacts; c++)
        has |= feosm_law_reads_T(physics->setup->contacts[c].source);
    for (size_t l = 0; l < physics->model->links.count && !has; l++)
        has = feosm_link_responds(physics, &physics->model->links.links[l]);
    return has;
}

/* Puts the patches a share of the way to the temperatures in `before`. */
static void move_along(feosm_solver *solver, double share)
{
    const feosm_patches *patches = &solver->op->patches;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        for (feosm_index i = 0; i < p->part->n; i++)
            p->T.u[i] = share * solver->before[p->offset + i] +
                        (1 - share) * (solver->op->prescribed.low - p->T.level[i]);
}

feosm_doubt feosm_solution_doubt(feosm_solver *solver, feosm_error *err)
{
    feosm_operator *op = solver->op;
    if (op->physics->step.rate[0] > 0 || !has_feedback(op->physics)) return FEOSM_NO_DOUBT;
    double rise = solver->range.high - op->prescribed.low,
           fall = op->prescribed.low - solver->range.low;
    feosm_doubt doubt = FEOSM_NO_DOUBT;
    feosm_solution on_way = {0};
    feosm_error fault = op->physics->fault;
    memcpy(solver->before, op->patches.u, op->patches.n_nodes * sizeof *solver->before);
    feosm_solution_create(op->model, false, &on_way, err);
    for (int k = 0; doubt != FEOSM_MAY_STOP_SHORT && !err->status; k++) {
        double odds = ldexp(FIRST_ODDS, -k), share = odds / (1 + odds);
        if (odds < 1 / FIRST_ODDS && share * fmax(rise, fall) < FINEST) break;
        move_along(solver, share);
        if (feosm_patches_measure(&op->patches, &on_way, err) ||
            feosm_patches_tally(&op->patches, op->physics, &on_way, err))
            break;
        feosm_doubt here =
            has_load_short(op->physics, &on_way.tally, &solver->schwarz.solution.tally, share,
                           rise >= fall ? 1 : -1)
                ? FEOSM_MAY_STOP_SHORT
                : doubt_contacts(solver, on_way.T_mean, share);
        if (here > doubt) doubt = here;
    }
    memcpy(op->patches.u, solver->before, op->patches.n_nodes * sizeof *solver->before);
    op->physics->fault = fault;
    feosm_solution_release(&on_way);
    return doubt;
}

bool feosm_iterate_is_too_cold(const feosm_solver *solver)
{
    const feosm_physics *physics = solver->op->physics;
    double zero = -physics->setup->kelvin_offset;
    bool absolute = solver->op->prescribed.low > zero;
    for (int b = 0; b < physics->setup->n_boundaries; b++)
        absolute = absolute || physics->setup->boundaries[b].emissivity;
    return physics->nonlinear && absolute && physics->reach.low < zero && solver->range.low < zero;
}

feosm_status feosm_iteration_watch(feosm_iteration *iteration, double *first_heat, feosm_error *err)
{
    feosm_solver *solver = iteration->solver;
    solver->flows = feosm_schwarz_collect(&solver->schwarz, err);
    if (!solver->flows) return err->status;
    if (*first_heat == 0) *first_heat = solver->flows->largest;
    iteration->too_cold = feosm_iterate_is_too_cold(solver);
    iteration->runaway = solver->range.high > fmax(HOTTEST, 10 * solver->op->prescribed.high) ||
                         solver->flows->largest > MOST_GROWTH * *first_heat;
    iteration->runaway &= isinf(solver->op->physics->reach.high);
    return FEOSM_OK;
}
