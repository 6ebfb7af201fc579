/* The value of a law, and its derivative. */
#include "base/machine.h"
#include "formula/table.h"
#include "formula/tree.h"

#include <string.h>

/* `op` is the law's, and a constant where the caller knows it. */
FEOSM_KERNEL double operate(const feosm_law *law, feosm_op op, double a, double b)
{
    switch (op) {
    case FEOSM_OP_FUNCTION:
        return law->function->value(a);
    case FEOSM_OP_TABLE:
        return feosm_table_value(law->table, a);
    case FEOSM_OP_ABS:
        return fabs(a);
    case FEOSM_OP_ADD:
        return a + b;
    case FEOSM_OP_SUBTRACT:
        return a - b;
    case FEOSM_OP_MULTIPLY:
        return a * b;
    case FEOSM_OP_DIVIDE:
        return a / b;
    case FEOSM_OP_POWER:
        return feosm_power(a, b);
    case FEOSM_OP_ATAN2:
        return atan2(a, b);
    case FEOSM_OP_MIN:
        return b < a ? b : a;
    case FEOSM_OP_MAX:
        return a < b ? b : a;
    case FEOSM_OP_LESS:
        return a < b;
    case FEOSM_OP_LESS_EQUAL:
        return a <= b;
    case FEOSM_OP_EQUAL:
        return a == b;
    default:
        return a != b;
    }
}

double feosm_law_operate(const feosm_law *law, double a, double b)
{
    return operate(law, law->op, a, b);
}

static double branch_value(const feosm_law *law, const feosm_point *at);

/* Half of a tree is leaves, which need no call. */
static inline double value_of(const feosm_law *law, const feosm_point *at)
{
    if (!law->variables) return law->value;
    return law->op == FEOSM_OP_VARIABLE ? feosm_point_get(at, law->index) : branch_value(law, at);
}

static double branch_value(const feosm_law *law, const feosm_point *at)
{
    double a = value_of(law->operand[0], at);
    /* Most operations are these two, and tests cost less than a switch. */
    if (law->op == FEOSM_OP_MULTIPLY) return a * value_of(law->operand[1], at);
    if (law->op == FEOSM_OP_ADD) return a + value_of(law->operand[1], at);
    if (law->op == FEOSM_OP_CHOICE) return value_of(law->operand[a != 0 ? 1 : 2], at);
    return operate(law, law->op, a, law->operand[1] ? value_of(law->operand[1], at) : 0);
}

double feosm_law_value(const feosm_law *law, const feosm_point *at)
{
    return law ? value_of(law, at) : 0;
}

static inline const double *variable_values(const feosm_law *law, const feosm_points *at)
{
    return law->index == FEOSM_VARIABLE_T ? at->T : at->x[law->index];
}

/* Returns the values of an operand: a variable's own, or else `room`, filled. */
static inline const double *values_of(const feosm_law *law, const feosm_points *at, double *room)
{
    if (law && law->op == FEOSM_OP_VARIABLE && law->index != FEOSM_VARIABLE_TIME)
        return variable_values(law, at);
    feosm_law_values(law, at, room);
    return room;
}

FEOSM_KERNEL void operate_on_all(const feosm_law *law, feosm_op op, int count, const double *a,
                                 const double *b, double *values)
{
#pragma omp simd
    for (int i = 0; i < count; i++)
        values[i] = operate(law, op, a[i], b[i]);
}

/* Applies a law to the values of its first operand, which may be `values`. Both sides of a choice
 * are evaluated, since neither can fail. The room stays off the stack of a long sum's terms. */
FEOSM_VECTORISED __attribute__((noinline)) static void
operate_on_first(const feosm_law *law, const feosm_points *at, const double *a, double *values)
{
    double room[2][FEOSM_BATCH];
    const double *b = law->operand[1] ? values_of(law->operand[1], at, room[0]) : a;
    const double *c = law->op == FEOSM_OP_CHOICE ? values_of(law->operand[2], at, room[1]) : a;
    if (law->op == FEOSM_OP_CHOICE)
        for (int i = 0; i < at->count; i++)
            values[i] = a[i] != 0 ? b[i] : c[i];
    else if (law->op == FEOSM_OP_ADD)
        operate_on_all(law, FEOSM_OP_ADD, at->count, a, b, values);
    else if (law->op == FEOSM_OP_SUBTRACT)
        operate_on_all(law, FEOSM_OP_SUBTRACT, at->count, a, b, values);
    else if (law->op == FEOSM_OP_MULTIPLY)
        operate_on_all(law, FEOSM_OP_MULTIPLY, at->count, a, b, values);
    else if (law->op == FEOSM_OP_DIVIDE)
        operate_on_all(law, FEOSM_OP_DIVIDE, at->count, a, b, values);
    else
        operate_on_all(law, law->op, at->count, a, b, values);
}

