#include "formula/parser.h"

#include "base/characters.h"
#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char DIGITS[] = "0123456789";

/* From the loosest binding to the tightest. A sign binds just less tightly than a power. */
typedef enum { CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, POWER } precedence;

typedef struct {
    const char *text;
    precedence level;
    feosm_op op;
    bool swapped;
} infix;

static const infix OPERATORS[] = {{"**", POWER, FEOSM_OP_POWER, false},
                                  {"^", POWER, FEOSM_OP_POWER, false},
                                  {"*", PRODUCT, FEOSM_OP_MULTIPLY, false},
                                  {"\u00D7", PRODUCT, FEOSM_OP_MULTIPLY, false},
                                  {"\u00B7", PRODUCT, FEOSM_OP_MULTIPLY, false},
                                  {"/", PRODUCT, FEOSM_OP_DIVIDE, false},
                                  {"+", SUM, FEOSM_OP_ADD, false},
                                  {"-", SUM, FEOSM_OP_SUBTRACT, false},
                                  {"\u2212", SUM, FEOSM_OP_SUBTRACT, false},
                                  {"\u2013", SUM, FEOSM_OP_SUBTRACT, false},
                                  {"<=", COMPARISON, FEOSM_OP_LESS_EQUAL, false},
                                  {">=", COMPARISON, FEOSM_OP_LESS_EQUAL, true},
                                  {"==", COMPARISON, FEOSM_OP_EQUAL, false},
                                  {"!=", COMPARISON, FEOSM_OP_NOT_EQUAL, false},
                                  {"<", COMPARISON, FEOSM_OP_LESS, false},
                                  {">", COMPARISON, FEOSM_OP_LESS, true},
                                  {"&&", AND, FEOSM_OP_CHOICE, false},
                                  {"||", OR, FEOSM_OP_CHOICE, false},
                                  {"?", CHOICE, FEOSM_OP_CHOICE, false}};

/* The functions that are operations of the tree; functions.h has the others. */
typedef struct {
    const char *name;
    feosm_op op;
} named_op;

static const named_op NAMED_OPS[] = {{"min", FEOSM_OP_MIN},
                                     {"max", FEOSM_OP_MAX},
                                     {"pow", FEOSM_OP_POWER},
                                     {"atan2", FEOSM_OP_ATAN2},
                                     {"abs", FEOSM_OP_ABS}};

typedef struct {
    const char *text, *where, *at;
    int depth; /* of parentheses */
    feosm_name_resolver *resolve;
    void *context;
    feosm_pool *pool;
    feosm_error *err;
    feosm_error name_err; /* held back until the grammar has passed */
} parser;

