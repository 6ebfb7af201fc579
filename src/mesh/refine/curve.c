/* Moves the new nodes of a finer mesh from the parent's facets onto the surfaces behind them. */
#include "mesh/refine/steps.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"

#include <string.h>

enum { MAX_SURFACES = 3, NEWTON_STEPS = 4 };

/* After a step of this share of the facet, Newton's next would be lost in rounding. */
static const double SETTLED = 1e-8;
/* A move is taken back if it leaves a cell less than this share of its det J somewhere. */
static const double LEAST_DET = 0.2;

/* A node, and the level that it is to have on each surface that it lies on. That is the level of
 * its facet's nodes, interpolated, so that an imperfect fit moves none of those. */
typedef struct {
    feosm_index node;
    int count;
    feosm_index facet[MAX_SURFACES];
    struct place {
        feosm_index child;
        int node;
    } piece[MAX_SURFACES]; /* where it lies in a cell of that facet */
    double level[MAX_SURFACES];
    double before[3], lost; /* the length of a move that was taken back */
} target;

typedef struct {
    const feosm_mesh *parent;
    feosm_refinement *refinement;
    feosm_surfaces surfaces;
    const feosm_quadric *quadrics; /* by facet of the surfaces */
    feosm_index *target_of;        /* by node, or -1 */
    target *targets;
    size_t n_targets, capacity;
    feosm_error *err;
} curver;

/* Gives the finer mesh its surface facets. For now each names the parent's facet as its surface. */
static feosm_status hand_down(curver *c)
{
    feosm_mesh *mesh = c->refinement->mesh;
    feosm_facet *pieces = NULL;
    size_t room = 0, capacity = 0;
    for (feosm_index f = 0; f < c->surfaces.count; f++) {
        feosm_surface_facet whole = c->surfaces.facets[f];
        feosm_index count = 0;
        if (feosm_refinement_add_facets(c->parent, c->refinement, whole.facet, &pieces, &count,
                                        &room, c->err) ||
            feosm_reserve(&mesh->surface_facets, &capacity, (size_t)mesh->n_surface_facets + count,
                          sizeof whole, c->err))
            break;
        if (whole.misfit == FEOSM_UNFITTED) whole.misfit = (float)c->quadrics[f].misfit;
        for (feosm_index i = 0; i < count; i++)
            mesh->surface_facets[mesh->n_surface_facets++] =
                (feosm_surface_facet){pieces[i], f, whole.smooth, whole.misfit};
    }
    feosm_free(pieces);
    return c->err->status;
}

static double interpolated_level(const curver *c, feosm_index facet, feosm_index child, int node)
{
    const feosm_elements *cells = &c->parent->cells;
    feosm_index cell = c->surfaces.facets[facet].facet.cell[0];
    double N[FEOSM_MAX_NODES], gradient[3], level = 0;
    feosm_refinement_basis(c->refinement, cells->shape[cell], child, node, N);
    for (feosm_index i = cells->start[cell]; i < cells->start[cell + 1]; i++)
        if (N[i - cells->start[cell]] != 0)
            level += N[i - cells->start[cell]] *
                     feosm_quadric_level(&c->quadrics[facet],
                                         &c->parent->xyz[3 * (size_t)cells->nodes[i]], gradient);
    return level;
}

/* Raising keeps the corners where they are. */
static bool is_old(const curver *c, feosm_index child, int node)
{
    return !c->refinement->first_child &&
           node < feosm_shapes[c->refinement->mesh->cells.shape[child]].n_corners;
}

/* Gives a piece's surface to its nodes; a flat one only to those that have a target already. */
static void add_targets(curver *c, const feosm_surface_facet *piece)
{
    const feosm_mesh *mesh = c->refinement->mesh;
    feosm_index nodes[FEOSM_MAX_SIDE_NODES] = {0}, child = piece->facet.cell[0],
                facet = piece->surface;
    const uint8_t *local = feosm_shapes[mesh->cells.shape[child]].side_nodes[piece->facet.side[0]];
    for (int k = feosm_side_nodes(mesh, child, piece->facet.side[0], nodes) - 1; k >= 0; k--) {
        if (c->target_of[nodes[k]] < 0) {
            if (!c->quadrics[facet].curved || is_old(c, child, local[k])) continue;
            if (feosm_reserve(&c->targets, &c->capacity, c->n_targets + 1, sizeof(target), c->err))
                return;
            c->target_of[nodes[k]] = (feosm_index)c->n_targets;
            c->targets[c->n_targets++] = (target){.node = nodes[k]};
        }
        target *t = &c->targets[c->target_of[nodes[k]]];
        bool known = t->count == MAX_SURFACES;
        for (int i = 0; i < t->count; i++)
            known = known ||
                    c->surfaces.facets[t->facet[i]].surface == c->surfaces.facets[facet].surface;
        if (known) continue;
        t->piece[t->count] = (struct place){child, local[k]};
        t->facet[t->count++] = facet;
    }
}

