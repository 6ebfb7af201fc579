/* The terms of a part's equations that have no gradient: sources, reaction, storage and the loads
 * on boundaries. docs/loads.md gives the method. One thread at a time may use a part. */
#ifndef FEOSM_FEM_LOADS_H
#define FEOSM_FEM_LOADS_H

#include "fem/part.h"
#include "linalg/matrix.h"

/* A sum of heat flows. Both members add across parts and ranks. */
typedef struct {
    double net;
    double gross; /* the sum of their magnitudes */
} feosm_flow;

static inline void feosm_flow_add(feosm_flow *flow, double heat)
{
    flow->net += heat;
    flow->gross += fabs(heat);
}

/* The larger of what goes in and what comes out. */
static inline double feosm_flow_size(feosm_flow flow)
{
    return (flow.gross + fabs(flow.net)) / 2;
}

/* Where that heat goes. */
typedef struct {
    feosm_flow *source, *storage; /* by region */
    feosm_flow *boundary;         /* by boundary, inward */
} feosm_tally;

/* Evaluates all that does not depend on T. Call it as feosm_conduction_prepare. */
feosm_status feosm_loads_prepare(feosm_part *part, feosm_physics *physics, bool new_run,
                                 feosm_error *err);

/* Warns of loads that the mesh does not resolve, each once in a run. Call it once the parts are
 * prepared. */
void feosm_loads_warn(feosm_physics *physics, const feosm_options *options);

/* Adds the heat into each node to `inflow`, in W, and to `tally`. Either may be NULL. */
void feosm_loads_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        double *inflow, feosm_tally *tally);

/* Adds the derivative of both, with change->T by node. It counts physics->shift, and the movement
 * of jumps. Only the tally's net flows have a meaning. */
feosm_status feosm_loads_derivative(const feosm_part *part, feosm_physics *physics,
                                    feosm_temperature T, const feosm_change *change,
                                    double *d_inflow, feosm_tally *d_tally, feosm_error *err);

/* Adds the heat that a small change dT stores at each node, J. */
void feosm_loads_capacity(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                          const double *dT, double *heat);

/* Whether the derivative by T can differ from 0. */
bool feosm_loads_have_slope(const feosm_part *part, const feosm_physics *physics);

/* Adds the rate at which a node's inflow falls as its own T rises, W/K, where it does fall. */
void feosm_loads_slope(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                       double *slope);

/* Adds a positive semidefinite matrix with that diagonal, times `factor` by node unless it is NULL.
 * At second order it couples the nodes of each cell, as `matrix` must over the free nodes. */
void feosm_loads_add_matrix(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                            const double *factor, feosm_matrix *matrix);

/* Replaces each free node's step by the change of T that takes as much heat as the step would at
 * the present capacity. A `stiffness` by node, W/K, takes its share in both; it may be NULL. */
feosm_status feosm_loads_follow_enthalpy(const feosm_part *part, feosm_physics *physics,
                                         feosm_temperature T, const double *stiffness, double *step,
                                         feosm_error *err);

#endif
