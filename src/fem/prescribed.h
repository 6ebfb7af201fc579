/* The temperatures that a case gives: on boundaries, of the surroundings, and at the start. */
#ifndef FEOSM_FEM_PRESCRIBED_H
#define FEOSM_FEM_PRESCRIBED_H

#include "fem/physics.h"

/* A fixed unknown, once for each boundary and region that meet there. */
typedef struct {
    feosm_index dof;
    int boundary, region;
    double T;     /* halfway between its boundaries' values, if they differ */
    bool clashes; /* they do */
} feosm_fixed_node;

typedef struct {
    size_t count, capacity;
    feosm_fixed_node *nodes; /* by rising unknown */
    double low, high;        /* the range of all given temperatures; room temperature if none */
} feosm_prescribed;

/* Lists the fixed nodes. The owner frees `nodes`. */
feosm_status feosm_prescribed_list(const feosm_model *model, feosm_prescribed *prescribed,
                                   feosm_error *err);

/* Evaluates them at physics->step, and widens its reach. Fails if a conductivity is invalid at a
 * temperature that its material is given. For a new run, also chooses each material's typical
 * conductivity. */
feosm_status feosm_prescribed_evaluate(feosm_prescribed *prescribed, feosm_physics *physics,
                                       bool new_run, const feosm_options *options,
                                       feosm_error *err);

/* Sets dT[unknown] at the fixed unknowns, as the parameters move at these rates. */
void feosm_prescribed_derivative(const feosm_prescribed *prescribed, const feosm_physics *physics,
                                 const double *parameters, double *dT);

#endif
