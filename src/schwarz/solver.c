/* Builds a solver. */
#include "schwarz/state.h"

#include "base/machine.h"

#include <string.h>

/* The least resistance of a link inside a subdomain, in units of an element's. The multiplier makes
 * up the difference, so these only trade sweeps against the condition of the matrix. */
static const double SLACK_OF_CHOLESKY = 1e-5, SLACK_OF_MULTIGRID = 3e-2;
/* The coarse correction takes over from waves this many aggregates long. */
static const double AGGREGATES_IN_A_WAVE = 3;
/* The acceleration remembers fewer sweeps on a model of more unknowns than this. */
enum { LARGE = 200000, DEPTH_IF_SMALL = 40, DEPTH_IF_LARGE = 16 };

static feosm_status find_floating(feosm_solver *solver, feosm_error *err)
{
    const feosm_model *model = solver->model;
    solver->floating = FEOSM_NEW(uint8_t, model->n_bodies, err);
    if (!solver->floating) return err->status;
    memset(solver->floating, 1, (size_t)model->n_bodies);
    for (size_t i = 0; i < solver->prescribed.count; i++)
        solver->floating[model->body[solver->prescribed.nodes[i].dof]] = 0;
    solver->setting.floating = solver->floating;
    solver->setting.any_floating = memchr(solver->floating, 1, (size_t)model->n_bodies);
    return FEOSM_OK;
}

typedef struct {
    feosm_index *cells, *start;
    feosm_index *local[FEOSM_MAX_THREADS];
} part_job;

static feosm_status build_part(feosm_solver *solver, feosm_subdomain *subdomain, void *context,
                               feosm_error *err)
{
    part_job *job = context;
    feosm_index **local = &job->local[feosm_thread_index()];
    if (!*local) *local = feosm_indices_create(solver->model->dofs.count, -1, err);
    if (!*local) return err->status;
    const feosm_index *start = job->start + subdomain->index;
    feosm_subdomain_create(subdomain, &solver->setting, &solver->layout, job->cells + start[0],
                           start[1] - start[0], *local, err);
    if (err->status) { /* it may be left half filled */
        feosm_free(*local);
        *local = NULL;
    }
    return err->status;
}

static feosm_status build_parts(feosm_solver *solver, feosm_error *err)
{
    int count = solver->layout.count;
    solver->subdomains = FEOSM_NEW(feosm_subdomain, count, err);
    solver->chosen = FEOSM_NEW(int, count, err);
    if (err->status) return err->status;
    for (int s = 0; s < count; s++)
        solver->chosen[s] = solver->subdomains[s].index = s;
    feosm_layout_trim(&solver->layout);
    part_job job = {0};
    if (!feosm_cells_sort(solver->layout.held, solver->model->mesh->cells.count, count, &job.cells,
                          &job.start, err))
        feosm_solver_run(solver, count, build_part, &job, false, err);
    for (int t = 0; t < FEOSM_MAX_THREADS; t++)
        feosm_free(job.local[t]);
    feosm_free(job.start);
    feosm_free(job.cells);
    return err->status;
}

static feosm_status choose_methods(feosm_solver *solver, int n_systems, feosm_error *err)
{
    const feosm_solver_settings *settings = &solver->made_for;
    feosm_ranks *ranks = solver->setting.ranks;
    if (ranks && settings->linear == FEOSM_LINEAR_CHOLMOD)
        feosm_tell(solver->options, FEOSM_WARNING,
                   "%s: linear = \"cholmod\" cannot spread a factor over ranks, so \"amg\" is used",
                   settings->where);
    /* Where one subdomain takes multigrid, that sets the count of sweeps: a costly factor
     * elsewhere would not repay itself over many systems. */
    int dimension = solver->model->mesh->dimension;
    for (int s = 0; s < solver->layout.count; s++)
        if (feosm_linear_choose(solver->subdomains[s].part->n_free, dimension, n_systems) ==
            FEOSM_MULTIGRID)
            n_systems = 1;
    for (int s = 0; s < solver->layout.count && !err->status; s++) {
        feosm_subdomain *subdomain = &solver->subdomains[s];
        const feosm_part *part = subdomain->part;
        if (ranks || settings->linear == FEOSM_LINEAR_AMG)
            subdomain->method = FEOSM_MULTIGRID;
        else if (settings->linear == FEOSM_LINEAR_AUTO)
            subdomain->method = feosm_linear_choose(part->n_free, dimension, n_systems);
        solver->uses_multigrid |= subdomain->method == FEOSM_MULTIGRID;
        solver->uses_cholesky |= subdomain->method == FEOSM_CHOLESKY;
        feosm_sharing_create(ranks, part->n_free, part->dof, solver->model->dofs.count,
                             &subdomain->sharing, err);
    }
    solver->tuning.slack = solver->uses_multigrid ? SLACK_OF_MULTIGRID : SLACK_OF_CHOLESKY;
    return err->status;
}

