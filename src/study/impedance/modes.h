/* The modes of a projection, which give its step responses in closed form. */
#ifndef FEOSM_STUDY_IMPEDANCE_MODES_H
#define FEOSM_STUDY_IMPEDANCE_MODES_H

#include "study/impedance/projection.h"

/* In the real form of feosm_dense_eigen: laws of T can make J unsymmetric, and pairs complex. */
typedef struct {
    int count;
    double *tau, *tau_imaginary; /* [count] s */
    double *driven, *sensed; /* [count] for each part: what 1 W excites, and what its mean sees */
} feosm_modes;

/* Tells whether they were found. Release them either way. */
bool feosm_modes_find(const feosm_projection *p, feosm_modes *modes, feosm_error *err);
void feosm_modes_release(feosm_modes *modes);

/* The mean rise of one part, at a time t after 1 W came on in another. */
double feosm_modes_rise(const feosm_modes *modes, int heated, int sensed, double t);

/* The time by which every mode has settled. */
double feosm_modes_settling_time(const feosm_modes *modes);

#endif
