#include "fem/operator.h"

#include "base/machine.h"
#include "fem/conduction.h"
#include "fem/contacts.h"
#include "fem/stiffness.h"

#include <string.h>

static void list_boundaries(void *context, feosm_error *err)
{
    feosm_operator *op = context;
    if (!feosm_prescribed_list(op->model, &op->prescribed, err) &&
        !feosm_prescribed_evaluate(&op->prescribed, op->physics, true, NULL, err))
        feosm_heat_flows_create(op->physics, &op->heat_flows, err);
}

static feosm_operator *allocate(feosm_physics *physics, feosm_ranks *ranks, feosm_error *err)
{
    feosm_operator *op = FEOSM_NEW(feosm_operator, 1, err);
    if (op) *op = (feosm_operator){.model = physics->model, .physics = physics, .ranks = ranks};
    return op;
}

static feosm_status hand_over(feosm_operator *op, feosm_operator **out, const feosm_error *err)
{
    *out = err->status ? NULL : op;
    if (err->status) feosm_operator_destroy(op);
    return err->status;
}

feosm_status feosm_operator_begin(feosm_physics *physics, feosm_ranks *ranks, feosm_operator **out,
                                  feosm_error *err)
{
    feosm_operator *op = allocate(physics, ranks, err);
    if (op) list_boundaries(op, err);
    return hand_over(op, out, err);
}

/* A patch of this many cells stays in a core's cache while it is evaluated. */
enum { CELLS_IN_PATCH = 8192, MOST_PATCHES = 128 };

/* Cells lie along a space-filling curve, so a run of them is compact. Returns the count of runs. */
static int divide_cells(int64_t n_cells, feosm_ranks *ranks, feosm_index *of_cell)
{
    int64_t n_ranks = feosm_ranks_count(ranks), here = feosm_ranks_index(ranks);
    int64_t first = n_cells * here / n_ranks, own = n_cells * (here + 1) / n_ranks - first;
    int64_t count = own < CELLS_IN_PATCH / 4 ? 1 : 2 * (own / CELLS_IN_PATCH / 2 + 1);
    if (count > MOST_PATCHES) count = MOST_PATCHES;
    for (int64_t i = 0, cell = 0; i < count; i++)
        for (int64_t end = own * (i + 1) / count; cell < end; cell++)
            of_cell[first + cell] = (feosm_index)i;
    return (int)count;
}

feosm_status feosm_operator_create(feosm_physics *physics, feosm_ranks *ranks, feosm_operator **out,
                                   feosm_error *err)
{
    const feosm_index n_cells = physics->model->mesh->cells.count;
    feosm_operator *op = allocate(physics, ranks, err);
    feosm_index *of_cell = op ? feosm_indices_create(n_cells, -1, err) : NULL;
    if (of_cell)
        feosm_patches_create(physics, ranks,
                             &(feosm_division){divide_cells(n_cells, ranks, of_cell), of_cell,
                                               .small = true, .meanwhile = list_boundaries,
                                               .context = op},
                             &op->patches, err);
    feosm_free(of_cell);
    return hand_over(op, out, err);
}

void feosm_operator_destroy(feosm_operator *op)
{
    if (!op) return;
    feosm_heat_flows_destroy(op->heat_flows);
    feosm_patches_release(&op->patches);
    feosm_free(op->prescribed.nodes);
    feosm_free(op->diagonal);
    feosm_free(op);
}

typedef struct {
    feosm_physics *physics;
    bool new_run;
} preparation;

static void prepare_conduction(const feosm_patch *patch, const void *context)
{
    const preparation *work = context;
    feosm_conduction_prepare(patch->part, work->physics, work->new_run);
}

feosm_status feosm_operator_prepare(feosm_operator *op, feosm_physics *physics, bool new_run,
                                    const feosm_options *options, feosm_error *err)
{
    op->physics = physics;
    feosm_free(op->diagonal);
    op->diagonal = NULL;
    for (int r = 0; r < op->model->n_regions; r++)
        physics->properties[r].measure = op->patches.measure[r];
    if (!feosm_prescribed_evaluate(&op->prescribed, physics, new_run, options, err) &&
        !feosm_physics_expect(physics, op->prescribed.low, op->prescribed.high, err))
        feosm_heat_flows_prepare(op->heat_flows, physics, new_run, err);
    if (!err->status)
        feosm_patches_run(&op->patches, prepare_conduction, &(preparation){physics, new_run});
    for (int i = 0; i < op->patches.count && !err->status; i++)
        feosm_loads_prepare(op->patches.patch[i].part, physics, new_run, err);
    if (!err->status) feosm_loads_warn(physics, options);
    /* Only the heat capacity at the last temperatures can have set a fault, and those are final. */
    const feosm_error *found = physics->mistake.status ? &physics->mistake : &physics->fault;
    if (found->status) feosm_error_set(err, found->status, "%s", found->message);
    return feosm_ranks_agree(op->ranks, err);
}

