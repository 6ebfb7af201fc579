#include "accuracy/readings.h"

#include "base/machine.h"

#include <string.h>

/* An extreme is read at a node, where a solution is closer than within its cells. */
static const double AT_NODES = 0.15;
/* It may lie in any cell whose nodes come within this many surpluses of it. */
static const double NEAR = 2;
/* One cell in this many gives first summits, which few others then pass. */
enum { SAMPLED = 64 };

/* The highest of sign T, over a cell or a side of one. */
typedef struct {
    double at_nodes, on_edges; /* of the richer solution */
    double at_twins;           /* of that, at the coarse nodes */
    feosm_index dof;           /* the coarse unknown where that is */
} summit;

static const summit NONE = {-INFINITY, -INFINITY, -INFINITY, 0};

typedef struct {
    const feosm_solution_pair *pair;
    feosm_error_map *map;
    double *at_twins;     /* the richer T, by coarse unknown */
    summit (*highest)[2]; /* of -T and of T, laid out as the readings */
    feosm_reading (*readings)[2];
} surveyor;

/* As fmax for numbers, without its call. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

/* The top of the parabola along each edge of a quadratic cell, where it lies within the edge. */
static void climb_edges(feosm_shape shape, const double *T, summit *s)
{
    const feosm_shape_info *info = &feosm_shapes[shape];
    for (int a = 0; a < info->n_nodes; a++)
        s->at_nodes = larger(s->at_nodes, T[a]);
    for (int a = info->n_corners; a < info->n_nodes && feosm_shape_parents(shape, a)->count == 2;
         a++) {
        const int *ends = feosm_shape_parents(shape, a)->corners;
        double slope = (T[ends[1]] - T[ends[0]]) / 2, bend = 2 * T[a] - T[ends[0]] - T[ends[1]];
        if (fabs(slope) < bend)
            s->on_edges = larger(s->on_edges, T[a] + slope * slope / (2 * bend));
    }
    s->on_edges = larger(s->on_edges, s->at_nodes);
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

/* Raises the summits of -T and of T to a cell's or a side's coarse nodes. */
static inline void climb_twins(const surveyor *s, feosm_index cell, int side, summit summits[2])
{
    const feosm_model *model = s->pair->transfer->coarse;
    feosm_index corners[FEOSM_MAX_NODES] = {0};
    for (int a = feosm_shapes[list_corners(model->mesh, cell, side, corners)].n_nodes - 1; a >= 0;
         a--) {
        feosm_index dof = model->dofs.of_corner[corners[a]];
        for (int k = 0; k < 2; k++) {
            double T = k ? s->at_twins[dof] : -s->at_twins[dof];
            if (T > summits[k].at_twins) summits[k] = (summit){-INFINITY, -INFINITY, T, dof};
        }
    }
}

static void climb_child(const feosm_solution_pair *pair, feosm_index child, int side, double sign,
                        summit *s)
{
    const feosm_model *model = pair->transfer->fine;
    feosm_index corners[FEOSM_MAX_NODES] = {0};
    double T[FEOSM_MAX_NODES];
    feosm_shape shape = list_corners(model->mesh, child, side, corners);
    const feosm_index *dofs = model->dofs.of_corner;
    const double level = pair->fine->level[model->body[dofs[corners[0]]]];
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        T[a] = sign * (level + pair->fine->u[dofs[corners[a]]]);
    climb_edges(shape, T, s);
}

/* How far the coarse solution passes `top` in a cell or a side. */
static double overshoot(const feosm_solution_pair *pair, feosm_index cell, int side, double sign,
                        double top)
{
    const feosm_model *model = pair->transfer->coarse;
    feosm_index corners[FEOSM_MAX_NODES] = {0};
    double most = 0;
    for (int a = feosm_shapes[list_corners(model->mesh, cell, side, corners)].n_nodes - 1;
         pair->coarse && a >= 0; a--)
        most = larger(
            most,
            sign * feosm_solution_T(pair->coarse, model, model->dofs.of_corner[corners[a]]) - top);
    return most;
}

/* Takes in a cell, or a side, in which an extreme may lie. `own` is its summit so far. */
static void visit(const surveyor *s, feosm_index cell, int side, int owner, int k, summit own)
{
    const feosm_transfer *t = s->pair->transfer;
    summit *highest = &s->highest[owner][k];
    feosm_reading *reading = &s->readings[owner][k];
    for (feosm_index child = feosm_refinement_child(t->refinement, cell);
         child < feosm_refinement_child(t->refinement, cell + 1); child++) {
        int part = side < 0 ? -1
                            : feosm_refinement_side(
                                  t->refinement, t->coarse->mesh->cells.shape[cell], side, child);
        if (side < 0 || part >= 0) climb_child(s->pair, child, part, k ? 1 : -1, &own);
    }
    double surplus = t->coarse->fixed[own.dof] ? 0 : AT_NODES * s->map->surplus[cell];
    double missed = larger(
        own.on_edges - highest->at_twins,
        fmin(overshoot(s->pair, cell, side, k ? 1 : -1, highest->at_twins), s->map->surplus[cell]));
    highest->at_nodes = larger(highest->at_nodes, own.at_nodes);
    highest->on_edges = larger(highest->on_edges, own.on_edges);
    s->map->reading[cell] = larger(s->map->reading[cell], FEOSM_LOCAL * larger(surplus, missed));
    reading->surplus = larger(reading->surplus, surplus);
    reading->beyond = highest->on_edges - highest->at_nodes;
}

/* Whether a cell comes within `margin` of one of its region's summits so far, as few do. */
static inline bool comes_near(const surveyor *s, feosm_index cell, int owner, double margin)
{
    const feosm_model *model = s->pair->transfer->coarse;
    double low = INFINITY, high = -INFINITY;
    for (feosm_index i = model->mesh->cells.start[cell]; i < model->mesh->cells.start[cell + 1];
         i++) {
        double T = s->at_twins[model->dofs.of_corner[i]];
        low = T < low ? T : low;
        high = T > high ? T : high;
    }
    return margin - low >= s->highest[owner][0].at_twins ||
           margin + high >= s->highest[owner][1].at_twins;
}

static void find_top(const surveyor *s, feosm_index cell, int side, int owner)
{
    climb_twins(s, cell, side, s->highest[owner]);
}

/* A boundary that is held at one temperature has no other. */
static bool is_held(const surveyor *s, int side, int owner)
{
    const feosm_model *model = s->pair->transfer->coarse;
    const int b = owner - model->n_regions;
    return side >= 0 && model->boundaries[b].fixed &&
           !feosm_law_uses(s->pair->op->physics->setup->boundaries[b].temperature) &&
           -s->highest[owner][0].at_twins == s->highest[owner][1].at_twins;
}

static void look_near_top(const surveyor *s, feosm_index cell, int side, int owner)
{
    const feosm_elements *cells = &s->pair->transfer->coarse->mesh->cells;
    if (is_held(s, side, owner)) return;
    for (feosm_index i = cells->start[cell];
         s->map->energy[cell] == 0 && i < cells->start[cell + 1]; i++)
        if (s->map->unbounded[cells->nodes[i]]) return;
    summit own[2] = {NONE, NONE};
    climb_twins(s, cell, side, own);
    for (int k = 0; k < 2; k++)
        if (own[k].at_twins + NEAR * s->map->surplus[cell] >= s->highest[owner][k].at_twins)
            visit(s, cell, side, owner, k, own[k]);
}

/* Takes the facets of the boundaries, and the cells that are `near`. */
static inline void survey(const surveyor *s, const bool *near,
                          void (*take)(const surveyor *, feosm_index cell, int side, int owner))
{
    const feosm_model *model = s->pair->transfer->coarse;
    for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++)
        if (near[cell]) take(s, cell, -1, feosm_model_region_of(model, cell));
    for (int b = 0; b < model->n_boundaries; b++) {
        const feosm_surface *surface = &model->boundaries[b].surface;
        for (feosm_index f = 0; f < surface->count; f++)
            take(s, surface->facets[f].cell[0], surface->facets[f].side[0], model->n_regions + b);
    }
}

