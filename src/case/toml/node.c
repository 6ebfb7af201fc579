#include "case/toml/node.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

feosm_node *feosm_node_create(feosm_tree *tree, const char *origin, int line, feosm_error *err)
{
    feosm_node *node = FEOSM_POOL_NEW(&tree->pool, feosm_node, 1, err);
    if (node) *node = (feosm_node){.id = tree->n_nodes++, .origin = origin, .line = line};
    return node;
}

void feosm_node_append(feosm_node *parent, feosm_node *member)
{
    *(parent->last ? &parent->last->next : &parent->first) = member;
    parent->last = member;
    parent->count++;
    member->parent = parent;
}

feosm_node *feosm_node_find(const feosm_node *table, const char *key)
{
    if (!table || table->kind != FEOSM_NODE_TABLE) return NULL;
    feosm_node *member = table->first;
    while (member && strcmp(member->key, key) != 0)
        member = member->next;
    return member;
}

char *feosm_node_where(const feosm_node *node, feosm_error *err)
{
    return node->line ? feosm_string_format(err, "%s:%d", node->origin, node->line)
                      : feosm_string_format(err, "%s", node->origin);
}

static void add_path(feosm_text *text, const feosm_node *node, feosm_error *err)
{
    if (!node->parent) return;
    add_path(text, node->parent, err);
    if (!node->key) return;
    const char *quote = !*node->key || strpbrk(node->key, " .") ? "\"" : "";
    feosm_text_add(text, err, "%s%s%s%s", node->parent->parent ? "." : " ", quote, node->key,
                   quote);
}

char *feosm_node_label(const feosm_node *node, feosm_error *err)
{
    feosm_text text = {0};
    if (node->line)
        feosm_text_add(&text, err, "%s:%d:", node->origin, node->line);
    else
        feosm_text_add(&text, err, "%s:%s", node->origin, node->parent ? "" : " the case");
    add_path(&text, node, err);
    if (!err->status) return text.data;
    feosm_free(text.data);
    return NULL;
}

feosm_hint feosm_node_hint(const feosm_node *table, const char *wrong, feosm_error *err)
{
    feosm_hint hint = {""};
    const char **keys = FEOSM_NEW(const char *, feosm_node_count(table), err);
    if (!keys) return hint;
    size_t count = 0;
    for (const feosm_node *member = feosm_node_first(table); member; member = member->next)
        if (member->key) keys[count++] = member->key;
    feosm_name_hint(wrong, keys, count, hint.text, sizeof hint.text);
    feosm_free(keys);
    return hint;
}

void feosm_node_refuse(const feosm_node *node, feosm_error *err, const char *format, ...)
{
    char *label = feosm_node_label(node, err);
    if (!label) return;
    char complaint[sizeof err->message];
    va_list args;
    va_start(args, format);
    vsnprintf(complaint, sizeof complaint, format, args);
    va_end(args);
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s %s", label, complaint);
    feosm_free(label);
}
