#include "study/results/result_table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define ERRORS "estimated_error"

void feosm_result_table_release(feosm_result_table *table)
{
    feosm_pool_release(&table->strings);
    feosm_free(table->slots);
    feosm_free(table->entries);
    *table = (feosm_result_table){0};
}

/* ---- Finding ---- */

/* The slot that holds this child, or else the empty one where it belongs. The hash is FNV-1a. */
static int *find_slot(const feosm_result_table *table, int parent, const char *key, size_t length)
{
    uint64_t hash = 14695981039346656037U ^ (uint64_t)parent;
    for (size_t i = 0; i < length; i++)
        hash = (hash * 1099511628211U) ^ (unsigned char)key[i];
    for (size_t at = (hash * 0x9E3779B97F4A7C15U) >> 32;; at++) {
        int *slot = &table->slots[at & (table->n_slots - 1)];
        const feosm_entry *entry = &table->entries[*slot];
        if (*slot == FEOSM_ROOT ||
            (entry->parent == parent && !strncmp(entry->key, key, length) && !entry->key[length]))
            return slot;
    }
}

static int find_child(const feosm_result_table *table, int parent, const char *key, size_t length)
{
    int child = table->count && parent >= 0 ? *find_slot(table, parent, key, length) : FEOSM_ROOT;
    return child == FEOSM_ROOT ? FEOSM_NO_ENTRY : child;
}

int feosm_result_child(const feosm_result_table *table, int parent, const char *key)
{
    return find_child(table, parent, key, strlen(key));
}

int feosm_result_at(const feosm_result_table *table, int list, int index)
{
    char key[16];
    snprintf(key, sizeof key, "%d", index);
    return feosm_result_child(table, list, key);
}

int feosm_result_first(const feosm_result_table *table, int parent)
{
    return parent >= 0 && parent < table->count ? table->entries[parent].first : FEOSM_NO_ENTRY;
}

/* A name may hold dots itself, so each dot is tried as the end of the first key. */
int feosm_result_find(const feosm_result_table *table, int branch, const char *path)
{
    if (feosm_result_first(table, branch) == FEOSM_NO_ENTRY) return FEOSM_NO_ENTRY;
    for (const char *dot = strchr(path, '.'); dot; dot = strchr(dot + 1, '.')) {
        int child = find_child(table, branch, path, (size_t)(dot - path));
        int found = feosm_result_find(table, child, dot + 1);
        if (found != FEOSM_NO_ENTRY) return found;
    }
    return feosm_result_child(table, branch, path);
}

int feosm_result_match(const feosm_result_table *table, int branch, const feosm_result_table *other,
                       int entry)
{
    if (entry <= FEOSM_ROOT) return entry == FEOSM_ROOT ? branch : FEOSM_NO_ENTRY;
    int parent = feosm_result_match(table, branch, other, other->entries[entry].parent);
    return feosm_result_child(table, parent, other->entries[entry].key);
}

double feosm_result_value(const feosm_result_table *table, int entry)
{
    return entry > FEOSM_ROOT && table->entries[entry].kind >= FEOSM_FLAG
               ? table->entries[entry].value
               : NAN;
}

double feosm_result_error(const feosm_result_table *table, int entry)
{
    int errors = feosm_result_child(table, FEOSM_ROOT, ERRORS);
    return feosm_result_value(table, feosm_result_match(table, errors, table, entry));
}

/* ---- Adding ---- */

/* Makes room for one more entry, with the slots at most half full. */
static feosm_status make_room(feosm_result_table *table, feosm_error *err)
{
    size_t needed = (size_t)table->count + 2;
    if (feosm_reserve(&table->entries, &table->capacity, needed, sizeof(feosm_entry), err))
        return err->status;
    if (2 * needed > table->n_slots) {
        size_t n_slots = table->n_slots ? 4 * table->n_slots : 64;
        int *slots = FEOSM_NEW(int, n_slots, err);
        if (!slots) return err->status;
        feosm_free(table->slots);
        table->slots = slots;
        table->n_slots = n_slots;
        for (int i = 1; i < table->count; i++) {
            const feosm_entry *entry = &table->entries[i];
            *find_slot(table, entry->parent, entry->key, strlen(entry->key)) = i;
        }
    }
    if (table->count == 0)
        table->entries[table->count++] = (feosm_entry){
            "", FEOSM_BRANCH, FEOSM_NO_ENTRY, FEOSM_NO_ENTRY, FEOSM_NO_ENTRY, FEOSM_NO_ENTRY,
            0,  NULL};
    return FEOSM_OK;
}

