/* Ladders of resistors and capacitors that stand for a thermal impedance. */
#ifndef FEOSM_STUDY_IMPEDANCE_LADDERS_H
#define FEOSM_STUDY_IMPEDANCE_LADDERS_H

#include "base/error.h"

/* Enough for a misfit of 1e-3 over 20 decades. */
enum { FEOSM_MOST_STAGES = 32 };

/* Z(t) = sum of R (1 - exp(-t/tau)), by rising tau. */
typedef struct {
    int count;
    double R[FEOSM_MOST_STAGES], tau[FEOSM_MOST_STAGES];
} feosm_foster;

/* From the heated end on, each stage has C to the ambient and then R to the next stage. */
typedef struct {
    int count;
    double R[FEOSM_MOST_STAGES], C[FEOSM_MOST_STAGES];
} feosm_cauer;

double feosm_foster_value(const feosm_foster *foster, double t);

/* The ladder of the same impedance, for positive R and distinct tau. Its elements are positive. */
feosm_cauer feosm_cauer_from_foster(const feosm_foster *foster);

#endif
