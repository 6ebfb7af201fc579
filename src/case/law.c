#include "case/law_forms.h"

#include <math.h>
#include <stdio.h>

double feosm_law_value(const feosm_law *law, const feosm_point *at)
{
    if (!law) return 0;
    if (law->formula) return feosm_formula_value(law->formula, law->parameters, at);
    return law->table ? feosm_table_value(law->table, at->T) : law->constant;
}

unsigned feosm_law_uses(const feosm_law *law)
{
    return law ? law->uses : 0;
}

const char *feosm_law_where(const feosm_law *law)
{
    return law ? law->where : "";
}

int feosm_law_knots(const feosm_law *law, const double **T)
{
    const feosm_table *table = law ? law->table : NULL;
    *T = table ? table->T : NULL;
    return table ? table->count : 0;
}

const char *feosm_range_demand(feosm_range range, double value)
{
    static const char *const DEMANDS[] = {[FEOSM_FINITE] = "a finite number",
                                          [FEOSM_NOT_NEGATIVE] = "zero or positive",
                                          [FEOSM_POSITIVE] = "positive",
                                          [FEOSM_FRACTION] = "between 0 and 1"};
    if (feosm_range_holds(range, value)) return NULL;
    return DEMANDS[isfinite(value) ? range : FEOSM_FINITE];
}

/* Writes " at x = 1, T = 300". */
static void list_arguments(const feosm_law *law, const feosm_point *at, char *text, size_t size)
{
    size_t length = 0;
    if (law->table) snprintf(text, size, " at T = %g", at->T);
    for (int i = 0; law->formula && i < law->formula->n_arguments; i++) {
        const feosm_variable *variable = law->formula->arguments[i].variable;
        if (variable)
            length +=
                (size_t)snprintf(text + length, size - length, "%s %s = %g", length ? "," : " at",
                                 variable->name, feosm_variable_value(variable, at));
    }
}

static void refuse_value(const feosm_law *law, const feosm_point *at, double value,
                         const char *demand, feosm_error *err)
{
    char arguments[32 * FEOSM_N_VARIABLES] = "";
    list_arguments(law, at, arguments, sizeof arguments);
    const char *remedy = law->uses ? "correct the formula, or bound it with max(...) or min(...)"
                                   : "correct the value";
    if (!isfinite(value))
        remedy = "look for a division by zero, or a root or logarithm of a negative number";
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s is %g%s, but must be %s; %s", law->where,
                    isnan(value) ? NAN : value, arguments, demand, remedy);
}

double feosm_law_checked(const feosm_law *law, const feosm_point *at, feosm_range range,
                         feosm_error *err)
{
    double value = feosm_law_value(law, at);
    const char *demand = feosm_range_demand(range, value);
    if (law && demand) refuse_value(law, at, value, demand, err);
    return value;
}
