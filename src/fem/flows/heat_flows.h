/* The heat flows of a solution, taken from the discrete residual.
 *
 * What the cells around a node leave unbalanced has come through a fixed boundary, or across a
 * perfect contact. Where several of those meet at a node, the residual fixes only their sum: each
 * starts from its cell's flux, and the remainder is shared by area. */
#ifndef FEOSM_FEM_FLOWS_HEAT_FLOWS_H
#define FEOSM_FEM_FLOWS_HEAT_FLOWS_H

#include "fem/solution.h"

typedef struct feosm_heat_flows feosm_heat_flows;

typedef struct {
    feosm_flow *boundary; /* by boundary, inward */
    feosm_flow *contact;  /* by contact, from side 1 to side 2 */
    /* By perfect contact, else NULL: the flux at each node of each facet, laid out as link_at. */
    double **merged_flux;
    double left_over; /* by the nodes of perfect contacts, summed without signs */
    double largest;   /* of all boundary flows, sources and storage */
    double balance;   /* their net, over the largest; 0 if nothing flows */
} feosm_flows;

/* Borrows the model, but not the physics. On failure *out is NULL. */
feosm_status feosm_heat_flows_create(const feosm_physics *physics, feosm_heat_flows **out,
                                     feosm_error *err);
void feosm_heat_flows_destroy(feosm_heat_flows *heat_flows); /* accepts NULL */

/* Call it as feosm_conduction_prepare. */
feosm_status feosm_heat_flows_prepare(feosm_heat_flows *heat_flows, feosm_physics *physics,
                                      bool new_run, feosm_error *err);

/* The flows hold until the next call. */
const feosm_flows *feosm_heat_flows_compute(feosm_heat_flows *heat_flows, feosm_physics *physics,
                                            const feosm_solution *solution);

#endif