void feosm_law_values(const feosm_law *law, const feosm_points *at, double *values)
{
    if (!law || !(law->variables & ~(1U << FEOSM_VARIABLE_TIME))) {
        const double value = !law             ? 0
                             : law->variables ? value_of(law, &(feosm_point){.t = at->t})
                                              : law->value;
        for (int i = 0; i < at->count; i++)
            values[i] = value;
    } else if (law->op == FEOSM_OP_VARIABLE) {
        memcpy(values, variable_values(law, at), (size_t)at->count * sizeof *values);
    } else {
        operate_on_first(law, at, values_of(law->operand[0], at, values), values);
    }
}

typedef struct {
    double value, rate;
} dual;

/* One term of the chain rule. A vertical tangent counts for nothing, as a jump does. */
static double chain(double partial, double rate)
{
    return isfinite(partial) ? feosm_times(partial, rate) : 0;
}

/* At a fixed argument, a row that moves to the right lowers a rising ramp. Rows read no variable,
 * so any point will do. */
static double row_rate(const feosm_table *table, int row, double slope,
                       const feosm_direction *along)
{
    return feosm_law_derivative(table->laws[2 * row + 1], &along->point, along) -
           slope * feosm_law_derivative(table->laws[2 * row], &along->point, along);
}

static double table_rate(const feosm_table *table, dual a, const feosm_direction *along)
{
    int piece = feosm_table_piece(table, a.value);
    double slope = feosm_table_slope(table, piece), rate = slope * a.rate;
    if (!table->laws || !along->parameters) return rate;
    double left = row_rate(table, piece ? piece - 1 : 0, slope, along);
    if (table->steps || piece == 0 || piece == table->count) return left;
    const double *x = table->argument + piece - 1;
    double share = (a.value - x[0]) / (x[1] - x[0]);
    return rate + left + share * (row_rate(table, piece, slope, along) - left);
}

static double power_rate(dual a, dual b, double value)
{
    double rate = a.rate ? chain(b.value * feosm_power(a.value, b.value - 1), a.rate) : 0;
    return b.rate ? rate + chain(value * log(a.value), b.rate) : rate;
}

static double rate_of(const feosm_law *law, dual a, dual b, double value)
{
    switch (law->op) {
    case FEOSM_OP_FUNCTION:
        return law->function->derivative ? chain(law->function->derivative(a.value), a.rate) : 0;
    case FEOSM_OP_ABS:
        return ((a.value > 0) - (a.value < 0)) * a.rate;
    case FEOSM_OP_ADD:
        return a.rate + b.rate;
    case FEOSM_OP_SUBTRACT:
        return a.rate - b.rate;
    case FEOSM_OP_MULTIPLY:
        return chain(b.value, a.rate) + chain(a.value, b.rate);
    case FEOSM_OP_DIVIDE:
        return chain(1 / b.value, a.rate - chain(value, b.rate));
    case FEOSM_OP_POWER:
        return power_rate(a, b, value);
    case FEOSM_OP_ATAN2:
        return chain(1 / (a.value * a.value + b.value * b.value),
                     chain(b.value, a.rate) - chain(a.value, b.rate));
    case FEOSM_OP_MIN:
        return b.value < a.value ? b.rate : a.rate;
    case FEOSM_OP_MAX:
        return a.value < b.value ? b.rate : a.rate;
    default:
        return 0;
    }
}

static dual differentiate(const feosm_law *law, const feosm_point *at, const feosm_direction *along)
{
    if (!law) return (dual){0, 0};
    if (!law->variables && !(law->reads_parameters && along->parameters))
        return (dual){law->value, 0};
    if (law->op == FEOSM_OP_PARAMETER) return (dual){law->value, along->parameters[law->index]};
    if (law->op == FEOSM_OP_VARIABLE)
        return (dual){feosm_point_get(at, law->index), feosm_point_get(&along->point, law->index)};
    if (law->op == FEOSM_OP_CHOICE)
        return differentiate(law->operand[value_of(law->operand[0], at) != 0 ? 1 : 2], at, along);
    dual a = differentiate(law->operand[0], at, along);
    dual b = differentiate(law->operand[1], at, along);
    double value = operate(law, law->op, a.value, b.value);
    if (law->op == FEOSM_OP_TABLE) return (dual){value, table_rate(law->table, a, along)};
    return (dual){value, a.rate || b.rate ? rate_of(law, a, b, value) : 0};
}

double feosm_law_derivative(const feosm_law *law, const feosm_point *at,
                            const feosm_direction *along)
{
    double rate = differentiate(law, at, along).rate;
    return isfinite(rate) ? rate : 0;
}
