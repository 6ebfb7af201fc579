/* Numbers, parameters and laws. */
#include "case/reader.h"

#include "base/text.h"

enum { MOST_DEPTH = 200 };

static double value_of(void *context, size_t parameter)
{
    feosm_reader *r = context;
    r->parameters[parameter].used = true;
    return feosm_read_parameter(r, parameter);
}

static void refuse_cycle(feosm_reader *r, size_t index)
{
    feosm_text names = {0};
    for (int i = 0; i < r->setup->n_parameters; i++)
        if (r->parameters[i].progress == FEOSM_READING)
            feosm_text_add(&names, r->err, "%s%s", names.length ? ", " : "", r->names[i]);
    if (!r->err->status)
        feosm_reader_refuse(
            r, r->parameters[index].source,
            "depends on itself, in a cycle among the parameters %.500s; give one of "
            "them a number",
            names.data);
    feosm_free(names.data);
}

double feosm_read_parameter(feosm_reader *r, size_t index)
{
    feosm_parameter_state *state = &r->parameters[index];
    if (state->progress == FEOSM_READING) refuse_cycle(r, index);
    if (r->depth == MOST_DEPTH)
        feosm_reader_refuse(
            r, state->source,
            "ends a chain of more than %d parameters; list each after those it uses", MOST_DEPTH);
    if (state->progress == FEOSM_UNREAD && !r->err->status) {
        state->progress = FEOSM_READING;
        r->depth++;
        r->setup->parameters[index].value = feosm_read_number(r, state->source, FEOSM_FINITE, 0);
        r->depth--;
        state->progress = FEOSM_READ;
    }
    return r->setup->parameters[index].value;
}

static void read_formula(feosm_reader *r, const char *text, unsigned allowed, feosm_law *law)
{
    struct feosm_setup_storage *storage = r->setup->storage;
    feosm_scope scope = {allowed, (size_t)r->setup->n_parameters, r->names, value_of, r};
    feosm_formula *formula = NULL;
    if (feosm_formula_create(text, &scope, law->where, &formula, r->err)) return;
    if (!feosm_formula_uses(formula)) {
        law->constant = feosm_formula_value(formula, &(feosm_point){0});
    } else if (!feosm_reserve(&storage->formulas, &storage->formula_capacity,
                              storage->n_formulas + 1, sizeof(feosm_formula *), r->err)) {
        law->formula = storage->formulas[storage->n_formulas++] = formula;
        law->uses = feosm_formula_uses(formula);
        return;
    }
    feosm_formula_destroy(formula);
}

static void fill_law(feosm_reader *r, const feosm_node *node, unsigned allowed, feosm_range range,
                     feosm_law *law)
{
    bool plain = node->kind == FEOSM_NODE_NUMBER && !allowed;
    law->constant = node->number;
    if (plain && feosm_range_holds(range, node->number)) return;
    law->where = feosm_reader_where(r, node);
    law->in_contact = allowed & FEOSM_USES_FACES;
    if (r->err->status) return;
    if (node->kind == FEOSM_NODE_STRING)
        read_formula(r, node->text, allowed, law);
    else if (node->kind == FEOSM_NODE_TABLE && (allowed & FEOSM_USES_T))
        feosm_read_tabulated(r, node, range, law);
    else if (node->kind != FEOSM_NODE_NUMBER)
        feosm_reader_refuse(r, node, "must be a number or a formula in quotes%s",
                            allowed & FEOSM_USES_T ? ", or { table = [[T, value], ...] }" : "");
    if (!law->uses) feosm_law_checked(law, &(feosm_point){0}, range, r->err);
}

double feosm_read_number(feosm_reader *r, const feosm_node *node, feosm_range range,
                         double fallback)
{
    feosm_law law = {0};
    if (!node || r->err->status) return fallback;
    fill_law(r, node, 0, range, &law);
    return r->err->status ? fallback : law.constant;
}

double feosm_read_integer(feosm_reader *r, const feosm_node *node, double least, double most,
                          double fallback)
{
    double value = feosm_read_number(r, node, FEOSM_FINITE, fallback);
    if (!node || (value == floor(value) && value >= least && value <= most)) return value;
    feosm_reader_refuse(r, node, "is %g; give a whole number from %.0f to %.0f", value, least,
                        most);
    return fallback;
}

const feosm_law *feosm_read_law(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                feosm_range range)
{
    feosm_law *law = node ? FEOSM_READER_NEW(r, feosm_law, 1) : NULL;
    if (!law) return NULL;
    fill_law(r, node, allowed, range, law);
    if ((law->uses & FEOSM_USES_TIME) && !r->setup->time.transient)
        feosm_tell(r->options, FEOSM_WARNING,
                   "%s uses the time t, which is 0 in a case without [time]; the temperature is T",
                   law->where);
    return r->err->status ? NULL : law;
}
