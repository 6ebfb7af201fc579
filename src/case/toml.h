/* The adapter to toml++. */
#ifndef FEOSM_CASE_TOML_H
#define FEOSM_CASE_TOML_H

#include "case/node.h"

typedef struct {
    int line, column; /* from 1 */
    char cause[256];
} feosm_toml_problem;

/* Parses UTF-8. On a mistake in the text, *root is NULL and `problem` is filled, without an error.
 */
feosm_status feosm_toml_parse(const char *text, feosm_node **root, feosm_toml_problem *problem,
                              feosm_error *err);

#endif
