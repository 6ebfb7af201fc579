#include "formula/enclose.h"

#include "formula/table.h"

typedef feosm_law_span span;
typedef feosm_interval interval;

/* As for a logarithm in functions.c: the singularity at 0 is a third of the width away. */
static const double GENTLE_RATIO = 4, GENTLE_GROWTH = 4;
static const span UNDEFINED = {.value = {INFINITY, -INFINITY}, .undefined = true};

static span constant(double value)
{
    return isnan(value) ? UNDEFINED : (span){.value = {value, value}};
}

static bool is_empty(const span *s)
{
    return !(s->value.low <= s->value.high);
}

static bool is_constant(const span *s)
{
    return s->undefined ? is_empty(s) : s->value.low == s->value.high;
}

static bool is_unbounded(interval a)
{
    return isinf(a.low) || isinf(a.high);
}

static bool is_within_ratio(interval a, double ratio)
{
    return a.low > 0 ? a.high <= ratio * a.low : a.high < 0 && a.low >= ratio * a.high;
}

/* Whether the chain rule has anything to carry. */
static bool matters(const span *s)
{
    return s->rough || s->slope.low || s->slope.high;
}

/* The chain rule, for an operand by which the result has this partial derivative. */
static void chain(span *result, interval partial, const span *operand)
{
    if (!matters(operand)) return;
    result->slope =
        feosm_interval_add(result->slope, feosm_interval_multiply(partial, operand->slope));
    result->rough += feosm_times(feosm_interval_magnitude(partial), operand->rough);
}

/* Records a switch that the box leaves open, and that depends on `cause`. */
static void add_break(span *result, feosm_breaks kind, const feosm_law *cause,
                      const feosm_law_box *box)
{
    if (!(cause->variables & box->ignored)) result->breaks |= kind;
    result->rough = INFINITY;
    for (feosm_variable v = 0; kind == FEOSM_JUMPS && box->along && v < FEOSM_N_VARIABLES; v++)
        if (cause->variables & 1U << v && feosm_point_get(box->along, v))
            result->slope = FEOSM_ALL_NUMBERS;
}

/* The range of a function that is monotone on each side of 0. */
static interval plain_range(double (*f)(double), interval a)
{
    interval range = feosm_interval_include(feosm_interval_at(f(a.low + 0.0)), f(a.high));
    return a.low < 0 && a.high > 0 ? feosm_interval_include(range, f(0)) : range;
}

/* Whether `a` holds phase + k period for a whole k, or may within rounding. */
static bool holds_phase(interval a, double phase, double period)
{
    double slack = 0x1p-50 * feosm_interval_magnitude(a);
    return floor((a.high + slack - phase) / period) >= ceil((a.low - slack - phase) / period);
}

/* The range of +-sin or +-cos, whose extremes are among the multiples of pi/2. */
static interval sine_range(double (*f)(double), interval a)
{
    if (!(a.high - a.low < 2 * M_PI)) return (interval){-1, 1};
    interval range = feosm_interval_include(feosm_interval_at(f(a.low)), f(a.high));
    for (int k = 0; k < 4; k++)
        if (holds_phase(a, k * M_PI_2, 2 * M_PI))
            range = feosm_interval_include(range, f(k * M_PI_2));
    return range;
}

static interval function_slope(const feosm_function *f, interval a, interval value)
{
    if (f->shape == FEOSM_SINE) return sine_range(f->derivative, a);
    if (f->shape == FEOSM_PLAIN) return plain_range(f->derivative, a);
    return (interval){1, 1 + feosm_power(feosm_interval_magnitude(value), 2)};
}

static span stairs(const feosm_law *law, const span *a, const feosm_law_box *box)
{
    span result = {.value = plain_range(law->function->value, a->value)};
    if (a->undefined) {
        double of_nan = law->function->value(NAN);
        result.value = feosm_interval_include(result.value, of_nan);
        result.undefined = isnan(of_nan);
    }
    add_break(&result, FEOSM_JUMPS, law, box);
    return result;
}

