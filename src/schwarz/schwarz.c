#include "schwarz/schwarz.h"

#include "fem/contacts.h"
#include "model/unknowns.h"
#include "schwarz/factor.h"

#include <string.h>

/* The least resistance of a link inside a subdomain, in units of an element's. The multiplier makes
 * up the difference, so these only trade sweeps against the condition of the matrix. */
static const double SLACK_OF_CHOLESKY = 1e-5, SLACK_OF_MULTIGRID = 3e-2;
/* Multigrid copes badly with stiff links that each join many nodes, across faces meshed apart or
 * the sides of a periodic cell. With this they take a half or a third as many sweeps. */
static const double SLACK_ACROSS_MORTARS = 0.2;
/* The coarse correction takes over from waves this many aggregates long. */
static const double AGGREGATES_IN_A_WAVE = 3;
/* The reductions asked of multigrid when it is not applied as one cycle, which pays only on a mesh
 * of this many linear cells. */
static const double EXACT = 1e-8, ROUGH = 1e-3, IN_PICARD_STEP = 3e-2;
enum { CELLS_FOR_ONE_CYCLE = 10000 };

static feosm_status find_floating(feosm_decomposition *dd, feosm_error *err)
{
    const feosm_model *model = dd->op->model;
    dd->floating = FEOSM_NEW(uint8_t, model->n_bodies, err);
    if (!dd->floating) return err->status;
    memset(dd->floating, 1, (size_t)model->n_bodies);
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        if (model->fixed[dof]) dd->floating[model->body[dof]] = 0;
    dd->any_floating = memchr(dd->floating, 1, (size_t)model->n_bodies);
    return FEOSM_OK;
}

/* A trace's terms all lie on the rank that holds the cell of its first. */
static feosm_status build_patches(feosm_decomposition *dd, feosm_error *err)
{
    feosm_interface *interface = &dd->interface;
    feosm_index *start = FEOSM_NEW(feosm_index, dd->layout.count + 1, err);
    feosm_index *corners = feosm_indices_create(interface->start[interface->n_traces], -1, err);
    if (err->status) goto done;
    for (int s = 0; s <= dd->layout.count; s++)
        start[s] = interface->start[interface->first_trace[s]];
    for (feosm_index i = 0; i < interface->n_traces; i++) {
        if (dd->layout.held[feosm_interface_term(interface, interface->start[i])->cell] < 0)
            continue;
        for (feosm_index k = interface->start[i]; k < interface->start[i + 1]; k++)
            corners[k] = feosm_interface_term(interface, k)->corner;
    }
    feosm_layout_trim(&dd->layout);
    feosm_division division = {
        dd->layout.count, dd->layout.held,  start,
        corners,          interface->nodes, .spare = (size_t)interface->n_traces};
    feosm_patches_create(dd->op->physics, dd->op->ranks, &division, &dd->op->patches, err);
done:
    feosm_free(corners);
    feosm_free(start);
    return err->status;
}

static feosm_status create_subdomains(feosm_decomposition *dd, feosm_error *err)
{
    const feosm_patches *patches = &dd->op->patches;
    dd->n = patches->n_nodes + (size_t)dd->interface.n_traces;
    dd->x = patches->u;
    dd->interface.q = dd->x + patches->n_nodes;
    dd->subdomains = FEOSM_NEW(feosm_subdomain, dd->layout.count, err);
    for (int s = 0; s < dd->layout.count && !err->status; s++) {
        const feosm_part *part = patches->patch[s].part;
        dd->subdomains[s] = (feosm_subdomain){.index = s,
                                              .region = dd->layout.region[s],
                                              .patch = &patches->patch[s],
                                              .ranks = dd->layout.spread ? dd->op->ranks : NULL};
        feosm_unknowns_share(part->model, dd->subdomains[s].ranks, part->n_free, part->dof,
                             &dd->subdomains[s].sharing, err);
    }
    return err->status;
}

/* The method for a subdomain that one rank holds. The others go by that rank's choice. */
static feosm_linear_method best_method(const feosm_decomposition *dd,
                                       const feosm_subdomain *subdomain, int n_systems,
                                       feosm_error *err)
{
    feosm_index rows = subdomain->patch->part->n_free;
    double method = feosm_linear_choose(rows, dd->op->model->mesh->dimension, n_systems);
    feosm_ranks_max(dd->op->ranks, &method, 1, err);
    return (feosm_linear_method)method;
}

