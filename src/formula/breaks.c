/* Where a law jumps or kinks. */
#include "formula/enclose.h"
#include "formula/table.h"

#include <float.h>

/* A few roundings of an argument, such as those of t - period*floor(t/period). */
static const double ROUNDING = 4 * DBL_EPSILON;

/* A break takes two walks for each bit of its moment. Bounds that need forty times as many cannot
 * tell, as for t - t > 0; the ends of each range then decide. */
enum { MAX_WALKS = 4096, TIME = 1 << FEOSM_VARIABLE_TIME };

static double rounding(double low, double high)
{
    return ROUNDING * fmax(fabs(low), fabs(high));
}

bool feosm_law_is_smooth(const feosm_law *law, const feosm_point *low, const feosm_point *high)
{
    feosm_point from = *low, to = *high;
    unsigned wide = feosm_law_wide_variables(law, low, high);
    for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++) {
        if (!(wide & 1U << v)) continue;
        double a = feosm_point_get(low, v), b = feosm_point_get(high, v);
        double margin = fmin(rounding(a, b), (b - a) / 2);
        if (isinf(margin)) continue;
        feosm_point_set(&from, v, a + margin);
        feosm_point_set(&to, v, fmax(a + margin, b - margin));
    }
    return !feosm_law_walk(law, &(feosm_law_box){.low = &from, .high = &to}).breaks;
}

/* A number that changes when the law's own operation switches. */
static double switch_state(const feosm_law *law, const feosm_point *at)
{
    double a = feosm_law_value(law->operand[0], at), b = feosm_law_value(law->operand[1], at);
    switch (law->op) {
    case FEOSM_OP_FUNCTION:
        if (law->function->shape == FEOSM_POLES) return cos(a) < 0;
        return law->function->shape == FEOSM_STAIRS ? law->function->value(a)
                                                    : isnan(law->function->value(a));
    case FEOSM_OP_TABLE:
        return feosm_table_piece(law->table, a);
    case FEOSM_OP_ABS:
    case FEOSM_OP_POWER:
    case FEOSM_OP_ATAN2:
        return a < 0;
    case FEOSM_OP_MIN:
        return b < a;
    case FEOSM_OP_MAX:
        return a < b;
    default:
        return feosm_law_operate(law, a, b);
    }
}

static bool switches(const feosm_law *law, const feosm_point *before, const feosm_point *after,
                     unsigned ignored)
{
    if (!law || !(law->variables & TIME) || !law->operand[0]) return false;
    for (int i = 0; i < 3; i++)
        if (switches(law->operand[i], before, after, ignored)) return true;
    if (law->op == FEOSM_OP_CHOICE)
        return !(law->operand[0]->variables & ignored) &&
               !feosm_law_value(law->operand[0], before) !=
                   !feosm_law_value(law->operand[0], after);
    if (law->variables & ignored || (law->op >= FEOSM_OP_ADD && law->op <= FEOSM_OP_DIVIDE))
        return false;
    return islessgreater(switch_state(law, before), switch_state(law, after));
}

typedef struct {
    const feosm_law *law;
    feosm_point low, high;
    feosm_breaks kinds;
    unsigned ignored;
    int n_walks;
} search;

static double first_break(search *s, double from, double to)
{
    s->low.t = from;
    s->high.t = to;
    feosm_law_box box = {.low = &s->low, .high = &s->high, .ignored = s->ignored};
    if (!(feosm_law_walk(s->law, &box).breaks & s->kinds)) return INFINITY;
    double middle = from + (to - from) / 2;
    bool adjacent = !(from < middle && middle < to);
    if ((adjacent || ++s->n_walks > MAX_WALKS) && !switches(s->law, &s->low, &s->high, s->ignored))
        return INFINITY;
    if (adjacent) return to;
    double found = first_break(s, from, middle);
    return isinf(found) ? first_break(s, middle, to) : found;
}

double feosm_law_next_break(const feosm_law *law, const feosm_point *low, const feosm_point *high,
                            feosm_breaks kinds)
{
    unsigned wide = feosm_law_wide_variables(law, low, high);
    double from = low->t + rounding(low->t, high->t);
    if (!(wide & TIME) || !(from < high->t)) return INFINITY;
    return first_break(&(search){law, *low, *high, kinds, wide & ~TIME, 0}, from, high->t);
}
