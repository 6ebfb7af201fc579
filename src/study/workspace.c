#include "study/workspace.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "base/vector.h"
#include "study/homogenization/tensor.h"
#include "study/impedance/impedance.h"
#include "study/impedance/parts.h"
#include "time/melt.h"
#include "time/start/initial.h"
#include "time/stepper.h"

static void drop_run(feosm_workspace *workspace)
{
    for (int axis = 0; axis < 3; axis++) {
        if (workspace->turned[axis]) feosm_workspace_clear(workspace->turned[axis]);
        feosm_free(workspace->turned[axis]);
        workspace->turned[axis] = NULL;
    }
    feosm_physics_destroy(workspace->physics);
    feosm_responses_release(&workspace->responses);
    feosm_free(workspace->initial);
    feosm_free(workspace->melt.nodes);
    feosm_free(workspace->steps.ends);
    workspace->melt = (feosm_region_nodes){0};
    workspace->steps = (feosm_steps){0};
    workspace->physics = NULL;
    workspace->setup = NULL;
    workspace->initial = NULL;
}

static void drop_solver(feosm_workspace *workspace)
{
    feosm_solver_destroy(workspace->solver);
    feosm_history_release(&workspace->history);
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
    feosm_stored_release(&workspace->own_stored);
    workspace->stored = NULL;
}

static void describe_mesh(const feosm_mesh *mesh, bool axisymmetric, feosm_text *text,
                          feosm_error *err)
{
    feosm_text_add(text, err, "%s, %d nodes, %d cells",
                   mesh->dimension == 3 ? "3D"
                   : axisymmetric       ? "2D axisymmetric"
                                        : "2D plane",
                   feosm_mesh_whole_nodes(mesh), feosm_mesh_whole_cells(mesh));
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
    if (workspace->setup->image.given)
        feosm_scan_describe(&workspace->mesh_cache->scan, workspace->setup, text, err);
    else
        describe_mesh(workspace->model->mesh, workspace->setup->mesh.axisymmetric, text, err);
}

void feosm_workspace_derive(feosm_workspace *workspace, const feosm_workspace *parent,
                            const feosm_mesh *mesh)
{
    *workspace = (feosm_workspace){.parent = parent->model,
                                   .derived = mesh,
                                   .stored = parent->stored,
                                   .worker = parent->worker,
                                   .n_runs = 1};
    feosm_messages_begin(&workspace->messages, parent->messages.caller);
    workspace->messages.options.message = NULL;
}

feosm_status feosm_workspace_load_mesh(feosm_workspace *workspace, const feosm_setup *setup,
                                       feosm_error *err)
{
    const feosm_options *options = &workspace->messages.options;
    double start = feosm_clock(),
           missing = !feosm_mesh_cache_holds(workspace->mesh_cache, setup, err);
    if (feosm_ranks_max(options->ranks, &missing, 1, err)) return err->status;
    if (missing != 0) {
        drop_model(workspace);
        if (feosm_mesh_cache_load(workspace->mesh_cache, setup, options, err)) return err->status;
    }
    workspace->mesh_seconds += feosm_clock() - start;
    return FEOSM_OK;
}

static feosm_status load_image(feosm_workspace *workspace, feosm_error *err)
{
    double start = feosm_clock();
    feosm_scan_load(&workspace->mesh_cache->scan, workspace->setup, &workspace->messages.options,
                    err);
    workspace->mesh_seconds += feosm_clock() - start;
    return err->status;
}

