#include "study/results/result_formula.h"

#include "formula/tree.h"

#include <string.h>

int feosm_input_find(const feosm_input *input, const feosm_result_table *table, feosm_error *err)
{
    int branch =
        input->parameter < 0 ? FEOSM_ROOT : feosm_result_child(table, FEOSM_ROOT, "parameters");
    int entry = feosm_result_find(table, branch, input->path);
    if (entry != FEOSM_NO_ENTRY && table->entries[entry].kind >= FEOSM_NUMBER) return entry;
    char hint[1024];
    feosm_result_hint(table, input->path, hint, sizeof hint);
    feosm_error_set(err, FEOSM_ERROR_INPUT,
                    "%s reads \"%.200s\", which is %s; give a number's path in summary.json%s (%s)",
                    input->label, input->path,
                    entry == FEOSM_NO_ENTRY ? "an unknown result" : "not one number",
                    strpbrk(hint, "-") ? ", with quotes around a name that has other signs than "
                                         "letters, digits and _, as in probes.'top-left'"
                                       : "",
                    hint);
    return FEOSM_NO_ENTRY;
}

/* The law at these inputs, in the pool. NULL on failure. */
static const feosm_law *bind(const feosm_law *law, const double *inputs, int count,
                             feosm_pool *pool, feosm_error *err)
{
    feosm_value *values = FEOSM_POOL_NEW(pool, feosm_value, count, err);
    for (int i = 0; values && i < count; i++)
        values[i].value = inputs[i];
    return values ? feosm_law_bind(law, values, pool, err) : NULL;
}

static double evaluate(const feosm_law *law, const double *inputs, int count, double *partials,
                       feosm_error *err)
{
    feosm_pool pool = {0};
    double *rates = FEOSM_POOL_NEW(&pool, double, count, err);
    const feosm_direction along = {.parameters = rates};
    law = bind(law, inputs, count, &pool, err);
    double value = law ? feosm_law_constant(law) : NAN;
    for (int i = 0; law && partials && i < count; i++) {
        rates[i] = 1;
        partials[i] = feosm_law_derivative(law, &along.point, &along);
        rates[i] = 0;
    }
    feosm_pool_release(&pool);
    return value;
}

double feosm_formula_evaluate(const feosm_result_formula *formula, const double *inputs,
                              double *partials, feosm_error *err)
{
    return evaluate(formula->law, inputs, formula->n_inputs, partials, err);
}

typedef struct {
    const double *inputs, *errors;
    int count;
    double *partials, *corner; /* workspace */
    feosm_error *err;
} box;

/* The larger change towards the two corners of the box at which a linear law has its extremes. */
static double spread(const box *b, const feosm_law *law, double *value)
{
    double largest = 0;
    *value = evaluate(law, b->inputs, b->count, b->partials, b->err);
    for (int sign = -1; sign <= 1; sign += 2) {
        for (int i = 0; i < b->count; i++)
            b->corner[i] = b->inputs[i] + (b->partials[i] < 0 ? -sign : sign) * b->errors[i];
        double change = fabs(evaluate(law, b->corner, b->count, NULL, b->err) - *value);
        largest = isnan(change) ? INFINITY : fmax(largest, change);
    }
    return largest;
}

static bool has_pole(const box *b, const feosm_law *law)
{
    if (!law || !law->reads_parameters) return false;
    double divisor = 0;
    if (law->op == FEOSM_OP_DIVIDE) {
        double change = spread(b, law->operand[1], &divisor);
        if (change > 0 && change >= fabs(divisor)) return true;
    }
    return has_pole(b, law->operand[0]) || has_pole(b, law->operand[1]) ||
           has_pole(b, law->operand[2]);
}

double feosm_formula_error(const feosm_result_formula *formula, const double *inputs,
                           const double *errors, feosm_error *err)
{
    int count = formula->n_inputs;
    double sum = 0, value = 0;
    for (int i = 0; i < count; i++)
        sum += errors[i];
    double *work = isfinite(sum) ? FEOSM_NEW(double, 2 * count, err) : NULL;
    if (!work) return sum;
    const box b = {inputs, errors, count, work, work + count, err};
    double error = has_pole(&b, formula->law) ? INFINITY : spread(&b, formula->law, &value);
    feosm_free(work);
    return error;
}
