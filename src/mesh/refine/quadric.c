#include "mesh/refine/quadric.h"

#include "base/machine.h"
#include "base/vector.h"
#include "mesh/corners.h"

#include <string.h>

enum { MAX_POINTS = 96, MAX_FACETS = 48, TERMS = FEOSM_QUADRIC_TERMS };

/* The terms, in the order in which they are tried: a plane, a paraboloid, and the rest. */
enum { ONE, X, Y, XX, XY, YY, ZZ, XZ, YZ };

/* A fit counts if it misses the nodes by less than this share of their height above the facet. A
 * kink between planes misses by a tenth or more, so that needs the geometry's word for smoothness.
 */
static const double GOOD_FIT = 0.03, GOOD_FIT_IF_SMOOTH = 0.25;
/* Within the facet, whose own nodes are met, the surface is off by less than this share of the
 * largest miss; measured on ellipses, splines and tori. */
static const double MISFIT_SHARE = 0.1;

/* A fit that misses by less than this share of the height has found a cylinder or the like. It also
 * serves the facets within REACH times its own size, among a run of them. */
static const double TRUE_QUADRIC = 1e-3, REACH = 3;
enum { FACETS_IN_RUN = 128 };

/* In place of the facet in whose plane a surface lies. */
enum { UNSEEN = -1, BENT = -2 };

/* Nodes to fit, in 3D and in 2D: enough to show a kink up, or just enough to fix the terms. */
static const int WANTED[2][2] = {{20, 12}, {6, 4}};

typedef struct {
    int count;
    feosm_index nodes[MAX_POINTS]; /* the facet's own come first */
    double at[MAX_POINTS][3];      /* in the quadric's frame */
} stencil;

static void to_frame(const feosm_quadric *q, const double x[3], double at[3])
{
    double offset[3];
    feosm_subtract(x, q->origin, offset);
    for (int d = 0; d < 3; d++)
        at[d] = feosm_dot(q->axes[d], offset) * (1 / q->size);
}

static double normalise(double v[3])
{
    double length = sqrt(feosm_dot(v, v));
    for (int k = 0; k < 3; k++)
        v[k] /= length;
    return length;
}

/* In 2D, y is normal to the plane of the mesh. */
static void set_frame(const feosm_surfaces *surfaces, feosm_index facet, feosm_quadric *q)
{
    const feosm_facet *f = &surfaces->facets[facet].facet;
    feosm_element side, cell;
    feosm_mesh_side(surfaces->mesh, f->cell[0], f->side[0], &side);
    *q = (feosm_quadric){0};
    memcpy(q->origin, side.x[0], sizeof q->origin);
    int n = feosm_shapes[side.shape].n_corners;
    double other[3];
    feosm_subtract(side.x[n == 4 ? 2 : 1], side.x[0], q->axes[0]);
    q->size = normalise(q->axes[0]);
    if (n == 2) {
        feosm_mesh_cell(surfaces->mesh, f->cell[0], &cell);
        feosm_subtract(cell.x[(f->side[0] + 2) % feosm_shapes[cell.shape].n_corners], side.x[0],
                       other);
    } else {
        feosm_subtract(side.x[n - 1], side.x[1], other);
        q->size = fmax(q->size, sqrt(feosm_dot(other, other)));
    }
    double *normal = q->axes[n == 2 ? 1 : 2];
    feosm_cross(q->axes[0], other, normal);
    normalise(normal);
    feosm_cross(normal, q->axes[0], q->axes[n == 2 ? 2 : 1]);
}

static void add_nodes(const feosm_surfaces *surfaces, feosm_index facet, const feosm_quadric *q,
                      stencil *s)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int n = feosm_surfaces_nodes(surfaces, facet, nodes)->n_nodes;
    for (int k = 0; k < n && s->count < MAX_POINTS; k++) {
        if (feosm_corners_shared(&nodes[k], 1, s->nodes, s->count)) continue;
        to_frame(q, &surfaces->mesh->xyz[3 * (size_t)nodes[k]], s->at[s->count]);
        s->nodes[s->count++] = nodes[k];
    }
}

