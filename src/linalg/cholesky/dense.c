#include "linalg/cholesky/dense.h"

#include "base/memory.h"
#include "linalg/blas.h"

#include <math.h>

/* OpenBLAS has these, but no header for them. Fortran takes the lengths of strings last. */
void dgesv_(const int *n, const int *n_sides, double *a, const int *lda, int *pivots, double *b,
            const int *ldb, int *info);
void dgels_(const char *transpose, const int *m, const int *n, const int *n_sides, double *a,
            const int *lda, double *b, const int *ldb, double *work, const int *n_work, int *info,
            size_t);
void dgeev_(const char *left, const char *right, const int *n, double *a, const int *lda,
            double *real, double *imaginary, double *vl, const int *ldvl, double *vr,
            const int *ldvr, double *work, const int *n_work, int *info, size_t, size_t);
void dsyev_(const char *job, const char *triangle, const int *n, double *a, const int *lda,
            double *values, double *work, const int *n_work, int *info, size_t, size_t);

/* Workspace for each column: enough for LAPACK's blocked forms. */
enum { WORK = 66 };

/* LAPACK prints, or does not end, on entries that are not finite. */
static bool enter(const double *a, int n_rows, int n, feosm_error *err)
{
    for (size_t k = 0; k < (size_t)n_rows * (size_t)n; k++)
        if (!isfinite(a[k])) return false;
    if (err->status || feosm_blas_prepare(err)) return false;
    feosm_blas_enter();
    return true;
}

bool feosm_dense_solve(int n, double *a, int n_sides, double *b, feosm_error *err)
{
    int info = 1, *pivots = FEOSM_NEW(int, n, err);
    if (enter(a, n, n, err)) {
        dgesv_(&n, &n_sides, a, &n, pivots, b, &n, &info);
        feosm_blas_leave();
    }
    feosm_free(pivots);
    return info == 0;
}

bool feosm_dense_least_squares(int n_rows, int n, double *a, double *b, feosm_error *err)
{
    int info = 1, one = 1, n_work = WORK * n;
    double *work = FEOSM_NEW(double, n_work, err);
    if (enter(a, n_rows, n, err)) {
        dgels_("N", &n_rows, &n, &one, a, &n_rows, b, &n_rows, work, &n_work, &info, 1);
        feosm_blas_leave();
    }
    feosm_free(work);
    return info == 0;
}

bool feosm_dense_eigen(int n, double *a, double *real, double *imaginary, double *vectors,
                       feosm_error *err)
{
    int info = 1, n_work = WORK * n;
    double *work = FEOSM_NEW(double, n_work, err);
    if (enter(a, n, n, err)) {
        dgeev_("N", "V", &n, a, &n, real, imaginary, NULL, &n, vectors, &n, work, &n_work, &info, 1,
               1);
        feosm_blas_leave();
    }
    feosm_free(work);
    return info == 0;
}

bool feosm_dense_symmetric_eigen(int n, double *a, double *values, feosm_error *err)
{
    int info = 1, n_work = WORK * n;
    double *work = FEOSM_NEW(double, n_work, err);
    if (enter(a, n, n, err)) {
        dsyev_("V", "L", &n, a, &n, values, work, &n_work, &info, 1, 1);
        feosm_blas_leave();
    }
    feosm_free(work);
    return info == 0;
}
