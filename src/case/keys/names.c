#include "case/keys/names.h"

#include "base/text.h"
#include "formula/parser.h"

#include <string.h>

typedef struct {
    const feosm_node *node, *parameters;
    bool *is_read;
    unsigned allowed;
    feosm_pool *pool;
} scope;

/* FEOSM_N_VARIABLES if there is none of that name. */
static feosm_variable find_variable(const char *name)
{
    feosm_variable v = 0;
    while (v < FEOSM_N_VARIABLES && strcmp(name, feosm_variable_names[v]) != 0)
        v++;
    return v;
}

static bool is_of_contacts(feosm_variable v)
{
    return v > FEOSM_VARIABLE_T && v != FEOSM_VARIABLE_DISTANCE;
}

static bool is_allowed(feosm_variable v, unsigned allowed)
{
    if (v == FEOSM_N_VARIABLES) return false;
    return allowed & (is_of_contacts(v) ? FEOSM_USES_MEANS : feosm_law_uses(feosm_law_variable(v)));
}

bool feosm_name_is_reserved(const char *name)
{
    return find_variable(name) <= FEOSM_VARIABLE_T || !strcmp(name, "pi");
}

static void refuse_unknown(const scope *s, const char *name, feosm_error *err)
{
    const char **names =
        FEOSM_NEW(const char *, feosm_node_count(s->parameters) + FEOSM_N_VARIABLES + 1, err);
    if (!names) return;
    size_t count = 0;
    for (const feosm_node *member = feosm_node_first(s->parameters); member; member = member->next)
        names[count++] = member->key;
    for (int v = FEOSM_N_VARIABLES - 1; v >= 0; v--)
        if (is_allowed(v, s->allowed)) names[count++] = feosm_variable_names[v];
    names[count++] = "pi";
    feosm_hint hint;
    feosm_name_hint(name, names, count, hint.text, sizeof hint.text);
    feosm_node_refuse(s->node, err, "reads the unknown name \"%.100s\"; %s (%s)", name,
                      strcmp(name, "e") ? "correct it, or add it to [parameters]"
                                        : "write e^x as exp(x)",
                      hint.text);
    feosm_free(names);
}

static const char *explain_misuse(feosm_variable v, unsigned allowed)
{
    if (!allowed) return "it is one number for the whole run, so use only parameters";
    if (is_of_contacts(v)) return "only the laws of the heat that crosses a contact have two sides";
    if (v == FEOSM_VARIABLE_DISTANCE)
        return "it is the width of a drawn gap, in the laws of the heat that crosses a contact "
               "with `faces` and `reach`";
    if (v == FEOSM_VARIABLE_TIME)
        return "t is the time, and the case is steady; add [time], or write T for the temperature";
    return "it gives the temperature, so use only position, time and parameters";
}

static const feosm_law *resolve(void *context, const char *name, feosm_error *err)
{
    const scope *s = context;
    feosm_variable v = find_variable(name);
    int position = 0;
    const feosm_node *parameter = feosm_node_first(s->parameters);
    for (; parameter && strcmp(parameter->key, name) != 0; parameter = parameter->next)
        position++;
    if (is_allowed(v, s->allowed) && !(parameter && v == FEOSM_VARIABLE_DISTANCE)) {
        if (!parameter) return feosm_law_variable(v);
        feosm_node_refuse(s->node, err,
                          "reads %s, which is both a parameter and a temperature of the contact; "
                          "rename the parameter",
                          name);
    } else if (parameter) {
        s->is_read[position] = true;
        return feosm_law_make((feosm_law){.op = FEOSM_OP_PARAMETER, .index = position}, s->pool,
                              err);
    } else if (v == FEOSM_N_VARIABLES) {
        refuse_unknown(s, name, err);
    } else {
        feosm_node_refuse(s->node, err, "cannot depend on %s: %s", name,
                          explain_misuse(v, s->allowed));
    }
    return NULL;
}

const feosm_law *feosm_names_parse(const feosm_node *node, const feosm_node *parameters,
                                   bool *is_read, unsigned allowed, feosm_pool *pool,
                                   feosm_error *err)
{
    char *label = feosm_node_label(node, err);
    scope s = {node, parameters, is_read, allowed, pool};
    const feosm_law *law =
        label ? feosm_formula_parse(node->text, label, resolve, &s, pool, err) : NULL;
    feosm_free(label);
    return law;
}