/* Adds the facets of the same surface, ring by ring, until there are `wanted` nodes. */
static void widen(const feosm_surfaces *surfaces, feosm_index facet, const feosm_quadric *q,
                  int wanted, stencil *s)
{
    feosm_index facets[MAX_FACETS] = {facet}, corners[FEOSM_MAX_SIDE_NODES];
    for (int next = 0, count = 1; next < count && s->count < wanted;)
        for (int end = count; next < end; next++)
            for (int k = feosm_surfaces_nodes(surfaces, facets[next], corners)->n_corners - 1;
                 k >= 0; k--)
                for (feosm_index i = surfaces->start[corners[k]];
                     i < surfaces->start[corners[k] + 1]; i++) {
                    feosm_index other = surfaces->around[i];
                    if (count == MAX_FACETS ||
                        surfaces->facets[other].surface != surfaces->facets[facet].surface ||
                        feosm_corners_shared(&other, 1, facets, count))
                        continue;
                    facets[count++] = other;
                    add_nodes(surfaces, other, q, s);
                }
}

static double height(const stencil *s)
{
    double most = 0;
    for (int i = 0; i < s->count; i++)
        most = fabs(s->at[i][2]) > most ? fabs(s->at[i][2]) : most;
    return most;
}

static void evaluate_terms(const double *at, double terms[TERMS])
{
    double x = at[0], y = at[1], z = at[2];
    memcpy(terms, (double[]){1, x, y, x * x, sqrt(2) * x * y, y * y, z * z, x * z, y * z},
           TERMS * sizeof x);
}

static double level_in_frame(const double *c, const double *at, double slope[3])
{
    double terms[TERMS], level = at[2], x = at[0], y = at[1], z = at[2];
    evaluate_terms(at, terms);
    for (int j = 0; j < TERMS; j++)
        level -= c[j] * terms[j];
    slope[0] = -c[X] - 2 * c[XX] * x - sqrt(2) * c[XY] * y - c[XZ] * z;
    slope[1] = -c[Y] - 2 * c[YY] * y - sqrt(2) * c[XY] * x - c[YZ] * z;
    slope[2] = 1 - 2 * c[ZZ] * z - c[XZ] * x - c[YZ] * y;
    return level;
}

double feosm_quadric_level(const feosm_quadric *quadric, const double x[3], double gradient[3])
{
    double at[3], slope[3];
    to_frame(quadric, x, at);
    double level = level_in_frame(quadric->c, at, slope);
    for (int k = 0; k < 3; k++)
        gradient[k] = slope[0] * quadric->axes[0][k] + slope[1] * quadric->axes[1][k] +
                      slope[2] * quadric->axes[2][k];
    return level * quadric->size;
}

/* Least squares by modified Gram-Schmidt. Column n_terms is the right-hand side. */
FEOSM_KERNEL void solve_least_squares(double (*columns)[MAX_POINTS + TERMS], int n_rows,
                                      int n_terms, double *c)
{
    double R[TERMS][TERMS + 1] = {{0}};
    for (int j = 0; j < n_terms; j++)
        for (int k = j; k <= n_terms; k++) {
            double product = 0;
#pragma omp simd reduction(+ : product)
            for (int i = 0; i < n_rows; i++)
                product += columns[j][i] * columns[k][i];
            R[j][k] = k == j ? product : product / R[j][j];
            for (int i = 0; i < (k > j ? n_rows : 0); i++)
                columns[k][i] -= R[j][k] * columns[j][i];
        }
    for (int j = n_terms - 1; j >= 0; j--) {
        c[j] = R[j][n_terms];
        for (int k = j + 1; k < n_terms; k++)
            c[j] -= R[j][k] * c[k];
    }
}

/* Fits the first n_terms, and returns the largest miss; infinite for a quadric that turns back
 * among the nodes. With `round`, x^2 stands for x^2 + z^2. What the nodes leave open, such as the
 * curvature across a band that is one cell wide, is made least by `damping`. */
