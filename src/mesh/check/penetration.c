/* Finds bodies that reach into each other.
 *
 * The proof is always a point that lies within two cells, so a sound mesh is never refused. Such
 * points are sought where outer facets cross, and in one cell of each shell. */
#include "mesh/check/steps.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/element/basis.h"
#include "mesh/search/cells.h"
#include "mesh/search/crowding.h"
#include "mesh/search/piece.h"
#include "mesh/search/polygon.h"

#include <string.h>

/* A face is drawn this far towards the centre of its cell, so that its points lie within. */
static const double INSET = 1e-4;

static bool cell_holds(const feosm_mesh *mesh, feosm_index cell, const double x[3])
{
    feosm_element element;
    feosm_rule_point at;
    feosm_frame frame;
    feosm_mesh_cell(mesh, cell, &element);
    const feosm_shape_info *info = &feosm_shapes[element.shape];
    feosm_rule_points(element.shape, FEOSM_RULE_CENTRE, &at);
    bool holds = feosm_element_foot(&element, x, at.xi, frame.N);
    feosm_shape_basis(info->linear, at.xi, &frame);
    for (int a = 0; a < info->n_corners; a++)
        holds = holds && frame.N[a] > 1e-12;
    return holds;
}

static double height_over(const feosm_face *face, const double x[3])
{
    double way[3];
    feosm_subtract(x, face->centre, way);
    return feosm_dot(way, face->normal);
}

/* ---- Overlaps that faceting and rounding explain ---- */

typedef struct {
    const feosm_faces *outside;
    const double *x;
    const feosm_face *first;
    double spare; /* of the first face's margin */
    double reach; /* negative once the point is explained */
} explanation;

static void visit_near(explanation *e, double margin, void (*visit)(void *, feosm_index))
{
    feosm_box box = feosm_box_at(e->x, margin);
    feosm_box_admit_all(&box);
    feosm_tree_search(&e->outside->tree, &box, &e->reach, visit, e);
}

static double spare_margin(const explanation *e, const feosm_face *face)
{
    return feosm_face_margin(face) - feosm_face_distance(e->outside->mesh, face, e->x);
}

static void try_second(void *context, feosm_index item)
{
    explanation *e = context;
    const feosm_face *face = &e->outside->faces[item];
    if (feosm_dot(face->normal, e->first->normal) < -0.01 && e->spare + spare_margin(e, face) >= 0)
        e->reach = -1;
}

static void try_first(void *context, feosm_index item)
{
    explanation *e = context;
    e->first = &e->outside->faces[item];
    e->spare = spare_margin(e, e->first);
    if (e->spare >= 0) visit_near(e, e->spare, try_second);
}

/* A point of two cells is harmless between two faces that look at each other, if it is no further
 * from them than their margins together. */
static bool proves_overlap(const feosm_faces *outside, const double x[3], feosm_index own,
                           feosm_index other)
{
    if (!cell_holds(outside->mesh, other, x) || !cell_holds(outside->mesh, own, x)) return false;
    explanation e = {.outside = outside, .x = x};
    visit_near(&e, 0, try_first);
    return e.reach >= 0;
}

/* ---- The search for a proof ---- */

typedef struct {
    const feosm_faces *outside;
    const feosm_face *face;
    feosm_box box;
    feosm_polygon inset; /* the face, within its cell */
    double reach;        /* negative once there is a proof */
    double x[3];
    feosm_index other; /* the cell that holds x too */
} search;

/* Whether the face may lie deeper under another than the two can explain themselves. */
static bool dips_under(const search *s, const feosm_face *other)
{
    bool opposed = feosm_dot(s->face->normal, other->normal) < FEOSM_OPPOSED;
    double margin = opposed ? feosm_face_margin(s->face) + feosm_face_margin(other) : 0;
    for (int a = 0; a < s->inset.count; a++)
        if (height_over(other, s->inset.vertices[a]) < -margin) return true;
    return false;
}

/* Finds the middle of what lies of the face within a cell's planes, if anything does. */
static bool find_middle(search *s, feosm_index cell)
{
    const feosm_mesh *mesh = s->outside->mesh;
    feosm_polygon within = s->inset;
    for (int side = 0; side < feosm_shapes[mesh->cells.shape[cell]].n_sides; side++) {
        feosm_face plane = feosm_face_describe(mesh, cell, side);
        const double *n = plane.normal;
        if (!feosm_polygon_clip(&within, (double[FEOSM_VERTEX_VALUES]){-n[0], -n[1], -n[2]},
                                feosm_dot(n, plane.centre)))
            return false;
    }
    for (int k = 0; k < 3; k++) {
        s->x[k] = 0;
        for (int a = 0; a < within.count; a++)
            s->x[k] += within.vertices[a][k] / within.count;
    }
    return true;
}

static void try_cell(void *context, feosm_index cell)
{
    search *s = context;
    feosm_box box = feosm_cell_box(s->outside->mesh, cell), point = feosm_box_at(s->x, 0);
    if (cell == s->face->cell || feosm_box_gap(&box, &point) > 0 ||
        !proves_overlap(s->outside, s->x, s->face->cell, cell))
        return;
    s->other = cell;
    s->reach = -1;
}

