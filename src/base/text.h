/* Growing strings, and help with misspelt names. */
#ifndef FEOSM_BASE_TEXT_H
#define FEOSM_BASE_TEXT_H

#include "base/memory.h"

/* Starts as all zero. `data` ends in NUL once anything is added; the owner frees it. */
typedef struct {
    char *data;
    size_t length, capacity;
} feosm_text;

/* Appends. Does nothing once `err` holds a failure, so a series of calls needs one check. */
FEOSM_PRINTF(3, 4) void feosm_text_add(feosm_text *text, feosm_error *err, const char *format, ...);

/* A new string; NULL on failure. */
FEOSM_PRINTF(2, 3) char *feosm_string_format(feosm_error *err, const char *format, ...);

/* Writes `did you mean "outer"? choose from: inner, outer` into `hint`. The question is left out
 * when no name is near, and a long list is cut short. */
void feosm_name_hint(const char *wrong, const char *const *names, size_t count, char *hint,
                     size_t size);

#endif
