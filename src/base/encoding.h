/* Text as editors and spreadsheets save it. */
#ifndef FEOSM_BASE_ENCODING_H
#define FEOSM_BASE_ENCODING_H

#include "base/memory.h"

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into a new UTF-8 string whose
 * lines end in LF. Any other text is taken for Windows-1252, which sets *guessed. NULL on failure.
 */
char *feosm_encoding_decode(const char *bytes, size_t size, const char *path, bool *guessed,
                            feosm_error *err);

#endif
