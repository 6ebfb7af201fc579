#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void feosm_error_clear(feosm_error *err)
{
    err->status = FEOSM_OK;
    err->message[0] = '\0';
}

void feosm_error_set(feosm_error *err, feosm_status status, const char *format, ...)
{
    va_list args;
    va_start(args, format);
#pragma omp critical(feosm_error)
    if (err->status == FEOSM_OK) {
        vsnprintf(err->message, sizeof err->message, format, args);
        err->status = status;
    }
    va_end(args);
}

void feosm_tell(const feosm_options *options, feosm_level level, const char *format, ...)
{
    if (!options || !options->message) return;
    char text[2048];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    options->message(options->context, level, text);
}

feosm_status feosm_poll(const feosm_options *options, feosm_error *err)
{
    if (options && options->interrupted && options->interrupted(options->context))
        return FEOSM_SYSTEM_FAILURE(err, "interrupted");
    return err->status;
}
