#include "case/keys/selection.h"

#include <string.h>

/* FNV-1a. */
static void mix(uint64_t *hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *hash = (*hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001B3U;
}

static void mix_text(uint64_t *hash, const char *text)
{
    mix(hash, text ? text : "", text ? strlen(text) + 1 : 1);
}

/* With its text, the values of its constant branches tell a formula from any other. */
static void mix_constants(uint64_t *hash, const feosm_law *law)
{
    if (law && !law->variables) mix(hash, &law->value, sizeof law->value);
    for (int i = 0; law && law->variables && i < 3; i++)
        mix_constants(hash, law->operand[i]);
}

static void add_selection(feosm_reader *r, feosm_selection selection)
{
    feosm_selections *all = &r->setup->mesh.selections;
    feosm_selection *added = FEOSM_POOL_NEW(r->pool, feosm_selection, 1, r->err);
    if (!added) return;
    *added = selection;
    *(all->last ? &all->last->next : &all->first) = added;
    all->last = added;
    mix(&all->hash, &added->kind, sizeof added->kind);
    mix_text(&all->hash, added->group.name);
    mix_text(&all->hash, added->region.name);
    mix_text(&all->hash, added->text);
    mix_constants(&all->hash, added->condition);
}

feosm_reference feosm_read_region(feosm_reader *r, const feosm_node *node)
{
    feosm_reference name = feosm_read_reference(r, node);
    if (name.name) add_selection(r, (feosm_selection){.kind = FEOSM_SELECT_REGION, .group = name});
    return name;
}

feosm_reference feosm_read_material_name(feosm_reader *r, const feosm_node *table)
{
    feosm_reference name = {table->key, feosm_read_where(r, table)};
    add_selection(r, (feosm_selection){.kind = FEOSM_SELECT_MATERIAL, .group = name});
    return name;
}

static const feosm_law *read_condition(feosm_reader *r, const feosm_node *node)
{
    if (node->kind != FEOSM_NODE_STRING)
        feosm_node_refuse(node, r->err, "must be a condition in quotes, such as \"z < 1e-6\"");
    const feosm_law *law = feosm_read_formula(r, node, FEOSM_OF_STATE, FEOSM_FINITE);
    if (!law) return NULL;
    if (feosm_law_uses(law) & ~(unsigned)FEOSM_USES_POSITION)
        feosm_node_refuse(node, r->err,
                          "cannot depend on t or T, as the faces are chosen once; use x, y, z and "
                          "parameters, and put the rest into the boundary's values");
    return feosm_read_named(r, node, law);
}

bool feosm_read_selection(feosm_reader *r, const feosm_node *table)
{
    const feosm_node *where = feosm_node_find(table, "where");
    const feosm_node *region = feosm_node_find(table, "region");
    feosm_selection facets = {.kind = FEOSM_SELECT_FACETS,
                              .group = {table->key, feosm_read_where(r, where ? where : table)}};
    if (where) facets.condition = read_condition(r, where);
    if (facets.condition) facets.text = feosm_read_string(r, where, NULL);
    if (region) facets.region = feosm_read_region(r, region);
    if (where || region) add_selection(r, facets);
    return where || region;
}
