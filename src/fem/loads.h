/* The terms of a part that are lumped at its nodes: sources, reaction, storage and boundary loads.
 */
#ifndef FEOSM_FEM_LOADS_H
#define FEOSM_FEM_LOADS_H

#include "fem/part.h"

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

/* Where the lumped heat goes. */
typedef struct {
    feosm_flow *source, *storage; /* by region */
    feosm_flow *boundary;         /* by boundary, inward */
} feosm_tally;

/* Evaluates all that does not depend on T. Call it as feosm_conduction_prepare. */
feosm_status feosm_loads_prepare(feosm_part *part, feosm_physics *physics, bool new_run,
                                 feosm_error *err);

/* Adds the lumped heat into each node to `inflow`, in W, and to `tally`. Either may be NULL. */
void feosm_loads_inflow(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                        double *inflow, feosm_tally *tally);

/* Whether any of that heat depends on T. */
bool feosm_loads_have_slope(const feosm_part *part, const feosm_physics *physics);

/* Adds the rate at which it falls as T rises, W/K, where it does fall. */
void feosm_loads_slope(const feosm_part *part, feosm_physics *physics, feosm_temperature T,
                       double *slope);

#endif