FEOSM_PRINTF(2, 3) static void refuse(parser *p, const char *format, ...)
{
    char cause[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    feosm_error_set(p->err, FEOSM_ERROR_INPUT, "%s = \"%.200s%s\": %s", p->where, p->text,
                    strlen(p->text) > 200 ? "..." : "", cause);
}

/* Moves on by `length` bytes, and past the spaces that follow. */
static void advance(parser *p, size_t length)
{
    for (p->at += length; *p->at == '\n' || feosm_space_length(p->at);)
        p->at += *p->at == '\n' ? 1 : feosm_space_length(p->at);
}

static const infix *find_operator(const char *at)
{
    for (size_t i = 0; i < COUNT(OPERATORS); i++)
        if (*at == *OPERATORS[i].text && feosm_prefix_length(at, OPERATORS[i].text))
            return &OPERATORS[i];
    return NULL;
}

static size_t name_length(const char *text)
{
    if (isdigit((unsigned char)*text)) return 0;
    const char *c = text;
    while (isalnum((unsigned char)*c) || *c == '_' ||
           ((unsigned char)*c >= 0x80 && !feosm_space_length(c) && !find_operator(c)))
        c++;
    return (size_t)(c - text);
}

/* A result's path goes on with parts after dots: names, numbers, or any text in quotes. */
static size_t path_length(const char *text)
{
    const char *c = text + name_length(text);
    while (*c == '.') {
        const char *closing = c[1] == '\'' || c[1] == '"' ? strchr(c + 2, c[1]) : NULL;
        size_t digits = strspn(c + 1, DIGITS), part = digits + name_length(c + 1 + digits);
        if (!closing && !part) break;
        c = closing ? closing + 1 : c + 1 + part;
    }
    return (size_t)(c - text);
}

bool feosm_is_name(const char *text)
{
    return *text && !text[name_length(text)];
}

static size_t number_length(const char *text)
{
    const char *c = text + strspn(text, DIGITS);
    if (*c == '.' && (c > text || isdigit((unsigned char)c[1]))) c += 1 + strspn(c + 1, DIGITS);
    if (c > text && (*c == 'e' || *c == 'E')) {
        const char *digits = c + 1 + (c[1] == '+' || c[1] == '-');
        if (isdigit((unsigned char)*digits)) c = digits + strspn(digits, DIGITS);
    }
    return (size_t)(c - text);
}

/* Passes the ')' or ':' that ends an expression, or arrives at the final NUL. */
static void expect(parser *p, char end)
{
    if (*p->at == end)
        advance(p, end ? 1 : 0);
    else if (*p->at == ':' || (end == ':' && strchr(",)", *p->at)))
        refuse(p, "write a choice as condition ? this : that");
    else if (!*p->at)
        refuse(p, "a ( is never closed; add the )");
    else if (*p->at == ')')
        refuse(p, "a ) has no ( before it; balance them");
    else if (*p->at == ',')
        refuse(p, "a comma only separates the arguments of min, max, pow and atan2; write numbers "
                  "with a decimal point, and no thousands separator");
    else if (*p->at == '=')
        refuse(p,
               "a formula cannot assign with =; give only the right-hand side, or compare with ==");
    else
        refuse(p,
               "an operator (+ - * / ^) must come before \"%.20s\"; write every product with *, "
               "and values in SI without their units",
               p->at);
}

static const feosm_law *read_expression(parser *p, precedence loosest);

/* Reads on from a ( or a comma. */
static const feosm_law *read_argument(parser *p)
{
    if (++p->depth > FEOSM_MAX_PARENTHESES)
        refuse(p, "parentheses are nested deeper than the limit of %d", FEOSM_MAX_PARENTHESES);
    advance(p, 1);
    const feosm_law *law = read_expression(p, CHOICE);
    p->depth--;
    return law;
}

static const feosm_law *read_parentheses(parser *p)
{
    const feosm_law *law = read_argument(p);
    expect(p, ')');
    return law;
}

static const feosm_law *read_arguments(parser *p, const named_op *f)
{
    if (f->op == FEOSM_OP_ABS)
        return feosm_law_combine(f->op, read_parentheses(p), NULL, p->pool, p->err);
    const feosm_law *law = read_argument(p);
    int n_commas = 0;
    bool in_number = false, takes_many = f->op == FEOSM_OP_MIN || f->op == FEOSM_OP_MAX;
    for (; *p->at == ',' && !p->err->status; n_commas++) {
        in_number |= isdigit((unsigned char)p->at[-1]) && isdigit((unsigned char)p->at[1]);
        law = feosm_law_combine(f->op, law, read_argument(p), p->pool, p->err);
    }
    expect(p, ')');
    if (n_commas > 1 && in_number)
        refuse(p, "a comma between digits may be a decimal comma; write a point, or put a space "
                  "after a comma that separates arguments");
    if (n_commas == 0 || (n_commas > 1 && !takes_many))
        refuse(p, "%s takes two arguments%s", f->name, takes_many ? " or more" : "");
    return law;
}

__attribute__((noinline)) static void refuse_function(parser *p, const char *name)
{
    const char *names[COUNT(NAMED_OPS) + FEOSM_N_FUNCTIONS];
    for (size_t i = 0; i < COUNT(names); i++)
        names[i] =
            i < COUNT(NAMED_OPS) ? NAMED_OPS[i].name : feosm_functions[i - COUNT(NAMED_OPS)].name;
    char hint[512];
    feosm_name_hint(name, names, COUNT(names), hint, sizeof hint);
    refuse(p, "\"%.100s\" is not a function; to multiply, write * before the ( (%s)", name, hint);
}

static const feosm_law *read_call(parser *p, const char *name)
{
    for (size_t i = 0; i < COUNT(NAMED_OPS); i++)
        if (!strcmp(name, NAMED_OPS[i].name)) return read_arguments(p, &NAMED_OPS[i]);
    const feosm_function *function = feosm_function_find(name);
    if (!function) refuse_function(p, name);
    const feosm_law *argument = read_parentheses(p);
    feosm_law form = {.op = FEOSM_OP_FUNCTION, .operand = {argument}, .function = function};
    return feosm_law_make(form, p->pool, p->err);
}

static const feosm_law *read_name(parser *p, size_t length)
{
    const char *name = feosm_pool_string(p->pool, p->at, length, p->err);
    if (!name) return NULL;
    advance(p, length);
    if (*p->at == '(') return read_call(p, name);
    if (!strcmp(name, "pi")) return feosm_law_number(M_PI, p->pool, p->err);
    const feosm_law *law = p->name_err.status ? NULL : p->resolve(p->context, name, &p->name_err);
    return law ? law : feosm_law_number(0, p->pool, p->err);
}

static const feosm_law *read_number(parser *p, size_t length)
{
    double value = strtod(p->at, NULL);
    if (isinf(value))
        refuse(p, "%.*s is too large a number; check its exponent", (int)length, p->at);
    advance(p, length);
    return feosm_law_number(value, p->pool, p->err);
}

static const feosm_law *read_signed(parser *p)
{
    bool negative = false;
    while (*p->at == '+' || feosm_minus_length(p->at)) {
        negative ^= *p->at != '+';
        advance(p, *p->at == '+' ? 1 : feosm_minus_length(p->at));
    }
    const feosm_law *law = read_expression(p, POWER);
    if (!negative) return law;
    return feosm_law_combine(FEOSM_OP_MULTIPLY, feosm_law_number(-1, p->pool, p->err), law, p->pool,
                             p->err);
}

static const feosm_law *read_operand(parser *p)
{
    if (*p->at == '+' || feosm_minus_length(p->at)) return read_signed(p);
    if (*p->at == '(') return read_parentheses(p);
    if (number_length(p->at)) return read_number(p, number_length(p->at));
    if (name_length(p->at)) return read_name(p, path_length(p->at));
    if (*p->at)
        refuse(p, "a number, a name or ( must come before \"%.20s\"", p->at);
    else
        refuse(p, "it ends where a number or a name is due; complete it");
    return NULL;
}

static const feosm_law *read_choice(parser *p, const feosm_law *condition)
{
    const feosm_law *then = read_expression(p, CHOICE);
    expect(p, ':');
    return feosm_law_choice(condition, then, read_expression(p, CHOICE), p->pool, p->err);
}

/* a && b is a ? (b != 0) : 0, and a || b is a ? 1 : (b != 0). */
static const feosm_law *read_logic(parser *p, const feosm_law *a, precedence level)
{
    const feosm_law *b = read_expression(p, level + 1);
    if (b && !feosm_op_compares(b->op))
        b = feosm_law_combine(FEOSM_OP_NOT_EQUAL, b, NULL, p->pool, p->err);
    if (level == AND) return feosm_law_choice(a, b, NULL, p->pool, p->err);
    return feosm_law_choice(a, feosm_law_number(1, p->pool, p->err), b, p->pool, p->err);
}

/* Whether a law is 0 wherever its condition fails: a comparison, or c ? a : 0. */
static bool is_switch(const feosm_law *law)
{
    if (law->op != FEOSM_OP_CHOICE) return feosm_op_compares(law->op);
    return law->operand[2]->op == FEOSM_OP_NUMBER && law->operand[2]->value == 0;
}

/* (t > 2) * f is t > 2 ? f : 0, so f may overflow or be undefined while it is switched off. */
static const feosm_law *multiply(parser *p, const feosm_law *a, const feosm_law *b)
{
    if (p->err->status) return NULL;
    if (!is_switch(a) && !is_switch(b))
        return feosm_law_combine(FEOSM_OP_MULTIPLY, a, b, p->pool, p->err);
    const feosm_law *gate = is_switch(a) ? a : b, *factor = gate == a ? b : a;
    if (gate->op != FEOSM_OP_CHOICE) return feosm_law_choice(gate, factor, NULL, p->pool, p->err);
    return feosm_law_choice(gate->operand[0], multiply(p, gate->operand[1], factor), NULL, p->pool,
                            p->err);
}

/* Reads what follows an operator. Powers and choices group from the right. */
static const feosm_law *read_operation(parser *p, const feosm_law *a, const infix *found)
{
    if (found->level == CHOICE) return read_choice(p, a);
    if (found->level <= AND) return read_logic(p, a, found->level);
    const feosm_law *b = read_expression(p, found->level == POWER ? POWER : found->level + 1);
    const infix *next = find_operator(p->at);
    if (found->level == COMPARISON && next && next->level == COMPARISON)
        refuse(p, "comparisons do not chain; write 300 < T && T < 400");
    if (found->op == FEOSM_OP_MULTIPLY) return multiply(p, a, b);
    return feosm_law_combine(found->op, found->swapped ? b : a, found->swapped ? a : b, p->pool,
                             p->err);
}

/* Reads up to the first operator that binds less tightly than `loosest`. */
static const feosm_law *read_expression(parser *p, precedence loosest)
{
    const feosm_law *law = p->err->status ? NULL : read_operand(p);
    while (!p->err->status) {
        const infix *found = find_operator(p->at);
        if (!found || found->level < loosest) break;
        advance(p, strlen(found->text));
        law = read_operation(p, law, found);
    }
    return law;
}

const feosm_law *feosm_formula_parse(const char *text, const char *where,
                                     feosm_name_resolver *resolve, void *context, feosm_pool *pool,
                                     feosm_error *err)
{
    parser p = {text, where, text, 0, resolve, context, pool, err, {0}};
    if (strlen(text) > FEOSM_MAX_FORMULA_LENGTH)
        refuse(&p,
               "it is longer than the limit of %d bytes; give many values of T or of time as a "
               "table, { file = \"values.csv\" }; write a pulse that repeats once, with t - "
               "period*floor(t/period) for t; give places that differ their own groups in the mesh",
               FEOSM_MAX_FORMULA_LENGTH);
    advance(&p, 0);
    const feosm_law *law = read_expression(&p, CHOICE);
    expect(&p, '\0');
    if (p.name_err.status) feosm_error_set(err, p.name_err.status, "%s", p.name_err.message);
    return err->status ? NULL : law;
}
