#include "formula/tree.h"

#include "formula/table.h"

const char *const feosm_variable_names[FEOSM_N_VARIABLES] = {
    "x", "y", "z", "t", "T", "T1", "T2", "Tmean1", "Tmean2", "distance"};

const feosm_law *feosm_law_variable(feosm_variable variable)
{
#define VARIABLE(v)                                                                                \
    {                                                                                              \
        .op = FEOSM_OP_VARIABLE, .variables = 1U << (v), .index = (v)                              \
    }
    static const feosm_law VARIABLES[FEOSM_N_VARIABLES] = {
        VARIABLE(0), VARIABLE(1), VARIABLE(2), VARIABLE(3), VARIABLE(4),
        VARIABLE(5), VARIABLE(6), VARIABLE(7), VARIABLE(8), VARIABLE(9)};
#undef VARIABLE
    return &VARIABLES[variable];
}

static const feosm_law ZERO = {.op = FEOSM_OP_NUMBER}, TWO = {.op = FEOSM_OP_NUMBER, .value = 2};

static const feosm_law *or_zero(const feosm_law *law)
{
    return law ? law : &ZERO;
}

static const feosm_law *keep(const feosm_law *law, feosm_pool *pool, feosm_error *err)
{
    return feosm_pool_keep(pool, feosm_duplicate(law, 1, sizeof *law, err), err);
}

static double constant_value(const feosm_law *law)
{
    const feosm_law *a = law->operand[0], *b = law->operand[1];
    if (law->op == FEOSM_OP_CHOICE)
        return a->value != 0 ? b->value : or_zero(law->operand[2])->value;
    return a ? feosm_law_operate(law, a->value, or_zero(b)->value) : law->value;
}

const feosm_law *feosm_law_make(feosm_law form, feosm_pool *pool, feosm_error *err)
{
    if (err->status) return NULL;
    form.variables = form.op == FEOSM_OP_VARIABLE ? 1U << form.index : 0;
    form.repeated = 0;
    form.reads_parameters =
        form.op == FEOSM_OP_PARAMETER || (form.op == FEOSM_OP_TABLE && form.table->laws);
    for (int i = 0; i < 3 && form.operand[i]; i++) {
        form.repeated |= form.operand[i]->repeated | (form.variables & form.operand[i]->variables);
        form.variables |= form.operand[i]->variables;
        form.reads_parameters |= form.operand[i]->reads_parameters;
    }
    if (!form.variables) form.value = constant_value(&form);
    if (!form.variables && !form.reads_parameters)
        form = (feosm_law){.op = FEOSM_OP_NUMBER, .value = form.value, .where = form.where};
    return keep(&form, pool, err);
}

const feosm_law *feosm_law_number(double value, feosm_pool *pool, feosm_error *err)
{
    return feosm_law_make((feosm_law){.op = FEOSM_OP_NUMBER, .value = value}, pool, err);
}

const feosm_law *feosm_law_combine(feosm_op op, const feosm_law *a, const feosm_law *b,
                                   feosm_pool *pool, feosm_error *err)
{
    feosm_law form = {.op = op, .operand = {or_zero(a), op == FEOSM_OP_ABS ? NULL : or_zero(b)}};
    /* Only as a square is it known not to be negative. */
    if (op == FEOSM_OP_MULTIPLY && feosm_law_same(form.operand[0], form.operand[1]))
        form = (feosm_law){.op = FEOSM_OP_POWER, .operand = {form.operand[0], &TWO}};
    return feosm_law_make(form, pool, err);
}

const feosm_law *feosm_law_choice(const feosm_law *condition, const feosm_law *then,
                                  const feosm_law *otherwise, feosm_pool *pool, feosm_error *err)
{
    feosm_law form = {.op = FEOSM_OP_CHOICE,
                      .operand = {or_zero(condition), or_zero(then), or_zero(otherwise)}};
    return feosm_law_make(form, pool, err);
}

const feosm_law *feosm_law_named(const feosm_law *law, const char *where, feosm_pool *pool,
                                 feosm_error *err)
{
    feosm_law named = *or_zero(law);
    named.where = where;
    return keep(&named, pool, err);
}

const feosm_law *feosm_law_bind(const feosm_law *law, const feosm_value *parameters,
                                feosm_pool *pool, feosm_error *err)
{
    if (!law || !law->reads_parameters) return law;
    feosm_law form = *law;
    if (law->op == FEOSM_OP_PARAMETER) form.value = parameters[law->index].value;
    for (int i = 0; i < 3; i++)
        form.operand[i] = feosm_law_bind(law->operand[i], parameters, pool, err);
    return feosm_law_make(form, pool, err);
}

bool feosm_law_same(const feosm_law *a, const feosm_law *b)
{
    if (a == b) return true;
    if (!a || !b || a->op != b->op || a->variables != b->variables) return false;
    if (a->op == FEOSM_OP_NUMBER) return a->value == b->value;
    if (a->op == FEOSM_OP_PARAMETER || a->op == FEOSM_OP_VARIABLE) return a->index == b->index;
    if (a->op == FEOSM_OP_FUNCTION && a->function != b->function) return false;
    if (a->op == FEOSM_OP_TABLE && !feosm_table_same(a->table, b->table)) return false;
    for (int i = 0; i < 3; i++)
        if (!feosm_law_same(a->operand[i], b->operand[i])) return false;
    return true;
}

unsigned feosm_law_uses(const feosm_law *law)
{
    enum {
        POSITION = 1 << FEOSM_VARIABLE_X | 1 << FEOSM_VARIABLE_Y | 1 << FEOSM_VARIABLE_Z,
        TIME = 1 << FEOSM_VARIABLE_TIME,
        T = 1 << FEOSM_VARIABLE_T | 1 << FEOSM_VARIABLE_T1 | 1 << FEOSM_VARIABLE_T2,
        MEANS = 1 << FEOSM_VARIABLE_TMEAN1 | 1 << FEOSM_VARIABLE_TMEAN2
    };
    unsigned read = law ? law->variables : 0;
    return (read & POSITION ? FEOSM_USES_POSITION : 0) | (read & TIME ? FEOSM_USES_TIME : 0) |
           (read & T ? FEOSM_USES_T : 0) | (read & MEANS ? FEOSM_USES_MEANS : 0) |
           (read & 1U << FEOSM_VARIABLE_DISTANCE ? FEOSM_USES_DISTANCE : 0);
}

const char *feosm_law_where(const feosm_law *law)
{
    return law && law->where ? law->where : "";
}

int feosm_law_knots(const feosm_law *law, const double **T)
{
    bool is_table = feosm_law_reads_T(law) && law->op == FEOSM_OP_TABLE;
    *T = is_table ? law->table->argument : NULL;
    return is_table ? law->table->count : 0;
}