static span function(const feosm_law *law, const span *a, const feosm_law_box *box)
{
    const feosm_function *f = law->function;
    if (f->shape == FEOSM_STAIRS) return stairs(law, a, box);
    interval x = {fmax(a->value.low, f->least), fmin(a->value.high, f->most)};
    if (x.low > x.high) return UNDEFINED;
    span result = {.undefined = a->undefined || x.low != a->value.low || x.high != a->value.high ||
                                (f->shape != FEOSM_PLAIN && is_unbounded(x))};
    if (f->shape == FEOSM_POLES && (is_unbounded(x) || holds_phase(x, M_PI_2, M_PI))) {
        result.value = FEOSM_ALL_NUMBERS;
        add_break(&result, FEOSM_JUMPS, law, box);
        return result;
    }
    result.value = f->shape == FEOSM_SINE ? sine_range(f->value, x) : plain_range(f->value, x);
    if (matters(a)) chain(&result, function_slope(f, x, result.value), a);
    if (x.high - x.low > f->gentle_width && !is_within_ratio(x, f->gentle_ratio))
        result.rough = INFINITY;
    return result;
}

static span table(const feosm_law *law, const span *a, const feosm_law_box *box)
{
    feosm_table_span rows = feosm_table_bounds(law->table, a->value);
    span result = {.value = rows.value, .undefined = a->undefined};
    chain(&result, rows.slope, a);
    if (rows.slope.low != rows.slope.high) add_break(&result, FEOSM_KINKS, law, box);
    if (rows.jumps) add_break(&result, FEOSM_JUMPS, law, box);
    return result;
}

static span absolute(const feosm_law *law, const span *a, const feosm_law_box *box)
{
    span result = {.value = plain_range(fabs, a->value), .undefined = a->undefined};
    interval sign = {a->value.low < 0 ? -1 : 1, a->value.high < 0 ? -1 : 1};
    chain(&result, sign, a);
    if (sign.low != sign.high) add_break(&result, FEOSM_KINKS, law, box);
    return result;
}

static span sum(const span *a, double sign, const span *b)
{
    interval x = a->value, y = sign < 0 ? feosm_interval_negate(b->value) : b->value;
    span result = {.value = feosm_interval_add(x, y), .slope = a->slope, .rough = a->rough};
    result.undefined = isnan(x.low + y.high) || isnan(x.high + y.low);
    chain(&result, feosm_interval_at(sign), b);
    return result;
}

static span product(const span *a, const span *b)
{
    span result = {.value = feosm_interval_multiply(a->value, b->value)};
    result.undefined = (is_unbounded(a->value) && feosm_interval_holds(b->value, 0)) ||
                       (is_unbounded(b->value) && feosm_interval_holds(a->value, 0));
    chain(&result, b->value, a);
    chain(&result, a->value, b);
    return result;
}

static span quotient(const span *a, const span *b)
{
    span result = {.value = feosm_interval_divide(a->value, b->value)};
    result.undefined = (is_unbounded(a->value) && is_unbounded(b->value)) ||
                       (feosm_interval_holds(a->value, 0) && feosm_interval_holds(b->value, 0));
    if (matters(a)) chain(&result, feosm_interval_divide(feosm_interval_at(1), b->value), a);
    if (matters(b))
        chain(&result, feosm_interval_divide(feosm_interval_negate(result.value), b->value), b);
    if (!is_within_ratio(b->value, GENTLE_RATIO)) result.rough = INFINITY;
    return result;
}

/* A power is monotone in its exponent, and in its base on each side of 0. */
static interval power_range(interval base, interval exponent)
{
    interval range = FEOSM_NO_NUMBERS;
    for (int end = 0; end < (exponent.low == exponent.high ? 1 : 2); end++) {
        double p = end ? exponent.high : exponent.low;
        range = feosm_interval_include(range, feosm_power(base.low, p));
        range = feosm_interval_include(range, feosm_power(base.high, p));
        if (base.low <= 0 && base.high >= 0) range = feosm_interval_include(range, pow(0.0, p));
        if (base.high == 0 || (base.low < 0 && base.high > 0))
            range = feosm_interval_include(range, pow(-0.0, p));
    }
    return range;
}

