#include "study/workspace.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "base/vector.h"

#include <string.h>

static void drop_run(feosm_workspace *workspace)
{
    feosm_physics_destroy(workspace->physics);
    feosm_free(workspace->initial);
    workspace->physics = NULL;
    workspace->setup = NULL;
    workspace->initial = NULL;
}

static void drop_solver(feosm_workspace *workspace)
{
    feosm_solver_destroy(workspace->solver);
    workspace->solver = NULL;
}

static void drop_model(feosm_workspace *workspace)
{
    drop_solver(workspace);
    feosm_model_destroy(workspace->model);
    feosm_free(workspace->probe_xyz);
    feosm_free(workspace->probes);
    workspace->model = NULL;
    workspace->probe_xyz = NULL;
    workspace->probes = NULL;
}

void feosm_workspace_clear(feosm_workspace *workspace)
{
    drop_run(workspace);
    drop_model(workspace);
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

void feosm_workspace_describe(const feosm_workspace *workspace, feosm_text *text, feosm_error *err)
{
    describe_mesh(workspace->model->mesh, workspace->setup->mesh.axisymmetric, text, err);
}

void feosm_workspace_derive(feosm_workspace *workspace, const feosm_workspace *parent,
                            const feosm_mesh *mesh)
{
    *workspace = (feosm_workspace){.parent = parent->model, .derived = mesh, .n_runs = 1};
    feosm_messages_begin(&workspace->messages, parent->messages.caller);
    workspace->messages.options.message = NULL;
}

static feosm_status load_mesh(feosm_workspace *workspace, feosm_error *err)
{
    const feosm_options *options = &workspace->messages.options;
    double start = feosm_clock(),
           missing = !feosm_mesh_cache_holds(workspace->mesh_cache, workspace->setup, err);
    if (feosm_ranks_max(options->ranks, &missing, 1, err)) return err->status;
    if (missing != 0) {
        drop_model(workspace);
        if (feosm_mesh_cache_load(workspace->mesh_cache, workspace->setup, options, err))
            return err->status;
    }
    workspace->mesh_seconds = feosm_clock() - start;
    return FEOSM_OK;
}

static feosm_status bind_model(feosm_workspace *workspace, feosm_error *err)
{
    if (!workspace->derived && load_mesh(workspace, err)) return err->status;
    if (workspace->model && feosm_model_fits(workspace->model, workspace->setup)) return FEOSM_OK;
    drop_model(workspace);
    if (workspace->derived)
        return feosm_model_derive(workspace->parent, workspace->derived, workspace->setup,
                                  &workspace->model, err);
    return feosm_model_create(workspace->mesh_cache->mesh, workspace->setup,
                              &workspace->messages.options, &workspace->model, err);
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
static feosm_status locate_probes(feosm_workspace *workspace, feosm_error *err)
{
    const feosm_mesh *mesh = workspace->model->mesh;
    const feosm_probe *probes = workspace->setup->probes;
    int count = workspace->setup->n_probes;
    bool moved = !workspace->probes;
    if (moved) {
        workspace->probe_xyz = FEOSM_NEW(double, 3 * count, err);
        workspace->probes = FEOSM_NEW(feosm_location, count, err);
    }
    if (err->status || count == 0) return err->status;
    for (int i = 0; i < 3 * count; i++) {
        const feosm_probe *probe = &probes[i / 3];
        double x = i % 3 < probe->n_coordinates ? probe->x[i % 3] : mesh->low[2];
        moved = moved || x != workspace->probe_xyz[i];
        workspace->probe_xyz[i] = x;
    }
    if (moved)
        feosm_mesh_locate(mesh, workspace->probe_xyz, count, workspace->model->label_region,
                          workspace->probes, err);
    for (int i = 0; i < count && !err->status; i++)
        check_probe(mesh, &probes[i], &workspace->probes[i], err);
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

static feosm_status begin_transient(feosm_workspace *workspace, feosm_error *err)
{
    const feosm_model *model = workspace->model;
    const feosm_law *law = workspace->setup->time.initial;
    workspace->initial = FEOSM_NEW(double, model->dofs.count, err);
    for (feosm_index dof = 0; dof < model->dofs.count && !err->status; dof++) {
        feosm_point at = {.t = 0};
        memcpy(at.x, feosm_dof_position(model, dof), sizeof at.x);
        workspace->initial[dof] = feosm_law_checked(law, &at, FEOSM_FINITE, err);
    }
    workspace->physics->step = feosm_time_step(&workspace->setup->time, 1);
    workspace->physics->step.T_old = workspace->initial;
    return err->status;
}

static feosm_status bind_solver(feosm_workspace *workspace, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    if (workspace->solver && !feosm_solver_fits(workspace->solver, &setup->solver))
        drop_solver(workspace);
    double n_systems =
        (double)workspace->n_runs * (setup->time.transient ? setup->time.n_steps : 1);
    if (!workspace->solver &&
        feosm_solver_create(workspace->physics, &workspace->messages.options,
                            (int)fmin(n_systems, 1e6), &workspace->solver, err))
        return err->status;
    return feosm_solver_prepare(workspace->solver, workspace->physics, true, err);
}

feosm_status feosm_workspace_bind(feosm_workspace *workspace, const feosm_setup *setup,
                                  feosm_error *err)
{
    drop_run(workspace);
    workspace->setup = setup;
    if (bind_model(workspace, err) || locate_probes(workspace, err)) return err->status;
    return feosm_physics_create(workspace->model, setup, &workspace->physics, err);
}

feosm_status feosm_workspace_set(feosm_workspace *workspace, const feosm_setup *setup,
                                 feosm_error *err)
{
    if (feosm_workspace_bind(workspace, setup, err) ||
        (setup->time.transient && begin_transient(workspace, err)))
        return err->status;
    return bind_solver(workspace, err);
}

feosm_status feosm_workspace_merge(feosm_workspace *workspace, int sweeps_used, feosm_error *err)
{
    feosm_solver_settings *settings = (feosm_solver_settings *)&workspace->setup->solver;
    feosm_tell(&workspace->messages.options, FEOSM_NOTICE,
               "%s: the sweeps between subdomains stalled, so the same equations are solved as one",
               settings->where);
    settings->method = FEOSM_MONOLITHIC;
    settings->max_sweeps -= sweeps_used;
    return bind_solver(workspace, err);
}
