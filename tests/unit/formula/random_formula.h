/* Seeded random formulas of x, t and T and of the parameters a and b. */
#ifndef FEOSM_TESTS_RANDOM_FORMULA_H
#define FEOSM_TESTS_RANDOM_FORMULA_H

#include "check.h"

#include "formula/parser.h"

enum { FORMULA_SIZE = 4096 };

/* Between `low` and `high`. */
double random_between(uint64_t *seed, double low, double high);

/* Uses every operator and function, nested to at most `depth`. */
void random_formula(uint64_t *seed, int depth, char text[FORMULA_SIZE]);

/* The law of a correct formula, with these values of a and b. */
const feosm_law *parse_with(const char *text, double a, double b, feosm_pool *pool);

#endif
