#include "linalg/linear.h"

#include "base/room.h"
#include "linalg/boomeramg.h"
#include "linalg/cholesky/cholesky.h"
#include "linalg/frontal/frontal.h"
#include "linalg/multigrid/gradients.h"
#include "linalg/trial.h"

#include <math.h>

/* Below this many rows, multigrid gains nothing. */
enum { FEWEST_FOR_MULTIGRID = 3000 };
/* An error that the cycle misses shows only this far down. */
static const double REDUCTION_IF_WEAK = 1e-8;

/* At most one of the solvers is set, and none for an empty matrix on one rank. */
struct feosm_linear {
    bool wants_multigrid; /* which has nothing to analyse before it sees the values */
    feosm_multigrid *multigrid;
    feosm_cholesky *cholesky;
    feosm_frontal *frontal;
    feosm_boomeramg *spread;
    feosm_sharing *sharing;
    bool weak; /* the cycle failed its trial, and is good only for conjugate gradients */
};

/* The constants are seconds, fitted on two cores to tetrahedral meshes of 2,000 to 60,000 nodes. A
 * time step takes about 6 sweeps with Cholesky and 9.5 with multigrid, each with its residual. */
static bool cholesky_is_faster(double rows, double entries, int n_systems)
{
    const double residual = 8e-8 * rows;
    const double factor = 1.1e-5 * rows + 1.7e-10 * rows * rows, solve = 2.7e-10 * entries;
    const double setup = 1.5e-6 * rows, cycle = 4.5e-8 * rows;
    return factor + 6.0 * n_systems * (solve + residual) <=
           setup + 9.5 * n_systems * (cycle + residual);
}

const char *feosm_linear_name(feosm_linear_method method)
{
    return method == FEOSM_CHOLMOD ? "cholmod" : method == FEOSM_BUILTIN ? "builtin" : "amg";
}

feosm_linear_method feosm_linear_choose(feosm_index n, int dimension, int n_systems)
{
    const feosm_linear_method cholesky =
        n > (dimension == 2 ? FEOSM_SMALL_2D : FEOSM_SMALL_3D) ? FEOSM_BUILTIN : FEOSM_CHOLMOD;
    if (n < FEWEST_FOR_MULTIGRID) return cholesky;
    const double rows = n;
    const double entries = dimension == 2 ? 3 * rows * log2(rows) : 10 * pow(rows, 4.0 / 3);
    /* The mesh and the other subdomains need memory too. */
    if (entries > 0.5 * FEOSM_INDEX_MAX || entries * sizeof(double) > feosm_room_total() / 3)
        return FEOSM_MULTIGRID;
    return dimension == 2 || cholesky_is_faster(rows, entries, n_systems) ? cholesky
                                                                          : FEOSM_MULTIGRID;
}

feosm_status feosm_linear_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                 feosm_linear_method method, feosm_sharing *sharing,
                                 feosm_linear **out, feosm_error *err)
{
    *out = NULL;
    if (method != FEOSM_MULTIGRID && sharing)
        return FEOSM_BAD_INPUT(err, "Cholesky cannot factor a matrix that is spread over ranks; "
                                    "set solver.linear = \"auto\"");
    feosm_linear *linear = FEOSM_NEW(feosm_linear, 1, err);
    if (!linear) return err->status;
    feosm_status status = FEOSM_OK;
    linear->sharing = sharing;
    linear->wants_multigrid = method == FEOSM_MULTIGRID && !sharing && pattern->n > 0;
    if (method == FEOSM_CHOLMOD && pattern->n > 0)
        status = feosm_cholesky_create(pattern, xyz, dimension, &linear->cholesky, err);
    if (method == FEOSM_BUILTIN && pattern->n > 0)
        status = feosm_frontal_create(pattern, xyz, dimension, &linear->frontal, err);
#if FEOSM_HAS_MPI
    if (sharing) status = feosm_boomeramg_create(pattern->n, sharing, &linear->spread, err);
#endif
    if (status)
        feosm_linear_destroy(linear);
    else
        *out = linear;
    return status;
}

void feosm_linear_destroy(feosm_linear *linear)
{
    if (!linear) return;
    feosm_multigrid_destroy(linear->multigrid);
    feosm_cholesky_destroy(linear->cholesky);
    feosm_frontal_destroy(linear->frontal);
#if FEOSM_HAS_MPI
    feosm_boomeramg_destroy(linear->spread);
#endif
    feosm_free(linear);
}

static feosm_status set_up_multigrid(feosm_linear *linear, const feosm_matrix *matrix,
                                     bool *definite, feosm_error *err)
{
#if FEOSM_HAS_MPI
    if (linear->spread) return feosm_boomeramg_setup(linear->spread, matrix, definite, err);
#endif
    feosm_multigrid_destroy(linear->multigrid);
    feosm_multigrid_create(matrix, &linear->multigrid, err);
    *definite = linear->multigrid;
    return err->status;
}

feosm_status feosm_linear_factor(feosm_linear *linear, const feosm_matrix *matrix, bool *definite,
                                 feosm_error *err)
{
    if (linear->cholesky) return feosm_cholesky_factor(linear->cholesky, matrix, definite, err);
    if (linear->frontal) return feosm_frontal_factor(linear->frontal, matrix, definite, err);
    *definite = true;
    if (!linear->wants_multigrid && !linear->spread) return err->status;
    feosm_trial trial;
    linear->weak = false;
    if (!set_up_multigrid(linear, matrix, definite, err) && *definite &&
        feosm_trial_begin(matrix, linear->sharing, &trial, err)) {
        feosm_linear_solve(linear, trial.x, FEOSM_TRIAL_REDUCTION, err);
        linear->weak = feosm_trial_end(&trial, err);
    }
    return err->status;
}

feosm_status feosm_linear_solve(feosm_linear *linear, double *x, double reduction, feosm_error *err)
{
    if (linear->cholesky) return feosm_cholesky_solve(linear->cholesky, x, err);
    if (linear->frontal) feosm_frontal_solve(linear->frontal, x);
    if (linear->weak) reduction = fmin(reduction, REDUCTION_IF_WEAK);
#if FEOSM_HAS_MPI
    if (linear->spread) return feosm_boomeramg_solve(linear->spread, x, reduction, err);
#endif
    if (linear->multigrid && reduction < 1)
        return feosm_gradients_solve(linear->multigrid, x, reduction, err);
    if (linear->multigrid) feosm_multigrid_cycle(linear->multigrid, x, x);
    return err->status;
}
