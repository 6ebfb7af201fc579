/* The unit square or cube as one part, with the loads of a short case. Its side y = 1 is "top". */
#ifndef FEOSM_TESTS_LOADED_CUBE_H
#define FEOSM_TESTS_LOADED_CUBE_H

#include "bound_case.h"

#include "fem/loads.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { MOST_NODES = 1024 };

typedef struct {
    bound_case bound;
    feosm_part *part;
    bool few_points; /* for the next part; see feosm_shortcuts */
    feosm_error err;
    double level[MOST_NODES], u[MOST_NODES], inflow[MOST_NODES];
    double T_old[MOST_NODES], T_older[MOST_NODES];
    feosm_flow source, storage, boundary[2];
} cube;

/* Lets laws read t. */
#define TRANSIENT "time = { end = 1, initial = 300 }\n"
#define CAPACITY(density, heat)                                                                    \
    TRANSIENT "materials.body.density = '" density "'\nmaterials.body.specific_heat = '" heat "'"  \
              "\n"

void cube_release(cube *c);

/* The case has one parameter, p. The conductivity is 1 unless the text gives it. */
void cube_create(cube *c, feosm_shape shape, const char *text, double p);

feosm_temperature cube_temperature(cube *c);

/* A step of BDF2, or of Euler's method if `before` is `start`. */
void cube_step(cube *c, double before, double start, double time);

/* Fills the inflow and the tally, and returns the heat that the loads bring. */
double cube_heat(cube *c);

#endif
