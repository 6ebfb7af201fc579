/* The limits of a case. docs/case.md lists them. */
#ifndef FEOSM_CASE_LIMITS_H
#define FEOSM_CASE_LIMITS_H

enum {
    FEOSM_MAX_CASE_BYTES = 4 << 20,
    FEOSM_MAX_CSV_BYTES = 16 << 20,
    FEOSM_MAX_CSV_COLUMNS = 256,
    FEOSM_MAX_NESTING = 32,     /* of tables and arrays */
    FEOSM_MAX_KEY_LENGTH = 256, /* bytes */
    FEOSM_MAX_PARAMETERS = 1000,
    FEOSM_MAX_NAMED_RUNS = 10000,
    FEOSM_MAX_RUNS = 100000, /* named runs times points of the sweep */
    FEOSM_MAX_STEPS = 1000000,
    FEOSM_MAX_TIMES = 10000, /* of time.report, and of impedance.times */
    FEOSM_MAX_SOUGHT = 32,   /* parameters of [fit] or [optimize] */
    FEOSM_MAX_HEATED = 1000,
    FEOSM_MAX_SUBDOMAINS = 100000
};

#endif
