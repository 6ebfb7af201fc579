#include "formula/separate.h"

#include "formula/tree.h"

#include <string.h>

enum { SCALE, TIME, SPACE, RESPONSE, N_FACTORS };

typedef struct {
    const feosm_law *factor[N_FACTORS];
} product;

/* The products of each branch are appended, and then rewritten by the operation above it. */
typedef struct {
    product list[FEOSM_MOST_PRODUCTS];
    int count;
    feosm_pool *pool;
    feosm_error *err;
} sum;

static int place_of(const feosm_law *law)
{
    unsigned uses = feosm_law_uses(law);
    if (uses & (FEOSM_USES_T | FEOSM_USES_MEANS)) return RESPONSE;
    return uses & FEOSM_USES_POSITION ? SPACE : uses ? TIME : SCALE;
}

static const feosm_law *times(const sum *s, const feosm_law *a, const feosm_law *b)
{
    if (!a || !b) return a ? a : b;
    return feosm_law_combine(FEOSM_OP_MULTIPLY, a, b, s->pool, s->err);
}

static void multiply(const sum *s, product *p, const feosm_law *law)
{
    p->factor[place_of(law)] = times(s, p->factor[place_of(law)], law);
}

static void negate_from(sum *s, int first)
{
    for (int i = first; i < s->count; i++)
        multiply(s, &s->list[i], feosm_law_number(-1, s->pool, s->err));
}

/* Multiplies out the products from `first` by those from `second`. */
static bool expand(sum *s, int first, int second)
{
    product result[FEOSM_MOST_PRODUCTS];
    int count = 0;
    if (first + (second - first) * (s->count - second) > FEOSM_MOST_PRODUCTS) return false;
    for (int i = first; i < second; i++)
        for (int j = second; j < s->count; j++, count++)
            for (int k = 0; k < N_FACTORS; k++)
                result[count].factor[k] = times(s, s->list[i].factor[k], s->list[j].factor[k]);
    memcpy(s->list + first, result, count * sizeof *result);
    s->count = first + count;
    return true;
}

static void invert(const sum *s, product *p)
{
    for (int k = 0; k < N_FACTORS; k++)
        if (p->factor[k])
            p->factor[k] = feosm_law_combine(FEOSM_OP_DIVIDE, feosm_law_number(1, s->pool, s->err),
                                             p->factor[k], s->pool, s->err);
}

/* Makes a product 0 unless the condition's truth is `holds`. The factors that read what the
 * condition reads go under it, since they may be undefined elsewhere. */
static void guard(const sum *s, product *p, const feosm_law *condition, bool holds)
{
    const feosm_law *guarded = NULL;
    for (int k = 0; k < N_FACTORS; k++) {
        if (!(feosm_law_uses(p->factor[k]) & feosm_law_uses(condition))) continue;
        guarded = times(s, guarded, p->factor[k]);
        p->factor[k] = NULL;
    }
    if (!guarded) guarded = feosm_law_number(1, s->pool, s->err);
    multiply(s, p,
             feosm_law_choice(condition, holds ? guarded : NULL, holds ? NULL : guarded, s->pool,
                              s->err));
}

static bool is_mixed(const feosm_law *law)
{
    unsigned uses = feosm_law_uses(law);
    return uses & (uses - 1);
}

static bool append(sum *s, const feosm_law *law);

/* A list of conditions, each with the truth that it must have. */
typedef struct clause {
    const feosm_law *condition;
    bool holds;
    const struct clause *next;
} clause;

/* Appends `law` where all clauses are met. A mixed && or || is a choice, and is taken apart. */
static bool append_where(sum *s, const feosm_law *law, const clause *where)
{
    if (!where) return append(s, law);
    const feosm_law *condition = where->condition, *const *part = condition->operand;
    if (!condition->variables)
        return (condition->value != 0) != where->holds || append_where(s, law, where->next);
    if (condition->op == FEOSM_OP_NOT_EQUAL && feosm_law_is_zero(part[1]))
        return append_where(s, law, &(clause){part[0], where->holds, where->next});
    if (condition->op == FEOSM_OP_CHOICE && is_mixed(condition)) {
        clause then = {part[0], true, where->next}, otherwise = {part[0], false, where->next};
        return append_where(s, law, &(clause){part[1], where->holds, &then}) &&
               append_where(s, law, &(clause){part[2], where->holds, &otherwise});
    }
    int first = s->count;
    if (!append_where(s, law, where->next)) return false;
    for (int i = first; i < s->count; i++)
        guard(s, &s->list[i], condition, where->holds);
    return true;
}

static bool append_parts(sum *s, const feosm_law *law)
{
    const feosm_law *const *operand = law->operand;
    if (law->op == FEOSM_OP_CHOICE)
        return append_where(s, operand[1], &(clause){operand[0], true, NULL}) &&
               append_where(s, operand[2], &(clause){operand[0], false, NULL});
    int first = s->count;
    if (law->op < FEOSM_OP_ADD || law->op > FEOSM_OP_DIVIDE || !append(s, operand[0])) return false;
    int second = s->count;
    if (!append(s, operand[1])) return false;
    if (law->op == FEOSM_OP_SUBTRACT) negate_from(s, second);
    if (law->op == FEOSM_OP_DIVIDE && s->count != second + 1) return false;
    if (law->op == FEOSM_OP_DIVIDE) invert(s, &s->list[second]);
    return law->op == FEOSM_OP_ADD || law->op == FEOSM_OP_SUBTRACT || expand(s, first, second);
}

/* Returns false if there is no room. */
static bool append(sum *s, const feosm_law *law)
{
    int first = s->count;
    if (!law || (law->op == FEOSM_OP_NUMBER && law->value == 0)) return true;
    if (is_mixed(law) && append_parts(s, law)) return true;
    s->count = first;
    if (first == FEOSM_MOST_PRODUCTS) return false;
    s->list[s->count] = (product){{NULL}};
    multiply(s, &s->list[s->count++], law);
    return true;
}

int feosm_law_separate(const feosm_law *law, feosm_product products[FEOSM_MOST_PRODUCTS],
                       feosm_pool *pool, feosm_error *err)
{
    sum s = {.pool = pool, .err = err};
    append(&s, law);
    for (int i = 0; i < s.count; i++) {
        const feosm_law **factor = s.list[i].factor;
        for (int k = SPACE; k < N_FACTORS; k++) {
            if (!(feosm_law_uses(factor[k]) & FEOSM_USES_TIME)) continue;
            factor[k] = times(&s, factor[TIME], factor[k]);
            factor[TIME] = NULL;
        }
        products[i] = (feosm_product){factor[SCALE], factor[TIME], factor[SPACE], factor[RESPONSE]};
    }
    return err->status ? 0 : s.count;
}
