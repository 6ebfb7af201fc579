/* [parameters], as [sweep] and [runs] change them. */
#ifndef FEOSM_CASE_PARAMETERS_H
#define FEOSM_CASE_PARAMETERS_H

#include "case/reader.h"

/* Checks the names in [parameters], and that [sweep] and each of [runs] name only those. */
void feosm_parameters_check(feosm_reader *r);

/* Fills in the setup's parameters at a point of [sweep], for a table of [runs] or NULL. */
void feosm_parameters_read(feosm_reader *r, int point, const feosm_node *run);

/* Once every run has been read: tells of parameters that are varied or set to no effect. */
void feosm_parameters_review(feosm_reader *r, const feosm_options *options);

/* The number of values of a key of [sweep]. */
static inline int feosm_sweep_length(const feosm_node *swept)
{
    return swept->kind == FEOSM_NODE_ARRAY ? swept->count : 1;
}

#endif
