#include "linalg/cholesky/cholesky.h"

#include "linalg/blas.h"
#include "linalg/cholesky/dissection.h"
#include "linalg/cholesky/supernodal.h"
#include "linalg/partition.h"

#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <string.h>

struct feosm_cholesky {
    cholmod_common common;
    cholmod_factor *factor;
    bool builtin;         /* CHOLMOD finds the pattern, and supernodal.h the values */
    feosm_index *columns; /* 0, 1, ..., n: the supernodes of a factor that has none */
    feosm_triangular *solves;
};

static feosm_status check_cholmod(const feosm_cholesky *cholesky, feosm_error *err)
{
    const char *remedy = "use a coarser mesh, more subdomains, or solver.linear = \"amg\"";
    int status = cholesky->common.status;
    if (status >= CHOLMOD_OK) return err->status;
    if (status == CHOLMOD_OUT_OF_MEMORY)
        return FEOSM_SYSTEM_FAILURE(err, "out of memory for a Cholesky factor; %s", remedy);
    if (status == CHOLMOD_TOO_LARGE)
        return FEOSM_SYSTEM_FAILURE(err, "a Cholesky factor has more than 2^31 entries; %s",
                                    remedy);
    return FEOSM_SYSTEM_FAILURE(err, "CHOLMOD failed with status %d; %s", status, remedy);
}

