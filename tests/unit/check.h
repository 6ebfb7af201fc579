/* cmocka, and the checks that all unit tests share. */
#ifndef FEOSM_TESTS_CHECK_H
#define FEOSM_TESTS_CHECK_H

#include "feosm.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* fail_msg never returns; abort tells the static analyser so. */
#define CHECK_THAT(condition, ...)                                                                 \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define CHECK(condition) CHECK_THAT(condition, "%s", #condition)
#define CHECK_OK(call, err) CHECK_THAT((call) == FEOSM_OK, "%s", (err).message)
#define CHECK_SAYS(err, words)                                                                     \
    CHECK_THAT(strstr((err).message, words), "\"%s\" is not in: %s", words, (err).message)
#define CHECK_NEAR(value, expected, tolerance)                                                     \
    CHECK_THAT(fabs((value) - (expected)) <= (tolerance), "%s is %.15g, not %.15g", #value,        \
               (double)(value), (double)(expected))

/* Runs `work` again and again, failing each of its allocations in turn. It must report running out
 * of memory each time, and succeed in the end. Leaks show under the sanitizers. */
void check_allocation_failures(feosm_status (*work)(void *context, feosm_error *err),
                               void *context);

/* Likewise, but `work` may also do without the memory. It must then check its own result. */
void check_allocation_failures_or_coping(feosm_status (*work)(void *context, feosm_error *err),
                                         void *context);

#endif
