#include "accuracy/readings.h"

#include <string.h>

/* The highest of sign T, over a cell or a side of one. */
typedef struct {
    double at_nodes, on_edges; /* of the richer solution */
    double at_twins;           /* of that, at the coarse nodes */
    feosm_index node;          /* the coarse one where that is */
    bool fixed;
} summit;

/* The top of the parabola along each edge of a quadratic cell, where it lies within the edge. */
static void climb_edges(feosm_shape shape, const double *T, summit *s)
{
    const feosm_shape_info *info = &feosm_shapes[shape];
    for (int a = 0; a < info->n_nodes; a++) {
        int ends[FEOSM_MAX_CELL_CORNERS];
        s->at_nodes = fmax(s->at_nodes, T[a]);
        if (feosm_shape_parents(shape, a, ends) != 2) continue;
        double slope = (T[ends[1]] - T[ends[0]]) / 2, bend = 2 * T[a] - T[ends[0]] - T[ends[1]];
        if (fabs(slope) < bend) s->on_edges = fmax(s->on_edges, T[a] + slope * slope / (2 * bend));
    }
    s->on_edges = fmax(s->on_edges, s->at_nodes);
}

/* The shape of a cell, or of its side unless that is -1, and its places in cells.nodes. */
static feosm_shape list_corners(const feosm_mesh *mesh, feosm_index cell, int side,
                                feosm_index *corners)
{
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
    feosm_shape shape = side < 0 ? mesh->cells.shape[cell] : info->side_shape[side];
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        corners[a] = mesh->cells.start[cell] + (side < 0 ? a : info->side_nodes[side][a]);
    return shape;
}

static summit climb_twins(const feosm_solution_pair *pair, feosm_index cell, int side, double sign)
{
    const feosm_model *model = pair->transfer->coarse;
    summit s = {-INFINITY, -INFINITY, -INFINITY, 0, false};
    feosm_index corners[FEOSM_MAX_NODES];
    for (int a = feosm_shapes[list_corners(model->mesh, cell, side, corners)].n_nodes - 1; a >= 0;
         a--) {
        feosm_index dof = model->dofs.of_corner[corners[a]];
        double T =
            sign * feosm_solution_T(pair->fine, pair->transfer->fine, pair->transfer->twin[dof]);
        if (T > s.at_twins)
            s = (summit){-INFINITY, -INFINITY, T, model->mesh->cells.nodes[corners[a]],
                         model->fixed[dof]};
    }
    return s;
}

static void climb_child(const feosm_solution_pair *pair, feosm_index child, int side, double sign,
                        summit *s)
{
    const feosm_model *model = pair->transfer->fine;
    feosm_index corners[FEOSM_MAX_NODES];
    double T[FEOSM_MAX_NODES];
    feosm_shape shape = list_corners(model->mesh, child, side, corners);
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        T[a] = sign * feosm_solution_T(pair->fine, model, model->dofs.of_corner[corners[a]]);
    climb_edges(shape, T, s);
}

/* Takes in a cell, or a side, if the extreme may lie there: if it comes near `top`, the highest
 * sign T at a coarse node. `highest` gathers the summit of all. */
static void visit(const feosm_solution_pair *pair, feosm_error_map *map, feosm_index cell, int side,
                  double sign, summit *highest, feosm_reading *reading)
{
    const feosm_refinement *refinement = pair->transfer->refinement;
    summit s = climb_twins(pair, cell, side, sign);
    if (s.at_twins + 2 * map->surplus[cell] < highest->at_twins) return;
    for (feosm_index child = feosm_refinement_child(refinement, cell);
         child < feosm_refinement_child(refinement, cell + 1); child++) {
        int own = side < 0 ? -1
                           : feosm_refinement_side(refinement,
                                                   pair->transfer->coarse->mesh->cells.shape[cell],
                                                   side, child);
        if (side < 0 || own >= 0) climb_child(pair, child, own, sign, &s);
    }
    double surplus = s.fixed ? 0 : map->surplus[cell];
    highest->at_nodes = fmax(highest->at_nodes, s.at_nodes);
    highest->on_edges = fmax(highest->on_edges, s.on_edges);
    map->reading[cell] = fmax(map->reading[cell], fmax(surplus, s.on_edges - highest->at_twins));
    reading->surplus = fmax(reading->surplus, surplus);
    reading->beyond = highest->on_edges - highest->at_nodes;
}

static void keep_higher(summit *highest, summit s)
{
    if (s.at_twins > highest->at_twins) *highest = s;
}

/* The first pass finds the highest coarse nodes, and the second looks around them. */
static void survey(const feosm_solution_pair *pair, feosm_error_map *map, bool first,
                   summit (*highest)[2], feosm_reading (*readings)[2])
{
    const feosm_model *model = pair->transfer->coarse;
    for (int k = 0; k < 2; k++) {
        double sign = k ? 1 : -1;
        for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++) {
            int r = feosm_model_region_of(model, cell);
            if (first)
                keep_higher(&highest[r][k], climb_twins(pair, cell, -1, sign));
            else
                visit(pair, map, cell, -1, sign, &highest[r][k], &readings[r][k]);
        }
        for (int b = 0, i = model->n_regions; b < model->n_boundaries; b++, i++)
            for (feosm_index f = 0; f < model->boundaries[b].surface.count; f++) {
                feosm_facet facet = model->boundaries[b].surface.facets[f];
                if (first)
                    keep_higher(&highest[i][k],
                                climb_twins(pair, facet.cell[0], facet.side[0], sign));
                else
                    visit(pair, map, facet.cell[0], facet.side[0], sign, &highest[i][k],
                          &readings[i][k]);
            }
    }
}

feosm_status feosm_readings_of_extremes(const feosm_solution_pair *pair, feosm_error_map *map,
                                        feosm_reading (*readings)[2], feosm_error *err)
{
    int count = pair->transfer->coarse->n_regions + pair->transfer->coarse->n_boundaries;
    summit(*highest)[2] = feosm_allocate(count, sizeof *highest, err);
    if (!highest) return err->status;
    for (int i = 0; i < 2 * count; i++)
        highest[i / 2][i % 2] = (summit){-INFINITY, -INFINITY, -INFINITY, 0, true};
    survey(pair, map, true, highest, readings);
    survey(pair, map, false, highest, readings);
    for (int i = 0; i < 2 * count; i++) {
        const summit *s = &highest[i / 2][i % 2];
        feosm_reading *reading = &readings[i / 2][i % 2];
        reading->diverges = !s->fixed && map->unbounded[s->node];
        memcpy(reading->at, &pair->transfer->coarse->mesh->xyz[3 * (size_t)s->node],
               sizeof reading->at);
    }
    feosm_free(highest);
    return FEOSM_OK;
}

feosm_reading feosm_reading_in_cell(feosm_error_map *map, feosm_index cell)
{
    map->reading[cell] = fmax(map->reading[cell], map->surplus[cell]);
    return (feosm_reading){.surplus = map->surplus[cell]};
}