/* The shortest step to all surfaces of a target. Those within 10 degrees of the others add nothing.
 */
static void step_to_surfaces(const curver *c, const target *t, const double x[3], double step[3])
{
    double normals[MAX_SURFACES][3];
    int count = 0;
    step[0] = step[1] = step[2] = 0;
    for (int i = 0; i < t->count; i++) {
        double *normal = normals[count];
        double gap = t->level[i] - feosm_quadric_level(&c->quadrics[t->facet[i]], x, normal);
        double whole = feosm_dot(normal, normal);
        gap -= feosm_dot(normal, step);
        for (int j = 0; j < count; j++) {
            double share = feosm_dot(normal, normals[j]) / feosm_dot(normals[j], normals[j]);
            for (int k = 0; k < 3; k++)
                normal[k] -= share * normals[j][k];
        }
        if (!(feosm_dot(normal, normal) > 0.03 * whole)) continue;
        for (int k = 0; k < 3; k++)
            step[k] += gap * normal[k] / feosm_dot(normal, normal);
        count++;
    }
}

static void move_nodes(const curver *c)
{
#pragma omp parallel for if (c->n_targets > FEOSM_PARALLEL_WORK / 20)
    for (size_t which = 0; which < c->n_targets; which++) {
        target *t = &c->targets[which];
        double *x = &c->refinement->mesh->xyz[3 * (size_t)t->node], step[3];
        for (int i = 0; i < t->count; i++)
            t->level[i] = interpolated_level(c, t->facet[i], t->piece[i].child, t->piece[i].node);
        double size = c->quadrics[t->facet[0]].size;
        memcpy(t->before, x, sizeof t->before);
        for (int i = 0; i < NEWTON_STEPS; i++) {
            step_to_surfaces(c, t, x, step);
            for (int k = 0; k < 3; k++)
                x[k] += step[k];
            if (feosm_dot(step, step) <= SETTLED * SETTLED * size * size) break;
        }
    }
}

/* The largest gradient of a linear basis function, in the simplex of an element's corners. */
static double steepness(const feosm_element *element)
{
    const bool solid = feosm_shapes[element->shape].dimension == 3;
    double edge[3][3], slope[4][3] = {{0}}, most = 0;
    for (int d = 0; d < 2 + solid; d++)
        feosm_subtract(element->x[d + 1], element->x[0], edge[d]);
    if (!solid) feosm_cross(edge[0], edge[1], edge[2]);
    for (int d = 0; d < 2 + solid; d++) {
        feosm_cross(edge[(d + 1) % 3], edge[(d + 2) % 3], slope[d]);
        feosm_subtract(slope[3], slope[d], slope[3]);
    }
    for (int d = 0; d < 4; d++)
        most = feosm_dot(slope[d], slope[d]) > most ? feosm_dot(slope[d], slope[d]) : most;
    return sqrt(most) / fabs(feosm_dot(edge[0], slope[0]));
}

static inline bool has_target(const curver *c, feosm_index cell)
{
    const feosm_elements *cells = &c->refinement->mesh->cells;
    feosm_index all = -1;
    for (feosm_index i = cells->start[cell]; i < cells->start[cell + 1]; i++)
        all &= c->target_of[cells->nodes[i]];
    return all >= 0;
}

/* Whether a cell is sure to stay sound, whichever of its moves are made. A node that is off its
 * straight place by d changes det J by a share of at most d |grad N|, and in a simplex |grad N| is
 * at most 4 times the steepness. If those shares sum to 0.6, det J keeps over LEAST_DET. */
static bool is_safe(const curver *c, feosm_index cell)
{
    const feosm_mesh *mesh = c->refinement->mesh;
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    if (info->n_corners != info->dimension + 1) return false;
    feosm_element before;
    feosm_mesh_cell(mesh, cell, &before);
    double off = 0;
    for (int a = 0; a < info->n_nodes; a++) {
        if (c->target_of[nodes[a]] < 0) continue;
        off += feosm_distance(before.x[a], c->targets[c->target_of[nodes[a]]].before);
        memcpy(before.x[a], c->targets[c->target_of[nodes[a]]].before, sizeof before.x[a]);
    }
    for (int a = info->n_corners; c->parent->order == 2 && a < info->n_nodes; a++) {
        const int *ends = feosm_shape_parents(before.shape, a)->corners;
        double middle[3];
        for (int k = 0; k < 3; k++)
            middle[k] = (before.x[ends[0]][k] + before.x[ends[1]][k]) / 2;
        off += feosm_distance(middle, before.x[a]);
    }
    return 4 * off * steepness(&before) <= 0.6;
}

