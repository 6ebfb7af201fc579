/* The resistance in use at each link of a contact.
 *
 * A resistance that responds to temperatures lags one sweep behind them. Its logarithm is part of
 * the solver's state, and moves only part of the way to its target once it begins to swing. */
#ifndef FEOSM_SCHWARZ_RESPONSE_H
#define FEOSM_SCHWARZ_RESPONSE_H

#include "schwarz/interface.h"

typedef struct {
    double relaxation;                 /* the share of the way that a sweep goes */
    double reach;                      /* the most that it goes */
    double step;                       /* what the last sweep went */
    bool bracketed;                    /* the miss has changed sign */
    double size, size_before, overlap; /* sums over links, of this miss and the last */
} feosm_contact_pace;

typedef struct {
    double *logarithm;         /* by link of the model; borrowed from the solver's state */
    double *miss;              /* by link: how far that was from its target */
    feosm_contact_pace *paces; /* by contact */
    bool any, uses_means;      /* in this run */
    bool steering;             /* some contact is far off, and must be left to its own rule */
    double lag;                /* the temperature difference that the last miss amounts to, K */
} feosm_response;

feosm_status feosm_response_create(const feosm_model *model, feosm_response *response,
                                   feosm_error *err);
void feosm_response_release(feosm_response *response);

/* Evaluates the resistances that do not respond. Call it for each new run and time. */
feosm_status feosm_response_prepare(feosm_response *response, feosm_interface *interface,
                                    const feosm_physics *physics, feosm_error *err);

/* Moves the others toward their values at the joints' temperatures and T_mean[region]; all the way
 * if `fresh`. An invalid value is recorded as a fault, and changes nothing. */
void feosm_response_update(feosm_response *response, feosm_interface *interface,
                           feosm_physics *physics, const double *T_mean, bool fresh);

#endif
