/* What the names in a case's formulas stand for. */
#ifndef FEOSM_CASE_KEYS_NAMES_H
#define FEOSM_CASE_KEYS_NAMES_H

#include "case/toml/node.h"
#include "formula/tree.h"

/* The variables that a key may read. Only a contact reads the means, and T1 and T2. */
enum {
    FEOSM_OF_PLACE = FEOSM_USES_POSITION | FEOSM_USES_TIME,
    FEOSM_OF_STATE = FEOSM_OF_PLACE | FEOSM_USES_T,
    FEOSM_OF_CONTACT = FEOSM_OF_STATE | FEOSM_USES_MEANS,
    FEOSM_OF_GAP = FEOSM_OF_CONTACT | FEOSM_USES_DISTANCE
};

/* Parses a string node that may read the keys of `parameters`, which it marks in `is_read`, and the
 * variables whose flags are in `allowed`. The law is for feosm_law_bind. NULL on failure. */
const feosm_law *feosm_names_parse(const feosm_node *node, const feosm_node *parameters,
                                   bool *is_read, unsigned allowed, feosm_pool *pool,
                                   feosm_error *err);

/* Whether formulas keep the name for themselves, so that no parameter can have it. */
bool feosm_name_is_reserved(const char *name);

#endif