/* Each subdomain takes the first colour that no earlier neighbour has. */
static void colour_subdomains(feosm_solver *solver)
{
    const feosm_interface *interface = &solver->interface;
    int *taken_for = solver->chosen; /* by colour: 1 + the subdomain that may not have it */
    memset(taken_for, 0, (size_t)solver->layout.count * sizeof *taken_for);
    solver->n_colours = 1;
    for (int s = 1; s < solver->layout.count && solver->made_for.order == FEOSM_ALTERNATING; s++) {
        for (feosm_index i = interface->first_party[s]; i < interface->first_party[s + 1]; i++) {
            const feosm_joint *joint = &interface->joints[interface->parties[i].link];
            for (feosm_index m = joint->first; interface->members[m] != i; m++) {
                int neighbour = interface->parties[interface->members[m]].subdomain;
                taken_for[solver->subdomains[neighbour].colour] = 1 + s;
            }
        }
        int *colour = &solver->subdomains[s].colour;
        while (taken_for[*colour] == 1 + s)
            ++*colour;
        if (*colour == solver->n_colours) solver->n_colours++;
    }
}

static feosm_status allocate_state(feosm_solver *solver, feosm_error *err)
{
    for (int s = 0; s < solver->layout.count; s++)
        solver->n_temperatures += (size_t)solver->subdomains[s].part->n;
    solver->n_state =
        solver->n_temperatures + (size_t)solver->interface.n_parties + solver->model->links.count;
    double *next = solver->state = FEOSM_NEW(double, solver->n_state, err);
    solver->before = FEOSM_NEW(double, solver->n_state, err);
    if (err->status) return err->status;
    for (int s = 0; s < solver->layout.count; s++) {
        solver->subdomains[s].T.u = next;
        next += solver->subdomains[s].part->n;
    }
    solver->interface.q = next;
    solver->response.logarithm = next + solver->interface.n_parties;
    return FEOSM_OK;
}

static feosm_status measure_regions(feosm_solver *solver, feosm_error *err)
{
    solver->measure = FEOSM_NEW(double, solver->model->n_regions, err);
    if (!solver->measure) return err->status;
    for (int s = 0; s < solver->layout.count; s++) {
        const feosm_part *part = solver->subdomains[s].part;
        for (int r = 0; r < part->n_regions; r++) {
            double sum = 0;
            for (feosm_index i = 0; i < part->regions[r].count; i++)
                sum += part->regions[r].measure[i];
            solver->measure[part->regions[r].owner] += sum;
        }
    }
    return feosm_ranks_sum(solver->setting.ranks, solver->measure, solver->model->n_regions, err);
}

/* Two subdomains that each have a fixed temperature, the paper's case, need no coarse correction.
 */
static feosm_status add_acceleration(feosm_solver *solver, feosm_error *err)
{
    const feosm_model *model = solver->model;
    bool plain = solver->made_for.acceleration == FEOSM_ACCELERATE_NONE;
    bool floats = solver->setting.any_floating;
    bool crossing = solver->interface.crossing;
    bool tied = solver->interface.tied;
    bool chosen_freely = feosm_layout_may_merge(&solver->made_for);
    solver->has_coarse = crossing ? !plain && (floats || solver->layout.split ||
                                               solver->layout.count > 2 || (tied && chosen_freely))
                                  : floats;
    solver->tuning.longest = INFINITY;
    if (solver->has_coarse && feosm_coarse_create(solver->subdomains, solver->layout.count,
                                                  &solver->setting, crossing, &solver->coarse, err))
        return err->status;
    if (solver->has_coarse && crossing)
        solver->tuning.longest = AGGREGATES_IN_A_WAVE *
                                 pow(solver->coarse.aggregates.size, 1.0 / model->mesh->dimension);
    if (plain) return FEOSM_OK;
    return feosm_anderson_create(solver->n_state, solver->n_temperatures,
                                 model->dofs.count > LARGE ? DEPTH_IF_LARGE : DEPTH_IF_SMALL,
                                 solver->setting.ranks, &solver->anderson, err);
}

