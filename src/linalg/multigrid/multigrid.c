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

/* Completes the level of a matrix, and makes the next one's if it needs one. */
static feosm_status coarsen(grid_level *level, const feosm_sparse *a, feosm_sparse *coarse,
                            feosm_error *err)
{
    const feosm_sparse *p = &level->prolongation;
    if (feosm_aggregation_coarsen(a, &level->prolongation, err)) return err->status;
    level->x = FEOSM_NEW(double, a->n_rows, err);
    level->residual = FEOSM_NEW(double, a->n_rows, err);
    level->coarse = FEOSM_NEW(double, p->n_columns, err);
    if (err->status || p->n_columns == 0 || feosm_sparse_transpose(p, &level->restriction, err))
        return err->status;
    return feosm_sparse_galerkin(&level->restriction, a, p, coarse, err);
}

/* Tells whether it could add a level for the matrix, which looks definite. */
static bool add_level(feosm_multigrid *multigrid, const feosm_sparse *a, feosm_sparse *coarse,
                      feosm_error *err)
{
    grid_level *level = &multigrid->levels[multigrid->n_levels++];
    bool definite = false;
    if (feosm_seidel_init(&level->smoother, a, &definite, err) || !definite) return false;
    if (a->n_rows > FEOSM_COARSEST_ROWS) return !coarsen(level, a, coarse, err);
    multigrid->coarsest = FEOSM_NEW(double, a->n_rows * a->n_rows, err);
    return multigrid->coarsest && feosm_coarsest_factor(a, multigrid->coarsest);
}

static bool add_levels(feosm_multigrid *multigrid, const feosm_sparse *finest, feosm_error *err)
{
    feosm_sparse next = {0};
    bool added = add_level(multigrid, finest, &next, err);
    while (added && next.n_rows > 0) {
        feosm_sparse a = next;
        next = (feosm_sparse){0};
        added = add_level(multigrid, &a, &next, err);
        feosm_sparse_release(&a);
    }
    feosm_sparse_release(&next);
    return added;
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

const feosm_seidel *feosm_multigrid_matrix(const feosm_multigrid *multigrid)
{
    return &multigrid->levels->smoother;
}

static void cycle(const feosm_multigrid *multigrid, int depth, const double *b, double *x)
{
    const grid_level *level = &multigrid->levels[depth];
    const bool last = depth + 1 == multigrid->n_levels;
    if (last && multigrid->coarsest) {
        memmove(x, b, (size_t)level->smoother.lower.n_rows * sizeof *x);
        feosm_coarsest_solve(level->smoother.lower.n_rows, multigrid->coarsest, x);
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
