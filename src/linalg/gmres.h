/* Saad and Schultz's GMRES, restarted. The caller preconditions the map and the right-hand side. */
#ifndef FEOSM_LINALG_GMRES_H
#define FEOSM_LINALG_GMRES_H

#include "base/ranks.h"

typedef struct {
    size_t n; /* entries on this rank */
    feosm_ranks *ranks;
    feosm_status (*apply)(void *context, const double *x, double *y, feosm_error *err);
    void *context;
} feosm_linear_map;

/* Over all ranks, with the same bits for any thread count. Collective. */
double feosm_map_dot(const feosm_linear_map *map, const double *a, const double *b,
                     feosm_error *err);

/* Finds x with |b - A x| <= reduction |b|, or the best that `most` products allow. Returns the
 * reduction that it reached. Collective. */
double feosm_gmres(const feosm_linear_map *map, const double *b, double reduction, int most,
                   double *x, feosm_error *err);

#endif
