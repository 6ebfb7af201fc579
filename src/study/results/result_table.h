/* Results by their paths, such as boundaries.inner.heat_flow: a tree with the shape of
 * summary.json. The files, the terminal, errors, sensitivities, fits and the C library all read
 * this one table.
 *
 * An entry is known by its position, which never changes; parents come before their children. A
 * function that adds does nothing once `err` holds a failure, so a series of calls needs one check.
 */
#ifndef FEOSM_STUDY_RESULTS_RESULT_TABLE_H
#define FEOSM_STUDY_RESULTS_RESULT_TABLE_H

#include "base/pool.h"
#include "base/text.h"

enum { FEOSM_ROOT = 0, FEOSM_NO_ENTRY = -1 };

typedef enum {
    FEOSM_BRANCH, /* its children have names */
    FEOSM_LIST,   /* its children have the keys "0", "1", ... */
    FEOSM_WORD,
    FEOSM_FLAG,
    FEOSM_NUMBER, /* a count or a time: anything that has no error or sensitivity */
    /* From here on, the quantities. */
    FEOSM_TEMPERATURE,
    FEOSM_FLOW,
    FEOSM_ENERGY,
    FEOSM_SHARE,
    FEOSM_IMPEDANCE,
    FEOSM_CONDUCTIVITY,
    FEOSM_PROPERTY, /* a measure or a resistance, which no tolerance is about */
    FEOSM_DERIVED,
    FEOSM_ENTRY_KINDS
} feosm_entry_kind;

typedef struct {
    const char *key;
    feosm_entry_kind kind;
    int parent, first, last, next; /* of its children, and its next sibling; or FEOSM_NO_ENTRY */
    double value;
    const char *word; /* NULL stands for null */
} feosm_entry;

/* Starts as all zero. */
typedef struct {
    feosm_entry *entries;
    int count;

    size_t capacity, n_slots;
    int *slots; /* hashes a parent and a key to an entry */
    feosm_pool strings;
} feosm_result_table;

void feosm_result_table_release(feosm_result_table *table); /* leaves it empty */

static inline bool feosm_entry_is_quantity(const feosm_entry *entry)
{
    return entry->kind > FEOSM_NUMBER;
}

/* Each finds the child of `parent` with this key, or adds it, sets it, and returns its position.
 * Strings are copied. */
int feosm_result_put(feosm_result_table *table, int parent, const char *key, feosm_entry_kind kind,
                     double value, feosm_error *err);
int feosm_result_branch(feosm_result_table *table, int parent, const char *key, feosm_error *err);
int feosm_result_word(feosm_result_table *table, int parent, const char *key, const char *word,
                      feosm_error *err);
/* The same for item `index` of a list. */
int feosm_result_item(feosm_result_table *table, int list, int index, feosm_entry_kind kind,
                      double value, feosm_error *err);
/* A list of `count` values of one kind. */
int feosm_result_list(feosm_result_table *table, int parent, const char *key, feosm_entry_kind kind,
                      const double *values, int count, feosm_error *err);

/* Copies `entry` of another table, without its children, to the same path under `branch`. */
int feosm_result_graft(feosm_result_table *table, int branch, const feosm_result_table *other,
                       int entry, feosm_error *err);
/* Puts a plain number at the path of `entry`, but under `branch`: so is made
 * sensitivity.Rc.probes.rear from probes.rear. */
int feosm_result_mirror(feosm_result_table *table, int branch, int entry, double value,
                        feosm_error *err);

/* These return FEOSM_NO_ENTRY if there is none, and accept it for a parent or a branch. */
int feosm_result_first(const feosm_result_table *table, int parent);
int feosm_result_child(const feosm_result_table *table, int parent, const char *key);
int feosm_result_at(const feosm_result_table *table, int list, int index);
int feosm_result_find(const feosm_result_table *table, int branch, const char *path);
/* The entry under `branch` whose path from there is that of `entry` in `other`. */
int feosm_result_match(const feosm_result_table *table, int branch, const feosm_result_table *other,
                       int entry);

/* NaN unless the entry is there and holds a number. */
double feosm_result_value(const feosm_result_table *table, int entry);

/* A quantity's estimated_error: NaN without one, infinite for one that does not converge. */
double feosm_result_error(const feosm_result_table *table, int entry);
void feosm_result_set_error(feosm_result_table *table, int entry, double error, feosm_error *err);

void feosm_result_add_path(const feosm_result_table *table, int entry, feosm_text *text,
                           feosm_error *err);
/* As feosm_name_hint, for a path that was not found. */
void feosm_result_hint(const feosm_result_table *table, const char *path, char *hint, size_t size);

#endif
