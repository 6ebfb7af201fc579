/* What a richer field tells of the errors at one moment, beside the changes of the results. */
#ifndef FEOSM_ACCURACY_EVIDENCE_H
#define FEOSM_ACCURACY_EVIDENCE_H

#include "accuracy/readings.h"

typedef struct {
    double shortfall, mean, energy; /* as in the error map */
    double largest_flow;            /* in or out, of a boundary or a region */
    double misfit_energy;           /* between the surfaces of the mesh and the true ones, W K */
    double misfit_share;            /* of the body's measure that lies there */
    feosm_reading (*extremes)[2];   /* as feosm_readings_of_extremes gives them */
    feosm_reading *probes;
    feosm_reading *flows; /* of the source of each region, and then of each boundary */
} feosm_evidence;

/* `probes` lie in the coarse mesh. Release the map and the evidence whatever the status.
 * Collective. */
feosm_status feosm_evidence_gather(const feosm_solution_pair *pair, const feosm_location *probes,
                                   feosm_error_map *map, feosm_evidence *evidence,
                                   feosm_error *err);
void feosm_evidence_release(feosm_evidence *evidence);

#endif
