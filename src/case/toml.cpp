#include <algorithm>
#include <cstdio>
#include <new>
#include <vector>

#include <toml++/toml.h>

extern "C" {
#include "case/toml.h"
}

namespace
{

struct mistake {
    toml::source_position place;
    const char *cause;
};

/* C strings end at a NUL, which TOML can spell as \u0000. */
const char *checked(const std::string &text, const toml::node &node)
{
    if (text.find('\0') != std::string::npos)
        throw mistake{node.source().begin, "a string holds a null character"};
    return text.c_str();
}

feosm_node_kind kind_of(const toml::node &node)
{
    if (node.is_table()) return FEOSM_NODE_TABLE;
    if (node.is_array()) return FEOSM_NODE_ARRAY;
    if (node.is_number()) return FEOSM_NODE_NUMBER;
    if (node.is_string()) return FEOSM_NODE_STRING;
    return node.is_boolean() ? FEOSM_NODE_BOOLEAN : FEOSM_NODE_DATE;
}

void fill(feosm_node *to, const toml::node &from, int depth, feosm_error *err);

void add(feosm_node *parent, const char *key, const toml::node &from, int depth, feosm_error *err)
{
    if (depth > FEOSM_MAX_NESTING) throw mistake{from.source().begin, "values nest too deeply"};
    feosm_node *node = feosm_node_create(parent, key, kind_of(from),
                                         static_cast<int>(from.source().begin.line), err);
    if (!node) throw std::bad_alloc();
    fill(node, from, depth, err);
}

void fill(feosm_node *to, const toml::node &from, int depth, feosm_error *err)
{
    if (const toml::table *table = from.as_table()) {
        using entry = std::pair<const toml::key *, const toml::node *>;
        std::vector<entry> entries;
        for (const auto &[key, value] : *table)
            entries.emplace_back(&key, &value);
        std::sort(entries.begin(), entries.end(), [](const entry &a, const entry &b) {
            return a.first->source().begin < b.first->source().begin;
        });
        for (const auto &[key, value] : entries)
            add(to, checked(std::string(key->str()), *value), *value, depth + 1, err);
    } else if (const toml::array *array = from.as_array()) {
        for (const toml::node &item : *array)
            add(to, nullptr, item, depth + 1, err);
    } else if (from.is_string()) {
        to->text = feosm_string_copy(checked(from.as_string()->get(), from), err);
        if (!to->text) throw std::bad_alloc();
    } else if (from.is_integer()) {
        to->number = static_cast<double>(from.as_integer()->get());
    } else if (from.is_floating_point()) {
        to->number = from.as_floating_point()->get();
    } else if (from.is_boolean()) {
        to->number = from.as_boolean()->get() ? 1 : 0;
    }
}

void describe(feosm_toml_problem *problem, toml::source_position place, const char *cause)
{
    problem->line = static_cast<int>(place.line);
    problem->column = static_cast<int>(place.column);
    std::snprintf(problem->cause, sizeof problem->cause, "%s", cause);
}

} // namespace

feosm_status feosm_toml_parse(const char *text, feosm_node **root, feosm_toml_problem *problem,
                              feosm_error *err)
{
    *root = feosm_node_create(nullptr, nullptr, FEOSM_NODE_TABLE, 1, err);
    if (!*root) return err->status;
    try {
        fill(*root, toml::parse(std::string_view(text)), 0, err);
        return FEOSM_OK;
    } catch (const toml::parse_error &error) {
        describe(problem, error.source().begin, error.what());
    } catch (const mistake &found) {
        describe(problem, found.place, found.cause);
    } catch (const std::exception &) {
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "out of memory while reading the case");
    }
    feosm_node_destroy(*root);
    *root = nullptr;
    return err->status;
}
