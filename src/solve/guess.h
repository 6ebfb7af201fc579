/* Cheap first guesses, made from a state in which each body is at one temperature. */
#ifndef FEOSM_SOLVE_GUESS_H
#define FEOSM_SOLVE_GUESS_H

#include "schwarz/schwarz.h"

/* Moves each assembly that has no fixed temperature to where its loads balance. Radiation from a
 * cold start would otherwise overshoot by orders of magnitude. */
feosm_status feosm_guess_levels(feosm_schwarz *schwarz, feosm_error *err);

/* Estimates each link's faces and flux from three resistances in series, and tunes for them, so
 * that the first factors can also be the last. */
feosm_status feosm_guess_faces(feosm_schwarz *schwarz, feosm_error *err);

/* The paper's start: the first Robin data are random. */
feosm_status feosm_guess_at_random(feosm_schwarz *schwarz, feosm_error *err);

#endif
