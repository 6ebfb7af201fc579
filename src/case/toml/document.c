#include "case/toml/document.h"

#include "base/encoding.h"
#include "base/file.h"
#include "base/text.h"
#include "case/limits.h"
#include "case/toml/syntax.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char SET[] = "--set", BLANKS[] = " \t";

static bool is_mesh(const char *path)
{
    const char *dot = strrchr(path, '.');
    static const char *const ENDINGS[] = {".msh",  ".geo", ".step", ".stp",
                                          ".iges", ".igs", ".brep"};
    for (size_t i = 0; dot && i < sizeof ENDINGS / sizeof *ENDINGS; i++)
        if (!strcasecmp(dot, ENDINGS[i])) return true;
    return false;
}

static void parse_file(feosm_document *document, feosm_error *err)
{
    char *bytes = NULL, *text = NULL;
    size_t size = 0;
    feosm_syntax_fault fault = {0};
    if (!feosm_file_read(document->path, NULL, FEOSM_MAX_CASE_BYTES, &bytes, &size, err))
        text = feosm_encoding_decode(bytes, size, document->path, &document->guessed_encoding, err);
    if (text)
        document->root = feosm_syntax_parse(text, document->path, &document->tree, &fault, err);
    if (!document->root)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s:%d: %s", document->path, fault.line,
                        fault.cause);
    feosm_free(bytes);
    feosm_free(text);
}

feosm_status feosm_document_load(const char *path, feosm_document **out, feosm_error *err)
{
    *out = NULL;
    if (is_mesh(path))
        return FEOSM_BAD_INPUT(err, "%s is a mesh, not a case; draft a case with: fe-osm init %s",
                               path, path);
    feosm_document *document = FEOSM_NEW(feosm_document, 1, err);
    if (!document) return err->status;
    document->path = feosm_pool_string(&document->tree.pool, path, strlen(path), err);
    if (document->path) parse_file(document, err);
    if (err->status)
        feosm_document_destroy(document);
    else
        *out = document;
    return err->status;
}

void feosm_document_destroy(feosm_document *document)
{
    if (!document) return;
    feosm_pool_release(&document->tree.pool);
    feosm_free(document);
}

/* The one TOML value that `text` spells; NULL if it is none. */
static feosm_node *parse_value(feosm_tree *tree, const char *text, size_t length,
                               feosm_syntax_fault *fault, feosm_error *err)
{
    char *line = feosm_string_format(err, "value = %.*s", (int)length, text);
    feosm_node *root = line ? feosm_syntax_parse(line, SET, tree, fault, err) : NULL;
    feosm_free(line);
    return root && root->count == 1 ? root->first : NULL;
}

static size_t trimmed_length(const char *text, size_t length)
{
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        length--;
    return length;
}

/* Reads one part of a dotted key, and moves *at to the dot or NUL after it. NULL if it is bad. */
static const char *read_part(feosm_tree *tree, const char **at, feosm_error *err)
{
    const char *begin = *at + strspn(*at, BLANKS), *end = begin;
    bool quoted = *begin == '"' || *begin == '\'';
    for (end += quoted; quoted && *end && *end != *begin; end++)
        if (*begin == '"' && *end == '\\' && end[1]) end++;
    *at = strchrnul(end, '.');
    size_t length = trimmed_length(begin, (size_t)(*at - begin));
    if (length == 0 || length > FEOSM_MAX_KEY_LENGTH) return NULL;
    if (!quoted) return feosm_pool_string(&tree->pool, begin, length, err);
    feosm_syntax_fault fault;
    const feosm_node *string = parse_value(tree, begin, length, &fault, err);
    return string ? string->text : NULL;
}

/* Returns the number of parts; 0 on failure. */
static int split_key(feosm_tree *tree, const char *key, const char *parts[FEOSM_MAX_NESTING],
                     feosm_error *err)
{
    const char *at = key;
    for (int n = 0; n < FEOSM_MAX_NESTING; n++, at++) {
        parts[n] = read_part(tree, &at, err);
        if (!parts[n]) break;
        if (!*at) return n + 1;
    }
    feosm_error_set(err, FEOSM_ERROR_INPUT,
                    "--set: \"%.300s\" is not a key; join names by dots, as in solver.method or "
                    "materials.\"steel 1.4301\".conductivity",
                    key);
    return 0;
}