/* Takes back the moves that spoil a cell, and returns whether there were any. */
static bool spare_cell(const curver *c, feosm_index cell)
{
    feosm_mesh *mesh = c->refinement->mesh;
    const feosm_index *nodes = &mesh->cells.nodes[mesh->cells.start[cell]];
    int n = mesh->cells.start[cell + 1] - mesh->cells.start[cell], n_moved = 0;
    target *moved[FEOSM_MAX_NODES];
    for (int a = 0; a < n; a++)
        if (c->target_of[nodes[a]] >= 0) moved[n_moved++] = &c->targets[c->target_of[nodes[a]]];
    if (n_moved == 0) return false;
    feosm_element now, before;
    feosm_mesh_cell(mesh, cell, &now);
    before = now;
    for (int a = 0; a < n; a++)
        if (c->target_of[nodes[a]] >= 0)
            memcpy(before.x[a], c->targets[c->target_of[nodes[a]]].before, sizeof before.x[a]);
    if (feosm_element_stretch(&now, &before) >= LEAST_DET) return false;
    bool any = false;
    for (int i = 0; i < n_moved; i++) {
        double *x = &mesh->xyz[3 * (size_t)moved[i]->node],
               length = feosm_distance(x, moved[i]->before);
        any = any || length != 0;
        moved[i]->lost = fmax(moved[i]->lost, length);
        memcpy(x, moved[i]->before, sizeof moved[i]->before);
    }
    return any;
}

static void spare_cells(const curver *c)
{
    const feosm_index count = c->refinement->mesh->cells.count;
    bool *safe = FEOSM_NEW(bool, count, c->err);
    if (!safe) return;
#pragma omp parallel for schedule(dynamic, 1024) if (count > FEOSM_PARALLEL_WORK / 4)
    for (feosm_index cell = 0; cell < count; cell++)
        safe[cell] = !has_target(c, cell) || is_safe(c, cell);
    for (bool again = true; again;) {
        again = false;
        for (feosm_index cell = 0; cell < count; cell++)
            if (!safe[cell]) again |= spare_cell(c, cell);
    }
    feosm_free(safe);
}

static void count_lost_moves(const curver *c, feosm_surface_facet *piece)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    for (int k = feosm_side_nodes(c->refinement->mesh, piece->facet.cell[0], piece->facet.side[0],
                                  nodes) -
                 1;
         k >= 0; k--)
        if (c->target_of[nodes[k]] >= 0)
            piece->misfit = fmaxf(piece->misfit, (float)c->targets[c->target_of[nodes[k]]].lost);
}

static void curve(curver *c)
{
    feosm_mesh *mesh = c->refinement->mesh;
    if (hand_down(c)) return;
    for (int flat = 0; flat < 2; flat++)
        for (feosm_index i = 0; i < mesh->n_surface_facets && !c->err->status; i++)
            if (c->quadrics[mesh->surface_facets[i].surface].curved != flat)
                add_targets(c, &mesh->surface_facets[i]);
    move_nodes(c);
    if (c->n_targets > 0) spare_cells(c);
    bool any_lost = false;
    for (size_t i = 0; i < c->n_targets; i++) {
        feosm_mesh_widen_box(mesh, &mesh->xyz[3 * (size_t)c->targets[i].node]);
        any_lost |= c->targets[i].lost > 0;
    }
    for (feosm_index i = 0; i < mesh->n_surface_facets; i++) {
        if (any_lost || mesh->surface_facets[i].misfit < 0)
            count_lost_moves(c, &mesh->surface_facets[i]);
        mesh->surface_facets[i].surface =
            c->surfaces.facets[mesh->surface_facets[i].surface].surface;
    }
}

feosm_status feosm_refinement_curve(const feosm_surfaces *surfaces, const feosm_quadric *quadrics,
                                    feosm_refinement *refinement, feosm_error *err)
{
    curver c = {surfaces->mesh,
                refinement,
                *surfaces,
                quadrics,
                feosm_indices_create(refinement->mesh->n_nodes, -1, err),
                .err = err};
    if (c.target_of && !feosm_reserve(&c.targets, &c.capacity, 1, sizeof(target), err)) curve(&c);
    feosm_free(c.targets);
    feosm_free(c.target_of);
    return err->status;
}
