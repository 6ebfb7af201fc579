#include "formula/gentle.h"

#include "formula/tree.h"

/* As many as fix a polynomial of the highest degree that counts as gentle. */
enum { SAMPLES = FEOSM_MAX_PRODUCT_POWER + 1 };

/* With a quarter more at each end, for extremes between the samples. */
static feosm_interval sampled_range(const feosm_law *law, const feosm_point *low,
                                    const feosm_point *high)
{
    feosm_interval range = FEOSM_NO_NUMBERS;
    for (int i = 0; i < SAMPLES; i++) {
        feosm_point at;
        for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++) {
            double from = feosm_point_get(low, v), to = feosm_point_get(high, v);
            feosm_point_set(&at, v, from + (to - from) * i / (SAMPLES - 1));
        }
        range = feosm_interval_include(range, feosm_law_value(law, &at));
    }
    double margin = (range.high - range.low) / 4;
    return (feosm_interval){range.low - margin, range.high + margin};
}

/* Judges the law's own operation, with variables of the sampled ranges for its operands. */
static bool operates_gently(const feosm_law *law, const feosm_point *low, const feosm_point *high)
{
    feosm_law alone = *law;
    feosm_point from = {.t = 0}, to = from;
    for (feosm_variable k = 0; k < 2 && law->operand[k]; k++) {
        feosm_interval range = sampled_range(law->operand[k], low, high);
        if (!(range.low <= range.high)) return false;
        alone.operand[k] = feosm_law_variable(k);
        from.x[k] = range.low;
        to.x[k] = range.high;
    }
    return feosm_law_enclose(&alone, &from, &to).rough == 0;
}

bool feosm_law_is_gentle(const feosm_law *law, const feosm_point *low, const feosm_point *high)
{
    if (!law) return true;
    const feosm_law *const *operand = law->operand;
    if (!law->repeated) return feosm_law_enclose(law, low, high).rough == 0;
    if (law->op == FEOSM_OP_CHOICE) {
        feosm_enclosure condition = feosm_law_enclose(operand[0], low, high);
        return condition.low == condition.high &&
               feosm_law_is_gentle(operand[condition.low != 0 ? 1 : 2], low, high);
    }
    if (!feosm_law_is_gentle(operand[0], low, high) || !feosm_law_is_gentle(operand[1], low, high))
        return false;
    bool plain = law->op >= FEOSM_OP_ADD && law->op <= FEOSM_OP_MULTIPLY;
    return plain || operates_gently(law, low, high);
}
