/* What a feosm_law holds: one operation on other laws. Laws never change once made, so trees may
 * share their branches, and any branch is a law of its own. */
#ifndef FEOSM_FORMULA_TREE_H
#define FEOSM_FORMULA_TREE_H

#include "base/pool.h"
#include "formula/functions.h"
#include "formula/law.h"

/* In the order of feosm_point. */
typedef enum {
    FEOSM_VARIABLE_X,
    FEOSM_VARIABLE_Y,
    FEOSM_VARIABLE_Z,
    FEOSM_VARIABLE_TIME,
    FEOSM_VARIABLE_T,
    FEOSM_VARIABLE_T1,
    FEOSM_VARIABLE_T2,
    FEOSM_VARIABLE_TMEAN1,
    FEOSM_VARIABLE_TMEAN2,
    FEOSM_VARIABLE_DISTANCE,
    FEOSM_N_VARIABLES
} feosm_variable;

extern const char *const feosm_variable_names[FEOSM_N_VARIABLES];

_Static_assert(sizeof(feosm_point) == FEOSM_N_VARIABLES * sizeof(double), "one double for each");

static inline double feosm_point_get(const feosm_point *point, feosm_variable variable)
{
    return *(const double *)((const char *)point + variable * sizeof(double));
}

static inline void feosm_point_set(feosm_point *point, feosm_variable variable, double value)
{
    *(double *)((char *)point + variable * sizeof(double)) = value;
}

/* Of the operands a, b and c. The parser writes -a as -1 * a, a > b as b < a, a && b and a || b as
 * choices, and min and max of many as chains of two. */
typedef enum {
    FEOSM_OP_NUMBER,
    FEOSM_OP_PARAMETER,
    FEOSM_OP_VARIABLE,
    FEOSM_OP_FUNCTION, /* function(a) */
    FEOSM_OP_TABLE,    /* table(a) */
    FEOSM_OP_ABS,
    FEOSM_OP_ADD,
    FEOSM_OP_SUBTRACT,
    FEOSM_OP_MULTIPLY,
    FEOSM_OP_DIVIDE,
    FEOSM_OP_POWER,
    FEOSM_OP_ATAN2,
    FEOSM_OP_MIN,  /* b < a ? b : a */
    FEOSM_OP_MAX,  /* a < b ? b : a */
    FEOSM_OP_LESS, /* these four are worth 1 or 0 */
    FEOSM_OP_LESS_EQUAL,
    FEOSM_OP_EQUAL,
    FEOSM_OP_NOT_EQUAL,
    FEOSM_OP_CHOICE /* a != 0 ? b : c */
} feosm_op;

struct feosm_law {
    feosm_op op;
    unsigned variables; /* bit v: it reads the feosm_variable v */
    unsigned repeated;  /* those that it reads more than once */
    bool reads_parameters;
    double value;                /* of a law that reads no variable */
    const feosm_law *operand[3]; /* NULL after the last */
    union {
        int index; /* of a parameter or a variable */
        const feosm_function *function;
        const struct feosm_table *table;
    };
    const char *where; /* may be NULL */
};

static inline bool feosm_op_compares(feosm_op op)
{
    return op >= FEOSM_OP_LESS && op <= FEOSM_OP_NOT_EQUAL;
}

const feosm_law *feosm_law_variable(feosm_variable variable);

/* Each of these makes a law in `pool`, which borrows its operands. A NULL operand is 0. They return
 * NULL once `err` holds a failure, so a nest of calls needs one check. */
const feosm_law *feosm_law_number(double value, feosm_pool *pool, feosm_error *err);
const feosm_law *feosm_law_combine(feosm_op op, const feosm_law *a, const feosm_law *b,
                                   feosm_pool *pool, feosm_error *err); /* ABS ignores b */
const feosm_law *feosm_law_choice(const feosm_law *condition, const feosm_law *then,
                                  const feosm_law *otherwise, feosm_pool *pool, feosm_error *err);

/* Any other: a copy of `form`, with what it reads and its value worked out from its operands. */
const feosm_law *feosm_law_make(feosm_law form, feosm_pool *pool, feosm_error *err);

/* The same law under another name for messages, which it borrows. */
const feosm_law *feosm_law_named(const feosm_law *law, const char *where, feosm_pool *pool,
                                 feosm_error *err);

/* The same law with these values of the parameters. Tables keep their rows. */
const feosm_law *feosm_law_bind(const feosm_law *law, const feosm_value *parameters,
                                feosm_pool *pool, feosm_error *err);

/* Whether two laws are written alike. */
bool feosm_law_same(const feosm_law *a, const feosm_law *b);

/* The result of a law's own operation on the values of its one or two operands. */
double feosm_law_operate(const feosm_law *law, double a, double b);

#endif
