#include "solve/failure.h"

#include "solve/convergence.h"
#include "solve/switches.h"

#include <stdio.h>

/* May write the advice into `text`. */
static const char *advise(const feosm_iteration *iteration, char *text, size_t size)
{
    const feosm_solver *solver = iteration->solver;
    const feosm_solver_settings *settings = iteration->settings;
    const feosm_physics *physics = solver->op->physics;
    double change = iteration->changes[0];
    bool responsive = false;
    for (int c = 0; c < physics->setup->n_contacts; c++)
        responsive |= physics->setup->contacts[c].uses & (FEOSM_USES_T | FEOSM_USES_MEANS);
    if (change > settings->tolerance && change <= feosm_solver_rounding(solver))
        return "that is the rounding of the temperatures, so raise solver.tolerance";
    const feosm_interval near = {solver->range.low - change - 1, solver->range.high + change + 1};
    if (iteration->outcome->sweeps >= 8 &&
        feosm_switches_describe(physics->setup, near, text, size))
        return text;
    if (iteration->outcome->sweeps < 8 ||
        (change < 0.8 * iteration->changes[3] && iteration->outcome->newton_steps < 40))
        return "raise solver.max_sweeps";
    if (!solver->anderson ||
        (solver->schwarz.dd.interface.crossing &&
         (settings->transmission == FEOSM_STANDARD || settings->parameter != FEOSM_P_OPTIMIZED)))
        return "try the default transmission, parameter and acceleration in [solver]";
    if (change <= settings->tolerance && iteration->outcome->newton_steps == 0)
        return "rounding may hide the flows; look for a value with a wrong exponent";
    if (physics->setup->time.transient) return "try a shorter time.step";
    if (responsive)
        return "a contact law with a step in it may have no steady state; smooth the law, or "
               "follow the case in time with [time]";
    if (isinf(physics->reach.high))
        return "there may be no steady state, as in a thermal runaway; check the sources and "
               "fluxes, or follow the case in time with [time]";
    return "smooth any step in a law of T, or refine the mesh where the conductivity is steep";
}

/* Returns the length of the text. */
static int describe(const feosm_iteration *iteration, char *text, size_t size)
{
    const feosm_solver *solver = iteration->solver;
    const char *state = solver->op->physics->setup->time.transient ? "solution" : "steady state";
    double change = iteration->changes[0], offset = solver->op->physics->setup->kelvin_offset;
    int sweeps = iteration->outcome->sweeps;
    if (iteration->runaway)
        return snprintf(
            text, size,
            "thermal runaway: heat is made faster than it can leave, so the part passes "
            "%.3g K and reaches no %s",
            solver->range.high + offset, state);
    if (iteration->too_cold)
        return snprintf(text, size,
                        "more heat is drawn out than can come in, so the part falls below absolute "
                        "zero, to %.3g K, and reaches no %s",
                        solver->range.low + offset, state);
    if (!(change < FEOSM_ABSURD))
        return snprintf(text, size, "the temperature ran away in sweep %d", sweeps);
    if (change > iteration->settings->tolerance)
        return snprintf(text, size, "sweep %d still changed T by %.2g K (the tolerance is %g)",
                        sweeps, change, iteration->settings->tolerance);
    return snprintf(
        text, size,
        "after sweep %d T changes little but is still on its way, and the heat balances "
        "to %.1e",
        sweeps, iteration->balance.residual);
}

feosm_status feosm_iteration_explain(const feosm_iteration *iteration, feosm_error *err)
{
    const feosm_solver *solver = iteration->solver;
    feosm_outcome *outcome = iteration->outcome;
    feosm_physics *physics = solver->op->physics;
    feosm_error *fault = &physics->fault;
    if (feosm_ranks_choose(solver->op->ranks, fault->status != FEOSM_OK, fault, sizeof *fault, err))
        return err->status;
    if (outcome->converged && fault->status) return FEOSM_BAD_INPUT(err, "%s", fault->message);
    if (iteration->balance.excused && outcome->converged && !physics->setup->time.transient &&
        fabs(solver->flows->balance) > 1e-6)
        feosm_tell(solver->options, FEOSM_WARNING,
                   "%s: the heat flows are near the rounding of the temperatures, and balance only "
                   "to %.1e of the largest; trust them no further",
                   physics->setup->file, fabs(solver->flows->balance));
    if (outcome->converged) return FEOSM_OK;

    outcome->hopeless = iteration->runaway || iteration->too_cold;
    size_t length = (size_t)describe(iteration, outcome->failure, sizeof outcome->failure);
    char advice[sizeof outcome->failure];
    const char *remedy = iteration->runaway    ? "lower the sources, or cool the part better"
                         : iteration->too_cold ? "check the sign and size of the fluxes and sources"
                         : fault->status       ? fault->message
                                               : advise(iteration, advice, sizeof advice);
    (void)snprintf(
        outcome->failure + length, sizeof outcome->failure - length, "; %s%.1700s",
        remedy == fault->message ? "the solution may lie where a law does not hold: " : "", remedy);
    feosm_error_clear(fault);
    return FEOSM_OK;
}
