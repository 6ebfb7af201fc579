#include "study/image/cell.h"

#include "base/machine.h"
#include "study/homogenization/tensor.h"
#include "study/results/results.h"
#include "study/scan/properties.h"

typedef struct {
    const feosm_image_task *task;
    feosm_run *run;
    feosm_image_properties properties;
    feosm_voxel_solver *solver;
    feosm_cell cell;
    int direction;
    double iterations[3];
} job;

static const feosm_slab *slab_of(const job *j)
{
    return &j->properties.composite.labels->slab;
}

/* The cell keeps its size at any resolution. */
static feosm_status compose(job *j, feosm_resolution resolution, feosm_error *err)
{
    const feosm_image_task *task = j->task;
    const feosm_setup *setup = task->setup;
    const feosm_extent scanned = feosm_scan_slab(task->scan)->extent;
    feosm_scan_level *level = &task->scan->levels[resolution];
    feosm_composite *composite = &j->properties.composite;
    if (feosm_scan_resample(task->scan, resolution, setup, task->options, err) ||
        feosm_image_properties_find(setup, scanned, &j->properties, err))
        return err->status;
    composite->labels = level->labels;
    for (int a = 0; a < 3; a++)
        composite->voxel[a] *= (double)scanned.size[a] / level->labels->slab.extent.size[a];
    if (setup->image.surfaces == FEOSM_VOXEL_SURFACES || setup->n_contacts == 0) return FEOSM_OK;
    feosm_tell(task->options, FEOSM_PROGRESS, "%s: finding the surfaces", task->label);
    if (!level->staircase)
        feosm_staircase_create(level->labels, composite->voxel, task->options, &level->staircase,
                               err);
    composite->staircase = level->staircase;
    return err->status;
}

static feosm_status watch(void *context, int iteration, double change, feosm_error *err)
{
    const job *j = context;
    const feosm_sweep_record record = {0, j->run->sweeps + iteration, change, NAN, NAN};
    feosm_tell(j->task->options, FEOSM_PROGRESS,
               "%s, along %c: iteration %d changed the flux by %.0e, to reach %.0e", j->task->label,
               'x' + j->direction, iteration, change, j->task->tolerance);
    if (!feosm_run_add_record(j->run, record, err)) feosm_poll(j->task->options, err);
    return feosm_ranks_agree(j->task->options->ranks, err);
}

static char *explain(const job *j, const feosm_voxel_response *response, feosm_error *err)
{
    if (response->ending == FEOSM_VOXEL_TOO_WEAK)
        return feosm_string_format(
            err,
            "along %c, heat depends on voxels or contacts that conduct over "
            "1e12 times less than the best, which rounding hides; give a void "
            "conductivity = 0, and an open contact conductance = 0",
            'x' + j->direction);
    return feosm_string_format(err,
                               "along %c, %d iterations did not reach solver.tolerance = %g; raise "
                               "solver.max_sweeps, or give a material that hardly conducts "
                               "conductivity = 0",
                               'x' + j->direction, response->iterations, j->task->tolerance);
}

static feosm_status show_field(const job *j, feosm_error *err)
{
    const feosm_image_task *task = j->task;
    if (!task->observer || !task->observer->image) return FEOSM_OK;
    const feosm_image_field field = {j->solver,
                                     slab_of(j),
                                     task->setup->image.voxel,
                                     task->setup->homogenization.temperature,
                                     j->direction,
                                     (j->cell.axes & ((1U << j->direction) - 1)) == 0};
    double start = feosm_clock();
    feosm_tell(task->options, FEOSM_PROGRESS, "%s, along %c: writing the fields", task->label,
               'x' + j->direction);
    task->observer->image(task->observer->context, j->run, &field, err);
    j->run->seconds.output += feosm_clock() - start;
    return feosm_ranks_agree(task->options->ranks, err);
}

static feosm_status solve_direction(job *j, feosm_error *err)
{
    feosm_run *run = j->run;
    const feosm_voxel_control control = {j->task->tolerance, j->task->setup->solver.max_sweeps,
                                         watch, j};
    feosm_voxel_response response;
    double start = feosm_clock();
    feosm_tell(j->task->options, FEOSM_PROGRESS, "%s, along %c: preparing", j->task->label,
               'x' + j->direction);
    if (feosm_voxel_solve(j->solver, j->direction, &control, &response, err)) return err->status;
    run->seconds.factor += response.setup_seconds;
    run->seconds.sweeps += feosm_clock() - start - response.setup_seconds;
    run->sweeps += response.iterations;
    j->iterations[j->direction] = response.iterations;
    for (int i = 0; i < 3; i++)
        j->cell.k[i][j->direction] = response.conductivity[i];
    if (response.ending != FEOSM_VOXEL_CONVERGED && !run->failure)
        run->failure = explain(j, &response, err);
    else if (response.conductivity[j->direction] == 0 && !run->failure)
        feosm_tell(j->task->options, FEOSM_NOTICE,
                   "no conducting path crosses %s along %c, so its conductivity that way is 0",
                   j->task->setup->mesh.path, 'x' + j->direction);
    double share = 0;
    if (j->task->splitting && !err->status && !feosm_voxel_bound_splitting(j->solver, &share, err))
        j->task->splitting[j->direction] = share * response.conductivity[j->direction];
    return err->status ? err->status : show_field(j, err);
}

