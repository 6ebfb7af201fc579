/* TOML as a tree of plain structs, in file order. */
#ifndef FEOSM_CASE_TOML_NODE_H
#define FEOSM_CASE_TOML_NODE_H

#include "base/pool.h"

typedef enum {
    FEOSM_NODE_TABLE,
    FEOSM_NODE_ARRAY,
    FEOSM_NODE_STRING,
    FEOSM_NODE_NUMBER,
    FEOSM_NODE_BOOLEAN,
    FEOSM_NODE_DATE
} feosm_node_kind;

typedef struct feosm_node {
    feosm_node_kind kind;
    int id;             /* counts the nodes of its tree */
    const char *key;    /* NULL for the root and in an array */
    const char *origin; /* the file, or "--set" */
    int line;           /* 0 for the root, and for what was set after loading */
    int count;          /* of members */
    struct feosm_node *parent, *first, *last, *next;
    struct feosm_node **items; /* an array's members, by position */
    bool added;                /* set after loading, under a key that the file lacks */
    const char *text;          /* of a string; also the spelling of a value given by --set */
    double number;             /* 0 or 1 for a boolean */
} feosm_node;

/* Owns nodes and their strings. Starts as all zero. */
typedef struct {
    feosm_pool pool;
    int n_nodes;
} feosm_tree;

/* An empty table, in no parent yet. */
feosm_node *feosm_node_create(feosm_tree *tree, const char *origin, int line, feosm_error *err);
void feosm_node_append(feosm_node *parent, feosm_node *member);

/* NULL if `table` is NULL, is no table or lacks the key. */
feosm_node *feosm_node_find(const feosm_node *table, const char *key);

/* The first member of a table or array, and their count. Both accept NULL. */
static inline const feosm_node *feosm_node_first(const feosm_node *node)
{
    return node ? node->first : NULL;
}

static inline int feosm_node_count(const feosm_node *node)
{
    return node ? node->count : 0;
}

/* Each makes a new string: "wall.toml:14", and "wall.toml:14: materials.brick.conductivity". */
char *feosm_node_where(const feosm_node *node, feosm_error *err);
char *feosm_node_label(const feosm_node *node, feosm_error *err);

typedef struct {
    char text[1024];
} feosm_hint;

/* As feosm_name_hint, among the keys of `table`, which may be NULL. */
feosm_hint feosm_node_hint(const feosm_node *table, const char *wrong, feosm_error *err);

/* Fails as bad input, with the node's label, a space, and then the message. */
FEOSM_PRINTF(3, 4)
void feosm_node_refuse(const feosm_node *node, feosm_error *err, const char *format, ...);

#endif
