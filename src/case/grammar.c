#include "case/grammar.h"

#include "case/encoding.h"
#include "case/limits.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char DIGITS[] = "0123456789";

/* The first two take two or more arguments, the next two take two, and the rest one. */
static const char *const FUNCTIONS[] = {
    "min",  "max",   "pow",   "atan2", "exp", "log",  "ln",    "log10", "log2", "sqrt",
    "abs",  "sign",  "sin",   "cos",   "tan", "asin", "acos",  "atan",  "sinh", "cosh",
    "tanh", "asinh", "acosh", "atanh", "erf", "erfc", "floor", "ceil",  "rint"};
enum { FIRST_BINARY = 2, FIRST_UNARY = 4, NO_FUNCTION = -1 };

typedef enum { ARITHMETIC, COMPARISON, LOGIC } operator_kind;
typedef struct {
    const char *written, *meant;
    operator_kind kind;
} infix;

static const infix OPERATORS[] = {{"**", "^", ARITHMETIC},     {"^", "^", ARITHMETIC},
                                  {"*", "*", ARITHMETIC},      {"\u00D7", "*", ARITHMETIC},
                                  {"\u00B7", "*", ARITHMETIC}, {"/", "/", ARITHMETIC},
                                  {"+", "+", ARITHMETIC},      {"-", "-", ARITHMETIC},
                                  {"\u2212", "-", ARITHMETIC}, {"\u2013", "-", ARITHMETIC},
                                  {"<=", "<=", COMPARISON},    {">=", ">=", COMPARISON},
                                  {"==", "==", COMPARISON},    {"!=", "!=", COMPARISON},
                                  {"<", "<", COMPARISON},      {">", ">", COMPARISON},
                                  {"&&", "&&", LOGIC},         {"||", "||", LOGIC},
                                  {"?", "?", LOGIC},           {":", ":", LOGIC}};

/* What lies between a pair of parentheses. */
typedef struct {
    int function, n_commas, open_questions;
    bool compared, comma_in_number;
    bool joined; /* the operand follows && or || */
} group;

typedef struct {
    const feosm_node *node;
    const char *at;
    group groups[FEOSM_MAX_PARENTHESES + 1], *group;
    feosm_expression *out;
    feosm_error *err;
} scanner;