/* Marks the cells within so many surpluses of their regions' summits so far. */
static void find_near(const surveyor *s, double surpluses, bool *near)
{
    const feosm_model *model = s->pair->transfer->coarse;
#pragma omp taskloop grainsize(FEOSM_PARALLEL_WORK)
    for (feosm_index cell = 0; cell < model->mesh->cells.count; cell++)
        near[cell] = comes_near(s, cell, feosm_model_region_of(model, cell),
                                surpluses * s->map->surplus[cell]);
}

/* The richer temperature at a coarse unknown, and infinite at a point that is heated or cooled. */
static double limit_at(const feosm_solution_pair *pair, const feosm_error_map *map, feosm_index dof)
{
    const feosm_transfer *t = pair->transfer;
    feosm_unbounded kind =
        map->unbounded[feosm_numbering_node(&t->coarse->dofs, t->coarse->mesh, dof)];
    if (kind == FEOSM_HOT_POINT || kind == FEOSM_COLD_POINT)
        return kind == FEOSM_HOT_POINT ? INFINITY : -INFINITY;
    return feosm_solution_T(pair->fine, t->fine, t->twin[dof]);
}

static void mark_divergence(const feosm_model *model, feosm_index dof, feosm_reading *reading)
{
    reading->diverges = true;
    memcpy(reading->at, feosm_dof_position(model, dof), sizeof reading->at);
}

