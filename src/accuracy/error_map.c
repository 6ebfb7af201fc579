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

/* The cells around a fine unknown share its energy. Fills shares[fine unknown], which is zeroed. */
static void count_sharers(const feosm_model *fine, float *shares)
{
    const feosm_index *dofs = fine->dofs.of_corner;
    for (feosm_index i = 0, end = fine->mesh->cells.start[fine->mesh->cells.count]; i < end; i++)
        shares[dofs[i]]++;
    for (feosm_index dof = 0; dof < fine->dofs.count; dof++)
        shares[dof] = 1 / shares[dof];
}

static void sum_by_cell(const feosm_solution_pair *pair, const double *surplus,
                        const double *diagonal, const float *shares, feosm_error_map *map)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    const feosm_index *start = t->fine->mesh->cells.start, *dofs = t->fine->dofs.of_corner;
#pragma omp parallel for if (t->fine->dofs.count > FEOSM_PARALLEL_WORK)
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        double largest = 0, energy = 0, squares = 0;
        for (feosm_index i = start[feosm_refinement_child(t->refinement, cell)],
                         end = start[feosm_refinement_child(t->refinement, cell + 1)];
             i < end; i++) {
            double s = surplus[dofs[i]], square = s * s * shares[dofs[i]];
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

/* Each corner's sums are added to its node's once. */
static inline __attribute__((always_inline)) void sum_edges(const feosm_solution_pair *pair,
                                                            feosm_index cell, int n_corners,
                                                            int n_edges, const feosm_parents *edges,
                                                            edge_sums *sums)
{
    const feosm_transfer *t = pair->transfer;
    const feosm_index first = t->coarse->mesh->cells.start[cell];
    const feosm_index *dofs = &t->coarse->dofs.of_corner[first];
    const double *u = pair->fine->u;
    double at[FEOSM_MAX_CELL_CORNERS], was[FEOSM_MAX_CELL_CORNERS];
    edge_sums own[FEOSM_MAX_CELL_CORNERS];
    for (int a = 0; a < n_corners; a++) {
        at[a] = u[t->twin[dofs[a]]];
        was[a] = pair->coarse ? pair->coarse->u[dofs[a]] : at[a];
        own[a] = sums[t->coarse->mesh->cells.nodes[first + a]];
    }
#pragma GCC unroll 6
    for (int e = 0; e < n_edges; e++) {
        const int a = n_corners + e, *ends = edges[e].corners;
        double middle = u[t->refinement->first_child
                              ? t->twin[dofs[a]]
                              : t->fine->dofs.of_corner[t->fine->mesh->cells.start[cell] + a]];
        double whole = at[ends[1]] - at[ends[0]], coarse = was[ends[1]] - was[ends[0]];
        for (int k = 0; k < 2; k++) {
            own[ends[k]].half += (middle - at[ends[k]]) * (middle - at[ends[k]]);
            own[ends[k]].whole += whole * whole;
            own[ends[k]].coarse += coarse * coarse;
        }
    }
    for (int a = 0; a < n_corners; a++)
        sums[t->coarse->mesh->cells.nodes[first + a]] = own[a];
}

/* Simplices get copies of their own, in which the edges are constants. */
static void sum_cell(const feosm_solution_pair *pair, feosm_index cell, edge_sums *sums)
{
    static const feosm_parents SIMPLEX[6] = {{2, {0, 1}}, {2, {1, 2}}, {2, {2, 0}},
                                             {2, {3, 0}}, {2, {3, 2}}, {2, {3, 1}}};
    feosm_shape shape = feosm_shapes[pair->transfer->coarse->mesh->cells.shape[cell]].linear;
    const int n_corners = feosm_shapes[shape].n_corners;
    if (shape == FEOSM_TRIANGLE) {
        sum_edges(pair, cell, 3, 3, SIMPLEX, sums);
    } else if (shape == FEOSM_TETRAHEDRON) {
        sum_edges(pair, cell, 4, 6, SIMPLEX, sums);
    } else {
        const feosm_parents *edges = feosm_shape_parents(shape, n_corners);
        int n_edges = 0;
        while (edges[n_edges].count == 2)
            n_edges++;
        sum_edges(pair, cell, n_corners, n_edges, edges, sums);
    }
}

/* Near a singular point, the richer solution over half an edge is a scaled copy of the coarse one
 * over all of it, and so are their errors. */
static void find_persistence(const feosm_solution_pair *pair, edge_sums *sums, feosm_error_map *map)
{
    const feosm_mesh *mesh = pair->transfer->coarse->mesh;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        sum_cell(pair, cell, sums);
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
    *map = (feosm_error_map){.surplus = FEOSM_NEW(double, mesh->cells.count, err),
                             .energy = FEOSM_NEW(double, mesh->cells.count, err),
                             .roughness = FEOSM_NEW(double, mesh->cells.count, err),
                             .reading = FEOSM_NEW(double, mesh->cells.count, err),
                             .persistence = FEOSM_NEW(double, mesh->n_nodes, err),
                             .unbounded = FEOSM_NEW(uint8_t, mesh->n_nodes, err)};
    double *surplus = FEOSM_NEW(double, t->fine->dofs.count, err);
    double *work = FEOSM_NEW(double, t->fine->dofs.count, err);
    float *shares = FEOSM_NEW(float, t->fine->dofs.count, err);
    edge_sums *sums = FEOSM_NEW(edge_sums, mesh->n_nodes, err);
    if (!err->status) find_surplus(pair, work, surplus);
    if (!err->status && !feosm_operator_diagonal(pair->op, pair->fine, work, err)) {
        count_sharers(t->fine, shares);
        sum_by_cell(pair, surplus, work, shares, map);
#pragma omp parallel sections if (mesh->cells.count > FEOSM_PARALLEL_WORK)
        {
            map->mean = find_mean(pair, map->surplus);
#pragma omp section
            find_persistence(pair, sums, map);
        }
    }
    feosm_free(sums);
    feosm_free(shares);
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