static span power(const feosm_law *law, const span *a, const span *b, const feosm_law_box *box)
{
    interval base = a->value, p = b->value;
    bool whole = p.low == p.high && p.low == floor(p.low);
    span result = {.undefined = base.low < 0 && !whole};
    if (result.undefined && floor(p.high) >= p.low) {
        result.value = FEOSM_ALL_NUMBERS;
        add_break(&result, FEOSM_JUMPS, law, box);
        return result;
    }
    if (result.undefined && base.high < 0 && isfinite(base.low)) return UNDEFINED;
    if (result.undefined) base = (interval){0, isinf(base.low) ? INFINITY : base.high};
    result.value = power_range(base, p);
    if (matters(a)) {
        interval lower = power_range(base, (interval){p.low - 1, p.high - 1});
        chain(&result, feosm_interval_multiply(p, lower), a);
    }
    if (matters(b))
        chain(&result, feosm_interval_multiply(result.value, plain_range(log, base)), b);
    bool polynomial = whole && p.low >= 0 && p.low <= FEOSM_MAX_PRODUCT_POWER;
    if (!polynomial &&
        !(is_within_ratio(base, GENTLE_RATIO) && is_within_ratio(result.value, exp(GENTLE_GROWTH))))
        result.rough = INFINITY;
    return result;
}

/* Off its cut along the negative x axis, an angle has its extremes at the corners. */
static span angle(const feosm_law *law, const span *y, const span *x, const feosm_law_box *box)
{
    interval u = x->value, v = y->value;
    span result = {.value = {-M_PI, M_PI}};
    if (u.low <= 0 && feosm_interval_holds(v, 0)) {
        add_break(&result, FEOSM_JUMPS, law, box);
        return result;
    }
    result.value = FEOSM_NO_NUMBERS;
    for (int k = 0; k < 4; k++)
        result.value = feosm_interval_include(
            result.value, atan2(k & 1 ? v.high : v.low, k & 2 ? u.high : u.low));
    interval two = feosm_interval_at(2);
    interval radius2 = feosm_interval_add(power_range(u, two), power_range(v, two));
    chain(&result, feosm_interval_divide(u, radius2), y);
    chain(&result, feosm_interval_divide(feosm_interval_negate(v), radius2), x);
    if (!is_within_ratio(radius2, GENTLE_RATIO)) result.rough = INFINITY;
    return result;
}

/* For operations that are NaN wherever an operand is. */
static span arithmetic(const feosm_law *law, const span *a, const span *b, const feosm_law_box *box)
{
    if (is_empty(a) || is_empty(b)) return UNDEFINED;
    switch (law->op) {
    case FEOSM_OP_FUNCTION:
        return function(law, a, box);
    case FEOSM_OP_TABLE:
        return table(law, a, box);
    case FEOSM_OP_ABS:
        return absolute(law, a, box);
    case FEOSM_OP_ADD:
        return sum(a, 1, b);
    case FEOSM_OP_SUBTRACT:
        return sum(a, -1, b);
    case FEOSM_OP_MULTIPLY:
        return product(a, b);
    case FEOSM_OP_DIVIDE:
        return quotient(a, b);
    case FEOSM_OP_POWER:
        return power(law, a, b, box);
    default:
        return angle(law, a, b, box);
    }
}

/* [0, 0], [1, 1], or [0, 1] if the box leaves it open. */
static interval truth(feosm_op op, const span *a, const span *b)
{
    interval x = a->value, y = b->value;
    bool defined = !a->undefined && !b->undefined, exists = !is_empty(a) && !is_empty(b);
    if (op == FEOSM_OP_LESS) return (interval){defined && x.high < y.low, x.low < y.high};
    if (op == FEOSM_OP_LESS_EQUAL)
        return (interval){defined && x.high <= y.low, exists && x.low <= y.high};
    bool always = defined && x.low == x.high && feosm_interval_is(y, x.low);
    bool ever = exists && x.low <= y.high && y.low <= x.high;
    return op == FEOSM_OP_EQUAL ? (interval){always, ever} : (interval){!ever, !always};
}

static span either(const span *a, const span *b)
{
    return (span){.value = feosm_interval_join(a->value, b->value),
                  .slope = feosm_interval_join(a->slope, b->slope),
                  .breaks = a->breaks | b->breaks,
                  .undefined = a->undefined || b->undefined};
}