static void mark_as_set(feosm_node *node)
{
    node->line = 0;
    node->added = true;
    for (feosm_node *member = node->first; member; member = member->next)
        mark_as_set(member);
}

static feosm_node *read_value(feosm_tree *tree, const char *key, const char *text, feosm_error *err)
{
    text += strspn(text, BLANKS);
    size_t length = trimmed_length(text, strlen(text));
    feosm_syntax_fault fault = {0};
    feosm_node *node = parse_value(tree, text, length, &fault, err);
    if (!node && *text && strchr("[{\"'", *text)) {
        feosm_error_set(err, FEOSM_ERROR_INPUT, "--set: the value of %.300s is not TOML: %s", key,
                        *fault.cause ? fault.cause : "more follows it; set one key at a time");
        return NULL;
    }
    if (!node || node->kind == FEOSM_NODE_DATE) {
        node = feosm_node_create(tree, SET, 0, err);
        if (!node) return NULL;
        node->kind = FEOSM_NODE_STRING;
    }
    if (!node->text && node->kind != FEOSM_NODE_TABLE && node->kind != FEOSM_NODE_ARRAY)
        node->text = feosm_pool_string(&tree->pool, text, length, err);
    mark_as_set(node);
    return node;
}

/* Keeps the place of a member that is replaced. */
static void put_member(feosm_node *table, feosm_node *member)
{
    feosm_node *old = feosm_node_find(table, member->key);
    if (!old) {
        feosm_node_append(table, member);
        return;
    }
    member->parent = table;
    member->next = old->next;
    member->added = old->added;
    *old = *member;
    for (feosm_node *child = old->first; child; child = child->next)
        child->parent = old;
}

feosm_status feosm_document_set(feosm_document *document, const char *key, const char *value,
                                feosm_error *err)
{
    feosm_tree *tree = &document->tree;
    const char *parts[FEOSM_MAX_NESTING];
    int n_parts = split_key(tree, key, parts, err), depth = 0;
    feosm_node *node = n_parts ? read_value(tree, key, value, err) : NULL;
    if (!node || err->status) return err->status;
    node->key = parts[n_parts - 1];

    /* Descend through the tables that are there, and wrap the value in those that are not. */
    feosm_node *table = document->root;
    for (; depth < n_parts - 1; depth++) {
        feosm_node *inner = feosm_node_find(table, parts[depth]);
        if (!inner || inner->kind != FEOSM_NODE_TABLE) break;
        table = inner;
    }
    for (int part = n_parts - 2; part >= depth; part--) {
        feosm_node *outer = feosm_node_create(tree, SET, 0, err);
        if (!outer) return err->status;
        outer->key = parts[part];
        feosm_node_append(outer, node);
        node = outer;
    }
    put_member(table, node);
    return FEOSM_OK;
}

feosm_status feosm_document_set_parameter(feosm_document *document, const char *name, double value,
                                          feosm_error *err)
{
    const feosm_node *parameters = feosm_node_find(document->root, "parameters");
    feosm_node *node = feosm_node_find(parameters, name);
    if (!node) {
        feosm_hint hint = feosm_node_hint(parameters, name, err);
        return err->status ? err->status
                           : FEOSM_BAD_INPUT(err, "%s: \"%s\" is not in [parameters] (%s)",
                                             document->path, name, hint.text);
    }
    if (!isfinite(value))
        return FEOSM_BAD_INPUT(err, "%s: parameter \"%s\" cannot be %g; give a finite number",
                               document->path, name, value);
    feosm_node number = {.kind = FEOSM_NODE_NUMBER, .id = node->id, .key = node->key};
    number.origin = document->path;
    number.number = value;
    put_member(node->parent, &number);
    return FEOSM_OK;
}
