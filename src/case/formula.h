/* A compiled formula: the one place that calls muparser. All runs of a plan share it. */
#ifndef FEOSM_CASE_FORMULA_H
#define FEOSM_CASE_FORMULA_H

#include "case/node.h"
#include "formula/law.h"

typedef struct {
    const char *name;
    unsigned use; /* its FEOSM_USES_ flag */
    bool contacts_only;
    size_t offset; /* in a feosm_point */
} feosm_variable;

enum { FEOSM_N_VARIABLES = 9 };
extern const feosm_variable feosm_variables[FEOSM_N_VARIABLES];

/* NULL if there is none of that name. */
const feosm_variable *feosm_variable_find(const char *name);

static inline double feosm_variable_value(const feosm_variable *variable, const feosm_point *at)
{
    return *(const double *)((const char *)at + variable->offset);
}

/* A name that a formula reads: a variable or else a parameter. */
typedef struct {
    const feosm_variable *variable;
    int parameter; /* position in [parameters] */
} feosm_argument;

typedef struct {
    unsigned uses; /* FEOSM_USES_ flags */
    int n_arguments;
    feosm_argument *arguments;
    struct feosm_evaluators *evaluators;
} feosm_formula;

/* Compiles a string node that may read the keys of `parameters`, and the variables whose flags are
 * in `allowed`. FEOSM_USES_MEANS marks a contact, so T1 and T2 need it too. NULL on failure. */
feosm_formula *feosm_formula_create(const feosm_node *node, const feosm_node *parameters,
                                    unsigned allowed, feosm_error *err);
void feosm_formula_destroy(feosm_formula *formula); /* accepts NULL */

/* Safe to call from several OpenMP threads at once. `at` may be NULL if no variable is read. */
double feosm_formula_value(const feosm_formula *formula, const feosm_value *parameters,
                           const feosm_point *at);

#endif