/* min and max are `a` unless `b` is beyond it, also where `b` is NaN. */
static span extreme(const feosm_law *law, const span *a, const span *b, const feosm_law_box *box)
{
    bool is_max = law->op == FEOSM_OP_MAX;
    interval takes_b = is_max ? truth(FEOSM_OP_LESS, a, b) : truth(FEOSM_OP_LESS, b, a);
    if (takes_b.low == takes_b.high) return takes_b.low ? *b : *a;
    span result = either(a, b);
    result.undefined = a->undefined;
    if (is_max)
        result.value.low = b->undefined ? a->value.low : fmax(a->value.low, b->value.low);
    else
        result.value.high = b->undefined ? a->value.high : fmin(a->value.high, b->value.high);
    add_break(&result, FEOSM_KINKS, law, box);
    if (b->undefined) add_break(&result, FEOSM_JUMPS, law, box);
    return result;
}

static span choice(const feosm_law *law, const feosm_law_box *box)
{
    span condition = feosm_law_walk(law->operand[0], box), zero = constant(0);
    interval holds = truth(FEOSM_OP_NOT_EQUAL, &condition, &zero);
    if (holds.low == holds.high) return feosm_law_walk(law->operand[holds.low ? 1 : 2], box);
    span then = feosm_law_walk(law->operand[1], box);
    span otherwise = feosm_law_walk(law->operand[2], box), result = either(&then, &otherwise);
    result.breaks |= condition.breaks;
    add_break(&result, FEOSM_JUMPS, law->operand[0], box);
    return result;
}

/* A zero such as 0*x may have either sign, which 1/0 and atan2 tell apart. */
static bool is_one_number(const feosm_law *law, const span *s, const feosm_law_box *box)
{
    return is_constant(s) &&
           (s->value.low != 0 || !feosm_law_wide_variables(law, box->low, box->high));
}

/* Kept out of the recursion, whose frames must be small: a long sum is 5,000 levels deep. */
__attribute__((noinline)) static span operation(const feosm_law *law, const span *a, const span *b,
                                                const feosm_law_box *box)
{
    if (is_one_number(law->operand[0], a, box) && is_one_number(law->operand[1], b, box))
        return constant(feosm_law_operate(law, is_empty(a) ? NAN : a->value.low,
                                          is_empty(b) ? NAN : b->value.low));
    if (law->op == FEOSM_OP_MIN || law->op == FEOSM_OP_MAX) return extreme(law, a, b, box);
    span result = {0};
    if (feosm_op_compares(law->op)) {
        result.value = truth(law->op, a, b);
        add_break(&result, FEOSM_JUMPS, law, box);
    } else {
        result = arithmetic(law, a, b, box);
        result.undefined |= a->undefined || b->undefined;
    }
    /* NaN^0 and 1^NaN are 1. */
    if (law->op == FEOSM_OP_POWER && ((a->undefined && feosm_interval_holds(b->value, 0)) ||
                                      (b->undefined && feosm_interval_holds(a->value, 1))))
        result.value = feosm_interval_include(result.value, 1);
    result.breaks |= a->breaks | b->breaks;
    return result;
}

static span variable(feosm_variable v, const feosm_law_box *box)
{
    return (span){.value = {feosm_point_get(box->low, v), feosm_point_get(box->high, v)},
                  .slope = feosm_interval_at(box->along ? feosm_point_get(box->along, v) : 0)};
}

feosm_law_span feosm_law_walk(const feosm_law *law, const feosm_law_box *box)
{
    if (!law || !law->variables) return constant(law ? law->value : 0);
    if (law->op == FEOSM_OP_VARIABLE) return variable(law->index, box);
    span result;
    if (law->op == FEOSM_OP_CHOICE) {
        result = choice(law, box);
    } else {
        span a = feosm_law_walk(law->operand[0], box), b = feosm_law_walk(law->operand[1], box);
        result = operation(law, &a, &b, box);
    }
    if (is_empty(&result)) return UNDEFINED;
    if (is_constant(&result)) return constant(result.value.low);
    double width = result.value.high - result.value.low;
    if (result.undefined || result.rough > width) result.rough = width >= 0 ? width : 0;
    return result;
}

unsigned feosm_law_wide_variables(const feosm_law *law, const feosm_point *low,
                                  const feosm_point *high)
{
    unsigned wide = 0;
    for (feosm_variable v = 0; law && v < FEOSM_N_VARIABLES; v++)
        if (law->variables & 1U << v && feosm_point_get(low, v) < feosm_point_get(high, v))
            wide |= 1U << v;
    return wide;
}
