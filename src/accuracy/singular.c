#include "accuracy/singular.h"

/* A peak that holds this share of the error, and does not yield to the richer mesh, has no limit.
 */
static const double MUCH_OF_THE_ERROR = 0.03;
/* It may only be narrower than the cells, so a tolerance follows it down to this share of the body.
 */
static const double FINEST_PEAK = 1e-5;
/* Within this share of the body, the error's weight falls as the square of the distance. A curve
 * counts by this many of its points. */
static const double SURROUNDINGS = 0.2;
enum { MOST_POINTS = 64 };

static void mark_clashes(const feosm_solution_pair *pair, uint8_t *unbounded)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_prescribed *fixed = &pair->op->prescribed;
    for (size_t i = 0; i < fixed->count; i++) {
        feosm_index dof = feosm_transfer_origin(t, fixed->nodes[i].dof);
        if (fixed->nodes[i].clashes && dof >= 0)
            unbounded[feosm_numbering_node(&t->coarse->dofs, t->coarse->mesh, dof)] = FEOSM_CLASH;
    }
}

static void mark_spots(const feosm_solution_pair *pair, uint8_t *unbounded)
{
    const feosm_model *model = pair->transfer->coarse;
    for (int b = 0; b < model->n_boundaries; b++) {
        double flow = pair->flows->boundary[b].net;
        for (size_t i = 0; i < model->boundaries[b].n_spots && flow != 0; i++) {
            feosm_index corner = model->boundaries[b].spots[i].corner;
            if (!model->fixed[model->dofs.of_corner[corner]])
                unbounded[model->mesh->cells.nodes[corner]] =
                    flow > 0 ? FEOSM_HOT_POINT : FEOSM_COLD_POINT;
        }
    }
}

/* Those that a formula makes, such as a flux of 1/r on the axis. */
static void mark_peaks(const feosm_solution_pair *pair, feosm_error_map *map)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    const feosm_setup *setup = pair->op->physics->setup;
    double total = 0, largest = setup->accuracy.tolerance > 0
                                    ? FINEST_PEAK * feosm_distance(mesh->low, mesh->high)
                                    : INFINITY;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        total += map->roughness[cell];
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        feosm_index first = mesh->cells.start[cell];
        if (map->roughness[cell] <= MUCH_OF_THE_ERROR * total ||
            feosm_cell_width(mesh, cell) > largest)
            continue;
        for (feosm_index i = first; i < mesh->cells.start[cell + 1]; i++) {
            feosm_index dof = t->coarse->dofs.of_corner[i], node = mesh->cells.nodes[i];
            double rise = feosm_solution_T(pair->fine, t->fine, t->twin[dof]) -
                          feosm_solution_T(pair->coarse, t->coarse, dof);
            if (map->persistence[node] >= FEOSM_DIVERGENT && !map->unbounded[node] &&
                fabs(rise) > fmax(map->surplus[cell] / 4, 100 * setup->solver.tolerance))
                map->unbounded[node] = rise > 0 ? FEOSM_HOT_POINT : FEOSM_COLD_POINT;
        }
    }
}

/* Returns their count. */
static int sample_points(const feosm_mesh *mesh, const uint8_t *unbounded,
                         const double *points[MOST_POINTS])
{
    feosm_index total = 0, seen = 0;
    int count = 0;
    for (feosm_index node = 0; node < mesh->n_nodes; node++)
        total += unbounded[node] != FEOSM_BOUNDED;
    for (feosm_index node = 0; node < mesh->n_nodes && total; node++)
        if (unbounded[node] && seen++ % (total / MOST_POINTS + 1) == 0)
            points[count++] = &mesh->xyz[3 * (size_t)node];
    return count;
}

static void discount(const feosm_mesh *mesh, feosm_error_map *map)
{
    const double *points[MOST_POINTS];
    int count = sample_points(mesh, map->unbounded, points);
    double reach = SURROUNDINGS * feosm_distance(mesh->low, mesh->high);
    for (feosm_index cell = 0; cell < mesh->cells.count && count; cell++) {
        double share = 1;
        for (int k = 0; k < count; k++)
            share =
                fmin(share, feosm_distance(points[k],
                                           feosm_corner_position(mesh, mesh->cells.start[cell])) /
                                reach);
        for (feosm_index i = mesh->cells.start[cell]; i < mesh->cells.start[cell + 1]; i++)
            if (map->unbounded[mesh->cells.nodes[i]]) share = 0;
        map->energy[cell] *= share * share;
        map->roughness[cell] *= share * share;
    }
}

void feosm_singular_points_mark(const feosm_solution_pair *pair, feosm_error_map *map)
{
    mark_clashes(pair, map->unbounded);
    mark_spots(pair, map->unbounded);
    if (pair->coarse) mark_peaks(pair, map);
    discount(pair->transfer->coarse->mesh, map);
}
