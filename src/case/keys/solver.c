/* [solver]. */
#include "case/keys/sections.h"

#include "case/limits.h"
#include "formula/parser.h"

/* For a key that takes a word or a number. Any name but a parameter's counts as a word. */
static bool is_word(const feosm_reader *r, const feosm_node *node)
{
    return !node || (node->kind == FEOSM_NODE_STRING && feosm_is_name(node->text) &&
                     !feosm_node_find(r->cache->parameters, node->text));
}

static void read_method(feosm_reader *r, const feosm_node *table, feosm_solver_settings *solver)
{
#define CHOICE(key, ...) feosm_read_choice(r, feosm_node_find(table, key), FEOSM_NAMES(__VA_ARGS__))
    solver->method = CHOICE("method", "osm", "monolithic");
    solver->linearization = CHOICE("linearization", "frozen", "picard");
    solver->transmission = CHOICE("transmission", "scaled", "standard");
    solver->order = CHOICE("order", "alternating", "parallel");
    solver->acceleration = CHOICE("acceleration", "auto", "none", "anderson");
    solver->linear = CHOICE("linear", "auto", "cholmod", "amg", "builtin");
    solver->start = CHOICE("start", "auto", "random");

    const feosm_node *parameter = feosm_node_find(table, "parameter");
    solver->parameter =
        is_word(r, parameter) ? CHOICE("parameter", "optimized", "asymptotic") : FEOSM_P_GIVEN;
    if (solver->parameter == FEOSM_P_GIVEN)
        solver->p = feosm_read_number(r, parameter, FEOSM_POSITIVE, 0);

    const feosm_node *subdomains = feosm_node_find(table, "subdomains");
    solver->subdomains = is_word(r, subdomains)
                             ? CHOICE("subdomains", "auto")
                             : (int)feosm_read_whole(r, subdomains, 1, FEOSM_MAX_SUBDOMAINS, 0);
#undef CHOICE
}

void feosm_read_solver(feosm_reader *r, const feosm_node *table)
{
    feosm_solver_settings *solver = &r->setup->solver;
    feosm_read_table(r, table,
                     FEOSM_NAMES("method", "linearization", "transmission", "parameter", "order",
                                 "acceleration", "subdomains", "linear", "start", "seed",
                                 "tolerance", "max_sweeps"));
    solver->where = table ? feosm_read_where(r, table) : r->setup->file;
    read_method(r, table, solver);
    solver->seed = (uint64_t)feosm_read_whole(r, feosm_node_find(table, "seed"), 0, 0x1p53 - 1, 1);
    solver->tolerance =
        feosm_read_number(r, feosm_node_find(table, "tolerance"), FEOSM_POSITIVE, 1e-6);
    solver->max_sweeps =
        (int)feosm_read_whole(r, feosm_node_find(table, "max_sweeps"), 1, 1e9, 200);
}