static void try_crossing(void *context, feosm_index item)
{
    search *s = context;
    const feosm_face *other = &s->outside->faces[item];
    if (other->cell == s->face->cell || feosm_faces_alike(s->face, other) || !dips_under(s, other))
        return;
    feosm_box box = feosm_face_box(s->outside->mesh, other);
    if (feosm_box_gap(&box, &s->box) <= feosm_face_margin(s->face) + feosm_face_margin(other) &&
        find_middle(s, other->cell))
        try_cell(s, other->cell);
}

static bool crosses(const feosm_faces *outside, const feosm_face *face, search *s)
{
    const feosm_mesh *mesh = outside->mesh;
    double centre[3];
    feosm_cell_centre(mesh, face->cell, centre);
    *s = (search){outside, face, feosm_face_box(mesh, face),
                  .inset = {.closed = face->n_corners > 2, .count = face->n_corners},
                  .reach = feosm_face_margin(face)};
    for (int a = 0; a < face->n_corners; a++)
        for (int k = 0; k < 3; k++)
            s->inset.vertices[a][k] =
                (1 - INSET) * feosm_face_corner(mesh, face, a)[k] + INSET * centre[k];
    feosm_box_admit_all(&s->box);
    feosm_tree_search(&outside->tree, &s->box, &s->reach, try_crossing, s);
    return s->reach < 0;
}

/* Tries the point that lies a fraction of the way from a face to the centre of its cell. */
static bool is_buried(const feosm_faces *outside, const feosm_tree *cells, const feosm_face *face,
                      double fraction, search *s)
{
    *s = (search){.outside = outside, .face = face};
    feosm_cell_centre(outside->mesh, face->cell, s->x);
    for (int k = 0; k < 3; k++) {
        double on = face->centre[k]; /* off centre, where no facet of another regular grid passes */
        for (int a = 0; a < 2; a++)
            on += FEOSM_PI / (20 + 23 * a) * (feosm_face_corner(outside->mesh, face, a)[k] - on);
        s->x[k] = on + fraction * (s->x[k] - on);
    }
    feosm_box box = feosm_box_at(s->x, 0);
    feosm_tree_search(cells, &box, &s->reach, try_cell, s);
    return s->reach < 0;
}

static bool find_crossing(const feosm_faces *outside, const uint8_t *crowded, search *proof)
{
    feosm_index first = outside->count;
#pragma omp parallel for schedule(dynamic, 256)                                                    \
    reduction(min                                                                                  \
              : first) if (outside->count > FEOSM_PARALLEL_WORK / 32)
    for (feosm_index i = 0; i < outside->count; i++) {
        search s;
        if (crowded[i] && i < first && crosses(outside, &outside->faces[i], &s)) first = i;
    }
    return first < outside->count && crosses(outside, &outside->faces[first], proof);
}

/* A shell that encloses a negative volume is a cavity. It takes two others to overlap. */
static bool has_several_bodies(const feosm_faces *outside, feosm_error *err)
{
    double *volume = outside->n_shells > 1 ? FEOSM_NEW(double, outside->n_shells, err) : NULL;
    int n_bodies = 0;
    for (feosm_index i = 0; volume && i < outside->count; i++) {
        const feosm_face *face = &outside->faces[i];
        volume[face->shell] -= face->measure * height_over(face, outside->mesh->low);
    }
    for (feosm_index shell = 0; volume && shell < outside->n_shells; shell++)
        n_bodies += volume[shell] > 0;
    feosm_free(volume);
    return n_bodies > 1;
}

/* Shells are numbered in order of their first faces. */
static bool find_buried_shell(const feosm_faces *outside, const feosm_tree *cells, search *proof)
{
    feosm_index shell = 0;
    for (const feosm_face *face = outside->faces; face < outside->faces + outside->count; face++) {
        if (face->shell != shell) continue;
        if (is_buried(outside, cells, face, FEOSM_PI / 4, proof)) return true;
        shell++;
    }
    return false;
}

/* ---- Its depth ---- */

/* The way out leads through another shell, or through a part of the only one that looks back. */
static bool leads_out(const feosm_face *face, const void *context)
{
    const feosm_face *own = context;
    return face->shell != own->shell;
}

static bool looks_back(const feosm_face *face, const void *context)
{
    const feosm_face *own = context;
    return face->shell != own->shell || feosm_dot(face->normal, own->normal) < FEOSM_OPPOSED;
}

static void deepen(const search *proof, bool one_body, feosm_overlap *overlap)
{
    double depth = feosm_faces_distance(proof->outside, proof->x, HUGE_VAL,
                                        one_body ? looks_back : leads_out, proof->face);
    if (overlap->found && depth <= overlap->depth) return;
    *overlap = (feosm_overlap){true, {proof->face->cell, proof->other}, .depth = depth};
    memcpy(overlap->x, proof->x, sizeof proof->x);
}

feosm_status feosm_find_penetration(const feosm_faces *outside, const uint8_t *crowded,
                                    feosm_overlap *overlap, feosm_error *err)
{
    search proof;
    feosm_tree cells;
    bool found = find_crossing(outside, crowded, &proof),
         several = has_several_bodies(outside, err);
    if (err->status || !(found || several) || feosm_cell_tree_create(outside->mesh, &cells, err))
        return err->status;
    if (found || find_buried_shell(outside, &cells, &proof)) deepen(&proof, !several, overlap);
    for (feosm_index i = 0; overlap->found && i < outside->count; i++)
        if (is_buried(outside, &cells, &outside->faces[i], INSET, &proof))
            deepen(&proof, !several, overlap);
    feosm_free(cells.boxes);
    return FEOSM_OK;
}
