#include "linalg/cholesky/cholesky.h"

#include "linalg/blas.h"
#include "linalg/dissection.h"
#include "linalg/partition.h"

#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <string.h>

struct feosm_cholesky {
    cholmod_common common;
    cholmod_factor *factor;
    cholmod_dense *solution, *work[2]; /* of the solves; the first allocates them */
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
    return (feosm_factor){
        (feosm_index)l->n, (feosm_index)l->nsuper, l->Perm, l->super, l->pi, l->px, l->s, l->x};
}

feosm_index *feosm_factor_owners(const feosm_factor *factor, feosm_error *err)
{
    feosm_index *owner = FEOSM_NEW(feosm_index, factor->n, err);
    for (feosm_index s = 0; owner && s < factor->n_supernodes; s++)
        for (feosm_index j = factor->column_start[s]; j < factor->column_start[s + 1]; j++)
            owner[j] = s;
    return owner;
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

static feosm_status dissect_and_analyse(feosm_cholesky *cholesky, const feosm_matrix *pattern,
                                        const double *xyz, int dimension, feosm_error *err)
{
    feosm_index *order = FEOSM_NEW(feosm_index, pattern->n, err);
    feosm_index *ends = FEOSM_NEW(feosm_index, pattern->n, err);
    if (err->status) goto done;
    if (dimension == 2 && (feosm_dissection_order(pattern, xyz, order, ends, err) ||
                           analyse(cholesky, pattern, order, err) ||
                           feosm_dissection_suits(pattern->n, cholesky->common.fl)))
        goto done;
    if (!feosm_graph_order(pattern, order, err)) analyse(cholesky, pattern, order, err);
done:
    feosm_free(ends);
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
                                   feosm_cholesky **out, feosm_error *err)
{
    const bool small = pattern->n <= (dimension == 2 ? FEOSM_SMALL_2D : FEOSM_SMALL_3D);
    feosm_cholesky *cholesky = start_cholmod(!small, err);
    if (cholesky && small)
        analyse(cholesky, pattern, NULL, err);
    else if (cholesky && !feosm_blas_prepare(err))
        dissect_and_analyse(cholesky, pattern, xyz, dimension, err);
    return hand_over(cholesky, out, err);
}

static feosm_status end_fronts(const feosm_factor *factor, feosm_index *ends, feosm_error *err)
{
    feosm_index *owner = feosm_factor_owners(factor, err);
    memset(ends, 0, (size_t)factor->n * sizeof *ends);
    for (feosm_index s = 0; owner && s < factor->n_supernodes; s++) {
        const feosm_index *columns = factor->column_start,
                          below = factor->row_start[s] + columns[s + 1] - columns[s];
        ends[columns[s + 1] - 1]++;
        if (below < factor->row_start[s + 1]) ends[columns[owner[factor->row[below]] + 1] - 1]++;
    }
    feosm_free(owner);
    return err->status;
}

feosm_status feosm_cholesky_find_fronts(const feosm_matrix *pattern, feosm_index *order,
                                        feosm_index *ends, feosm_error *err)
{
    feosm_cholesky *cholesky = start_cholmod(true, err);
    if (cholesky && !feosm_graph_order(pattern, order, err) &&
        !analyse(cholesky, pattern, order, err)) {
        const feosm_factor factor = view_factor(cholesky);
        memcpy(order, factor.order, (size_t)factor.n * sizeof *order);
        end_fronts(&factor, ends, err);
    }
    feosm_cholesky_destroy(cholesky);
    return err->status;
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
    cholmod_free_dense(&cholesky->solution, &cholesky->common);
    for (int k = 0; k < 2; k++)
        cholmod_free_dense(&cholesky->work[k], &cholesky->common);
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
static bool has_finite_diagonal(const feosm_cholesky *cholesky)
{
    const cholmod_factor *l = cholesky->factor;
    for (size_t j = 0; !l->is_super && j < l->n; j++)
        if (!isfinite(((const double *)l->x)[((const int *)l->p)[j]])) return false;
    const feosm_factor factor = view_factor(cholesky);
    for (feosm_index s = 0; l->is_super && s < factor.n_supernodes; s++) {
        const feosm_supernode node = feosm_factor_supernode(&factor, s);
        for (feosm_index j = 0; j < node.width; j++)
            if (!isfinite(node.value[j * node.height + j])) return false;
    }
    return true;
}

feosm_status feosm_cholesky_factor(feosm_cholesky *cholesky, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err)
{
    *definite = false;
    if (allocate_values(cholesky, err)) return err->status;
    factor_on_one_thread(cholesky, matrix);
    check_cholmod(cholesky, err);
    cholmod_free_work(&cholesky->common);
    *definite = !err->status && cholesky->factor->minor == cholesky->factor->n &&
                has_finite_diagonal(cholesky);
    return err->status;
}

feosm_status feosm_cholesky_solve(feosm_cholesky *cholesky, double *x, feosm_error *err)
{
    const size_t n = cholesky->factor->n;
    const bool uses_blas = cholesky->factor->is_super;
    cholmod_dense b = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = x, .xtype = CHOLMOD_REAL};
    if (uses_blas) feosm_blas_enter();
    if (cholmod_solve2(CHOLMOD_A, cholesky->factor, &b, NULL, &cholesky->solution, NULL,
                       &cholesky->work[0], &cholesky->work[1], &cholesky->common))
        memcpy(x, cholesky->solution->x, n * sizeof *x);
    if (uses_blas) feosm_blas_leave();
    return check_cholmod(cholesky, err);
}
