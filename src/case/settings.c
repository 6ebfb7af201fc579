/* [mesh], [accuracy], [solver] and [probes]. */
#include "case/sections.h"

#include "case/limits.h"
#include "formula/parser.h"

#include <string.h>

void feosm_read_mesh(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table,
                          FEOSM_NAMES("file", "numbers", "scale", "axisymmetric", "order")))
        return;
    feosm_setup *setup = r->setup;
    const feosm_node *file = feosm_read_required(r, table, "file", "\"part.msh\"");
    setup->mesh.path = feosm_read_path(r, file);
    setup->mesh.where = feosm_read_where(r, file);
    setup->mesh.scale = feosm_read_number(r, feosm_node_find(table, "scale"), FEOSM_POSITIVE, 1);
    setup->mesh.axisymmetric = feosm_read_flag(r, feosm_node_find(table, "axisymmetric"), false);
    setup->mesh.order = (int)feosm_read_whole(r, feosm_node_find(table, "order"), 1, 2,
                                              setup->accuracy.tolerance ? 2 : 1);

    const feosm_node *numbers = feosm_node_find(table, "numbers");
    if (!feosm_read_table(r, numbers, NULL)) return;
    setup->mesh.numbers = FEOSM_POOL_NEW(r->pool, feosm_value, numbers->count, r->err);
    for (const feosm_node *number = numbers->first; number && !r->err->status;
         number = number->next)
        setup->mesh.numbers[setup->mesh.n_numbers++] =
            (feosm_value){number->key, feosm_read_number(r, number, FEOSM_FINITE, 0)};
}

static void read_estimate(feosm_reader *r, const feosm_node *node,
                          feosm_accuracy_settings *accuracy)
{
    if (!node || (node->kind == FEOSM_NODE_STRING && !strcmp(node->text, "auto"))) return;
    if (node->kind != FEOSM_NODE_BOOLEAN)
        feosm_node_refuse(node, r->err, "must be true or false, without quotes, or \"auto\"");
    accuracy->estimate = node->number ? FEOSM_ESTIMATE_ALWAYS : FEOSM_ESTIMATE_NEVER;
    if (accuracy->tolerance && accuracy->estimate == FEOSM_ESTIMATE_NEVER)
        feosm_node_refuse(node, r->err,
                          "is false, but a tolerance is met by estimating; remove one of the two");
}

void feosm_read_accuracy(feosm_reader *r, const feosm_node *table)
{
    feosm_accuracy_settings *accuracy = &r->setup->accuracy;
    feosm_read_table(r, table, FEOSM_NAMES("estimate", "tolerance", "max_unknowns"));
    accuracy->where = table ? feosm_read_where(r, table) : r->setup->file;
    accuracy->tolerance = feosm_read_tolerance(r, feosm_node_find(table, "tolerance"), 0);
    accuracy->max_unknowns =
        (feosm_index)feosm_read_whole(r, feosm_node_find(table, "max_unknowns"), 1, 2e9, 2e6);
    read_estimate(r, feosm_node_find(table, "estimate"), accuracy);
}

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
    solver->linear = CHOICE("linear", "auto", "cholmod", "amg", "supernodal");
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

void feosm_read_probes(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, NULL)) return;
    feosm_setup *setup = r->setup;
    setup->probes = FEOSM_POOL_NEW(r->pool, feosm_probe, table->count, r->err);
    for (const feosm_node *node = table->first;
         feosm_read_array(r, node, 2, 3, "[x, y] or [x, y, z], in metres"); node = node->next) {
        feosm_probe *probe = &setup->probes[setup->n_probes++];
        *probe = (feosm_probe){node->key, feosm_read_where(r, node), node->count, {0}};
        for (int k = 0; k < node->count; k++)
            probe->x[k] = feosm_read_number(r, node->items[k], FEOSM_FINITE, 0);
    }
}
