#include "study/stage.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "base/vector.h"

#include <string.h>

static void drop_run(feosm_stage *stage)
{
    feosm_physics_destroy(stage->physics);
    feosm_setup_destroy(stage->setup);
    feosm_free(stage->initial);
    stage->physics = NULL;
    stage->setup = NULL;
    stage->initial = NULL;
}

static void drop_solver(feosm_stage *stage)
{
    feosm_solver_destroy(stage->solver);
    stage->solver = NULL;
}

static void drop_model(feosm_stage *stage)
{
    drop_solver(stage);
    feosm_model_destroy(stage->model);
    feosm_free(stage->probe_xyz);
    feosm_free(stage->probes);
    stage->model = NULL;
    stage->probe_xyz = NULL;
    stage->probes = NULL;
}

void feosm_stage_clear(feosm_stage *stage)
{
    drop_run(stage);
    drop_model(stage);
}

static void describe_mesh(const feosm_mesh *mesh, bool axisymmetric, feosm_text *text,
                          feosm_error *err)
{
    feosm_text_add(text, err, "%s, %d nodes, %d cells",
                   mesh->dimension == 3 ? "3D"
                   : axisymmetric       ? "2D axisymmetric"
                                        : "2D plane",
                   mesh->n_nodes, mesh->cells.count);
    const char *separator = ", ";
    for (int k = 0; k < 3; k++) {
        double size = mesh->high[k] - mesh->low[k];
        if (size <= 1e-9 * feosm_distance(mesh->low, mesh->high)) continue;
        feosm_text_add(text, err, "%s%.4g m", separator, size);
        separator = " x ";
    }
}

void feosm_stage_describe(const feosm_stage *stage, feosm_text *text, feosm_error *err)
{
    describe_mesh(stage->shelf->mesh, stage->setup->mesh.axisymmetric, text, err);
}

static feosm_status bind_model(feosm_stage *stage, feosm_error *err)
{
    const feosm_options *options = &stage->herald.options;
    double start = feosm_clock(), missing = !feosm_shelf_holds(stage->shelf, stage->setup, err);
    if (feosm_ranks_max(options->ranks, &missing, 1, err)) return err->status;
    if (missing != 0) {
        drop_model(stage);
        if (feosm_shelf_load(stage->shelf, stage->setup, options, err)) return err->status;
    }
    stage->mesh_seconds = feosm_clock() - start;
    if (stage->model && stage->model->axisymmetric == stage->setup->mesh.axisymmetric &&
        feosm_model_fits(stage->model, stage->setup))
        return FEOSM_OK;
    drop_model(stage);
    return feosm_model_create(stage->shelf->mesh, stage->setup, options, &stage->model, err);
}

static feosm_status check_probe(const feosm_mesh *mesh, const feosm_probe *probe,
                                const feosm_location *location, feosm_error *err)
{
    if (probe->n_coordinates < mesh->dimension)
        return FEOSM_BAD_INPUT(err,
                               "%s: probe \"%s\" has two coordinates, but %s is 3D; give three",
                               probe->where, probe->name, mesh->path);
    if (location->inside) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s: probe \"%s\" is %.3g m outside the mesh, which spans (%g, %g, %g) "
                           "to (%g, %g, %g); move it, and note that probes are in metres whatever "
                           "mesh.scale is",
                           probe->where, probe->name, location->distance, mesh->low[0],
                           mesh->low[1], mesh->low[2], mesh->high[0], mesh->high[1], mesh->high[2]);
}

/* On a contact a probe reads the material that the case lists first. */
static feosm_status locate_probes(feosm_stage *stage, feosm_error *err)
{
    const feosm_mesh *mesh = stage->model->mesh;
    const feosm_probe *probes = stage->setup->probes;
    int count = stage->setup->n_probes;
    bool moved = !stage->probes;
    if (moved) {
        stage->probe_xyz = FEOSM_NEW(double, 3 * count, err);
        stage->probes = FEOSM_NEW(feosm_location, count, err);
    }
    if (err->status || count == 0) return err->status;
    for (int i = 0; i < 3 * count; i++) {
        const feosm_probe *probe = &probes[i / 3];
        double x = i % 3 < probe->n_coordinates ? probe->x[i % 3] : mesh->low[2];
        moved = moved || x != stage->probe_xyz[i];
        stage->probe_xyz[i] = x;
    }
    if (moved)
        feosm_mesh_locate(mesh, stage->probe_xyz, count, stage->model->label_region, stage->probes,
                          err);
    for (int i = 0; i < count && !err->status; i++)
        check_probe(mesh, &probes[i], &stage->probes[i], err);
    return err->status;
}

/* BDF2 with a variable step, started by one step of backward Euler. */
feosm_step feosm_time_step(const feosm_time_settings *time, int n)
{
    feosm_step step = {.time = n == time->n_steps ? time->end : n * time->step};
    double size = step.time - (n - 1) * time->step;
    if (fabs(size - time->step) < 1e-9 * time->step) size = time->step;
    double ratio = n > 1 && time->scheme == FEOSM_BDF2 ? size / time->step : 0;
    step.rate[0] = (1 + 2 * ratio) / ((1 + ratio) * size);
    step.rate[1] = -ratio * ratio / ((1 + ratio) * size);
    return step;
}

static feosm_status begin_transient(feosm_stage *stage, feosm_error *err)
{
    const feosm_model *model = stage->model;
    const feosm_law *law = stage->setup->time.initial;
    stage->initial = FEOSM_NEW(double, model->dofs.count, err);
    for (feosm_index dof = 0; dof < model->dofs.count && !err->status; dof++) {
        feosm_point at = {.t = 0};
        memcpy(at.x, feosm_dof_position(model, dof), sizeof at.x);
        stage->initial[dof] = feosm_law_checked(law, &at, FEOSM_FINITE, err);
    }
    stage->physics->step = feosm_time_step(&stage->setup->time, 1);
    stage->physics->step.T_old = stage->initial;
    return err->status;
}

static feosm_status bind_solver(feosm_stage *stage, feosm_error *err)
{
    const feosm_setup *setup = stage->setup;
    if (stage->solver && !feosm_solver_fits(stage->solver, &setup->solver)) drop_solver(stage);
    double n_systems = (double)stage->n_runs * (setup->time.transient ? setup->time.n_steps : 1);
    if (!stage->solver && feosm_solver_create(stage->physics, &stage->herald.options,
                                              (int)fmin(n_systems, 1e6), &stage->solver, err))
        return err->status;
    return feosm_solver_prepare(stage->solver, stage->physics, true, err);
}

feosm_status feosm_stage_set(feosm_stage *stage, feosm_setup *setup, feosm_error *err)
{
    drop_run(stage);
    stage->setup = setup;
    if (bind_model(stage, err) || locate_probes(stage, err) ||
        feosm_physics_create(stage->model, setup, &stage->physics, err) ||
        (setup->time.transient && begin_transient(stage, err)))
        return err->status;
    return bind_solver(stage, err);
}

feosm_status feosm_stage_merge(feosm_stage *stage, int sweeps_used, feosm_error *err)
{
    feosm_solver_settings *settings = &stage->setup->solver;
    feosm_tell(&stage->herald.options, FEOSM_NOTICE,
               "%s: the sweeps between subdomains stalled, so the same equations are solved as one",
               settings->where);
    settings->method = FEOSM_MONOLITHIC;
    settings->max_sweeps -= sweeps_used;
    return bind_solver(stage, err);
}
