#include "case/keys/laws.h"

const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, feosm_quantity quantity)
{
    if (!node || r->err->status) return NULL;
    if (node->kind == FEOSM_NODE_TABLE && quantity.allowed)
        return feosm_read_tabulated(r, node, quantity);
    if (node->kind == FEOSM_NODE_ARRAY && quantity.allowed)
        feosm_node_refuse(node, r->err,
                          "cannot be an array; give a number, a formula in quotes, %s"
                          "{ table = [[t, value], ...], of = \"t\" }",
                          quantity.allowed & FEOSM_USES_T ? "{ table = [[T, value], ...] } or "
                                                          : "or ");
    unsigned allowed = quantity.allowed & ~(feosm_read_section(r, "time") ? 0U : FEOSM_USES_TIME);
    return feosm_read_named(r, node, feosm_read_formula(r, node, allowed, quantity.range));
}