void feosm_operator_fix(const feosm_operator *op, feosm_solution *state)
{
    for (size_t i = 0; i < op->prescribed.count; i++) {
        const feosm_fixed_node *node = &op->prescribed.nodes[i];
        state->u[node->dof] = node->T - state->level[op->model->body[node->dof]];
    }
}

/* Takes the heat that the fluxes q[link] carry out of each free unknown. */
static void subtract_links(const feosm_model *model, const double *q, double *heat)
{
    for (size_t l = 0; l < model->links.count; l++) {
        const feosm_link *link = &model->links.links[l];
        for (feosm_index t = link->start; t < link->end; t++) {
            const feosm_term *term = &model->links.terms[t];
            feosm_index dof = term->dof;
            if (!model->fixed[dof]) heat[dof] -= link->area * term->coefficient * q[l];
        }
    }
}

/* A link takes about as long as this many steps of a plain loop. */
static bool links_need_threads(const feosm_model *model)
{
    return 8 * model->links.n_terms > FEOSM_PARALLEL_WORK;
}

static double find_resistance(const feosm_operator *op, const feosm_solution *state, size_t l,
                              feosm_error *fault)
{
    const feosm_link *link = &op->model->links.links[l];
    feosm_faces faces = {.T_mean = state->T_mean};
    if (feosm_link_responds(op->physics, link))
        feosm_solution_faces(state, op->model, link, faces.T);
    return feosm_link_resistance(op->physics, link, faces, fault);
}

/* The first fault is found again by one thread, so that it is the same for any count of them. */
static void find_resistances(const feosm_operator *op, feosm_solution *state)
{
    size_t count = op->model->links.count, faulty = count;
#pragma omp parallel reduction(min : faulty) if (links_need_threads(op->model))
    {
        feosm_error fault;
        feosm_error_clear(&fault);
#pragma omp for schedule(static)
        for (size_t l = 0; l < count; l++) {
            state->resistance[l] = find_resistance(op, state, l, &fault);
            if (fault.status && l < faulty) faulty = l;
        }
    }
    if (faulty < count) find_resistance(op, state, faulty, &op->physics->fault);
}

/* Scatters a state, and finds its regions' temperatures. */
static feosm_status measure_state(feosm_operator *op, feosm_solution *state, feosm_error *err)
{
    feosm_patches_scatter(&op->patches, state, true);
    if (feosm_patches_measure(&op->patches, state, err)) return err->status;
    return feosm_solution_expect(state, op->physics, err);
}

/* Each task below takes a state into a patch, and works on it while that is in the cache. */
typedef struct {
    const feosm_operator *op;
    const feosm_solution *state;
    feosm_change change; /* whose T is by unknown */
    double *by_node;     /* room for that T */
    feosm_error *err;
} evaluation;

static void find_inflow(const feosm_patch *patch, const void *context)
{
    const evaluation *e = context;
    feosm_patch_scatter(patch, e->state, true);
    feosm_patch_inflow(patch, e->op->physics, patch->work);
}

feosm_status feosm_operator_residual(feosm_operator *op, feosm_solution *state, double *heat,
                                     double *misfit, feosm_error *err)
{
    const feosm_model *model = op->model;
    if (op->physics->reads_means && measure_state(op, state, err)) return err->status;
    find_resistances(op, state);
    feosm_patches_run(&op->patches, find_inflow, &(evaluation){op, state, .err = err});
    if (feosm_patches_assemble(&op->patches, heat, err)) return err->status;
    subtract_links(model, state->q, heat);
#pragma omp parallel for if (links_need_threads(model))
    for (size_t l = 0; l < model->links.count; l++)
        misfit[l] = feosm_solution_gap(state, model, &model->links.links[l]) -
                    state->resistance[l] * state->q[l];
    return FEOSM_OK;
}

