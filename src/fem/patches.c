#include "fem/patches.h"

#include "base/machine.h"
#include "fem/conduction.h"
#include "model/unknowns.h"

#include <string.h>

feosm_status feosm_cells_sort(const feosm_index *part, feosm_index n_cells, int n_parts,
                              feosm_index **cells, feosm_index **start, feosm_error *err)
{
    *cells = NULL;
    feosm_index *next = *start = FEOSM_NEW(feosm_index, n_parts + 2, err);
    if (!next) return err->status;
    for (feosm_index cell = 0; cell < n_cells; cell++)
        if (part[cell] >= 0) next[part[cell] + 2]++;
    for (int i = 0; i < n_parts; i++)
        next[i + 2] += next[i + 1];
    *cells = FEOSM_NEW(feosm_index, next[n_parts + 1], err);
    for (feosm_index cell = 0; *cells && cell < n_cells; cell++)
        if (part[cell] >= 0) (*cells)[next[part[cell] + 1]++] = cell;
    return err->status;
}

static feosm_index body_at(const feosm_part *part, feosm_index node)
{
    return part->model->body[part->dof[node]];
}

static void find_witnesses(feosm_patch *patch)
{
    feosm_index bodies[FEOSM_MOST_WITNESSES], last = -1;
    int count = 0;
    for (feosm_index i = 0; i < patch->part->n; i++) {
        if (body_at(patch->part, i) == last) continue;
        last = body_at(patch->part, i);
        int k = 0;
        while (k < count && bodies[k] != last)
            k++;
        if (k == FEOSM_MOST_WITNESSES) return;
        if (k == count) patch->witnesses[count++] = i;
        bodies[k] = last;
    }
    patch->n_witnesses = count;
}

static bool has_levels(const feosm_patch *patch, const feosm_solution *state)
{
    for (int k = 0; k < patch->n_witnesses; k++)
        if (patch->T.level[patch->witnesses[k]] !=
            state->level[body_at(patch->part, patch->witnesses[k])])
            return false;
    return patch->n_witnesses > 0;
}

/* `local` [unknowns] comes as all -1, and leaves so unless this fails. */
static feosm_status build_patch(feosm_patch *patch, const feosm_physics *physics,
                                const feosm_division *division, feosm_part_source source,
                                feosm_index *local, feosm_error *err)
{
    const feosm_model *model = physics->model;
    feosm_index first = division->start ? division->start[source.id] : 0;
    feosm_index end = division->start ? division->start[source.id + 1] : 0;
    feosm_index *extra = FEOSM_NEW(feosm_index, end - first, err);
    if (!extra) return err->status;
    for (feosm_index k = first; k < end; k++)
        if (division->corners[k] >= 0) extra[source.n_extra++] = division->corners[k];
    source.extra = extra;
    source.few_points = physics->shortcuts.few_points;
    feosm_part_create(model, physics->setup, &source, local, &patch->part, err);
    feosm_free(extra);
    if (!patch->part) return err->status;
    for (feosm_index k = first; k < end; k++)
        if (division->corners[k] >= 0)
            division->nodes[k] = local[model->dofs.of_corner[division->corners[k]]];
    for (feosm_index i = 0; i < patch->part->n; i++)
        local[patch->part->dof[i]] = -1;
    find_witnesses(patch);
    patch->T.level = FEOSM_NEW(double, patch->part->n, err);
    patch->sums = FEOSM_NEW(struct feosm_region_sums, patch->part->n_regions, err);
    return err->status;
}

/* The threads of a team share the patches; outside one, all are built. */
static void build_in_turn(feosm_patches *patches, const feosm_physics *physics,
                          const feosm_division *division, const feosm_index *cells,
                          const feosm_index *start, feosm_error *err)
{
    feosm_error own;
    feosm_error_clear(&own);
#pragma omp master
    if (division->meanwhile) division->meanwhile(division->context, &own);
    feosm_index *local = feosm_indices_create(physics->model->dofs.count, -1, &own);
#pragma omp for schedule(dynamic)
    for (int i = 0; i < patches->count; i++) {
        feosm_part_source source = {&physics->model->dofs, start[i + 1] - start[i],
                                    cells + start[i], division->of_cell, .id = i};
        if (!own.status) build_patch(&patches->patch[i], physics, division, source, local, &own);
    }
    if (own.status) feosm_error_set(err, own.status, "%s", own.message);
    feosm_free(local);
}

static feosm_status build_patches(feosm_patches *patches, const feosm_physics *physics,
                                  const feosm_division *division, feosm_error *err)
{
    feosm_index *cells = NULL, *start = NULL, n_cells = physics->model->mesh->cells.count;
    feosm_cells_sort(division->of_cell, n_cells, patches->count, &cells, &start, err);
    if (!err->status && patches->count > 1 && n_cells > FEOSM_PARALLEL_WORK / 4) {
#pragma omp parallel
        build_in_turn(patches, physics, division, cells, start, err);
    } else if (!err->status) {
        build_in_turn(patches, physics, division, cells, start, err);
    }
    feosm_free(start);
    feosm_free(cells);
    return err->status;
}

