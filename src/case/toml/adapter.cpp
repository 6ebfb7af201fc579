#include <toml++/toml.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

extern "C" {
#include "case/limits.h"
#include "case/toml/adapter.h"
}

namespace
{

struct Refusal {
    int line;
    std::string cause;
};

/* Copies toml++'s tree into ours. */
struct Copier {
    const char *origin;
    feosm_tree *tree;
    feosm_error *err;

    template <typename T> static T *allocated(T *block)
    {
        if (!block) throw std::bad_alloc();
        return block;
    }

    const char *copy_text(std::string_view text, int line) const
    {
        if (text.find('\0') != text.npos) throw Refusal{line, "a string holds \\u0000; remove it"};
        return allocated(feosm_pool_string(&tree->pool, text.data(), text.size(), err));
    }

    /* toml++ sorts a table by its keys; their positions give the file's order back. */
    void copy_members(const toml::table &table, feosm_node *node, int depth) const
    {
        std::vector<std::pair<const toml::key *, const toml::node *>> members;
        for (auto &&[key, value] : table)
            members.emplace_back(&key, &value);
        std::sort(members.begin(), members.end(), [](const auto &a, const auto &b) {
            return a.first->source().begin < b.first->source().begin;
        });
        for (auto [key, value] : members) {
            int line = static_cast<int>(key->source().begin.line);
            if (key->length() > FEOSM_MAX_KEY_LENGTH)
                throw Refusal{line, "a key is longer than the limit of " +
                                        std::to_string(FEOSM_MAX_KEY_LENGTH) +
                                        " bytes; shorten it"};
            feosm_node *member = copy(*value, line, depth + 1);
            member->key = copy_text(key->str(), line);
            feosm_node_append(node, member);
        }
    }

    void copy_items(const toml::array &array, feosm_node *node, int depth) const
    {
        node->kind = FEOSM_NODE_ARRAY;
        node->items = allocated(FEOSM_POOL_NEW(&tree->pool, feosm_node *, array.size(), err));
        for (const toml::node &item : array) {
            feosm_node *member = copy(item, static_cast<int>(item.source().begin.line), depth + 1);
            node->items[node->count] = member;
            feosm_node_append(node, member);
        }
    }

    feosm_node *copy(const toml::node &from, int line, int depth) const
    {
        if (depth > FEOSM_MAX_NESTING)
            throw Refusal{line, "tables and arrays are nested deeper than the limit of " +
                                    std::to_string(FEOSM_MAX_NESTING)};
        feosm_node *node = allocated(feosm_node_create(tree, origin, line, err));
        if (const auto *table = from.as_table()) {
            copy_members(*table, node, depth);
        } else if (const auto *array = from.as_array()) {
            copy_items(*array, node, depth);
        } else if (const auto *string = from.as_string()) {
            node->kind = FEOSM_NODE_STRING;
            node->text = copy_text(string->get(), line);
        } else if (const auto *boolean = from.as_boolean()) {
            node->kind = FEOSM_NODE_BOOLEAN;
            node->number = boolean->get();
        } else {
            node->kind = from.is_number() ? FEOSM_NODE_NUMBER : FEOSM_NODE_DATE;
            node->number = from.is_integer() ? static_cast<double>(from.as_integer()->get())
                                             : from.value_or(0.0);
        }
        return node;
    }
};

void record(feosm_syntax_fault *fault, int line, const char *cause)
{
    fault->line = line;
    std::snprintf(fault->cause, sizeof fault->cause, "%s", cause);
}

} // namespace

feosm_node *feosm_adapter_parse(const char *text, const char *origin, feosm_tree *tree,
                                feosm_syntax_fault *fault, feosm_error *err)
{
    try {
        return Copier{origin, tree, err}.copy(toml::parse(std::string_view(text)), 0, 0);
    } catch (const toml::parse_error &error) {
        record(fault, static_cast<int>(error.source().begin.line), error.what());
    } catch (const Refusal &refusal) {
        record(fault, refusal.line, refusal.cause.c_str());
    } catch (...) {
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "out of memory while reading %s", origin);
    }
    return nullptr;
}
