/* Spaces and minus signs as word processors and spreadsheets write them, in UTF-8. */
#ifndef FEOSM_BASE_CHARACTERS_H
#define FEOSM_BASE_CHARACTERS_H

#include <string.h>

/* The length of `prefix` if `text` begins with it; else 0. */
static inline size_t feosm_prefix_length(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) ? 0 : length;
}

/* The bytes of the space, tab or no-break space that begins `text`; 0 if there is none. */
static inline size_t feosm_space_length(const char *text)
{
    if ((unsigned char)*text < 0x80) return *text == ' ' || *text == '\t';
    return feosm_prefix_length(text, "\u00A0") + feosm_prefix_length(text, "\u202F") +
           feosm_prefix_length(text, "\u2009");
}

/* The same for a hyphen, a typeset minus sign or the dash that stands in for it. */
static inline size_t feosm_minus_length(const char *text)
{
    return (*text == '-') + feosm_prefix_length(text, "\u2212") +
           feosm_prefix_length(text, "\u2013");
}

#endif
