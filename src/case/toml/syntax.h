/* TOML text into a tree, with a remedy for each common slip. */
#ifndef FEOSM_CASE_TOML_SYNTAX_H
#define FEOSM_CASE_TOML_SYNTAX_H

#include "case/toml/adapter.h"

/* As feosm_adapter_parse. No-break spaces between the words of `text` become plain ones. */
feosm_node *feosm_syntax_parse(char *text, const char *origin, feosm_tree *tree,
                               feosm_syntax_fault *fault, feosm_error *err);

#endif