static feosm_status choose_methods(feosm_decomposition *dd, int n_systems,
                                   const feosm_options *options, feosm_error *err)
{
    static const feosm_linear_method NAMED[] = {[FEOSM_LINEAR_CHOLMOD] = FEOSM_CHOLMOD,
                                                [FEOSM_LINEAR_BUILTIN] = FEOSM_BUILTIN,
                                                [FEOSM_LINEAR_AMG] = FEOSM_MULTIGRID};
    const feosm_solver_settings *settings = &dd->op->physics->setup->solver;
    bool named = settings->linear != FEOSM_LINEAR_AUTO, spread = dd->layout.spread;
    if (spread && named && settings->linear != FEOSM_LINEAR_AMG)
        feosm_tell(options, FEOSM_WARNING,
                   "%s: linear = \"%s\" cannot spread a factor over ranks, so \"amg\" is used",
                   settings->where, feosm_linear_name(NAMED[settings->linear]));
    /* Where one subdomain takes multigrid, that sets the count of sweeps: a costly factor
     * elsewhere would not repay itself over many systems. */
    feosm_subdomain *end = dd->subdomains + dd->layout.count;
    for (const feosm_subdomain *s = dd->subdomains; s < end && !spread && !named; s++)
        if (best_method(dd, s, n_systems, err) == FEOSM_MULTIGRID) n_systems = 1;
    for (feosm_subdomain *s = dd->subdomains; s < end; s++)
        s->factor.method = spread  ? FEOSM_MULTIGRID
                           : named ? NAMED[settings->linear]
                                   : best_method(dd, s, n_systems, err);
    return err->status;
}

/* Each subdomain takes the first colour that no earlier neighbour has. */
static void colour_subdomains(feosm_schwarz *schwarz)
{
    const feosm_interface *interface = &schwarz->dd.interface;
    feosm_subdomain *subdomains = schwarz->dd.subdomains;
    int *taken_for = schwarz->chosen; /* by colour: 1 + the subdomain that may not have it */
    for (int s = 1; s < schwarz->dd.layout.count; s++) {
        for (feosm_index i = interface->first_trace[s]; i < interface->first_trace[s + 1]; i++) {
            const feosm_link_state *state = &interface->states[interface->traces[i].link];
            for (feosm_index m = state->first; interface->members[m] != i; m++)
                taken_for[subdomains[interface->traces[interface->members[m]].subdomain].colour] =
                    1 + s;
        }
        int *colour = &subdomains[s].colour;
        while (taken_for[*colour] == 1 + s)
            ++*colour;
        if (*colour == schwarz->n_colours) schwarz->n_colours++;
    }
}

/* Two subdomains that each have a fixed temperature, the paper's case, need none. */
static feosm_status add_coarse_correction(feosm_schwarz *schwarz, feosm_error *err)
{
    const feosm_decomposition *dd = &schwarz->dd;
    const feosm_solver_settings *settings = &dd->op->physics->setup->solver;
    bool crossing = dd->interface.crossing;
    bool helps = dd->any_floating || dd->layout.split || dd->layout.count > 2 ||
                 (dd->interface.tied && feosm_layout_may_merge(settings));
    schwarz->has_coarse =
        crossing ? helps && settings->acceleration != FEOSM_ACCELERATE_NONE : dd->any_floating;
    schwarz->tuning.longest = INFINITY;
    if (schwarz->has_coarse && !feosm_coarse_create(dd, crossing, &schwarz->coarse, err) &&
        crossing)
        schwarz->tuning.longest = AGGREGATES_IN_A_WAVE * pow(schwarz->coarse.aggregates.size,
                                                             1.0 / dd->op->model->mesh->dimension);
    return err->status;
}

static double choose_slack(const feosm_decomposition *dd)
{
    bool multigrid = false, mortars = feosm_setup_is_periodic(dd->op->physics->setup);
    for (int s = 0; s < dd->layout.count; s++)
        multigrid |= dd->subdomains[s].factor.method == FEOSM_MULTIGRID;
    for (int c = 0; c < dd->op->model->n_contacts; c++)
        mortars |= dd->op->model->contacts[c].apart;
    return !multigrid ? SLACK_OF_CHOLESKY : mortars ? SLACK_ACROSS_MORTARS : SLACK_OF_MULTIGRID;
}

