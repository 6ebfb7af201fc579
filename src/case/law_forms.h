/* What a feosm_law holds. */
#ifndef FEOSM_CASE_LAW_FORMS_H
#define FEOSM_CASE_LAW_FORMS_H

#include "case/formula.h"
#include "case/table.h"

/* A formula that reads a variable, or a table, or else the constant. */
struct feosm_law {
    const char *where;
    unsigned uses;
    double constant;
    const feosm_formula *formula;
    const feosm_value *parameters;
    const feosm_table *table;
};

/* NULL if the value is in the range; else what it must be, such as "positive". */
const char *feosm_range_demand(feosm_range range, double value);

#endif
