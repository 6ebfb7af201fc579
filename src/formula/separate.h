/* Separation of variables: a law as a sum of products, so that each factor can be integrated alone.
 */
#ifndef FEOSM_FORMULA_SEPARATE_H
#define FEOSM_FORMULA_SEPARATE_H

#include "base/pool.h"
#include "formula/law.h"

/* A factor that is NULL is 1. What cannot be parted goes to the last factor that it belongs to, and
 * `time` is NULL if another factor reads t. */
typedef struct {
    const feosm_law *scale;    /* reads no variable */
    const feosm_law *time;     /* t */
    const feosm_law *space;    /* position, and perhaps t */
    const feosm_law *response; /* temperatures, and perhaps position and t */
} feosm_product;

/* Each product costs its users a vector. A sum that would have more is left whole. */
enum { FEOSM_MOST_PRODUCTS = 32 };

/* Returns the count of products: 0 for a law that is the number 0, and on failure. Their factors
 * are branches of the law, or are made in `pool`. */
int feosm_law_separate(const feosm_law *law, feosm_product products[FEOSM_MOST_PRODUCTS],
                       feosm_pool *pool, feosm_error *err);

#endif
