/* Temperatures that are read at a point, probes and extremes, have a local error beside that of the
 * whole field: of the cell that they lie in, and of an extreme that lies between the nodes. */
#ifndef FEOSM_ACCURACY_READINGS_H
#define FEOSM_ACCURACY_READINGS_H

#include "accuracy/error_map.h"
#include "mesh/search/locate.h"

/* Up to this many times its local surplus, a reading's error is mended by refining there alone. */
#define FEOSM_LOCAL 2.0

typedef struct {
    double surplus;    /* the largest where it may lie, K */
    double beyond;     /* how far the richer solution goes beyond its own nodes, K */
    double quadrature; /* of a load that varies in space, which finer cells do not show */
    bool shared;       /* a flow that is read at some nodes together with a fixed boundary's */
    bool diverges;
    double at[3]; /* where it does */
} feosm_reading;

/* The lowest and the highest temperature of each region, and then of each boundary. Each function
 * adds to the map's `reading`. */
feosm_status feosm_readings_of_extremes(const feosm_solution_pair *pair, feosm_error_map *map,
                                        feosm_reading (*readings)[2], feosm_error *err);
feosm_reading feosm_reading_of_probe(const feosm_solution_pair *pair, feosm_error_map *map,
                                     const feosm_location *probe);

#endif
