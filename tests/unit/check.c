#include "check.h"

#include <stdatomic.h>

/* Allocations left before one fails; negative when none will. */
static atomic_long countdown = -1;

static bool allocation_fails(void)
{
    return countdown >= 0 && atomic_fetch_sub(&countdown, 1) == 0;
}

/* The linker's --wrap option fixes these symbols. */
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *block, size_t size) __asm__("__real_realloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *failing_realloc(void *block, size_t size) __asm__("__wrap_realloc");

void *failing_calloc(size_t count, size_t size)
{
    return allocation_fails() ? NULL : real_calloc(count, size);
}

void *failing_realloc(void *block, size_t size)
{
    return allocation_fails() ? NULL : real_realloc(block, size);
}

static void fail_each(feosm_status (*work)(void *context, feosm_error *err), void *context,
                      bool may_cope)
{
    for (long n = 0;; n++) {
        feosm_error err = {0};
        countdown = n;
        feosm_status status = work(context, &err);
        bool failed = atomic_exchange(&countdown, -1) < 0;
        if (!failed) {
            CHECK_OK(status, err);
            CHECK(n > 0);
            return;
        }
        if (may_cope && status == FEOSM_OK) continue;
        CHECK_THAT(status == FEOSM_ERROR_SYSTEM, "allocation %ld gave status %d: %s", n, status,
                   err.message);
        CHECK_SAYS(err, "out of memory");
    }
}

void check_allocation_failures(feosm_status (*work)(void *context, feosm_error *err), void *context)
{
    fail_each(work, context, false);
}

void check_allocation_failures_or_coping(feosm_status (*work)(void *context, feosm_error *err),
                                         void *context)
{
    fail_each(work, context, true);
}