/* The matrix as CHOLMOD's, without a copy. Of a symmetric matrix it reads one triangle. */
static cholmod_sparse view_matrix(const feosm_matrix *matrix, int xtype)
{
    return (cholmod_sparse){.nrow = (size_t)matrix->n,
                            .ncol = (size_t)matrix->n,
                            .nzmax = (size_t)matrix->start[matrix->n],
                            .p = matrix->start,
                            .i = matrix->column,
                            .x = matrix->value,
                            .stype = 1,
                            .itype = CHOLMOD_INT,
                            .xtype = xtype,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
}

static feosm_factor view_factor(const feosm_cholesky *cholesky)
{
    const cholmod_factor *l = cholesky->factor;
    const feosm_index n = (feosm_index)l->n;
    if (!l->is_super)
        return (feosm_factor){n, n, l->Perm, cholesky->columns, l->p, l->p, l->i, l->x};
    return (feosm_factor){n, (feosm_index)l->nsuper, l->Perm, l->super, l->pi, l->px, l->s, l->x};
}

static feosm_cholesky *start_cholmod(bool supernodal, feosm_error *err)
{
    feosm_cholesky *cholesky = FEOSM_NEW(feosm_cholesky, 1, err);
    if (!cholesky) return NULL;
    cholmod_common *common = &cholesky->common;
    cholmod_start(common);
    common->print = 0;
    common->useGPU = 0;
    common->nmethods = 1;
    common->supernodal = supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    common->final_ll = true;
    common->grow2 = 0; /* no gaps between columns */
    common->quick_return_if_not_posdef = true;
    return cholesky;
}

/* CHOLMOD pads supernodes with zeros to call BLAS less often. Without BLAS, few zeros pay. */
static void use_builtin(feosm_cholesky *cholesky)
{
    const size_t widths[] = {2, 8, 16};
    const double shares_of_zeros[] = {0.3, 0.05, 0.02};
    memcpy(cholesky->common.nrelax, widths, sizeof widths);
    memcpy(cholesky->common.zrelax, shares_of_zeros, sizeof shares_of_zeros);
    cholesky->builtin = true;
}

/* Finds the factor's pattern for an order, or for that of minimum degree if there is none. */
static feosm_status analyse(feosm_cholesky *cholesky, const feosm_matrix *pattern,
                            feosm_index *order, feosm_error *err)
{
    cholmod_sparse a = view_matrix(pattern, CHOLMOD_PATTERN);
    cholmod_free_factor(&cholesky->factor, &cholesky->common);
    cholesky->common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    cholesky->factor = cholmod_analyze_p(&a, order, NULL, 0, &cholesky->common);
    check_cholmod(cholesky, err);
    cholmod_free_work(&cholesky->common);
    return err->status;
}

/* Dissecting a square grid takes about 20 n^1.5 operations. Far more means that straight cuts do
 * not suit the mesh, as when thin cells follow a curve. */
static bool fills_too_much(const feosm_cholesky *cholesky)
{
    return cholesky->common.fl > 100 * pow((double)cholesky->factor->n, 1.5);
}

static feosm_status dissect_and_analyse(feosm_cholesky *cholesky, const feosm_matrix *pattern,
                                        const double *xyz, int dimension, feosm_error *err)
{
    feosm_index *order = FEOSM_NEW(feosm_index, pattern->n, err);
    if (!order) return err->status;
    if (dimension == 2 && (feosm_dissection_order(pattern, xyz, order, err) ||
                           analyse(cholesky, pattern, order, err) || !fills_too_much(cholesky)))
        goto done;
    if (!feosm_graph_order(pattern, order, err)) analyse(cholesky, pattern, order, err);
done:
    feosm_free(order);
    return err->status;
}

/* Allocates a supernodal factor's values before CHOLMOD would, to have them on huge pages. */
static feosm_status allocate_values(feosm_cholesky *cholesky, feosm_error *err)
{
    cholmod_factor *l = cholesky->factor;
    if (!l->is_super || l->x) return err->status;
    if (cholmod_change_factor(CHOLMOD_REAL, true, true, true, true, l, &cholesky->common))
        feosm_memory_advise(l->x, l->xsize * sizeof(double));
    return check_cholmod(cholesky, err);
}

static feosm_status hand_over(feosm_cholesky *cholesky, feosm_cholesky **out, feosm_error *err)
{
    feosm_status status = err->status;
    if (status) feosm_cholesky_destroy(cholesky);
    *out = status ? NULL : cholesky;
    return status;
}

feosm_status feosm_cholesky_create(const feosm_matrix *pattern, const double *xyz, int dimension,
                                   bool builtin, feosm_cholesky **out, feosm_error *err)
{
    const bool small = !builtin && pattern->n <= (dimension == 2 ? FEOSM_SMALL_2D : FEOSM_SMALL_3D);
    feosm_cholesky *cholesky = start_cholmod(!small, err);
    if (cholesky && small && !analyse(cholesky, pattern, NULL, err)) {
        cholesky->columns = FEOSM_NEW(feosm_index, pattern->n + 1, err);
        for (feosm_index j = 0; cholesky->columns && j <= pattern->n; j++)
            cholesky->columns[j] = j;
    }
    if (cholesky && !small) {
        if (builtin) use_builtin(cholesky);
        if (cholesky->builtin || !feosm_blas_prepare(err))
            dissect_and_analyse(cholesky, pattern, xyz, dimension, err);
    }
    return hand_over(cholesky, out, err);
}

feosm_status feosm_cholesky_create_blank(const feosm_matrix *pattern, feosm_cholesky **out,
                                         feosm_factor *factor, feosm_error *err)
{
    feosm_cholesky *cholesky = start_cholmod(true, err);
    if (cholesky && !analyse(cholesky, pattern, NULL, err) && !allocate_values(cholesky, err)) {
        *factor = view_factor(cholesky);
        memset(factor->value, 0, cholesky->factor->xsize * sizeof(double));
    }
    return hand_over(cholesky, out, err);
}

void feosm_cholesky_destroy(feosm_cholesky *cholesky)
{
    if (!cholesky) return;
    feosm_triangular_destroy(cholesky->solves);
    feosm_free(cholesky->columns);
    cholmod_free_factor(&cholesky->factor, &cholesky->common);
    cholmod_finish(&cholesky->common);
    feosm_free(cholesky);
}

/* CHOLMOD asks for four threads in its inner loops, whatever the machine; they only slow it. */
static void factor_on_one_thread(feosm_cholesky *cholesky, const feosm_matrix *matrix)
{
    cholmod_sparse a = view_matrix(matrix, CHOLMOD_REAL);
    const bool uses_blas = cholesky->factor->is_super;
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(0);
    if (uses_blas) feosm_blas_enter();
    cholmod_factorize(&a, cholesky->factor, &cholesky->common);
    if (uses_blas) feosm_blas_leave();
    omp_set_max_active_levels(levels);
}

/* CHOLMOD lets a pivot pass that is infinite or not a number. */
static bool has_finite_diagonal(const feosm_factor *factor)
{
    for (feosm_index s = 0; s < factor->n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(factor, s);
        for (feosm_index j = 0; j < node.width; j++)
            if (!isfinite(node.value[j * node.height + j])) return false;
    }
    return true;
}

static feosm_status factor_by_cholmod(feosm_cholesky *cholesky, const feosm_matrix *matrix,
                                      bool *definite, feosm_error *err)
{
    factor_on_one_thread(cholesky, matrix);
    check_cholmod(cholesky, err);
    cholmod_free_work(&cholesky->common);
    if (err->status || cholesky->factor->minor < cholesky->factor->n) return err->status;
    const feosm_factor factor = view_factor(cholesky);
    *definite = has_finite_diagonal(&factor);
    return FEOSM_OK;
}

feosm_status feosm_cholesky_factor(feosm_cholesky *cholesky, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err)
{
    *definite = false;
    if (allocate_values(cholesky, err)) return err->status;
    if (!cholesky->builtin && factor_by_cholmod(cholesky, matrix, definite, err))
        return err->status;
    const feosm_factor factor = view_factor(cholesky);
    if (cholesky->builtin) feosm_supernodal_factor(&factor, matrix, definite, err);
    if (*definite && !cholesky->solves) feosm_triangular_create(&factor, &cholesky->solves, err);
    return err->status;
}

void feosm_cholesky_solve(feosm_cholesky *cholesky, double *x)
{
    const feosm_factor factor = view_factor(cholesky);
    feosm_triangular_solve(cholesky->solves, &factor, x);
}