static feosm_status measure_phases(job *j, feosm_error *err)
{
    const feosm_setup *setup = j->task->setup;
    const feosm_composite *composite = &j->properties.composite;
    const feosm_extent extent = slab_of(j)->extent;
    int n = setup->n_materials;
    double *fraction = FEOSM_POOL_NEW(&j->properties.pool, double, n, err);
    double *area = FEOSM_POOL_NEW(&j->properties.pool, double, setup->n_contacts, err);
    feosm_joints joints = {.areas = FEOSM_POOL_NEW(&j->properties.pool, double, n *n, err)};
    if (err->status || (setup->n_contacts && feosm_composite_joints(composite, &joints, err)))
        return err->status;
    for (int m = 0; m < n; m++)
        fraction[m] = composite->labels->voxels[m] / feosm_extent_voxels(extent);
    for (int c = 0; c < setup->n_contacts; c++) {
        const feosm_contact *contact = &setup->contacts[c];
        area[c] = joints.areas[j->properties.pair[c]];
        if (area[c] == 0)
            feosm_tell(
                j->task->options, FEOSM_WARNING,
                "%s: contact \"%s\" does nothing, since \"%s\" and \"%s\" touch nowhere in %s",
                contact->group.where, contact->group.name, contact->between[0].name,
                contact->between[1].name, setup->mesh.path);
    }
    for (int d = 0; d < extent.dimension; d++) {
        int axis = feosm_extent_axis(extent, d);
        j->cell.size[d] = extent.size[axis] * composite->voxel[axis];
        j->cell.in_series[d] = joints.in_series[axis];
    }
    j->cell.fraction = fraction;
    j->cell.area = area;
    return FEOSM_OK;
}

static void list_image(const job *j, feosm_result_table *table, feosm_error *err)
{
    const feosm_extent extent = slab_of(j)->extent;
    const feosm_image_settings *settings = &j->task->setup->image;
    double voxels[3];
    for (int d = 0; d < extent.dimension; d++)
        voxels[d] = extent.size[feosm_extent_axis(extent, d)];
    int branch = feosm_result_branch(table, FEOSM_ROOT, "image", err);
    feosm_result_list(table, branch, "voxels", FEOSM_NUMBER, voxels, extent.dimension, err);
    feosm_result_list(table, branch, "voxel", FEOSM_NUMBER, settings->voxel, extent.dimension, err);
    feosm_result_word(table, branch, "surfaces",
                      settings->surfaces == FEOSM_VOXEL_SURFACES ? "voxel" : "smooth", err);
    feosm_result_list(table, branch, "iterations", FEOSM_NUMBER, j->iterations, extent.dimension,
                      err);
}

feosm_status feosm_image_cell_solve(const feosm_image_task *task, feosm_resolution resolution,
                                    feosm_run *run, feosm_error *err)
{
    int dimension = feosm_scan_slab(task->scan)->extent.dimension;
    job j = {task, run,
             .cell = {.dimension = dimension,
                      .axes = feosm_cell_axes(task->setup, dimension, err),
                      .matrix = FEOSM_GUESS_MATRIX}};
    double start = feosm_clock();
    if (!err->status && !compose(&j, resolution, err) && !measure_phases(&j, err))
        feosm_voxel_solver_create(&j.properties.composite, task->options, &j.solver, err);
    run->seconds.setup += feosm_clock() - start;
    for (; j.direction < dimension && !err->status; j.direction++)
        if (j.cell.axes >> j.direction & 1) solve_direction(&j, err);
    feosm_voxel_solver_destroy(j.solver);
    run->converged = !run->failure;
    if (!err->status &&
        !feosm_cell_list(&j.cell, task->setup, task->options, feosm_run_table(run), err))
        list_image(&j, feosm_run_table(run), err);
    feosm_pool_release(&j.properties.pool);
    return feosm_ranks_agree(task->options->ranks, err);
}
