/* The grammar of formulas. It is stricter than muparser's, which reads 0,5 as 5 and T=3 as 3. */
#ifndef FEOSM_CASE_GRAMMAR_H
#define FEOSM_CASE_GRAMMAR_H

#include "base/text.h"
#include "case/node.h"

/* A formula in muparser's spelling, in which names[i] is written v<i>. Starts as all zero. */
typedef struct {
    feosm_text text;
    const char **names;
    size_t n_names, capacity;
    feosm_pool pool; /* holds the names */
} feosm_expression;

/* Checks the text of a string node. Release the expression even after a failure. */
feosm_status feosm_expression_read(const feosm_node *node, feosm_expression *out, feosm_error *err);
void feosm_expression_release(feosm_expression *expression);

/* Whether a formula would read all of `text` as one name. */
bool feosm_is_name(const char *text);

#endif
