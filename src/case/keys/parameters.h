/* [parameters], as [sweep] and [runs] change them. */
#ifndef FEOSM_CASE_KEYS_PARAMETERS_H
#define FEOSM_CASE_KEYS_PARAMETERS_H

#include "case/analysis.h"
#include "case/keys/reader.h"

/* Checks the names in [parameters], and that [sweep] and each of [runs] name only those. */
void feosm_parameters_check(feosm_reader *r);

/* Checks that a table, which may be NULL, has no other keys than [parameters]. */
void feosm_parameters_check_names(feosm_reader *r, const feosm_node *table);

/* time.initial.steady; NULL if the case has none. */
const feosm_node *feosm_parameters_steady_start(const feosm_reader *r);

/* What overrides [parameters]; the later overrides the earlier. */
typedef struct {
    int point;             /* of [sweep] */
    const feosm_node *run; /* a table of [runs], or NULL */
    int n_given;
    const feosm_given *given; /* only the firm ones override the two above */
    const feosm_node *start;  /* time.initial.steady, or NULL */
} feosm_overrides;

/* Fills in the setup's parameters. */
void feosm_parameters_read(feosm_reader *r, const feosm_overrides *overrides);

/* Once every run has been read: tells of parameters that are varied or set to no effect. */
void feosm_parameters_review(feosm_reader *r);

/* The number of values of a key of [sweep]. */
static inline int feosm_sweep_length(const feosm_node *swept)
{
    return swept->kind == FEOSM_NODE_ARRAY ? swept->count : 1;
}

#endif
