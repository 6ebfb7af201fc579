#include "accuracy/error_map.h"

#include "base/machine.h"

/* Raising the order at a singular point gains as much as this many halvings of the cells; measured
 * on Motz's problem and on checkerboards. */
static const double HALVINGS_IN_AN_ORDER = 1.5;
/* Keeps the shortfall finite, at 20 or less. */
static const double MOST_PERSISTENT = 0.95;

/* Cells are summed in this many ranges, so that any count of threads gives the same sums. */
enum { RANGES = 16 };

/* Sums at a node, over its edges, of the squared changes of T. */
typedef struct {
    double half;          /* of the richer solution, to the middle */
    double whole, coarse; /* of both, to the far end */
} edge_sums;

typedef struct {
    const feosm_solution_pair *pair;
    feosm_error_map *map;
    double *at_twins; /* the richer u, by coarse unknown */
    double *change;   /* likewise: of T from the coarse solution, without its sign */
    edge_sums *sums;  /* likewise */
    /* By fine unknown. The cells around one share its energy. */
    const double *diagonal;
    double *surplus;
    float *sharers;
} mapper;

static void find_surplus(const mapper *m)
{
    const feosm_transfer *t = m->pair->transfer;
    const double *u = m->pair->fine->u;
    for (feosm_index dof = 0; dof < t->coarse->dofs.count; dof++) {
        m->at_twins[dof] = u[t->twin[dof]];
        m->change[dof] = m->pair->coarse
                             ? fabs(feosm_solution_T(m->pair->fine, t->fine, t->twin[dof]) -
                                    feosm_solution_T(m->pair->coarse, t->coarse, dof))
                             : 0;
    }
    feosm_transfer_prolong(t, m->at_twins, m->surplus);
    for (feosm_index dof = 0; dof < t->fine->dofs.count; dof++)
        m->surplus[dof] = fabs(u[dof] - m->surplus[dof]);
}

static void count_sharers(const feosm_model *fine, float *sharers)
{
    const feosm_index *dofs = fine->dofs.of_corner;
    for (feosm_index i = 0, end = fine->mesh->cells.start[fine->mesh->cells.count]; i < end; i++)
        sharers[dofs[i]]++;
}

/* Returns the cell's width. */
static inline double sum_cell(const mapper *m, feosm_index cell)
{
    const feosm_transfer *t = m->pair->transfer;
    const feosm_index *start = t->fine->mesh->cells.start, *dofs = t->fine->dofs.of_corner;
    const double width = feosm_cell_width(t->coarse->mesh, cell);
    double largest = 0, energy = 0, squares = 0;
    for (feosm_index i = start[feosm_refinement_child(t->refinement, cell)],
                     end = start[feosm_refinement_child(t->refinement, cell + 1)];
         i < end; i++) {
        const double s = m->surplus[dofs[i]], square = s * s * (1 / m->sharers[dofs[i]]);
        largest = s > largest ? s : largest;
        squares += square;
        energy += square * m->diagonal[dofs[i]];
    }
    m->map->surplus[cell] = largest;
    m->map->roughness[cell] = t->coarse->mesh->dimension == 3 ? squares * width : squares;
    m->map->energy[cell] = energy;
    return width;
}

/* The mean difference is over the body, as cells of many sizes sample it at one corner each. */
typedef struct {
    double difference, measure;
} body_sums;

static body_sums sum_cells(const mapper *m, int range)
{
    const feosm_transfer *t = m->pair->transfer;
    const feosm_mesh *mesh = t->coarse->mesh;
    const int64_t count = mesh->cells.count;
    body_sums sums = {0, 0};
    for (feosm_index cell = (feosm_index)(count * range / RANGES),
                     end = (feosm_index)(count * (range + 1) / RANGES);
         cell < end; cell++) {
        const feosm_index dof = t->coarse->dofs.of_corner[mesh->cells.start[cell]];
        const double size = sum_cell(m, cell);
        const double weight = size * size * (mesh->dimension == 3 ? size : 1);
        sums.difference += weight * (m->change[dof] + m->map->surplus[cell] * (1.0 / 3));
        sums.measure += weight;
    }
    return sums;
}

