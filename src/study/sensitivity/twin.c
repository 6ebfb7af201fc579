#include "study/sensitivity/twin.h"

#include "mesh/element/basis.h"
#include "study/results/results.h"

void feosm_twin_release(feosm_twin *twin)
{
    feosm_workspace_clear(&twin->workspace);
    feosm_setup_destroy(twin->setup);
    feosm_free(twin->moved.xyz);
    feosm_free(twin->moved.marks);
    *twin = (feosm_twin){0};
}

static void move_mesh(const feosm_mesh *mesh, const double *velocity, double offset,
                      feosm_mesh *moved, feosm_error *err)
{
    *moved = *mesh;
    moved->xyz = FEOSM_NEW(double, 3 * (size_t)mesh->n_nodes, err);
    for (size_t i = 0; moved->xyz && i < 3 * (size_t)mesh->n_nodes; i++) {
        double x = moved->xyz[i] = mesh->xyz[i] + offset * velocity[i];
        moved->low[i % 3] = i < 3 ? x : fmin(moved->low[i % 3], x);
        moved->high[i % 3] = i < 3 ? x : fmax(moved->high[i % 3], x);
    }
    moved->marks = mesh->n_marks
                       ? feosm_duplicate(mesh->marks, mesh->n_marks, sizeof *mesh->marks, err)
                       : NULL;
    velocity += 3 * (size_t)mesh->n_nodes;
    for (size_t i = 0; moved->marks && i < 6 * mesh->n_marks; i++)
        moved->marks[i / 6].x[i / 3 % 2][i % 3] += offset * velocity[i];
}

/* Rounding must not take a node off the axis, where it has no area. */
static void keep_axis(const feosm_mesh *mesh, feosm_mesh *moved)
{
    for (size_t i = 0; i < 3 * (size_t)mesh->n_nodes; i += 3)
        if (mesh->xyz[i] == 0 && moved->xyz[i] < 1e-12 * mesh->high[0]) moved->xyz[i] = 0;
    moved->low[0] = fmax(moved->low[0], 0);
}

feosm_status feosm_twin_aim(feosm_twin *twin, const feosm_solved *solved, const feosm_nudge *nudge,
                            double offset, feosm_error *err)
{
    const feosm_mesh *mesh = solved->workspace->model ? solved->workspace->model->mesh : NULL;
    bool moves = mesh && nudge->velocity && offset != 0;
    if (moves || twin->moved.xyz || !twin->setup) {
        feosm_twin_release(twin);
        feosm_workspace_derive(&twin->workspace, solved->workspace, moves ? &twin->moved : mesh);
        twin->workspace.scratch = true;
        if (!mesh) twin->workspace.mesh_cache = solved->workspace->mesh_cache; /* for its image */
    }
    if (moves) move_mesh(mesh, nudge->velocity, offset, &twin->moved, err);
    if (err->status) return err->status;
    if (moves && solved->workspace->model->axisymmetric) keep_axis(mesh, &twin->moved);
    feosm_setup *setup = NULL;
    if (feosm_nudge_setup(solved, nudge, offset, &setup, err)) return err->status;
    feosm_setup_destroy(twin->setup);
    twin->setup = setup;
    return FEOSM_OK;
}

/* A probe stays in its cell, even if that has moved away by a hair: the next one may lie across a
 * contact, or there may be none. */
static void place_probe(const feosm_workspace *own, feosm_workspace *twin, int probe)
{
    feosm_location *location = &twin->probes[probe];
    *location = own->probes[probe];
    for (int side = 0; side < 2; side++) {
        const feosm_workspace *workspace = side ? twin : own;
        feosm_element element;
        feosm_frame frame;
        feosm_mesh_cell(workspace->model->mesh, location->cell, &element);
        feosm_element_project(&element, &workspace->probe_xyz[3 * probe], &frame);
        for (int a = 0; a < feosm_shapes[element.shape].n_nodes; a++)
            location->N[a] += side ? frame.N[a] : -frame.N[a];
    }
}