/* Fills sums[region] with the integral of a vector by node, or of 1 if that is NULL. */
static feosm_status integrate(const feosm_patches *patches, const double *by_node, double *sums,
                              feosm_error *err)
{
    memset(sums, 0, (size_t)patches->model->n_regions * sizeof *sums);
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        for (int r = 0; r < p->part->n_regions; r++) {
            const feosm_nodal_weights *nodal = &p->part->regions[r];
            double sum = 0;
            for (feosm_index i = 0; i < nodal->count; i++)
                sum += nodal->measure[i] * (by_node ? by_node[p->offset + nodal->nodes[i]] : 1);
            sums[nodal->owner] += sum;
        }
    return feosm_ranks_sum(patches->ranks, sums, (size_t)patches->model->n_regions, err);
}

feosm_status feosm_patches_create(const feosm_physics *physics, feosm_ranks *ranks,
                                  const feosm_division *division, feosm_patches *patches,
                                  feosm_error *err)
{
    *patches = (feosm_patches){.model = physics->model, .ranks = ranks, .small = division->small};
    patches->patch = FEOSM_NEW(feosm_patch, division->count, err);
    if (!patches->patch) return err->status;
    patches->count = division->count;
    if (build_patches(patches, physics, division, err)) return err->status;
    for (int i = 0; i < patches->count; i++) {
        patches->patch[i].offset = patches->n_nodes;
        patches->n_nodes += (size_t)patches->patch[i].part->n;
    }
    patches->u = FEOSM_NEW(double, patches->n_nodes + division->spare, err);
    patches->work = FEOSM_NEW(double, patches->n_nodes + 1, err);
    patches->measure = FEOSM_NEW(double, physics->model->n_regions, err);
    if (err->status) return err->status;
    for (feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++) {
        p->T.u = patches->u + p->offset;
        p->work = patches->work + p->offset;
    }
    return integrate(patches, NULL, patches->measure, err);
}

void feosm_patches_release(feosm_patches *patches)
{
    for (int i = 0; i < patches->count; i++) {
        feosm_part_destroy(patches->patch[i].part);
        feosm_free(patches->patch[i].T.level);
        feosm_free(patches->patch[i].sums);
    }
    feosm_free(patches->patch);
    feosm_free(patches->u);
    feosm_free(patches->work);
    feosm_free(patches->measure);
    feosm_free(patches->first_copy);
    feosm_free(patches->later);
    *patches = (feosm_patches){0};
}

void feosm_patches_run(const feosm_patches *patches,
                       void (*task)(const feosm_patch *patch, const void *context),
                       const void *context)
{
    /* Not an `if` clause: loops inside an idle region would start new threads each time. */
    if (patches->small && patches->count > 1) {
#pragma omp parallel for schedule(dynamic)
        for (int i = 0; i < patches->count; i++)
            task(&patches->patch[i], context);
        return;
    }
    for (int i = 0; i < patches->count; i++)
        task(&patches->patch[i], context);
}

void feosm_patch_scatter(const feosm_patch *p, const feosm_solution *state, bool with_u)
{
    const feosm_part *part = p->part;
    const feosm_index *dof = part->dof;
    double *u = p->T.u;
    if (with_u && has_levels(p, state)) {
#pragma omp parallel for if (part->n > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < part->n; i++)
            u[i] = state->u[dof[i]];
        return;
    }
#pragma omp parallel for if (part->n > FEOSM_PARALLEL_WORK)
    for (feosm_index i = 0; i < part->n; i++) {
        double level = state->level[body_at(part, i)];
        u[i] = with_u ? state->u[dof[i]] : u[i] - (level - p->T.level[i]);
        p->T.level[i] = level;
    }
}

typedef struct {
    const feosm_solution *state;
    bool with_u;
} scattering;

static void scatter(const feosm_patch *p, const void *context)
{
    const scattering *from = context;
    feosm_patch_scatter(p, from->state, from->with_u);
}

void feosm_patches_scatter(const feosm_patches *patches, const feosm_solution *state, bool with_u)
{
    feosm_patches_run(patches, scatter, &(scattering){state, with_u});
}

/* No branch depends on whether a copy is the first, which cannot be foreseen. */
static void list_copies(feosm_patches *patches, feosm_error *err)
{
    const feosm_index none = (feosm_index)patches->n_nodes;
    feosm_free(patches->later); /* of a try that failed */
    struct feosm_later_copy *later = patches->later =
        FEOSM_UNSET(struct feosm_later_copy, patches->n_nodes + 1, err);
    feosm_index *first = patches->first_copy =
        later ? feosm_indices_create(patches->model->dofs.count, none, err) : NULL;
    if (!first) return;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        for (feosm_index i = 0; i < p->part->n_free; i++) {
            const feosm_index dof = p->part->dof[i], node = (feosm_index)p->offset + i;
            *later = (struct feosm_later_copy){dof, node};
            later += first[dof] < node;
            first[dof] = first[dof] < node ? first[dof] : node;
        }
    patches->n_later = (size_t)(later - patches->later);
}

