#include "case/keys/reader.h"

#include "base/text.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static bool is_due(const feosm_reader *r, const feosm_node *node)
{
    return node && !r->err->status;
}

const feosm_node *feosm_read_section(const feosm_reader *r, const char *name)
{
    return feosm_node_find(r->cache->document->root, name);
}

static void refuse_kind(feosm_reader *r, const feosm_node *node, const char *wanted)
{
    static const char *const KINDS[] = {"a table",  "an array",      "a string",
                                        "a number", "true or false", "a date"};
    feosm_node_refuse(node, r->err, "is %s, but must be %s", KINDS[node->kind], wanted);
}

void feosm_read_tell(feosm_reader *r, feosm_level level, const feosm_node *node, const char *text)
{
    char *label = r->options && is_due(r, node) ? feosm_node_label(node, r->err) : NULL;
    if (label) feosm_tell(r->options, level, "%s %s", label, text);
    feosm_free(label);
}

/* The position of `name`; else -1, with a hint. */
static int find_name(const char *name, const char *const *names, feosm_hint *hint)
{
    int count = 0;
    for (; names[count]; count++)
        if (!strcmp(name, names[count])) return count;
    feosm_name_hint(name, names, (size_t)count, hint->text, sizeof hint->text);
    return -1;
}

/* In TOML a key belongs to the last [table] above it, which surprises many. */
static const char *placement_advice(const feosm_node *member)
{
    bool is_global = !strcmp(member->key, "title") || !strcmp(member->key, "temperature_unit");
    return is_global ? "; move it above the first [table]" : "";
}

bool feosm_read_table(feosm_reader *r, const feosm_node *node, const char *const *keys)
{
    if (!is_due(r, node)) return false;
    if (node->kind != FEOSM_NODE_TABLE) {
        feosm_hint hint = {""};
        if (keys) find_name("", keys, &hint);
        const char *list = strstr(hint.text, "choose from");
        feosm_node_refuse(
            node, r->err,
            "must be a table of keys: write [name] above them, or { key = value }%s%s",
            list ? "; " : "", list ? list : "");
        return false;
    }
    for (const feosm_node *member = node->first; keys && member; member = member->next) {
        feosm_hint hint;
        if (find_name(member->key, keys, &hint) >= 0) continue;
        feosm_node_refuse(member, r->err, "is an unknown key%s (%s)", placement_advice(member),
                          hint.text);
        return false;
    }
    return true;
}

const feosm_node *feosm_read_required(feosm_reader *r, const feosm_node *table, const char *key,
                                      const char *example)
{
    const feosm_node *member = feosm_node_find(table, key);
    if (!member && is_due(r, table))
        feosm_node_refuse(table, r->err, "has no %s; add, for example, %s = %s", key, key, example);
    return member;
}

bool feosm_read_array(feosm_reader *r, const feosm_node *node, int least, int most,
                      const char *example)
{
    if (!is_due(r, node)) return false;
    if (node->kind == FEOSM_NODE_ARRAY && node->count >= least && node->count <= most) return true;
    feosm_node_refuse(node, r->err, "must have the form %s", example);
    return false;
}

const char *feosm_read_string(feosm_reader *r, const feosm_node *node, const char *fallback)
{
    if (!is_due(r, node)) return fallback;
    if (!node->text) refuse_kind(r, node, "text in quotes");
    return node->text ? node->text : fallback;
}

bool feosm_read_flag(feosm_reader *r, const feosm_node *node, bool fallback)
{
    if (!is_due(r, node)) return fallback;
    if (node->kind != FEOSM_NODE_BOOLEAN)
        refuse_kind(r, node, "true or false, in lower case and without quotes");
    return node->number != 0;
}

int feosm_read_choice(feosm_reader *r, const feosm_node *node, const char *const *choices)
{
    const char *word = feosm_read_string(r, node, choices[0]);
    feosm_hint hint;
    int position = find_name(word, choices, &hint);
    if (position >= 0) return position;
    feosm_node_refuse(node, r->err, "cannot be \"%.100s\" (%s)", word, hint.text);
    return 0;
}

double feosm_read_kelvin_offset(feosm_reader *r, const feosm_node *table, double fallback)
{
    const feosm_node *unit = feosm_node_find(table, "temperature_unit");
    if (!unit) return fallback;
    return feosm_read_choice(r, unit, FEOSM_NAMES("K", "C")) ? 273.15 : 0;
}

