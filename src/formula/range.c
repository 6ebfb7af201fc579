/* Values out of their range, and the messages about them. */
#include "formula/tree.h"

#include <stdio.h>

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
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++)
        if (law->variables & 1U << v)
            length +=
                (size_t)snprintf(text + length, size - length, "%s %s = %g", length ? "," : " at",
                                 feosm_variable_names[v], feosm_point_get(at, v));
}

static void refuse_value(const feosm_law *law, const feosm_point *at, double value,
                         const char *demand, feosm_error *err)
{
    char arguments[32 * FEOSM_N_VARIABLES] = "";
    list_arguments(law, at, arguments, sizeof arguments);
    const char *remedy = law->variables
                             ? "correct the formula, or bound it with max(...) or min(...)"
                             : "correct the value";
    if (!isfinite(value))
        remedy = "look for a division by zero, or a root or logarithm of a negative number";
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s is %g%s, but must be %s; %s", feosm_law_where(law),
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
