#include "accuracy/error_map.h"

#include "base/machine.h"

/* Raising the order at a singular point gains as much as this many halvings of the cells; measured
 * on Motz's problem and on checkerboards. */
static const double HALVINGS_IN_AN_ORDER = 1.5;
/* Keeps the shortfall finite, at 20 or less. */
static const double MOST_PERSISTENT = 0.95;

/* Fills surplus[fine unknown]. `work` is by coarse unknown. */
static void find_surplus(const feosm_solution_pair *pair, double *work, double *surplus)
{
    const feosm_transfer *t = pair->transfer;
    for (feosm_index dof = 0; dof < t->coarse->dofs.count; dof++)
        work[dof] = pair->fine->u[t->twin[dof]];
    feosm_transfer_prolong(t, work, surplus);
#pragma omp parallel for if (t->fine->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index dof = 0; dof < t->fine->dofs.count; dof++)
        surplus[dof] = fabs(pair->fine->u[dof] - surplus[dof]);
}

/* Over the body, as cells of many sizes sample it at one corner each. */
static double find_mean(const feosm_solution_pair *pair, const double *surplus)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    double sum = 0, measure = 0;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        feosm_index dof = t->coarse->dofs.of_corner[mesh->cells.start[cell]];
        double size = feosm_cell_width(mesh, cell),
               weight = size * size * (mesh->dimension == 3 ? size : 1);
        double change = pair->coarse ? feosm_solution_T(pair->fine, t->fine, t->twin[dof]) -
                                           feosm_solution_T(pair->coarse, t->coarse, dof)
                                     : 0;
        sum += weight * (fabs(change) + surplus[cell] / 3);
        measure += weight;
    }
    return sum / measure;
}

/* Counts the cells around each fine unknown, which share its energy. `sharers` is zeroed. */
static void count_sharers(const feosm_model *fine, float *sharers)
{
    const feosm_index *dofs = fine->dofs.of_corner;
    for (feosm_index i = 0, end = fine->mesh->cells.start[fine->mesh->cells.count]; i < end; i++)
        sharers[dofs[i]]++;
}

static void sum_by_cell(const feosm_solution_pair *pair, const double *surplus,
                        const double *diagonal, const float *sharers, feosm_error_map *map)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    const feosm_index *start = t->fine->mesh->cells.start, *dofs = t->fine->dofs.of_corner;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        double largest = 0, energy = 0, squares = 0;
        for (feosm_index i = start[feosm_refinement_child(t->refinement, cell)],
                         end = start[feosm_refinement_child(t->refinement, cell + 1)];
             i < end; i++) {
            double s = surplus[dofs[i]], square = s * s / sharers[dofs[i]];
            largest = s > largest ? s : largest;
            squares += square;
            energy += square * diagonal[dofs[i]];
        }
        if (mesh->dimension == 3) squares *= feosm_cell_width(mesh, cell);
        map->surplus[cell] = largest;
        map->roughness[cell] = squares;
        map->energy[cell] = energy;
    }
}

/* Sums at a node, over its edges, of the squared changes of T. */
typedef struct {
    double half;          /* of the richer solution, to the middle */
    double whole, coarse; /* of both, to the far end */
} edge_sums;

/* `ends` are coarse unknowns, and `middle` a fine one. */
static inline void add_edge(const feosm_solution_pair *pair, const feosm_index ends[2],
                            feosm_index middle, double weight, edge_sums *sums)
{
    const feosm_transfer *t = pair->transfer;
    const double *u = pair->fine->u, at[2] = {u[t->twin[ends[0]]], u[t->twin[ends[1]]]};
    const double whole = at[1] - at[0];
    const double coarse =
        pair->coarse ? pair->coarse->u[ends[1]] - pair->coarse->u[ends[0]] : whole;
    for (int k = 0; k < 2; k++) {
        edge_sums *sum = &sums[feosm_numbering_node(&t->coarse->dofs, t->coarse->mesh, ends[k])];
        sum->half += weight * (u[middle] - at[k]) * (u[middle] - at[k]);
        sum->whole += weight * whole * whole;
        sum->coarse += weight * coarse * coarse;
    }
}

/* An edge counts once for each of its cells. Those of linear cells are the transfer's rows of two
 * terms. */
static void sum_linear_edges(const feosm_solution_pair *pair, const float *sharers, edge_sums *sums)
{
    for (feosm_index dof = 0; dof < pair->transfer->fine->dofs.count; dof++) {
        const feosm_index *dofs = NULL;
        const feosm_stencil *s = feosm_transfer_row(pair->transfer, dof, &dofs);
        add_edge(pair, (feosm_index[]){dofs[s->nodes[0]], dofs[s->nodes[1]]}, dof,
                 sharers[dof] * (float)(s->count == 2), sums);
    }
}

static void sum_quadratic_edges(const feosm_solution_pair *pair, edge_sums *sums)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_elements *cells = &t->coarse->mesh->cells;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[cells->shape[cell]];
        const feosm_index *dofs = &t->coarse->dofs.of_corner[cells->start[cell]];
        for (int a = info->n_corners; a < info->n_nodes; a++) {
            const feosm_parents *ends = feosm_shape_parents(info->linear, a);
            if (ends->count == 2)
                add_edge(pair, (feosm_index[]){dofs[ends->corners[0]], dofs[ends->corners[1]]},
                         t->twin[dofs[a]], 1, sums);
        }
    }
}