static int add_child(feosm_result_table *table, int parent, const char *key, feosm_error *err)
{
    key = feosm_pool_string(&table->strings, key, strlen(key), err);
    if (!key || make_room(table, err)) return FEOSM_NO_ENTRY;
    int child = *find_slot(table, parent, key, strlen(key)) = table->count;
    table->entries[table->count++] = (feosm_entry){
        key, FEOSM_BRANCH, parent, FEOSM_NO_ENTRY, FEOSM_NO_ENTRY, FEOSM_NO_ENTRY, 0, NULL};
    feosm_entry *above = &table->entries[parent];
    *(above->last == FEOSM_NO_ENTRY ? &above->first : &table->entries[above->last].next) = child;
    return above->last = child;
}

int feosm_result_put(feosm_result_table *table, int parent, const char *key, feosm_entry_kind kind,
                     double value, feosm_error *err)
{
    if (err->status) return FEOSM_NO_ENTRY;
    int child = feosm_result_child(table, parent, key);
    if (child == FEOSM_NO_ENTRY) child = add_child(table, parent, key, err);
    if (child == FEOSM_NO_ENTRY) return child;
    table->entries[child].kind = kind;
    table->entries[child].value = value;
    return child;
}

int feosm_result_branch(feosm_result_table *table, int parent, const char *key, feosm_error *err)
{
    return feosm_result_put(table, parent, key, FEOSM_BRANCH, 0, err);
}

int feosm_result_word(feosm_result_table *table, int parent, const char *key, const char *word,
                      feosm_error *err)
{
    if (word) word = feosm_pool_string(&table->strings, word, strlen(word), err);
    int child = feosm_result_put(table, parent, key, FEOSM_WORD, 0, err);
    if (child != FEOSM_NO_ENTRY) table->entries[child].word = word;
    return child;
}

int feosm_result_item(feosm_result_table *table, int list, int index, feosm_entry_kind kind,
                      double value, feosm_error *err)
{
    char key[16];
    snprintf(key, sizeof key, "%d", index);
    return feosm_result_put(table, list, key, kind, value, err);
}

int feosm_result_list(feosm_result_table *table, int parent, const char *key, feosm_entry_kind kind,
                      const double *values, int count, feosm_error *err)
{
    int list = feosm_result_put(table, parent, key, FEOSM_LIST, 0, err);
    for (int i = 0; i < count; i++)
        feosm_result_item(table, list, i, kind, values[i], err);
    return list;
}

int feosm_result_graft(feosm_result_table *table, int branch, const feosm_result_table *other,
                       int entry, feosm_error *err)
{
    if (entry == FEOSM_ROOT || err->status) return branch;
    feosm_entry source = other->entries[entry];
    int parent = feosm_result_graft(table, branch, other, source.parent, err);
    return source.kind == FEOSM_WORD
               ? feosm_result_word(table, parent, source.key, source.word, err)
               : feosm_result_put(table, parent, source.key, source.kind, source.value, err);
}

int feosm_result_mirror(feosm_result_table *table, int branch, int entry, double value,
                        feosm_error *err)
{
    if (err->status) return FEOSM_NO_ENTRY;
    int parent = feosm_result_graft(table, branch, table, table->entries[entry].parent, err);
    return feosm_result_put(table, parent, table->entries[entry].key, FEOSM_NUMBER, value, err);
}

void feosm_result_set_error(feosm_result_table *table, int entry, double error, feosm_error *err)
{
    feosm_result_mirror(table, feosm_result_branch(table, FEOSM_ROOT, ERRORS, err), entry, error,
                        err);
}

/* ---- Naming ---- */

void feosm_result_add_path(const feosm_result_table *table, int entry, feosm_text *text,
                           feosm_error *err)
{
    int parent = table->entries[entry].parent;
    if (parent > FEOSM_ROOT) feosm_result_add_path(table, parent, text, err);
    feosm_text_add(text, err, "%s%s", parent > FEOSM_ROOT ? "." : "", table->entries[entry].key);
}

/* Offers the quantities, since the other numbers are seldom what is meant. */
void feosm_result_hint(const feosm_result_table *table, const char *path, char *hint, size_t size)
{
    feosm_error err = {0};
    feosm_pool pool = {0};
    const char **paths = FEOSM_POOL_NEW(&pool, const char *, table->count, &err);
    size_t count = 0;
    for (int i = 0; i < table->count && !err.status; i++) {
        if (!feosm_entry_is_quantity(&table->entries[i])) continue;
        feosm_text text = {0};
        feosm_result_add_path(table, i, &text, &err);
        paths[count++] = feosm_pool_keep(&pool, text.data, &err);
    }
    feosm_name_hint(path, paths, err.status ? 0 : count, hint, size);
    feosm_pool_release(&pool);
}
