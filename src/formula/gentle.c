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

/* The law's own operation, with variables of these ranges for its operands. */
static feosm_enclosure operate(const feosm_law *law, const feosm_interval range[2])
{
    feosm_law alone = *law;
    feosm_point from = {.t = 0}, to = from;
    for (feosm_variable k = 0; k < 2 && law->operand[k]; k++) {
        alone.operand[k] = feosm_law_variable(k);
        from.x[k] = range[k].low;
        to.x[k] = range[k].high;
    }
    return feosm_law_enclose(&alone, &from, &to);
}

/* The range of a branch that is gentle is left to samples. */
static feosm_enclosure judge(const feosm_law *law, const feosm_point *low, const feosm_point *high)
{
    const feosm_enclosure gentle = {-INFINITY, INFINITY, 0};
    if (!law) return gentle;
    const feosm_law *const *operand = law->operand;
    if (!law->repeated) return feosm_law_enclose(law, low, high);
    if (law->op == FEOSM_OP_CHOICE) {
        feosm_enclosure condition = feosm_law_enclose(operand[0], low, high);
        if (condition.low != condition.high) return feosm_law_enclose(law, low, high);
        return judge(operand[condition.low != 0 ? 1 : 2], low, high);
    }
    feosm_enclosure parts[2] = {judge(operand[0], low, high), judge(operand[1], low, high)};
    double inherited = parts[0].rough + parts[1].rough;
    if (inherited == 0 && law->op >= FEOSM_OP_ADD && law->op <= FEOSM_OP_MULTIPLY) return gentle;
    feosm_interval range[2] = {{0, 0}, {0, 0}};
    for (int k = 0; k < 2 && operand[k]; k++) {
        range[k] = parts[k].rough == 0 ? sampled_range(operand[k], low, high)
                                       : (feosm_interval){parts[k].low, parts[k].high};
        if (!(range[k].low <= range[k].high)) return feosm_law_enclose(law, low, high);
    }
    feosm_enclosure whole = operate(law, range);
    if (law->op == FEOSM_OP_ADD || law->op == FEOSM_OP_SUBTRACT)
        whole.rough = inherited;
    else if (inherited > 0)
        whole.rough = whole.high > whole.low ? whole.high - whole.low : 0;
    return whole;
}

double feosm_law_roughness(const feosm_law *law, const feosm_point *low, const feosm_point *high)
{
    return judge(law, low, high).rough;
}
