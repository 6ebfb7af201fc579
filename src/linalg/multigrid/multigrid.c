#include "linalg/multigrid/multigrid.h"

#include "linalg/multigrid/aggregation.h"
#include "linalg/multigrid/coarsest.h"
#include "linalg/multigrid/seidel.h"

#include <string.h>

enum { MOST_LEVELS = 32 }; /* each has at most half the rows of the one before */

typedef struct {
    feosm_seidel smoother;
    feosm_sparse prolongation, restriction; /* from and to the next level */
    double *x, *residual;
    double *coarse; /* the next level's right side, and then its solution */
} grid_level;

struct feosm_multigrid {
    int n_levels;
    grid_level levels[MOST_LEVELS];
    double *coarsest; /* the last level's factor; NULL if smoothing is enough there */
};

/* Completes a level that has its smoother, and makes the next one's matrix if it needs one. */
static feosm_status coarsen(grid_level *level, feosm_sparse *coarse, feosm_error *err)
{
    const feosm_sparse *a = &level->smoother.matrix, *p = &level->prolongation;
    if (feosm_aggregation_coarsen(a, &level->prolongation, err)) return err->status;
    level->x = FEOSM_NEW(double, a->n_rows, err);
    level->residual = FEOSM_NEW(double, a->n_rows, err);
    level->coarse = FEOSM_NEW(double, p->n_columns, err);
    if (err->status || p->n_columns == 0 || feosm_sparse_transpose(p, &level->restriction, err))
        return err->status;
    return feosm_sparse_galerkin(&level->restriction, a, p, coarse, err);
}

/* Tells whether all levels are there and look definite. */
static bool add_levels(feosm_multigrid *multigrid, const feosm_sparse *finest, feosm_error *err)
{
    feosm_sparse coarse = {0};
    bool definite = true;
    for (const feosm_sparse *a = finest; a->n_rows > 0 && definite && !err->status; a = &coarse) {
        grid_level *level = &multigrid->levels[multigrid->n_levels++];
        const size_t n = (size_t)a->n_rows;
        feosm_seidel_init(&level->smoother, a, &definite, err);
        feosm_sparse_release(&coarse);
        if (err->status || !definite) break;
        if (n > FEOSM_COARSEST_ROWS)
            coarsen(level, &coarse, err);
        else if ((multigrid->coarsest = FEOSM_NEW(double, n *n, err)))
            definite = feosm_coarsest_factor(&level->smoother.matrix, multigrid->coarsest);
    }
    feosm_sparse_release(&coarse);
    return definite && !err->status;
}

feosm_status feosm_multigrid_create(const feosm_matrix *matrix, feosm_multigrid **out,
                                    feosm_error *err)
{
    const feosm_sparse a = {matrix->n, matrix->n, matrix->start, matrix->column, matrix->value};
    *out = FEOSM_NEW(feosm_multigrid, 1, err);
    if (*out && !add_levels(*out, &a, err)) {
        feosm_multigrid_destroy(*out);
        *out = NULL;
    }
    return err->status;
}

void feosm_multigrid_destroy(feosm_multigrid *multigrid)
{
    if (!multigrid) return;
    for (int depth = 0; depth < multigrid->n_levels; depth++) {
        grid_level *level = &multigrid->levels[depth];
        feosm_seidel_release(&level->smoother);
        feosm_sparse_release(&level->prolongation);
        feosm_sparse_release(&level->restriction);
        feosm_free(level->x);
        feosm_free(level->residual);
        feosm_free(level->coarse);
    }
    feosm_free(multigrid->coarsest);
    feosm_free(multigrid);
}

const feosm_sparse *feosm_multigrid_matrix(const feosm_multigrid *multigrid)
{
    return &multigrid->levels->smoother.matrix;
}

static void cycle(const feosm_multigrid *multigrid, int depth, const double *b, double *x)
{
    const grid_level *level = &multigrid->levels[depth];
    const bool last = depth + 1 == multigrid->n_levels;
    if (last && multigrid->coarsest) {
        memmove(x, b, (size_t)level->smoother.matrix.n_rows * sizeof *x);
        feosm_coarsest_solve(level->smoother.matrix.n_rows, multigrid->coarsest, x);
        return;
    }
    feosm_seidel_start(&level->smoother, b, level->x, level->residual);
    if (!last) {
        feosm_sparse_multiply(&level->restriction, level->residual, false, level->coarse);
        cycle(multigrid, depth + 1, level->coarse, level->coarse);
        feosm_sparse_multiply(&level->prolongation, level->coarse, true, level->x);
    }
    feosm_seidel_finish(&level->smoother, b, level->x, x);
}

void feosm_multigrid_cycle(feosm_multigrid *multigrid, const double *b, double *x)
{
    cycle(multigrid, 0, b, x);
}