FEOSM_VECTORISED
static double fit_terms(const stencil *s, int n_terms, bool round, double damping, double *c)
{
    double columns[TERMS + 1][MAX_POINTS + TERMS], terms[TERMS], slope[3], miss = 0;
    for (int i = 0; i < s->count; i++) {
        evaluate_terms(s->at[i], terms);
        if (round) terms[XX] += terms[ZZ];
        for (int j = 0; j <= n_terms; j++)
            columns[j][i] = j < n_terms ? terms[j] : s->at[i][2];
    }
    for (int i = 0; i < n_terms; i++)
        for (int j = 0; j <= n_terms; j++)
            columns[j][s->count + i] = i == j ? damping : 0;
    memset(c, 0, TERMS * sizeof *c);
    solve_least_squares(columns, s->count + n_terms, n_terms, c);
    if (round) c[ZZ] += c[XX];
    for (int i = 0; i < s->count; i++) {
        miss = fmax(miss, fabs(level_in_frame(c, s->at[i], slope)));
        if (!(slope[2] > (n_terms > ZZ ? 0.3 : -1) && slope[2] < 3)) return INFINITY;
    }
    return miss;
}

/* The height above a facet that rounding explains. */
static double flat_height(const feosm_quadric *q)
{
    return FEOSM_STRAIGHT + 1e-15 * sqrt(feosm_dot(q->origin, q->origin)) / q->size;
}

/* Whether the directions to some points, in the facet's plane, leave no half of it empty. */
static bool surround(int count, double (*ways)[2])
{
    for (int i = 0; i < count; i++) {
        bool left = false, opposite = false;
        for (int j = 0; j < count; j++) {
            double turn = ways[i][0] * ways[j][1] - ways[i][1] * ways[j][0];
            left = left || turn > FEOSM_STRAIGHT;
            opposite = opposite || (fabs(turn) <= FEOSM_STRAIGHT &&
                                    ways[i][0] * ways[j][0] + ways[i][1] * ways[j][1] < 0);
        }
        if (!left && !opposite) return false;
    }
    return count > 0;
}

/* The misfit where no quadric fits. A facet beside a kink is taken as it is, with a note. One from
 * which the surface bends away all round may well be a chord, and counts by about the mean
 * gap to the arc that the slopes of its neighbours trace. */
static double chord_misfit(const feosm_surfaces *surfaces, feosm_index facet,
                           const feosm_quadric *q)
{
    stencil s = {0};
    add_nodes(surfaces, facet, q, &s);
    const int own = s.count;
    double centre[2] = {0, 0}, ways[MAX_POINTS][2], slope = 0;
    for (int i = 0; i < 2 * own; i++)
        centre[i % 2] += s.at[i / 2][i % 2] / own;
    widen(surfaces, facet, q, own + 1, &s);
    int count = 0;
    for (int i = own; i < s.count; i++) {
        const double *at = s.at[i];
        if (fabs(at[2]) <= flat_height(q)) continue;
        ways[count][0] = at[0] - centre[0];
        ways[count][1] = surfaces->mesh->dimension == 2 ? 0 : at[1] - centre[1];
        slope = fmax(slope, fabs(at[2]) / hypot(ways[count][0], ways[count][1]));
        count++;
    }
    return surround(count, ways) ? slope * q->size / 8 : -1;
}

/* Returns its largest miss over the height of the nodes; infinite unless it is curved. */
static double fit(const feosm_surfaces *surfaces, feosm_index facet, feosm_quadric *quadric)
{
    const feosm_mesh *mesh = surfaces->mesh;
    bool smooth = surfaces->facets[facet].smooth, plane = mesh->dimension == 2;
    stencil s;
    s.count = 0;
    add_nodes(surfaces, facet, quadric, &s);
    double flat = flat_height(quadric);
    if (mesh->order == 2 && height(&s) <= flat) return INFINITY;
    widen(surfaces, facet, quadric, WANTED[plane][smooth && mesh->order == 1], &s);
    if (height(&s) <= flat) return INFINITY;

    double damping = plane || mesh->order == 2 ? 1e-7 : 1e-4, miss = INFINITY;
    if (plane ? s.count >= 7 : s.count > TERMS)
        miss = fit_terms(&s, TERMS, plane, damping, quadric->c);
    if (isinf(miss) && (smooth || s.count > (plane ? 3 : ZZ)))
        miss = fit_terms(&s, ZZ, plane, plane ? damping : 1e-2, quadric->c);
    quadric->curved = miss < (smooth ? GOOD_FIT_IF_SMOOTH : GOOD_FIT) * height(&s);
    quadric->misfit = quadric->curved || smooth
                          ? MISFIT_SHARE * fmin(miss, height(&s)) * quadric->size
                          : chord_misfit(surfaces, facet, quadric);
    if (!quadric->curved) memset(quadric->c, 0, sizeof quadric->c);
    return quadric->curved ? miss / height(&s) : INFINITY;
}

