/* The one place that calls toml++. */
#ifndef FEOSM_CASE_TOML_ADAPTER_H
#define FEOSM_CASE_TOML_ADAPTER_H

#include "case/toml/node.h"

typedef struct {
    int line;
    char cause[512];
} feosm_syntax_fault;

/* Returns the root table, whose nodes borrow `origin`. NULL means that either `fault` or, for lack
 * of memory, `err` says why. */
feosm_node *feosm_adapter_parse(const char *text, const char *origin, feosm_tree *tree,
                                feosm_syntax_fault *fault, feosm_error *err);

#endif