const char *feosm_read_path(feosm_reader *r, const feosm_node *node)
{
    const char *given = feosm_read_string(r, node, NULL), *base = r->cache->document->path;
    if (!given) return NULL;
    if (!*given) feosm_node_refuse(node, r->err, "is empty; give a file's path");
    if (strpbrk(given, "\b\t\n\f\r"))
        feosm_node_refuse(node, r->err,
                          "has a backslash that TOML read as an escape, such as \\t or \\n; write "
                          "the path with forward slashes, or in single quotes");
    const char *slash = strrchr(base, '/');
    int folder = slash && *given != '/' ? (int)(slash - base) + 1 : 0;
    char *path = feosm_pool_keep(
        r->pool, feosm_string_format(r->err, "%.*s%s", folder, base, given), r->err);
    if (path && strchr(given, '\\') && access(path, F_OK))
        for (char *c = strchr(path + folder, '\\'); c; c = strchr(c, '\\'))
            *c = '/';
    return path;
}

const char *feosm_read_where(feosm_reader *r, const feosm_node *node)
{
    return is_due(r, node) ? feosm_pool_keep(r->pool, feosm_node_where(node, r->err), r->err)
                           : NULL;
}

feosm_reference feosm_read_reference(feosm_reader *r, const feosm_node *node)
{
    feosm_reference reference = {.where = feosm_read_where(r, node)};
    if (is_due(r, node) && node->kind == FEOSM_NODE_NUMBER) {
        char *digits =
            feosm_string_format(r->err, "%.0f", feosm_read_whole(r, node, 0, INT_MAX, 0));
        reference.name = feosm_pool_keep(r->pool, digits, r->err);
    } else {
        reference.name = feosm_read_string(r, node, NULL);
    }
    return reference;
}

const feosm_law *feosm_read_tree(feosm_reader *r, const feosm_node *node, unsigned allowed)
{
    if (!is_due(r, node)) return NULL;
    feosm_cache *cache = r->cache;
    const feosm_law **tree = &cache->laws[node->id];
    if (*tree) return *tree;
    *tree =
        feosm_names_parse(node, cache->parameters, cache->is_read, allowed, &cache->pool, r->err);
    return *tree;
}

const feosm_law *feosm_read_formula(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                    feosm_range range)
{
    if (!is_due(r, node)) return NULL;
    const feosm_law *law = NULL;
    if (node->kind == FEOSM_NODE_STRING)
        law = feosm_law_bind(feosm_read_tree(r, node, allowed), r->setup->parameters, r->pool,
                             r->err);
    else if (node->kind == FEOSM_NODE_NUMBER)
        law = feosm_law_number(node->number, r->pool, r->err);
    else
        refuse_kind(r, node, "a number, or a formula in quotes");
    if (law && !law->variables && !feosm_range_holds(range, law->value))
        feosm_law_checked(feosm_read_named(r, node, law), &(feosm_point){.T = 0}, range, r->err);
    return r->err->status ? NULL : law;
}

const feosm_law *feosm_read_named(feosm_reader *r, const feosm_node *node, const feosm_law *law)
{
    if (!law || !is_due(r, node)) return NULL;
    const char *label = feosm_pool_keep(r->pool, feosm_node_label(node, r->err), r->err);
    return feosm_law_named(law, label, r->pool, r->err);
}

double feosm_read_number(feosm_reader *r, const feosm_node *node, feosm_range range,
                         double fallback)
{
    const feosm_law *law = feosm_read_formula(r, node, 0, range);
    return law ? law->value : fallback;
}

double feosm_read_tolerance(feosm_reader *r, const feosm_node *node, double fallback)
{
    /* Sums over a mesh lose about four of a double's sixteen digits. */
    static const double LEAST = 1e-12;
    if (!is_due(r, node)) return fallback;
    double value = feosm_read_number(r, node, FEOSM_FINITE, fallback);
    if (value < LEAST)
        feosm_node_refuse(node, r->err,
                          "is %g, which no computation can meet, as rounding alone leaves about "
                          "%g; ask for a share such as 1e-4",
                          value, LEAST);
    if (value >= 1)
        feosm_node_refuse(node, r->err,
                          "is %g, but is a share of the results' range, not kelvin or per cent; "
                          "write 0.01 for 1%%",
                          value);
    return r->err->status ? fallback : value;
}

double feosm_read_whole(feosm_reader *r, const feosm_node *node, double least, double most,
                        double fallback)
{
    if (!is_due(r, node)) return fallback;
    double value = feosm_read_number(r, node, FEOSM_FINITE, fallback);
    if (value != floor(value) || value < least || value > most)
        feosm_node_refuse(node, r->err, "is %.16g, but must be a whole number from %.0f to %.0f",
                          value, least, most);
    return r->err->status ? fallback : value;
}
