/* OpenBLAS, made to behave while CHOLMOD calls it. */
#ifndef FEOSM_LINALG_BLAS_H
#define FEOSM_LINALG_BLAS_H

#include "base/error.h"

/* Has OpenBLAS allocate its work buffer now, or fails as out of memory. Left to itself, it retries
 * a failed allocation for ever. */
feosm_status feosm_blas_prepare(feosm_error *err);

/* Between these two OpenBLAS starts no threads; the last caller to leave restores the host
 * program's setting. Under a memory limit callers take turns, because each one more at a time would
 * need another buffer. */
void feosm_blas_enter(void);
void feosm_blas_leave(void);

/* For a program that has no other use for OpenBLAS. Its idle threads spin for their first tenth of
 * a second, on cores that the solver needs. */
void feosm_blas_end_threads(void);

#endif
