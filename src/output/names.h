/* File names for runs. */
#ifndef FEOSM_OUTPUT_NAMES_H
#define FEOSM_OUTPUT_NAMES_H

#include "base/memory.h"

/* Follows a run's stem in the names of its contact files. */
#define FEOSM_CONTACTS_SUFFIX "_contacts"

/* How the names of one run's files begin. It is safe in a path and in XML, and holds "~" only
 * before a final number. */
typedef struct {
    char text[128];
} feosm_stem;

/* A stem for each of the distinct `names`: the name itself wherever that is safe. No two runs'
 * files get one name, even where letter case is ignored. Release with feosm_free. */
feosm_stem *feosm_stems_create(const char *const *names, int count, feosm_error *err);

#endif