/* Near a singular point, the richer solution over half an edge is a scaled copy of the coarse one
 * over all of it, and so are their errors. */
static void find_persistence(const feosm_solution_pair *pair, const float *sharers, edge_sums *sums,
                             feosm_error_map *map)
{
    const feosm_mesh *mesh = pair->transfer->coarse->mesh;
    if (mesh->order == 1)
        sum_linear_edges(pair, sharers, sums);
    else
        sum_quadratic_edges(pair, sums);
    for (feosm_index node = 0; node < mesh->n_nodes; node++) {
        double whole = sums[node].whole / 2;
        if (sums[node].coarse > whole) whole = sums[node].coarse;
        map->persistence[node] = whole > 0 ? sums[node].half / whole : 0;
    }
}

feosm_index feosm_error_map_corner(const feosm_error_map *map, const feosm_mesh *mesh,
                                   feosm_index cell)
{
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    feosm_index found = nodes[0];
    for (int a = 1; a < feosm_shapes[mesh->cells.shape[cell]].n_corners; a++)
        if (map->persistence[nodes[a]] > map->persistence[found]) found = nodes[a];
    return found;
}

static double most_persistence(const feosm_error_map *map, const feosm_mesh *mesh, feosm_index cell)
{
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    double most = 0;
    for (int a = 0; a < feosm_shapes[mesh->cells.shape[cell]].n_corners; a++)
        most = map->persistence[nodes[a]] > most ? map->persistence[nodes[a]] : most;
    return most;
}

/* Endless refinement would find each cell's error times 1 + p + p^2 + ... */
void feosm_error_map_sum(feosm_error_map *map, const feosm_mesh *mesh)
{
    double found[2] = {0, 0}, whole[2] = {0, 0};
    double power = mesh->order == 1 ? HALVINGS_IN_AN_ORDER : 1;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        double p = most_persistence(map, mesh, cell);
        double weights[2] = {map->energy[cell], map->roughness[cell]};
        double series = p < FEOSM_SINGULAR ? 1 : 1 / (1 - fmin(pow(p, power), MOST_PERSISTENT));
        for (int k = 0; k < 2; k++) {
            found[k] += weights[k];
            whole[k] += series * weights[k];
        }
    }
    map->total_energy = found[0];
    map->shortfall = fmax(1, fmax(whole[0] / found[0], whole[1] / found[1]));
}

feosm_status feosm_error_map_create(const feosm_solution_pair *pair, feosm_error_map *map,
                                    feosm_error *err)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    *map = (feosm_error_map){.surplus = FEOSM_UNSET(double, mesh->cells.count, err),
                             .energy = FEOSM_UNSET(double, mesh->cells.count, err),
                             .roughness = FEOSM_UNSET(double, mesh->cells.count, err),
                             .reading = FEOSM_NEW(double, mesh->cells.count, err),
                             .persistence = FEOSM_UNSET(double, mesh->n_nodes, err),
                             .unbounded = FEOSM_NEW(uint8_t, mesh->n_nodes, err)};
    double *surplus = FEOSM_UNSET(double, t->fine->dofs.count, err);
    double *work = FEOSM_UNSET(double, t->fine->dofs.count, err);
    float *sharers = FEOSM_NEW(float, t->fine->dofs.count, err);
    edge_sums *sums = FEOSM_NEW(edge_sums, mesh->n_nodes, err);
    if (!err->status) find_surplus(pair, work, surplus);
    if (!err->status && !feosm_operator_diagonal(pair->op, pair->fine, work, err)) {
        count_sharers(t->fine, sharers);
#pragma omp parallel sections if (t->fine->dofs.count > FEOSM_PARALLEL_WORK)
        {
            find_persistence(pair, sharers, sums, map);
#pragma omp section
            {
                sum_by_cell(pair, surplus, work, sharers, map);
                map->mean = find_mean(pair, map->surplus);
            }
        }
    }
    feosm_free(sums);
    feosm_free(sharers);
    feosm_free(work);
    feosm_free(surplus);
    return err->status;
}

void feosm_error_map_merge(feosm_error_map *sum, feosm_error_map *later, const feosm_mesh *mesh,
                           double weight)
{
    const feosm_error_map before = *sum;
    *sum = *later;
    *later = before;
    sum->total_energy = weight * sum->total_energy + before.total_energy;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        sum->surplus[cell] *= weight;
        sum->reading[cell] *= weight;
        sum->energy[cell] *= weight;
        sum->roughness[cell] *= weight;
        if (!before.energy) continue;
        sum->surplus[cell] = fmax(sum->surplus[cell], before.surplus[cell]);
        sum->reading[cell] = fmax(sum->reading[cell], before.reading[cell]);
        sum->energy[cell] += before.energy[cell];
        sum->roughness[cell] += before.roughness[cell];
    }
}

void feosm_error_map_release(feosm_error_map *map)
{
    feosm_free(map->surplus);
    feosm_free(map->energy);
    feosm_free(map->roughness);
    feosm_free(map->reading);
    feosm_free(map->persistence);
    feosm_free(map->unbounded);
    *map = (feosm_error_map){0};
}
