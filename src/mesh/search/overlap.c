/* Integrates over the overlap of two faces. Each facet is cut into simplices; those of the second
 * face are projected onto those of the first, along the latter's normals, and clipped there. */
#include "mesh/search/search.h"

#include "base/vector.h"
#include "mesh/search/exterior.h"

#include <string.h>

/* Flat facets face each other when they are within this fraction of their sizes. */
static const double SLACK = 1e-3;
/* An overlap below this fraction of a simplex is rounding. */
static const double SLIVER = 1e-13;

enum { MAX_VERTICES = 12 };

/* A segment or a triangle of a facet. */
typedef struct {
    feosm_element element;
    double N[3][FEOSM_MAX_SIDE_NODES]; /* the facet's basis at each corner */
    feosm_sample centre;
    double normal[3];
} piece;

/* A point of the overlap: its barycentric coordinates in both pieces, and the gap between them. */
typedef struct {
    double in[2][3], gap;
} vertex;

typedef struct {
    feosm_exterior exteriors[2];
    const feosm_plate *plate; /* of the first face */
    feosm_box box;            /* around it */
    piece pieces[4];
    int n_pieces;
    feosm_overlap *overlap;
    size_t capacity;
    feosm_error *err;
} integrator;

static int cut_into_pieces(const feosm_mesh *mesh, const feosm_plate *plate, piece *pieces)
{
    feosm_element side;
    feosm_mesh_side(mesh, plate->cell, plate->side, &side);
    if (side.shape != FEOSM_QUADRANGLE) {
        pieces[0] = (piece){.element = side, .N = {{1}, {0, 1}, {0, 0, 1}}};
        return 1;
    }
    for (int i = 0; i < 4; i++) {
        pieces[i] = (piece){.element.shape = FEOSM_TRIANGLE, .N[2] = {0.25, 0.25, 0.25, 0.25}};
        for (int a = 0; a < 2; a++) {
            memcpy(pieces[i].element.x[a], side.x[(i + a) % 4], sizeof side.x[0]);
            pieces[i].N[a][(i + a) % 4] = 1;
        }
        memcpy(pieces[i].element.x[2], plate->centre, sizeof plate->centre);
    }
    return 4;
}

static void prepare_target(const feosm_plate *plate, piece *target)
{
    feosm_element_sample(&target->element, FEOSM_RULE_CENTRE, &target->centre);
    memcpy(target->normal, plate->normal, sizeof target->normal);
    if (plate->n_nodes < 4) return;
    feosm_cross(target->centre.grad[1], target->centre.grad[2], target->normal);
    for (int k = 0; k < 3; k++)
        target->normal[k] *= 2 * target->centre.weight;
}

static vertex project(const piece *target, const piece *source, int corner, int n)
{
    vertex v = {.in[0] = {1}};
    double way[3];
    feosm_subtract(source->element.x[corner], target->element.x[0], way);
    for (int a = 0; a < n; a++)
        v.in[0][a] += feosm_dot(target->centre.grad[a], way);
    v.in[1][corner] = 1;
    v.gap = feosm_dot(target->normal, way);
    return v;
}

/* Adds a multiple of one vertex to another. */
static void blend(vertex *sum, double weight, const vertex *v)
{
    for (int i = 0; i < 6; i++)
        sum->in[i / 3][i % 3] += weight * v->in[i / 3][i % 3];
    sum->gap += weight * v->gap;
}

/* Keeps the part of a polygon, or of a segment if it is not `closed`, where the target's
 * coordinate `a` is positive. Returns the new count. */
static int clip(vertex *vertices, int count, bool closed, int a)
{
    vertex kept[MAX_VERTICES];
    int n_kept = 0;
    for (int i = 0; i < count && n_kept + 2 <= MAX_VERTICES; i++) {
        const vertex *from = &vertices[i], *to = &vertices[(i + 1) % count];
        double here = from->in[0][a], there = to->in[0][a];
        if (here >= 0) kept[n_kept++] = *from;
        if (!(here * there < 0) || (!closed && i == count - 1)) continue;
        kept[n_kept] = (vertex){0};
        blend(&kept[n_kept], there / (there - here), from);
        blend(&kept[n_kept++], here / (here - there), to);
    }
    memcpy(vertices, kept, n_kept * sizeof *kept);
    return n_kept;
}

static void add_point(integrator *job, const piece *const pieces[2], feosm_index second,
                      const vertex *at, int n, double weight)
{
    feosm_overlap *overlap = job->overlap;
    if (feosm_reserve(&overlap->points, &job->capacity, overlap->count + 1, sizeof *overlap->points,
                      job->err))
        return;
    feosm_overlap_point point = {.facet = {job->plate->position, second}, .weight = weight};
    for (int a = 0; a < n; a++) {
        for (int k = 0; k < 3; k++)
            point.x[k] += at->in[0][a] * pieces[0]->element.x[a][k];
        for (int s = 0; s < 2; s++)
            for (int b = 0; b < FEOSM_MAX_SIDE_NODES; b++)
                point.N[s][b] += at->in[s][a] * pieces[s]->N[a][b];
    }
    overlap->points[overlap->count++] = point;
}