/* `ends` are coarse unknowns, and `middle` a fine one. */
static inline void add_edge(const mapper *m, const feosm_index ends[2], feosm_index middle,
                            double weight)
{
    const feosm_solution *coarse = m->pair->coarse;
    const double at[2] = {m->at_twins[ends[0]], m->at_twins[ends[1]]}, u = m->pair->fine->u[middle];
    const double whole = at[1] - at[0];
    const double before = coarse ? coarse->u[ends[1]] - coarse->u[ends[0]] : whole;
    for (int k = 0; k < 2; k++) {
        edge_sums *sum = &m->sums[ends[k]];
        sum->half += weight * (u - at[k]) * (u - at[k]);
        sum->whole += weight * whole * whole;
        sum->coarse += weight * before * before;
    }
}

/* An edge counts once for each of its cells. Those of linear cells are the transfer's rows of two
 * terms. */
static void sum_linear_edges(const mapper *m)
{
    for (feosm_index dof = 0; dof < m->pair->transfer->fine->dofs.count; dof++) {
        const feosm_index *dofs = NULL;
        const feosm_node_stencil *s = feosm_transfer_row(m->pair->transfer, dof, &dofs);
        add_edge(m, (feosm_index[]){dofs[s->nodes[0]], dofs[s->nodes[1]]}, dof,
                 m->sharers[dof] * (float)(s->count == 2));
    }
}

static void sum_quadratic_edges(const mapper *m)
{
    const feosm_transfer *t = m->pair->transfer;
    const feosm_elements *cells = &t->coarse->mesh->cells;
    for (feosm_index cell = 0; cell < cells->count; cell++) {
        const feosm_shape_info *info = &feosm_shapes[cells->shape[cell]];
        const feosm_index *dofs = &t->coarse->dofs.of_corner[cells->start[cell]];
        for (int a = info->n_corners; a < info->n_nodes; a++) {
            const feosm_parents *ends = feosm_shape_parents(info->linear, a);
            if (ends->count == 2)
                add_edge(m, (feosm_index[]){dofs[ends->corners[0]], dofs[ends->corners[1]]},
                         t->twin[dofs[a]], 1);
        }
    }
}

/* Near a singular point, the richer solution over half an edge is a scaled copy of the coarse one
 * over all of it, and so are their errors. */
static void find_persistence(const mapper *m)
{
    const feosm_model *model = m->pair->transfer->coarse;
    edge_sums *sums = m->sums;
    (model->mesh->order == 1 ? sum_linear_edges : sum_quadratic_edges)(m);
    for (feosm_index dof = model->mesh->n_nodes; dof < model->dofs.count; dof++) {
        edge_sums *sum = &sums[feosm_numbering_node(&model->dofs, model->mesh, dof)];
        *sum = (edge_sums){sum->half + sums[dof].half, sum->whole + sums[dof].whole,
                           sum->coarse + sums[dof].coarse};
    }
    for (feosm_index node = 0; node < model->mesh->n_nodes; node++) {
        double whole = sums[node].whole / 2;
        if (sums[node].coarse > whole) whole = sums[node].coarse;
        m->map->persistence[node] = whole > 0 ? sums[node].half / whole : 0;
    }
}

static void fill_map(const mapper *m)
{
    const feosm_model *fine = m->pair->transfer->fine;
    body_sums parts[RANGES], sums = {0, 0};
#pragma omp parallel if (fine->dofs.count > FEOSM_PARALLEL_WORK)
    {
#pragma omp sections
        {
            find_surplus(m);
#pragma omp section
            count_sharers(fine, m->sharers);
        }
#pragma omp single nowait
        find_persistence(m);
#pragma omp for schedule(dynamic)
        for (int range = 0; range < RANGES; range++)
            parts[range] = sum_cells(m, range);
    }
    for (const body_sums *part = parts; part < parts + RANGES; part++)
        sums = (body_sums){sums.difference + part->difference, sums.measure + part->measure};
    m->map->mean = sums.difference / sums.measure;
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
    const mapper m = {pair,
                      map,
                      .at_twins = FEOSM_UNSET(double, t->coarse->dofs.count, err),
                      .change = FEOSM_UNSET(double, t->coarse->dofs.count, err),
                      .sums = FEOSM_NEW(edge_sums, t->coarse->dofs.count, err),
                      .diagonal = pair->op->diagonal
                                      ? pair->op->diagonal
                                      : feosm_operator_diagonal(pair->op, pair->fine, err),
                      .surplus = FEOSM_UNSET(double, t->fine->dofs.count, err),
                      .sharers = FEOSM_NEW(float, t->fine->dofs.count, err)};
    if (!err->status) fill_map(&m);
    feosm_free(m.sharers);
    feosm_free(m.surplus);
    feosm_free(m.sums);
    feosm_free(m.change);
    feosm_free(m.at_twins);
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
