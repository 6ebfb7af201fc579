/* The parallel paths by which heat crosses a contact. */
#ifndef FEOSM_CASE_CONTACT_PATHS_H
#define FEOSM_CASE_CONTACT_PATHS_H

#include "case/setup.h"

enum { FEOSM_MAX_INPUTS = 4 };

typedef enum {
    FEOSM_PATH_RESISTANCE,
    FEOSM_PATH_CONDUCTANCE,
    FEOSM_PATH_PRESSED,
    FEOSM_PATH_GAS,
    FEOSM_PATH_RADIATION,
    FEOSM_PATH_LAYER,
    FEOSM_N_PATHS
} feosm_path;

typedef struct {
    const char *key;
    const char *inputs[FEOSM_MAX_INPUTS + 1]; /* keys of its table; none if it is one value */
    feosm_range ranges[FEOSM_MAX_INPUTS];
    const char *examples[FEOSM_MAX_INPUTS]; /* NULL for an input that is 0 by default */
    const char *units[FEOSM_MAX_INPUTS];
} feosm_path_model;

extern const feosm_path_model feosm_path_models[FEOSM_N_PATHS];

struct feosm_contact_paths {
    double kelvin_offset;
    const feosm_law *inputs[FEOSM_N_PATHS][FEOSM_MAX_INPUTS]; /* the first is NULL if not given */
};

/* The resistance of one path that is given, m2 K/W; infinite if it conducts nothing. */
double feosm_path_resistance(const feosm_contact_paths *paths, feosm_path path,
                             const feosm_point *at, double k1, double k2, feosm_error *err);

#endif