static feosm_status bind_model(feosm_workspace *workspace, feosm_error *err)
{
    if (!workspace->derived && feosm_workspace_load_mesh(workspace, workspace->setup, err))
        return err->status;
    if (workspace->model && feosm_model_fits(workspace->model, workspace->setup)) return FEOSM_OK;
    drop_model(workspace);
    workspace->n_models++;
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

/* On a share, the first of the ranks that are nearest to a probe reads it. The others learn its
 * region, and are not `inside`. */
static feosm_status assign_probes(feosm_workspace *workspace, feosm_error *err)
{
    const feosm_model *model = workspace->model;
    feosm_ranks *ranks = model->mesh->share->ranks;
    for (int i = 0; i < workspace->setup->n_probes; i++) {
        feosm_location *location = &workspace->probes[i];
        int nearest[] = {feosm_ranks_index(ranks), feosm_model_region_of(model, location->cell)};
        if (feosm_ranks_choose(ranks, -location->distance, nearest, sizeof nearest, err)) break;
        if (nearest[0] != feosm_ranks_index(ranks))
            *location = (feosm_location){.cell = model->regions[nearest[1]].first_cell};
        else
            check_probe(model->mesh, &workspace->setup->probes[i], location, err);
    }
    return err->status;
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
    if (mesh->share) return moved && !err->status ? assign_probes(workspace, err) : err->status;
    /* What was inside the parent may be just outside a mesh that follows its curves better. */
    for (int i = 0; i < count && !workspace->derived && !err->status; i++)
        check_probe(mesh, &probes[i], &workspace->probes[i], err);
    return err->status;
}

feosm_status feosm_workspace_equip(feosm_workspace *workspace, feosm_error *err)
{
    workspace->physics->shortcuts = (feosm_shortcuts){0};
    const feosm_setup *setup = workspace->setup;
    if (feosm_worker_admit(workspace->worker, workspace->model->mesh->n_nodes, err))
        return err->status;
    if (workspace->solver && !feosm_solver_fits(workspace->solver, &setup->solver))
        drop_solver(workspace);
    double n_systems =
        workspace->n_runs * (setup->time.transient ? feosm_stepper_likely_steps(&setup->time) : 1);
    n_systems *= 1 + feosm_impedance_likely_solves(&setup->impedance);
    if (feosm_setup_is_periodic(setup)) n_systems *= workspace->model->mesh->dimension;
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
    if (setup->image.given) return load_image(workspace, err);
    if (bind_model(workspace, err) || locate_probes(workspace, err) ||
        feosm_heated_check(workspace->model, setup, err) ||
        feosm_melt_list(workspace->model, setup, &workspace->melt, err))
        return err->status;
    feosm_cell_axes(setup, workspace->model->mesh->dimension, err);
    return err->status ? err->status
                       : feosm_physics_create(workspace->model, setup, &workspace->physics, err);
}

static feosm_status poll(void *options, feosm_sweep_record record, feosm_error *err)
{
    (void)record;
    return feosm_poll(options, err);
}

feosm_status feosm_workspace_settle(feosm_workspace *workspace, feosm_error *err)
{
    if (feosm_workspace_equip(workspace, err)) return err->status;
    return feosm_solver_solve(workspace->solver, NULL, 0,
                              &(feosm_watcher){poll, &workspace->messages.options},
                              &workspace->start, err);
}

/* Gives the steady temperatures by corner, since other parameters may make other unknowns. */
static feosm_status solve_start(feosm_workspace *workspace, const feosm_setup *steady, double **T,
                                feosm_error *err)
{
    drop_solver(workspace);
    if (feosm_workspace_bind(workspace, steady, err) || feosm_workspace_settle(workspace, err) ||
        !workspace->start.converged)
        return err->status;
    *T = feosm_solution_by_corner(feosm_solver_show(workspace->solver).solution, workspace->model,
                                  err);
    drop_solver(workspace);
    return err->status;
}

/* Others point into a derived model, so it outlasts a start that needs one of its own. */
static feosm_status find_start(feosm_workspace *workspace, const feosm_setup *steady, double **T,
                               feosm_error *err)
{
    if (!workspace->derived || !workspace->model || feosm_model_fits(workspace->model, steady))
        return solve_start(workspace, steady, T, err);
    drop_solver(workspace);
    feosm_workspace aside;
    feosm_workspace_derive(&aside, workspace, workspace->derived);
    aside.parent = workspace->parent;
    if (!solve_start(&aside, steady, T, err) && !*T)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "in the steady state of time.initial, %s",
                        aside.start.failure);
    feosm_workspace_clear(&aside);
    return err->status;
}

feosm_status feosm_workspace_start(feosm_workspace *workspace, const double *steady,
                                   feosm_error *err)
{
    if (workspace->setup->time.initial_file && !workspace->stored) {
        if (feosm_stored_read(workspace->setup, &workspace->messages.options,
                              &workspace->own_stored, err))
            return err->status;
        workspace->stored = &workspace->own_stored;
    }
    workspace->initial = FEOSM_NEW(double, workspace->model->dofs.count, err);
    workspace->physics->step =
        feosm_stepper_first_step(&workspace->setup->time, workspace->initial);
    if (err->status) return err->status;
    return feosm_initial_find(workspace->physics, steady, workspace->stored, workspace->initial,
                              err);
}

feosm_status feosm_workspace_set(feosm_workspace *workspace, const feosm_setup *setup,
                                 feosm_error *err)
{
    double *steady = NULL;
    workspace->mesh_seconds = 0;
    if (setup->time.steady && (find_start(workspace, setup->time.steady, &steady, err) || !steady))
        return err->status;
    if (!feosm_workspace_bind(workspace, setup, err) && setup->time.transient)
        feosm_workspace_start(workspace, steady, err);
    feosm_free(steady);
    return err->status || setup->image.given ? err->status : feosm_workspace_equip(workspace, err);
}

feosm_interval feosm_workspace_initial_range(const feosm_workspace *workspace)
{
    feosm_interval T = {INFINITY, -INFINITY};
    for (feosm_index dof = 0; dof < workspace->model->dofs.count; dof++)
        T = (feosm_interval){fmin(T.low, workspace->initial[dof]),
                             fmax(T.high, workspace->initial[dof])};
    return T;
}