feosm_status feosm_schwarz_create(feosm_operator *op, int n_systems, const feosm_options *options,
                                  feosm_schwarz *schwarz, feosm_error *err)
{
    *schwarz = (feosm_schwarz){.dd.op = op, .n_colours = 1};
    feosm_decomposition *dd = &schwarz->dd;
    if (find_floating(dd, err) ||
        feosm_layout_create(op->physics, &op->prescribed, op->ranks, &dd->layout, err) ||
        feosm_interface_create(op->physics, &dd->layout, &dd->interface, err) ||
        build_patches(dd, err) || create_subdomains(dd, err) ||
        add_coarse_correction(schwarz, err) ||
        feosm_solution_create(op->model, dd->interface.tied, &schwarz->solution, err))
        return err->status;
    schwarz->chosen = FEOSM_NEW(int, dd->layout.count, err);
    if (!schwarz->chosen) return err->status;
    if (op->physics->setup->solver.order == FEOSM_ALTERNATING) colour_subdomains(schwarz);
    if (choose_methods(dd, n_systems, options, err)) return err->status;
    schwarz->tuning.slack = choose_slack(dd);
    return FEOSM_OK;
}

void feosm_schwarz_release(feosm_schwarz *schwarz)
{
    feosm_free(schwarz->shares);
    feosm_decomposition *dd = &schwarz->dd;
    feosm_solution_release(&schwarz->solution);
    feosm_coarse_release(&schwarz->coarse);
    for (int s = 0; dd->subdomains && s < dd->layout.count; s++) {
        feosm_factor_release(&dd->subdomains[s].factor);
        feosm_sharing_destroy(dd->subdomains[s].sharing);
    }
    feosm_interface_release(&dd->interface);
    feosm_layout_release(&dd->layout);
    feosm_free(dd->subdomains);
    feosm_free(dd->floating);
    feosm_free(schwarz->chosen);
}

static void measure_depths(feosm_physics *physics)
{
    const feosm_links *links = &physics->model->links;
    feosm_properties *properties = physics->properties;
    for (int r = 0; r < physics->model->n_regions; r++)
        properties[r].depth = 0;
    for (size_t l = 0; l < links->count; l++)
        for (int side = 0; side < 2; side++)
            properties[links->links[l].region[side]].depth += links->links[l].area;
    for (int r = 0; r < physics->model->n_regions; r++)
        properties[r].depth = properties[r].measure / properties[r].depth;
}

feosm_status feosm_schwarz_prepare(feosm_schwarz *schwarz, bool new_run, feosm_error *err)
{
    feosm_free(schwarz->shares);
    schwarz->shares = NULL;
    feosm_decomposition *dd = &schwarz->dd;
    feosm_physics *physics = dd->op->physics;
    const feosm_links *links = &physics->model->links;
    for (size_t l = 0; l < links->count && !err->status; l++)
        if (!feosm_link_responds(physics, &links->links[l]))
            dd->interface.resistance[l] = feosm_link_resistance(physics, &links->links[l],
                                                                (feosm_faces){.T_mean = NULL}, err);
    if (!new_run) return err->status;
    measure_depths(physics);
    feosm_coarse_expire(&schwarz->coarse);
    /* A tensor may change in a direction that its diagonal hides. */
    bool has_tensor = false;
    for (int r = 0; r < physics->model->n_regions; r++)
        has_tensor = has_tensor || physics->properties[r].given->tensor_size;
    for (int s = 0; has_tensor && s < dd->layout.count; s++)
        dd->subdomains[s].factor.ready = false;
    return err->status;
}

const char *feosm_schwarz_linear_name(const feosm_schwarz *schwarz)
{
    const feosm_subdomain *subdomains = schwarz->dd.subdomains;
    for (int s = 1; s < schwarz->dd.layout.count; s++)
        if (subdomains[s].factor.method != subdomains->factor.method) return "mixed";
    return feosm_linear_name(subdomains->factor.method);
}

void feosm_schwarz_choose_solves(feosm_schwarz *schwarz, feosm_sweep_kind kind)
{
    feosm_decomposition *dd = &schwarz->dd;
    dd->picard = kind == FEOSM_PICARD_SWEEPS && dd->op->physics->nonlinear;
    const feosm_mesh *mesh = dd->op->model->mesh;
    double linear_cells = feosm_mesh_whole_cells(mesh) * pow(mesh->order, mesh->dimension);
    dd->reduction = dd->picard                           ? IN_PICARD_STEP
                    : linear_cells < CELLS_FOR_ONE_CYCLE ? EXACT
                    : kind == FEOSM_LINEAR_SWEEPS        ? 1
                                                         : ROUGH;
    for (int s = 0; s < dd->layout.count; s++) {
        dd->subdomains[s].held = 0;
        dd->subdomains[s].refactors = false;
    }
}
