#include "linalg/gmres.h"

#include "base/machine.h"
#include "linalg/vectors.h"

#include <math.h>
#include <string.h>

/* Bounds the memory; a good preconditioner needs half as many. */
enum { RESTART = 60 };

typedef struct {
    double *basis[RESTART + 1];     /* allocated when needed */
    double h[RESTART][RESTART + 1]; /* Hessenberg's matrix by columns, rotated to a triangle */
    double cosine[RESTART], sine[RESTART];
    double g[RESTART + 1]; /* the rotated right-hand side */
} arnoldi;

double feosm_map_dot(const feosm_linear_map *map, const double *a, const double *b,
                     feosm_error *err)
{
    double sum = feosm_vector_dot(map->n, a, b);
    feosm_ranks_sum(map->ranks, &sum, 1, err);
    return sum;
}

FEOSM_VECTORISED
static void add_multiple(size_t n, double factor, const double *restrict x, double *restrict y)
{
    for (size_t i = 0; i < n; i++)
        y[i] += factor * x[i];
}

/* Returns the length that it had. */
static double normalise(const feosm_linear_map *map, double *v, feosm_error *err)
{
    double length = sqrt(feosm_map_dot(map, v, v, err));
    for (size_t i = 0; length > 0 && i < map->n; i++)
        v[i] /= length;
    return length;
}

static void rotate(double cosine, double sine, double *pair)
{
    double first = cosine * pair[0] + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * pair[0];
    pair[0] = first;
}

/* Adds column k. Returns false, leaving it out, if it is singular or not finite. */
static bool extend(const feosm_linear_map *map, arnoldi *space, int k, feosm_error *err)
{
    if (!space->basis[k + 1]) space->basis[k + 1] = FEOSM_NEW(double, map->n, err);
    double *next = space->basis[k + 1], *h = space->h[k];
    if (!next || map->apply(map->context, space->basis[k], next, err)) return false;
    for (int j = 0; j <= k; j++) {
        h[j] = feosm_map_dot(map, next, space->basis[j], err);
        add_multiple(map->n, -h[j], space->basis[j], next);
    }
    h[k + 1] = normalise(map, next, err);
    for (int j = 0; j < k; j++)
        rotate(space->cosine[j], space->sine[j], h + j);
    double length = hypot(h[k], h[k + 1]);
    if (err->status || !(length > 0 && isfinite(length))) return false;
    space->cosine[k] = h[k] / length;
    space->sine[k] = h[k + 1] / length;
    h[k] = length;
    space->g[k + 1] = 0;
    rotate(space->cosine[k], space->sine[k], space->g + k);
    return true;
}

static void add_solution(const feosm_linear_map *map, arnoldi *space, int count, double *x)
{
    double *y = space->g;
    for (int k = count - 1; k >= 0; k--) {
        for (int j = k + 1; j < count; j++)
            y[k] -= space->h[j][k] * y[j];
        y[k] /= space->h[k][k];
        add_multiple(map->n, y[k], space->basis[k], x);
    }
}

double feosm_gmres(const feosm_linear_map *map, const double *b, double reduction, int most,
                   double *x, feosm_error *err)
{
    memset(x, 0, map->n * sizeof *x);
    arnoldi *space = FEOSM_NEW(arnoldi, 1, err);
    if (!space) return 1;
    double *residual = space->basis[0] = feosm_duplicate(b, map->n, sizeof *b, err);
    double first = residual ? normalise(map, residual, err) : 0, left = first;
    while (residual && left > reduction * first && !err->status) {
        int count = 0;
        space->g[0] = left;
        while (count < RESTART && count < most && left > reduction * first &&
               extend(map, space, count, err))
            left = fabs(space->g[++count]);
        add_solution(map, space, count, x);
        most -= count;
        if (count < RESTART || most == 0 || map->apply(map->context, x, residual, err)) break;
        for (size_t i = 0; i < map->n; i++)
            residual[i] = b[i] - residual[i];
        left = normalise(map, residual, err);
    }
    for (int k = 0; k <= RESTART; k++)
        feosm_free(space->basis[k]);
    feosm_free(space);
    return first == 0 ? 0 : left / first;
}