feosm_status feosm_twin_bind(feosm_twin *twin, const feosm_solved *solved, bool with_solver,
                             feosm_error *err)
{
    (with_solver ? feosm_workspace_set : feosm_workspace_bind)(&twin->workspace, twin->setup, err);
    for (int i = 0; i < twin->setup->n_probes && !err->status; i++)
        place_probe(solved->workspace, &twin->workspace, i);
    return err->status;
}

/* The jumps, the reports and the end of a setup. */
static void list_stops(const feosm_solved *solved, const feosm_setup *setup, feosm_steps *stops,
                       feosm_error *err)
{
    const feosm_workspace *own = solved->workspace;
    feosm_forcing forcing = {0};
    feosm_forcing_list(setup, own->model->mesh, feosm_workspace_initial_range(own), &forcing, err);
    for (feosm_step_end stop = {0}; stop.time != setup->time.end && !err->status;) {
        stop = feosm_steps_next_stop(&setup->time, &forcing, stop);
        feosm_steps_add(stops, stop, err);
    }
    feosm_free(forcing.laws);
}

/* Stops that fell together may have come apart, so an old one becomes all the new ones that are
 * nearer to it than to the next. Returns the end of those that begin at `first`. */
static size_t match_stops(const feosm_steps *old, size_t stop, const feosm_steps *now, size_t first)
{
    if (stop + 1 == old->count) return now->count;
    if (old->count == now->count) return first + 1;
    double halfway = (old->ends[stop].time + old->ends[stop + 1].time) / 2;
    while (first + 1 < now->count && now->ends[first].time < halfway)
        first++;
    return first;
}

static void stretch(const feosm_steps *own, const feosm_steps *old, const feosm_steps *now,
                    feosm_steps *steps, feosm_error *err)
{
    double from = 0, to = 0; /* the last stop, in the old time and in the new */
    for (size_t stop = 0, i = 0, first = 0, end = 0; stop < old->count; stop++, first = end) {
        double time = old->ends[stop].time;
        size_t last = i;
        end = match_stops(old, stop, now, first);
        while (last + 1 < own->count && feosm_time_is_before(own->ends[last].time, time))
            last++;
        /* A fixed step may pass over a jump. */
        if (first == end || feosm_time_is_before(time, own->ends[last].time)) continue;
        double growth = (now->ends[first].time - to) / (time - from) - 1;
        for (; i < last; i++) {
            feosm_step_end step = own->ends[i];
            double shift = to - from + growth * (step.time - from);
            step.time += shift;
            step.moment += shift;
            feosm_steps_add(steps, step, err);
        }
        for (size_t k = first; k < end; k++) {
            feosm_step_end step = now->ends[k];
            step.order = k == first ? own->ends[last].order : 1;
            feosm_steps_add(steps, step, err);
        }
        i = last + 1;
        from = time;
        to = now->ends[end - 1].time;
    }
}

feosm_status feosm_twin_steps(const feosm_solved *solved, const feosm_setup *setup,
                              feosm_steps *steps, feosm_error *err)
{
    feosm_steps old = {0}, now = {0};
    list_stops(solved, solved->workspace->setup, &old, err);
    list_stops(solved, setup, &now, err);
    if (old.ends && now.ends && !err->status)
        stretch(&solved->workspace->steps, &old, &now, steps, err);
    feosm_free(old.ends);
    feosm_free(now.ends);
    return err->status;
}

void feosm_twin_list_parameters(const feosm_setup *setup, feosm_run *run, feosm_error *err)
{
    feosm_result_table *table = feosm_run_table(run);
    int branch = feosm_result_branch(table, FEOSM_ROOT, "parameters", err);
    for (const feosm_value *p = setup->parameters; p < setup->parameters + setup->n_parameters; p++)
        feosm_result_put(table, branch, p->name, FEOSM_NUMBER, p->value, err);
}