/* Points and curves that take heat have no finite temperature at all. */
static void find_divergence(const surveyor *s, int owner)
{
    const feosm_model *model = s->pair->transfer->coarse;
    const feosm_model_boundary *boundary =
        owner < model->n_regions ? NULL : &model->boundaries[owner - model->n_regions];
    for (int k = 0; k < 2; k++) {
        const summit *top = &s->highest[owner][k];
        if (top->at_twins == INFINITY) mark_divergence(model, top->dof, &s->readings[owner][k]);
        for (size_t i = 0; boundary && i < boundary->n_spots; i++) {
            feosm_index dof = model->dofs.of_corner[boundary->spots[i].corner];
            if (isinf(s->at_twins[dof])) mark_divergence(model, dof, &s->readings[owner][k]);
        }
    }
}

feosm_status feosm_readings_of_extremes(const feosm_solution_pair *pair, feosm_error_map *map,
                                        feosm_reading (*readings)[2], feosm_error *err)
{
    const feosm_transfer *t = pair->transfer;
    int count = t->coarse->n_regions + t->coarse->n_boundaries;
    surveyor s = {pair, map, FEOSM_NEW(double, t->coarse->dofs.count, err),
                  feosm_allocate(count, sizeof *s.highest, err), readings};
    const feosm_index n_cells = t->coarse->mesh->cells.count;
    bool *near = FEOSM_NEW(bool, n_cells, err);
    if (!err->status) {
        for (feosm_index dof = 0; dof < t->coarse->dofs.count; dof++)
            s.at_twins[dof] = limit_at(pair, map, dof);
        for (int i = 0; i < count; i++)
            s.highest[i][0] = s.highest[i][1] = NONE;
        for (feosm_index cell = 0; cell < n_cells; cell += SAMPLED)
            find_top(&s, cell, -1, feosm_model_region_of(t->coarse, cell));
        find_near(&s, 0, near);
        survey(&s, near, find_top);
        find_near(&s, NEAR, near);
        survey(&s, near, look_near_top);
        for (int i = 0; i < count; i++)
            find_divergence(&s, i);
    }
    feosm_free(near);
    feosm_free(s.at_twins);
    feosm_free(s.highest);
    return err->status;
}

feosm_reading feosm_reading_of_probe(const feosm_solution_pair *pair, feosm_error_map *map,
                                     const feosm_location *probe)
{
    const feosm_model *model = pair->transfer->coarse;
    const feosm_index *start = &model->mesh->cells.start[probe->cell];
    feosm_reading reading = {.surplus = map->surplus[probe->cell]};
    map->reading[probe->cell] = larger(map->reading[probe->cell], FEOSM_LOCAL * reading.surplus);
    double elsewhere = 0;
    for (int a = 0; a < start[1] - start[0]; a++) {
        feosm_index dof = model->dofs.of_corner[start[0] + a];
        if (isinf(limit_at(pair, map, dof)))
            mark_divergence(model, dof, &reading);
        else
            elsewhere += fabs(probe->N[a]);
    }
    reading.diverges &= elsewhere < 1e-6;
    return reading;
}
