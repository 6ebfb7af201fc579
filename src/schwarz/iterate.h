/* What the interface and the solution read from the iterate of the nonlinear equations. Under MPI
 * calls that take `err` are collective. */
#ifndef FEOSM_SCHWARZ_ITERATE_H
#define FEOSM_SCHWARZ_ITERATE_H

#include "schwarz/schwarz.h"

/* Makes the solution's levels and, if `with_u`, its u those of the iterate. */
void feosm_schwarz_scatter(feosm_schwarz *schwarz, bool with_u);
/* Moves each floating body's level to its temperature in the solution, to free the digits of u. */
void feosm_schwarz_relevel(feosm_schwarz *schwarz);

/* Reads all faces from the iterate. */
feosm_status feosm_schwarz_publish(feosm_schwarz *schwarz, feosm_error *err);
/* Also makes their temperatures those that the links are tuned for. */
feosm_status feosm_schwarz_observe(feosm_schwarz *schwarz, feosm_error *err);
/* For those temperatures, evaluates the resistances that respond, and chooses the local p*. An
 * invalid resistance is recorded as a fault, and changes nothing. */
feosm_status feosm_schwarz_tune(feosm_schwarz *schwarz, feosm_error *err);

/* Fills by_unknown from the iterate, whose faces are published. */
feosm_status feosm_schwarz_gather(const feosm_schwarz *schwarz, double *by_unknown,
                                  feosm_error *err);
/* Fills the solution from the iterate, and returns its flows; NULL on failure. */
const feosm_flows *feosm_schwarz_collect(feosm_schwarz *schwarz, feosm_error *err);

#endif