/* Whether a facet lies near a quadric's own, and its nodes miss it by hardly more than those did.
 */
static bool lies_on(const feosm_surfaces *surfaces, feosm_index facet, const feosm_quadric *q)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    const double miss = q->misfit / (MISFIT_SHARE * q->size);
    double at[3], slope[3];
    for (int k = feosm_surfaces_nodes(surfaces, facet, nodes)->n_nodes - 1; k >= 0; k--) {
        to_frame(q, &surfaces->mesh->xyz[3 * (size_t)nodes[k]], at);
        if (feosm_dot(at, at) > REACH * REACH || fabs(level_in_frame(q->c, at, slope)) > 2 * miss ||
            !(slope[2] > 0.7))
            return false;
    }
    return true;
}

/* Facets that follow each other mostly lie near each other, and can share a true quadric. */
static void fit_run(const feosm_surfaces *surfaces, feosm_index first, const feosm_index *plane_of,
                    feosm_quadric *quadrics)
{
    feosm_index known[FACETS_IN_RUN];
    int n_known = 0;
    for (feosm_index f = first; f < first + FACETS_IN_RUN && f < surfaces->count; f++) {
        const feosm_index surface = surfaces->facets[f].surface;
        if (plane_of[surface] != BENT) continue;
        int i = n_known - 1;
        while (i >= 0 && !(surfaces->facets[known[i]].surface == surface &&
                           lies_on(surfaces, f, &quadrics[known[i]])))
            i--;
        if (i >= 0)
            quadrics[f] = quadrics[known[i]];
        else if (fit(surfaces, f, &quadrics[f]) < TRUE_QUADRIC && surfaces->mesh->dimension == 3 &&
                 surfaces->mesh->order == 1)
            known[n_known++] = f;
    }
}

static bool lies_in_plane(const feosm_surfaces *surfaces, feosm_index facet, const feosm_quadric *q)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    double at[3], flat = flat_height(q);
    for (int k = feosm_surfaces_nodes(surfaces, facet, nodes)->n_nodes - 1; k >= 0; k--) {
        to_frame(q, &surfaces->mesh->xyz[3 * (size_t)nodes[k]], at);
        if (fabs(at[2]) > flat) return false;
    }
    return true;
}

/* Most surfaces lie in the plane of their first facet, and need no fit. */
feosm_quadric *feosm_quadrics_fit(const feosm_surfaces *surfaces, feosm_error *err)
{
    feosm_index *first = feosm_indices_create(surfaces->count, UNSEEN, err); /* by surface */
    feosm_quadric *quadrics = first ? FEOSM_UNSET(feosm_quadric, surfaces->count, err) : NULL;
    if (!quadrics) goto done;
#pragma omp taskloop grainsize(16 * FACETS_IN_RUN)
    for (feosm_index f = 0; f < surfaces->count; f++)
        set_frame(surfaces, f, &quadrics[f]);
    for (feosm_index f = 0; f < surfaces->count; f++) {
        feosm_index *own = &first[surfaces->facets[f].surface];
        if (*own == UNSEEN) *own = f;
        if (*own != BENT && !lies_in_plane(surfaces, f, &quadrics[*own])) *own = BENT;
    }
#pragma omp taskloop num_tasks(32)
    for (feosm_index f = 0; f < surfaces->count; f += FACETS_IN_RUN)
        fit_run(surfaces, f, first, quadrics);
done:
    feosm_free(first);
    return quadrics;
}