feosm_status feosm_solver_create(feosm_physics *physics, const feosm_options *options,
                                 int n_systems, feosm_solver **out, feosm_error *err)
{
    const feosm_model *model = physics->model;
    feosm_solver *solver = *out = FEOSM_NEW(feosm_solver, 1, err);
    if (!solver) return err->status;
    solver->model = model;
    solver->options = options;
    solver->made_for = physics->setup->solver;
    solver->setting = (feosm_setting){physics, &solver->interface, options->ranks, .tolerance = 0};
    if (feosm_prescribed_list(model, &solver->prescribed, err) ||
        feosm_prescribed_evaluate(&solver->prescribed, physics, true, NULL, err) ||
        find_floating(solver, err) ||
        feosm_layout_create(physics, &solver->prescribed, options->ranks, &solver->layout, err) ||
        feosm_interface_create(physics, &solver->layout, &solver->interface, err) ||
        feosm_response_create(model, &solver->response, err) ||
        feosm_heat_flows_create(physics, &solver->heat_flows, err) || build_parts(solver, err) ||
        choose_methods(solver, n_systems, err) || allocate_state(solver, err) ||
        measure_regions(solver, err) || add_acceleration(solver, err) ||
        feosm_solution_create(model, solver->interface.tied, &solver->solution, err)) {
        feosm_solver_destroy(solver);
        *out = NULL;
        return err->status;
    }
    colour_subdomains(solver);
    return FEOSM_OK;
}

void feosm_solver_destroy(feosm_solver *solver)
{
    if (!solver) return;
    for (int k = 0; k < FEOSM_MEMORIES; k++) {
        feosm_free(solver->memories[k].T);
        feosm_free(solver->memories[k].q);
    }
    feosm_heat_flows_destroy(solver->heat_flows);
    feosm_solution_release(&solver->solution);
    feosm_anderson_destroy(solver->anderson);
    feosm_coarse_release(&solver->coarse);
    for (int s = 0; solver->subdomains && s < solver->layout.count; s++)
        feosm_subdomain_release(&solver->subdomains[s]);
    feosm_response_release(&solver->response);
    feosm_interface_release(&solver->interface);
    feosm_layout_release(&solver->layout);
    feosm_free(solver->before);
    feosm_free(solver->state);
    feosm_free(solver->chosen);
    feosm_free(solver->subdomains);
    feosm_free(solver->measure);
    feosm_free(solver->floating);
    feosm_free(solver->prescribed.nodes);
    feosm_free(solver);
}

bool feosm_solver_fits(const feosm_solver *solver, const feosm_solver_settings *settings)
{
    const feosm_solver_settings *own = &solver->made_for;
    return own->method == settings->method && own->subdomains == settings->subdomains &&
           own->linear == settings->linear && own->order == settings->order &&
           own->acceleration == settings->acceleration &&
           feosm_layout_may_merge(own) == feosm_layout_may_merge(settings);
}

void feosm_solver_drop_factors(feosm_solver *solver)
{
    for (feosm_subdomain *s = solver->subdomains; s < solver->subdomains + solver->layout.count;
         s++) {
        feosm_linear_destroy(s->linear);
        feosm_matrix_release(&s->pattern);
        s->linear = NULL;
        s->factored = false;
    }
}

feosm_solver_view feosm_solver_show(const feosm_solver *solver)
{
    const char *linear = !solver->uses_multigrid ? "cholmod"
                         : solver->uses_cholesky ? "mixed"
                                                 : "amg";
    return (feosm_solver_view){solver->layout.count, linear, solver->layout.held, &solver->solution,
                               solver->flows};
}
