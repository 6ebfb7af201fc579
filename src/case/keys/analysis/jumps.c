#include "case/keys/analysis/jumps.h"

/* Pieces of a law that meet to this share count as continuous. */
static const double CONTINUOUS = 0.02;

/* Tells whether a branch of a formula is what is looked for, as the parameters change at
 * these rates. */
typedef bool test(feosm_reader *r, const feosm_law *tree, const double *rates);

static bool any_branch(feosm_reader *r, const feosm_law *tree, test *passes, const double *rates)
{
    if (!tree) return false;
    bool found = passes(r, tree, rates);
    for (int i = 0; i < 3 && !found; i++)
        found = any_branch(r, tree->operand[i], passes, rates);
    return found;
}

/* The first formula under `node` with a branch that passes; NULL if there is none. */
static const feosm_node *find(feosm_reader *r, const feosm_node *node, test *passes,
                              const double *rates)
{
    if (node && any_branch(r, r->cache->laws[node->id], passes, rates)) return node;
    const feosm_node *found = NULL;
    for (const feosm_node *member = feosm_node_first(node); member && !found; member = member->next)
        found = find(r, member, passes, rates);
    return found;
}

static const feosm_node *find_in_laws(feosm_reader *r, test *passes, const double *rates)
{
    const feosm_node *found = NULL;
    for (const char *const *name =
             FEOSM_NAMES("materials", "sheets", "boundaries", "contacts", "time");
         *name && !found; name++)
        found = find(r, feosm_read_section(r, *name), passes, rates);
    return found;
}

static bool moves(feosm_reader *r, const feosm_law *tree, const double *rates)
{
    (void)r;
    return tree->op == FEOSM_OP_PARAMETER && rates[tree->index] != 0;
}

static bool is_switch(const feosm_law *tree)
{
    return feosm_op_compares(tree->op) ||
           (tree->op == FEOSM_OP_FUNCTION && tree->function->shape == FEOSM_STAIRS);
}

static bool places_jump(feosm_reader *r, const feosm_law *tree, const double *rates)
{
    return is_switch(tree) && (feosm_law_uses(tree) & FEOSM_USES_POSITION) &&
           any_branch(r, tree, moves, rates);
}

/* Of a choice such as T < 400 ? a : b, it can be told whether its pieces meet. */
static bool jumps_with_T(feosm_reader *r, const feosm_law *tree, const double *rates)
{
    (void)rates;
    const feosm_law *condition = tree->operand[0];
    if (tree->op != FEOSM_OP_CHOICE || !feosm_law_reads_T(condition)) return false;
    const feosm_law *bound = feosm_law_bind(tree, r->setup->parameters, r->pool, r->err);
    for (int side = 0; bound && feosm_op_compares(condition->op) && side < 2; side++) {
        const feosm_law *threshold = bound->operand[0]->operand[!side];
        if (condition->operand[side]->op != FEOSM_OP_VARIABLE || threshold->variables) continue;
        const feosm_point at = {
            .T = threshold->value, .T1 = threshold->value, .T2 = threshold->value};
        double a = feosm_law_value(bound->operand[1], &at),
               b = feosm_law_value(bound->operand[2], &at);
        return fabs(a - b) > CONTINUOUS * fabs(a);
    }
    return true;
}

static void check_parameter(feosm_reader *r, const feosm_varied *varied)
{
    double *rates = FEOSM_POOL_NEW(r->pool, double, r->setup->n_parameters, r->err);
    if (!rates) return;
    feosm_setup_parameter_rates(r->setup, varied->parameter, rates);
    const feosm_node *node = NULL, *mesh = feosm_read_section(r, "mesh");
    for (const feosm_node *m = feosm_node_first(feosm_read_section(r, "materials")); m && !node;
         m = m->next)
        node = find(r, feosm_node_find(m, "values"), moves, rates);
    if (node)
        feosm_node_refuse(
            node, r->err,
            "reads %s, which sorts whole voxels, so results have no derivative by it; "
            "use [sweep] for it, in place of [sensitivity], [fit] or [optimize]",
            varied->name);
    /* A jump is taken to lie on a surface that moves with it. */
    if (find(r, feosm_node_find(mesh, "numbers"), moves, rates) ||
        find(r, feosm_node_find(mesh, "scale"), moves, rates))
        return;
    node = find_in_laws(r, places_jump, rates);
    if (node)
        feosm_node_refuse(
            node, r->err,
            "switches at a place that depends on %s, which a mesh can follow only in "
            "leaps, so [sensitivity], [fit] and [optimize] have no derivative by it; "
            "draw that border in the geometry, through mesh.numbers, or write the law "
            "without a jump, with tanh() or max()",
            varied->name);
}

void feosm_check_jumps(feosm_reader *r, const feosm_analysis *analysis)
{
    for (int i = 0; i < analysis->n_sensitive; i++)
        check_parameter(r, &analysis->sensitive[i]);
    for (int i = 0; i < analysis->n_sought; i++)
        check_parameter(r, &analysis->sought[i]);
    if (analysis->n_sensitive || analysis->n_sought)
        feosm_read_tell(
            r, FEOSM_WARNING, find_in_laws(r, jumps_with_T, NULL),
            "jumps at some temperature. If the solution has that anywhere, the "
            "derivatives by parameters miss how its place moves; spread the jump over a "
            "few kelvin, with tanh() or a table");
}
