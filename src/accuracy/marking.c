/* The best mesh has the same error in every cell. So each cell is bisected until its pieces' share
 * is below one threshold, which is chosen to give the total that is asked for. */
#include "accuracy/marking.h"

#include <string.h>

/* A pass aims below the tolerance, as one more costs more than a few cells too many; but it trusts
 * its map no further than a 30-fold gain. */
static const double AIM = 0.5, MOST_GAIN = 30;
/* The rings of cells around a singular point keep this share of its error, however many follow. */
static const double LEFT_IN_RINGS = 0.02;
/* Cells smaller than this share of their distance from the origin would lose their shape to
 * rounding. */
static const double SMALLEST = 1e-10;

/* Readings come from few cells. Quadratic triangles may be halved three times in a pass for them.
 */
enum { DEEPEST_READING = 6 };

typedef struct {
    const feosm_mesh *mesh;
    const feosm_error_map *map;
    double weights[2]; /* of energy and roughness in a cell's share; all shares sum to 1 */
    int deepest;       /* for a whole cell: two halvings in 2D, and a little over one in 3D */
    uint8_t *by_cell, *by_node;
} marker;

/* The least count of steps, each a factor `gain`, that takes `from` down to `to`. */
static int count_steps(double from, double to, double gain, int most)
{
    int steps = 0;
    for (; from > to && steps < most; steps++)
        from *= gain;
    return steps;
}

static bool is_too_small(const feosm_mesh *mesh, feosm_index cell)
{
    const double *x = feosm_corner_position(mesh, mesh->cells.start[cell]);
    return feosm_cell_width(mesh, cell) <
           SMALLEST * (sqrt(feosm_dot(x, x)) + 1e-3 * feosm_distance(mesh->low, mesh->high));
}

/* Six halvings at a point in 2D, and two along an edge in 3D. */
static int deepest_at_node(const feosm_mesh *mesh)
{
    return mesh->dimension == 3 ? 6 : 12;
}

/* Marks for a threshold, and returns the share of the error that should then be left. */
static double mark(const marker *m, double threshold)
{
    const feosm_mesh *mesh = m->mesh;
    int d = mesh->dimension, stride = d == 2 ? 2 : 1;         /* triangles are best quartered */
    double smooth = pow(2, -2.0 * mesh->order / d), left = 0; /* what a bisection leaves */
    memset(m->by_node, 0, (size_t)mesh->n_nodes);
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++) {
        double share =
            m->weights[0] * m->map->energy[cell] + m->weights[1] * m->map->roughness[cell];
        m->by_cell[cell] = 0;
        if (share > threshold && !is_too_small(mesh, cell)) {
            feosm_index node = feosm_error_map_corner(m->map, mesh, cell);
            double p = fmin(m->map->persistence[node], FEOSM_DIVERGENT), stays = 0;
            if (p >= FEOSM_SINGULAR) {
                double gain = pow(p, 1.0 / d) / (d == 3 ? cbrt(2) : 1);
                int depth = count_steps(share, threshold, gain, deepest_at_node(mesh));
                if (depth > m->by_node[node]) m->by_node[node] = (uint8_t)depth;
                stays = share * pow(p, (double)depth / d);
                share *= LEFT_IN_RINGS;
            }
            m->by_cell[cell] =
                (uint8_t)(stride * count_steps(share, threshold, pow(smooth / 2, stride),
                                               m->deepest / stride));
            share = stays + share * pow(smooth, m->by_cell[cell]);
        }
        left += share;
    }
    return left;
}

static void weigh(marker *m, feosm_refinement_goal goal)
{
    double roughness = 0, sum = goal.flows + goal.temperatures;
    for (feosm_index cell = 0; cell < m->mesh->cells.count; cell++)
        roughness += m->map->roughness[cell];
    m->weights[0] = m->map->total_energy > 0 ? goal.flows / sum / m->map->total_energy : 0;
    m->weights[1] = roughness > 0 ? goal.temperatures / sum / roughness : 0;
}

/* Adds what a cell's readings need, and closes in on points whose error is left out of the shares.
 * Returns whether the cell is to be cut. */
static bool mark_locally(const marker *m, feosm_refinement_goal goal, feosm_index cell)
{
    const feosm_mesh *mesh = m->mesh;
    bool cut = false, unbounded = false;
    for (feosm_index i = mesh->cells.start[cell]; i < mesh->cells.start[cell + 1]; i++) {
        feosm_index node = mesh->cells.nodes[i];
        if (m->map->unbounded[node])
            m->by_node[node] = (uint8_t)(deepest_at_node(mesh) * goal.effort);
        unbounded |= m->map->unbounded[node] != FEOSM_BOUNDED;
        cut |= m->by_node[node] > 0;
    }
    double excess = unbounded ? 0 : pow(m->map->reading[cell] / goal.reading, goal.effort);
    int depth =
        count_steps(excess, 1, pow(2, -(mesh->order + 1.0) / mesh->dimension),
                    mesh->dimension == 2 && mesh->order == 2 ? DEEPEST_READING : m->deepest);
    if (depth > m->by_cell[cell]) m->by_cell[cell] = (uint8_t)depth;
    return cut || m->by_cell[cell];
}

bool feosm_marking_choose(const feosm_mesh *mesh, const feosm_error_map *map,
                          feosm_refinement_goal goal, uint8_t *by_cell, uint8_t *by_node)
{
    marker m = {mesh, map, .deepest = 4, .by_cell = by_cell, .by_node = by_node};
    weigh(&m, goal);
    double gain = pow(fmin(fmax(goal.flows, goal.temperatures) / AIM, MOST_GAIN), goal.effort);
    double low = 1e-4 / mesh->cells.count, high = 1;
    double wanted = fmax(1 / gain, 1.3 * mark(&m, low));
    while (high > 1.2 * low) {
        double middle = sqrt(low * high);
        *(mark(&m, middle) > wanted ? &high : &low) = middle;
    }
    mark(&m, low);

    bool any = false;
    for (feosm_index cell = 0; cell < mesh->cells.count; cell++)
        if (!is_too_small(mesh, cell)) any |= mark_locally(&m, goal, cell);
    return any;
}