/* Adds a rule of degree 3 on a segment, or 2 on a triangle: one point towards each corner. */
static void add_simplex(integrator *job, const piece *const pieces[2], feosm_index second,
                        const vertex *const corners[3], int n)
{
    const double *p = corners[0]->in[0], *q = corners[1]->in[0], *r = corners[n - 1]->in[0];
    double fraction =
        fabs(n == 2 ? q[1] - p[1] : (q[1] - p[1]) * (r[2] - p[2]) - (q[2] - p[2]) * (r[1] - p[1]));
    double near = n == 2 ? 0.5 + sqrt(1.0 / 12) : 2.0 / 3, far = (1 - near) / (n - 1);
    for (int i = 0; i < n && fraction > SLIVER; i++) {
        vertex at = {0};
        for (int a = 0; a < n; a++)
            blend(&at, a == i ? near : far, corners[a]);
        add_point(job, pieces, second, &at, n, fraction * pieces[0]->centre.weight / n);
    }
}

static void integrate_pieces(integrator *job, const piece *const pieces[2], feosm_index second,
                             double margin)
{
    vertex vertices[MAX_VERTICES];
    int n = pieces[0]->element.shape == FEOSM_LINE ? 2 : 3, count = n;
    for (int a = 0; a < n; a++)
        vertices[a] = project(pieces[0], pieces[1], a, n);
    for (int a = 0; a < n; a++)
        count = clip(vertices, count, n == 3, a);
    for (int i = 0; i < count; i++)
        if (fabs(vertices[i].gap) > margin) return;
    for (int i = 1; i + n - 2 < count; i++) {
        const vertex *const corners[3] = {&vertices[0], &vertices[i], &vertices[i + n - 2]};
        add_simplex(job, pieces, second, corners, n);
    }
}

static void integrate_plates(void *context, feosm_index item)
{
    integrator *job = context;
    const feosm_plate *other = &job->exteriors[1].plates[item];
    feosm_box box = feosm_plate_box(&job->exteriors[1], other);
    if (feosm_dot(job->plate->normal, other->normal) > FEOSM_OPPOSED ||
        other->cell == job->plate->cell || feosm_box_gap(&box, &job->box) > 0)
        return;
    double margin = feosm_plate_margin(&job->exteriors[0], job->plate) +
                    feosm_plate_margin(&job->exteriors[1], other);
    piece sources[4];
    int n_sources = cut_into_pieces(job->exteriors[1].mesh, other, sources);
    for (int i = 0; i < job->n_pieces; i++)
        for (int j = 0; j < n_sources; j++)
            integrate_pieces(job, (const piece *[]){&job->pieces[i], &sources[j]}, other->position,
                             margin);
}

static void integrate_faces(integrator *job)
{
    const feosm_exterior *first = &job->exteriors[0];
    const double reach = 0;
    feosm_index *plate_at = FEOSM_NEW(feosm_index, first->count, job->err);
    if (!plate_at) return;
    for (feosm_index i = 0; i < first->count; i++)
        plate_at[first->plates[i].position] = i;
    for (feosm_index f = 0; f < first->count && !job->err->status; f++) {
        job->plate = &first->plates[plate_at[f]];
        job->n_pieces = cut_into_pieces(first->mesh, job->plate, job->pieces);
        for (int i = 0; i < job->n_pieces; i++)
            prepare_target(job->plate, &job->pieces[i]);
        job->box = feosm_plate_box(first, job->plate);
        feosm_box_oppose(&job->box);
        feosm_tree_search(&job->exteriors[1].tree, &job->box, &reach, integrate_plates, job);
    }
    feosm_free(plate_at);
}

typedef struct {
    const feosm_exterior *exterior;
    const double *x;
    double least;
} ruler;

static void measure_to_plate(void *context, feosm_index item)
{
    ruler *r = context;
    r->least = fmin(r->least, feosm_plate_distance(r->exterior, &r->exterior->plates[item], r->x));
}

/* From the corners and centres of each face to the other face. */
static double least_distance(const feosm_exterior exteriors[2])
{
    ruler r = {.least = HUGE_VAL};
    for (int s = 0; s < 2; s++)
        for (feosm_index i = 0; i < exteriors[s].count; i++) {
            const feosm_plate *plate = &exteriors[s].plates[i];
            for (int a = 0; a <= plate->n_nodes && r.least > 0; a++) {
                r.exterior = &exteriors[1 - s];
                r.x = a < plate->n_nodes ? &r.exterior->mesh->xyz[3 * (size_t)plate->nodes[a]]
                                         : plate->centre;
                feosm_box box = feosm_box_at(r.x, 0);
                feosm_box_oppose(&box);
                feosm_tree_search(&r.exterior->tree, &box, &r.least, measure_to_plate, &r);
            }
        }
    return r.least;
}

feosm_status feosm_mesh_overlap(const feosm_mesh *mesh, const feosm_facet *first,
                                feosm_index n_first, const feosm_facet *second,
                                feosm_index n_second, feosm_overlap *overlap, feosm_error *err)
{
    integrator job = {.overlap = overlap, .err = err};
    *overlap = (feosm_overlap){0};
    if (!feosm_exterior_create(mesh, first, n_first, SLACK, &job.exteriors[0], err) &&
        !feosm_exterior_create(mesh, second, n_second, SLACK, &job.exteriors[1], err))
        integrate_faces(&job);
    if (err->status) {
        feosm_free(overlap->points);
        *overlap = (feosm_overlap){0};
    } else if (overlap->count == 0) {
        overlap->distance = least_distance(job.exteriors);
    }
    feosm_exterior_release(&job.exteriors[0]);
    feosm_exterior_release(&job.exteriors[1]);
    return err->status;
}