/* `change` has dT at the fixed unknowns too. */
static double misfit_derivative(const feosm_operator *op, const feosm_solution *state, size_t l,
                                feosm_change change, const double *d_mean, double dq)
{
    const feosm_model *model = op->model;
    const feosm_link *link = &model->links.links[l];
    feosm_faces faces = {.T_mean = state->T_mean}, d_faces = {.T_mean = d_mean};
    feosm_link_sides(model, link, change.T, d_faces.T);
    double derivative = d_faces.T[0] - d_faces.T[1] - state->resistance[l] * dq;
    if (!change.parameters && !feosm_link_responds(op->physics, link)) return derivative;
    feosm_solution_faces(state, model, link, faces.T);
    return derivative - state->q[l] * feosm_link_resistance_derivative(op->physics, link, faces,
                                                                       d_faces, change.parameters);
}

/* Returns the patch's part of the room, filled. */
static const double *distribute(const feosm_patch *patch, const evaluation *e)
{
    double *by_node = e->by_node + patch->offset;
#pragma omp parallel for if (patch->part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < patch->part->n; i++)
        by_node[i] = e->change.T[patch->part->dof[i]];
    return by_node;
}

static void find_derivative(const feosm_patch *patch, const void *context)
{
    const evaluation *e = context;
    feosm_change change = e->change;
    change.T = distribute(patch, e);
    feosm_patch_scatter(patch, e->state, true);
    feosm_patch_derivative(patch, e->op->physics, change, patch->work, e->err);
}

feosm_status feosm_operator_derivative(feosm_operator *op, const feosm_solution *state,
                                       feosm_change change, const double *dq, double *heat,
                                       double *misfit, feosm_error *err)
{
    const feosm_model *model = op->model;
    double *dT = change.T ? feosm_duplicate(change.T, model->dofs.count, sizeof *dT, err)
                          : FEOSM_NEW(double, model->dofs.count, err);
    double *by_node = FEOSM_UNSET(double, op->patches.n_nodes, err);
    double *d_mean = FEOSM_NEW(double, model->n_regions, err);
    if (err->status) goto done;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++)
        if (model->fixed[dof]) dT[dof] = 0;
    if (change.parameters)
        feosm_prescribed_derivative(&op->prescribed, op->physics, change.parameters, dT);
    change.T = dT;
    feosm_patches_run(&op->patches, find_derivative,
                      &(evaluation){op, state, change, by_node, err});
    if (err->status || feosm_patches_assemble(&op->patches, heat, err) ||
        (op->physics->reads_means && feosm_patches_average(&op->patches, by_node, d_mean, err)))
        goto done;
    if (dq) subtract_links(model, dq, heat);
    for (size_t l = 0; l < model->links.count; l++)
        misfit[l] = misfit_derivative(op, state, l, change, d_mean, dq ? dq[l] : 0);
done:
    feosm_free(by_node);
    feosm_free(d_mean);
    feosm_free(dT);
    return err->status;
}

static void find_diagonal(const feosm_patch *patch, const void *context)
{
    const evaluation *e = context;
    feosm_patch_scatter(patch, e->state, true);
    feosm_stiffness_diagonal(patch->part, e->op->physics, patch->T, feosm_patch_clear(patch));
    feosm_loads_slope(patch->part, e->op->physics, patch->T, patch->work);
}

const double *feosm_operator_diagonal(feosm_operator *op, const feosm_solution *state,
                                      feosm_error *err)
{
    if (!op->diagonal) op->diagonal = FEOSM_UNSET(double, op->model->dofs.count, err);
    if (!op->diagonal) return NULL;
    feosm_patches_run(&op->patches, find_diagonal, &(evaluation){op, state, .err = err});
    return feosm_patches_assemble(&op->patches, op->diagonal, err) ? NULL : op->diagonal;
}

static void find_stored_heat(const feosm_patch *patch, const void *context)
{
    const evaluation *e = context;
    feosm_patch_scatter(patch, e->state, true);
    feosm_loads_capacity(patch->part, e->op->physics, patch->T, distribute(patch, e),
                         feosm_patch_clear(patch));
}

feosm_status feosm_operator_capacity(feosm_operator *op, const feosm_solution *state,
                                     const double *dT, double *heat, feosm_error *err)
{
    double *by_node = FEOSM_UNSET(double, op->patches.n_nodes, err);
    if (!by_node) return err->status;
    feosm_patches_run(&op->patches, find_stored_heat,
                      &(evaluation){op, state, {.T = dT}, by_node, err});
    feosm_free(by_node);
    return feosm_patches_assemble(&op->patches, heat, err);
}

const feosm_flows *feosm_operator_complete(feosm_operator *op, feosm_solution *state,
                                           feosm_error *err)
{
    if (measure_state(op, state, err)) return NULL;
    find_resistances(op, state);
    if (feosm_patches_tally(&op->patches, op->physics, state, err)) return NULL;
    return feosm_heat_flows_compute(op->heat_flows, op->physics, state);
}
