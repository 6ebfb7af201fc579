/* Text as editors and spreadsheets save it. */
#ifndef FEOSM_CASE_ENCODING_H
#define FEOSM_CASE_ENCODING_H

#include "base/memory.h"

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into a new UTF-8 string whose
 * lines end in LF. Any other text is taken for Windows-1252, which sets *guessed. NULL on failure.
 */
char *feosm_encoding_decode(const char *bytes, size_t size, const char *path, bool *guessed,
                            feosm_error *err);

/* The length of `prefix` if `text` begins with it; else 0. */
size_t feosm_prefix_length(const char *text, const char *prefix);

/* The bytes of the space, tab or no-break space that begins `text`; 0 if there is none. */
size_t feosm_space_length(const char *text);

/* The same for a hyphen, a typeset minus sign or the dash that stands in for it. */
size_t feosm_minus_length(const char *text);

#endif
