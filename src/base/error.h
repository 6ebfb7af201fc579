/* Errors and messages.
 *
 * A feosm_error is sticky: it keeps the first failure. Internal functions are entered with
 * err->status == FEOSM_OK and return err->status, so several allocations need one check. */
#ifndef FEOSM_BASE_ERROR_H
#define FEOSM_BASE_ERROR_H

#include "feosm.h"

#define FEOSM_PRINTF(text, first) __attribute__((format(printf, text, first)))

void feosm_error_clear(feosm_error *err);

/* Records a failure unless one is there already. Safe inside OpenMP regions. */
FEOSM_PRINTF(3, 4)
void feosm_error_set(feosm_error *err, feosm_status status, const char *format, ...);

/* Each records a failure and evaluates to its status. */
#define FEOSM_BAD_INPUT(err, ...)                                                                  \
    (feosm_error_set(err, FEOSM_ERROR_INPUT, __VA_ARGS__), FEOSM_ERROR_INPUT)
#define FEOSM_SYSTEM_FAILURE(err, ...)                                                             \
    (feosm_error_set(err, FEOSM_ERROR_SYSTEM, __VA_ARGS__), FEOSM_ERROR_SYSTEM)

/* Passes a line, without its newline, to the caller's handler. Call it from the main thread.
 * `options` may be NULL. */
FEOSM_PRINTF(3, 4)
void feosm_tell(const feosm_options *options, feosm_level level, const char *format, ...);

/* Fails if the caller has asked to stop. `options` may be NULL. */
feosm_status feosm_poll(const feosm_options *options, feosm_error *err);

#endif
