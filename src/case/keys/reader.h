/* Reads the values of one run from a document. Every function does nothing, and returns zero or its
 * default, once the reader's error holds a failure. A node that is NULL gives the default too. */
#ifndef FEOSM_CASE_KEYS_READER_H
#define FEOSM_CASE_KEYS_READER_H

#include "case/keys/names.h"
#include "case/toml/document.h"

/* What is compiled or read once for all runs of a plan. */
typedef struct {
    const feosm_document *document;
    const feosm_node *parameters; /* NULL if there are none */
    bool *is_read;                /* for each parameter: by any formula so far */
    const feosm_law **laws;       /* by node id: formulas without their parameters' values */
    const struct feosm_tabulated **tables; /* by node id */
    feosm_pool pool;
} feosm_cache;

struct feosm_setup_storage {
    feosm_setup setup;
    feosm_pool pool;
    const feosm_law **definitions; /* by parameter */
    int *order;                    /* the parameters, each after those that it reads */
};

typedef struct {
    feosm_cache *cache;
    feosm_setup *setup;
    feosm_pool *pool;             /* the setup's */
    const feosm_options *options; /* for notes; NULL in all runs but the first, to say each once */
    feosm_error *err;
} feosm_reader;

/* Passes on the node's label, a space, and then the text. */
void feosm_read_tell(feosm_reader *r, feosm_level level, const feosm_node *node, const char *text);

/* A list of names that ends in NULL. */
#define FEOSM_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A table at the top of the case; NULL if it is not there. */
const feosm_node *feosm_read_section(const feosm_reader *r, const char *name);

/* Whether `node` is there, and is a table with no other keys than these; NULL allows any. */
bool feosm_read_table(feosm_reader *r, const feosm_node *node, const char *const *keys);

/* A member that must be there. `example` shows a value for it. */
const feosm_node *feosm_read_required(feosm_reader *r, const feosm_node *table, const char *key,
                                      const char *example);

/* Whether `node` is an array of between `least` and `most` items; else `example` shows one. */
bool feosm_read_array(feosm_reader *r, const feosm_node *node, int least, int most,
                      const char *example);

const char *feosm_read_string(feosm_reader *r, const feosm_node *node, const char *fallback);
bool feosm_read_flag(feosm_reader *r, const feosm_node *node, bool fallback);

/* The position of a string among `choices`; 0 by default. */
int feosm_read_choice(feosm_reader *r, const feosm_node *node, const char *const *choices);

/* The offset to kelvin of a table's `temperature_unit`. */
double feosm_read_kelvin_offset(feosm_reader *r, const feosm_node *table, double fallback);

/* A path in the case, as seen from the working directory. */
const char *feosm_read_path(feosm_reader *r, const feosm_node *node);

/* "wall.toml:14". */
const char *feosm_read_where(feosm_reader *r, const feosm_node *node);

/* The group that a string or a whole number names. */
feosm_reference feosm_read_reference(feosm_reader *r, const feosm_node *node);

/* The tree of a string, which may read the variables in `allowed`, for feosm_law_bind. */
const feosm_law *feosm_read_tree(feosm_reader *r, const feosm_node *node, unsigned allowed);

/* A number or a formula, with this run's parameters. One that is constant must lie in `range`. */
const feosm_law *feosm_read_formula(feosm_reader *r, const feosm_node *node, unsigned allowed,
                                    feosm_range range);

/* The law, under the node's label in messages. NULL for a NULL law. */
const feosm_law *feosm_read_named(feosm_reader *r, const feosm_node *node, const feosm_law *law);

/* A number, or a formula of the parameters. */
double feosm_read_number(feosm_reader *r, const feosm_node *node, feosm_range range,
                         double fallback);
/* A relative error that arithmetic can reach. */
double feosm_read_tolerance(feosm_reader *r, const feosm_node *node, double fallback);

double feosm_read_whole(feosm_reader *r, const feosm_node *node, double least, double most,
                        double fallback);

#endif
