/* The inside of a law, for the files that make one. */
#ifndef FEOSM_CASE_LAWS_H
#define FEOSM_CASE_LAWS_H

#include "case/formula.h"

/* A formula, else a table, else a constant. Its setup owns what it points to. */
struct feosm_law {
    const char *where;
    unsigned uses;
    bool in_contact;
    double constant;
    feosm_formula *formula;
    int n_knots;
    const double *T, *values;
};

#endif