FEOSM_PRINTF(2, 3) static void refuse(scanner *s, const char *format, ...)
{
    char cause[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    const char *text = s->node->text;
    feosm_node_refuse(s->node, s->err, "= \"%.200s%s\": %s", text, strlen(text) > 200 ? "..." : "",
                      cause);
}

static void emit(scanner *s, const char *text, size_t consumed)
{
    feosm_text_add(&s->out->text, s->err, "%s", text);
    s->at += consumed;
}

static const char *skip_spaces(const char *at)
{
    while (feosm_space_length(at) || *at == '\n')
        at += *at == '\n' ? 1 : feosm_space_length(at);
    return at;
}

static const infix *find_operator(const char *at)
{
    for (size_t i = 0; i < COUNT(OPERATORS); i++)
        if (feosm_prefix_length(at, OPERATORS[i].written)) return &OPERATORS[i];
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

static void read_number(scanner *s, size_t length)
{
    if (isinf(strtod(s->at, NULL)))
        refuse(s, "%.*s is too large a number; check its exponent", (int)length, s->at);
    feosm_text_add(&s->out->text, s->err, "%.*s", (int)length, s->at);
    s->at += length;
}

static void open_group(scanner *s, int function)
{
    if (s->group == s->groups + FEOSM_MAX_PARENTHESES)
        refuse(s, "parentheses are nested deeper than the limit of %d", FEOSM_MAX_PARENTHESES);
    else
        *++s->group = (group){.function = function};
    emit(s, "(", 1);
}

static void read_function(scanner *s, const char *name)
{
    for (size_t i = 0; i < COUNT(FUNCTIONS); i++)
        if (!strcmp(name, FUNCTIONS[i])) {
            emit(s, name, 0);
            open_group(s, (int)i);
            return;
        }
    char hint[512];
    feosm_name_hint(name, FUNCTIONS, COUNT(FUNCTIONS), hint, sizeof hint);
    refuse(s, "\"%.100s\" is not a function; to multiply, write * before the ( (%s)", name, hint);
}

static void read_variable(scanner *s, const char *name)
{
    feosm_expression *out = s->out;
    size_t i = 0;
    while (i < out->n_names && strcmp(out->names[i], name) != 0)
        i++;
    if (feosm_reserve(&out->names, &out->capacity, i + 1, sizeof *out->names, s->err)) return;
    if (i == out->n_names) out->names[out->n_names++] = name;
    feosm_text_add(&out->text, s->err, "v%zu", i);
}

/* Returns whether the name is a value, not a function. */
static bool read_name(scanner *s, size_t length)
{
    const char *name = feosm_pool_string(&s->out->pool, s->at, length, s->err);
    if (!name) return false;
    s->at = skip_spaces(s->at + length);
    bool is_value = *s->at != '(';
    if (!is_value)
        read_function(s, name);
    else if (!strcmp(name, "pi"))
        emit(s, name, 0);
    else
        read_variable(s, name);
    return is_value;
}

/* muparser takes only one sign in a row. */
static void read_signs(scanner *s)
{
    bool negative = false;
    while (*s->at == '+' || feosm_minus_length(s->at)) {
        negative ^= *s->at != '+';
        s->at = skip_spaces(s->at + (*s->at == '+' ? 1 : feosm_minus_length(s->at)));
    }
    if (negative) emit(s, "-", 0);
}

/* Reads where a value is due, and returns whether one is complete. */
static bool read_operand(scanner *s)
{
    read_signs(s);
    size_t length = number_length(s->at);
    if (length) {
        read_number(s, length);
        return true;
    }
    length = name_length(s->at);
    if (length) return read_name(s, length);
    if (*s->at == '(')
        open_group(s, NO_FUNCTION);
    else if (*s->at)
        refuse(s, "a number, a name or ( must come before \"%.20s\"", s->at);
    else
        refuse(s, "it ends where a number or a name is due; complete it");
    return false;
}

/* When muparser folds constants it takes 0.5 && 1 for 0 && 1, so each operand is compared with 0.
 */
static void end_condition(scanner *s, bool joins)
{
    if (joins || s->group->joined) emit(s, "!=0", 0);
    s->group->joined = joins;
}

static void end_argument(scanner *s)
{
    end_condition(s, false);
    if (s->group->open_questions) refuse(s, "write a choice as condition ? this : that");
    s->group->compared = false;
}

static void read_comma(scanner *s)
{
    end_argument(s);
    if (s->group->function == NO_FUNCTION || s->group->function >= FIRST_UNARY)
        refuse(s, "a comma only separates the arguments of min, max, pow and atan2; write numbers "
                  "with a decimal point, and no thousands separator");
    s->group->n_commas++;
    s->group->comma_in_number |=
        isdigit((unsigned char)s->at[-1]) && isdigit((unsigned char)s->at[1]);
    emit(s, ",", 1);
}

static void close_group(scanner *s)
{
    const group *g = s->group;
    end_argument(s);
    if (g == s->groups) {
        refuse(s, "a ) has no ( before it; balance them");
        return;
    }
    if (g->n_commas > 1 && g->comma_in_number)
        refuse(s, "a comma between digits may be a decimal comma; write a point, or put a space "
                  "after a comma that separates arguments");
    if (g->function != NO_FUNCTION && g->function < FIRST_UNARY &&
        (g->n_commas == 0 || (g->n_commas > 1 && g->function >= FIRST_BINARY)))
        refuse(s, "%s takes two arguments%s", FUNCTIONS[g->function],
               g->function < FIRST_BINARY ? " or more" : "");
    s->group--;
    emit(s, ")", 1);
}

static void read_infix(scanner *s, const infix *found)
{
    group *g = s->group;
    if (found->kind == COMPARISON && g->compared)
        refuse(s, "comparisons do not chain; write 300 < T && T < 400");
    if (found->kind != ARITHMETIC) g->compared = found->kind == COMPARISON;
    if (found->kind == LOGIC) end_condition(s, *s->at == '&' || *s->at == '|');
    g->open_questions += (*s->at == '?') - (*s->at == ':');
    if (g->open_questions < 0) end_argument(s);
    emit(s, found->meant, strlen(found->written));
}

/* Reads what follows a value, and returns whether a value is still complete. */
static bool read_operator(scanner *s)
{
    const infix *found = find_operator(s->at);
    bool closes = *s->at == ')';
    if (found)
        read_infix(s, found);
    else if (closes)
        close_group(s);
    else if (*s->at == ',')
        read_comma(s);
    else if (*s->at == '=')
        refuse(s,
               "a formula cannot assign with =; give only the right-hand side, or compare with ==");
    else
        refuse(
            s,
            "an operator (+ - * / ^) must come before \"%.20s\"; write every product with *, and "
            "values in SI without their units",
            s->at);
    return closes;
}

feosm_status feosm_expression_read(const feosm_node *node, feosm_expression *out, feosm_error *err)
{
    scanner s = {.node = node, .at = node->text, .out = out, .err = err};
    s.group = s.groups;
    s.group->function = NO_FUNCTION;
    if (strlen(s.at) > FEOSM_MAX_FORMULA_LENGTH)
        refuse(&s, "it is longer than the limit of %d bytes; move parts of it to [parameters]",
               FEOSM_MAX_FORMULA_LENGTH);
    for (bool complete = false; !err->status;) {
        s.at = skip_spaces(s.at);
        if (complete && !*s.at) break;
        complete = complete ? read_operator(&s) : read_operand(&s);
    }
    if (s.group != s.groups) refuse(&s, "a ( is never closed; add the )");
    end_argument(&s);
    return err->status;
}

void feosm_expression_release(feosm_expression *expression)
{
    feosm_free(expression->text.data);
    feosm_free(expression->names);
    feosm_pool_release(&expression->pool);
}
