/* Binds a solver to each run and time step. */
#include "schwarz/state.h"

#include "fem/conduction.h"

static void check_given_p(const feosm_solver *solver, const feosm_solver_settings *settings)
{
    if (settings->transmission != FEOSM_STANDARD || settings->parameter != FEOSM_P_GIVEN) return;
    double Rc = 0;
    for (size_t l = 0; l < solver->model->links.count; l++) {
        const feosm_joint *joint = &solver->interface.joints[l];
        if (joint->end - joint->first > 1) Rc = fmax(Rc, solver->interface.resistance[l]);
    }
    if (settings->p * Rc >= 2)
        feosm_tell(solver->options, FEOSM_WARNING,
                   "%s: the standard condition is sure to converge only for p < 2/Rc = %g, but p = "
                   "%g; lower it, or use transmission = \"scaled\"",
                   settings->where, 2 / Rc, settings->p);
}

static void measure_depths(feosm_physics *physics)
{
    const feosm_links *links = &physics->model->links;
    for (int r = 0; r < physics->model->n_regions; r++)
        physics->properties[r].depth = 0;
    for (size_t l = 0; l < links->count; l++)
        for (int side = 0; side < 2; side++)
            physics->properties[links->links[l].region[side]].depth += links->links[l].area;
    for (int r = 0; r < physics->model->n_regions; r++)
        physics->properties[r].depth =
            physics->properties[r].measure / physics->properties[r].depth;
}

static feosm_status begin_run(feosm_solver *solver, feosm_physics *physics, feosm_error *err)
{
    feosm_index *assembly = NULL, n_assemblies = 0;
    feosm_model_find_assemblies(solver->model, physics->setup, &assembly, &n_assemblies, err);
    feosm_free(assembly);
    bool has_tensor = false;
    for (int r = 0; r < solver->model->n_regions; r++) {
        physics->properties[r].measure = solver->measure[r];
        has_tensor = has_tensor || physics->properties[r].given->tensor_size;
    }
    measure_depths(physics);
    /* A tensor may change in a direction that its diagonal hides. */
    for (int s = 0; has_tensor && s < solver->layout.count; s++)
        solver->subdomains[s].factored = false;
    feosm_coarse_expire(&solver->coarse);
    solver->tuning.settings = &physics->setup->solver;
    solver->new_run = true;
    return err->status;
}

feosm_status feosm_solver_prepare(feosm_solver *solver, feosm_physics *physics, bool new_run,
                                  feosm_error *err)
{
    solver->setting.physics = physics;
    if ((new_run && begin_run(solver, physics, err)) ||
        feosm_prescribed_evaluate(&solver->prescribed, physics, new_run, solver->options, err) ||
        feosm_response_prepare(&solver->response, &solver->interface, physics, err) ||
        feosm_physics_expect(physics, solver->prescribed.low, solver->prescribed.high, err) ||
        feosm_heat_flows_prepare(solver->heat_flows, physics, new_run, err))
        return err->status;
    for (int s = 0; s < solver->layout.count && !err->status; s++) {
        feosm_conduction_prepare(solver->subdomains[s].part, physics, new_run);
        feosm_loads_prepare(solver->subdomains[s].part, physics, new_run, err);
    }
    /* Only the heat capacity at the last temperatures can have set a fault, and those are final. */
    const feosm_error *found = physics->mistake.status ? &physics->mistake : &physics->fault;
    if (found->status) feosm_error_set(err, found->status, "%s", found->message);
    if (!err->status) feosm_loads_warn(physics, solver->options);
    if (new_run) check_given_p(solver, &physics->setup->solver);
    return feosm_ranks_agree(solver->setting.ranks, err);
}