feosm_status feosm_patches_assemble(feosm_patches *patches, double *by_unknown, feosm_error *err)
{
    const feosm_index count = patches->model->dofs.count;
    if (!patches->first_copy) list_copies(patches, err);
    if (patches->first_copy) {
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
        for (feosm_index dof = 0; dof < count; dof++)
            by_unknown[dof] = patches->work[patches->first_copy[dof]];
        for (size_t i = 0; i < patches->n_later; i++)
            by_unknown[patches->later[i].dof] += patches->work[patches->later[i].node];
    }
    return feosm_unknowns_sum(patches->model, patches->ranks, by_unknown, err);
}

feosm_status feosm_patches_gather(const feosm_patches *patches, const double *by_node,
                                  double *by_unknown, feosm_error *err)
{
    feosm_index count = patches->model->dofs.count;
    for (feosm_index dof = 0; patches->ranks && dof < count; dof++)
        by_unknown[dof] = -INFINITY;
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++) {
#pragma omp parallel for if (p->part->n > FEOSM_PARALLEL_WORK)
        for (feosm_index i = 0; i < p->part->n; i++)
            by_unknown[p->part->dof[i]] = by_node[p->offset + i];
    }
    return feosm_unknowns_max(patches->model, patches->ranks, by_unknown, err);
}

feosm_status feosm_patches_average(const feosm_patches *patches, const double *by_node,
                                   double *mean, feosm_error *err)
{
    integrate(patches, by_node, mean, err);
    for (int r = 0; r < patches->model->n_regions; r++)
        mean[r] /= patches->measure[r];
    return err->status;
}

static void sum_regions(const feosm_patch *p, const void *unused)
{
    (void)unused;
    for (int r = 0; r < p->part->n_regions; r++) {
        const feosm_nodal_weights *nodal = &p->part->regions[r];
        double sum = 0, low = INFINITY, high = -INFINITY;
        for (feosm_index i = 0; i < nodal->count; i++) {
            double value = p->T.level[nodal->nodes[i]] + p->T.u[nodal->nodes[i]];
            sum += nodal->measure[i] * value;
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
        p->sums[r] = (struct feosm_region_sums){sum, low, high};
    }
}

/* Until all ranks have added theirs, T_mean holds an integral and T_min its negative. */
static void add_region(struct feosm_region_sums sums, int region, feosm_solution *state)
{
    state->T_mean[region] += sums.integral;
    state->T_min[region] = fmax(state->T_min[region], -sums.low);
    state->T_max[region] = fmax(state->T_max[region], sums.high);
}

feosm_status feosm_patches_measure(const feosm_patches *patches, feosm_solution *state,
                                   feosm_error *err)
{
    int n = patches->model->n_regions;
    for (int r = 0; r < n; r++) {
        state->T_mean[r] = 0;
        state->T_min[r] = state->T_max[r] = -INFINITY;
    }
    feosm_patches_run(patches, sum_regions, NULL);
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        for (int r = 0; r < p->part->n_regions; r++)
            add_region(p->sums[r], p->part->regions[r].owner, state);
    feosm_ranks_sum(patches->ranks, state->T_mean, n, err);
    feosm_ranks_max(patches->ranks, state->T_min, n, err);
    feosm_ranks_max(patches->ranks, state->T_max, n, err);
    for (int r = 0; r < n; r++) {
        state->T_min[r] = -state->T_min[r];
        state->T_mean[r] = feosm_clamp(state->T_mean[r] / patches->measure[r],
                                       (feosm_interval){state->T_min[r], state->T_max[r]});
    }
    return err->status;
}

feosm_status feosm_patches_tally(const feosm_patches *patches, feosm_physics *physics,
                                 feosm_solution *state, feosm_error *err)
{
    size_t count = feosm_tally_length(patches->model);
    memset(state->tally.source, 0, count * sizeof(feosm_flow));
    for (const feosm_patch *p = patches->patch; p < patches->patch + patches->count; p++)
        feosm_loads_inflow(p->part, physics, p->T, NULL, &state->tally);
    return feosm_ranks_sum(patches->ranks, (double *)state->tally.source, 2 * count, err);
}

void feosm_patch_inflow(const feosm_patch *patch, feosm_physics *physics, double *inflow)
{
    memset(inflow, 0, (size_t)patch->part->n * sizeof *inflow);
    feosm_conduction_inflow(patch->part, physics, patch->T, inflow);
    feosm_loads_inflow(patch->part, physics, patch->T, inflow, NULL);
}

feosm_status feosm_patch_derivative(const feosm_patch *patch, feosm_physics *physics,
                                    feosm_change change, double *inflow, feosm_error *err)
{
    memset(inflow, 0, (size_t)patch->part->n * sizeof *inflow);
    feosm_conduction_derivative(patch->part, physics, patch->T, change, inflow);
    return feosm_loads_derivative(patch->part, physics, patch->T, &change, inflow, NULL, err);
}

double *feosm_patch_clear(const feosm_patch *patch)
{
    return memset(patch->work, 0, (size_t)patch->part->n * sizeof *patch->work);
}
