#include "linalg/blas.h"

#include "base/room.h"

#include <cblas.h>
#include <math.h>
#include <pthread.h>

/* OpenBLAS maps 128 MiB and a few pages on x86-64, and less elsewhere. */
enum { BUFFER_BYTES = 136 << 20 };

/* OpenBLAS's settings and buffers belong to the process, so this record of them does too. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t idle;
    bool prepared;
    int n_callers, host_threads;
} blas = {.lock = PTHREAD_MUTEX_INITIALIZER, .idle = PTHREAD_COND_INITIALIZER};

feosm_status feosm_blas_prepare(feosm_error *err)
{
    pthread_mutex_lock(&blas.lock);
    if (!blas.prepared && !feosm_room_check(BUFFER_BYTES, "OpenBLAS", err)) {
        double a = 1, b = 1;
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, 1, 1, 1, &a, 1,
                    &b, 1);
        blas.prepared = true;
    }
    pthread_mutex_unlock(&blas.lock);
    return err->status;
}

void feosm_blas_enter(void)
{
    pthread_mutex_lock(&blas.lock);
    while (blas.n_callers > 0 && isfinite(feosm_room_limit()))
        pthread_cond_wait(&blas.idle, &blas.lock);
    if (blas.n_callers++ == 0) {
        blas.host_threads = openblas_get_num_threads();
        if (blas.host_threads > 1) openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&blas.lock);
}

void feosm_blas_leave(void)
{
    pthread_mutex_lock(&blas.lock);
    if (--blas.n_callers == 0) {
        if (blas.host_threads > 1) openblas_set_num_threads(blas.host_threads);
        pthread_cond_signal(&blas.idle);
    }
    pthread_mutex_unlock(&blas.lock);
}

/* What OpenBLAS itself calls before a fork. Its builds without threads lack it. */
__attribute__((weak)) int blas_thread_shutdown_(void);

void feosm_blas_end_threads(void)
{
    openblas_set_num_threads(1);
    if (blas_thread_shutdown_) blas_thread_shutdown_();
}
