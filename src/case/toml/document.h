/* What a feosm_document holds. */
#ifndef FEOSM_CASE_TOML_DOCUMENT_H
#define FEOSM_CASE_TOML_DOCUMENT_H

#include "case/plan.h"
#include "case/toml/node.h"

struct feosm_document {
    const char *path;
    bool guessed_encoding; /* it was not Unicode, and was read as Windows-1252 */
    feosm_tree tree;
    feosm_node *root;
};

#endif
