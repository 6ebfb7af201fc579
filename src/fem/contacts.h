/* The law of a link, gap = Rc q, where Rc may respond to temperatures. */
#ifndef FEOSM_FEM_CONTACTS_H
#define FEOSM_FEM_CONTACTS_H

#include "fem/physics.h"

/* What a resistance may respond to, or changes of that. */
typedef struct {
    double T[2];          /* of the link's two sides */
    const double *T_mean; /* by region; NULL lets the sides stand in */
} feosm_faces;

bool feosm_link_responds(const feosm_physics *physics, const feosm_link *link);

/* In m2 K/W. A value out of range fails as bad input. */
double feosm_link_resistance(const feosm_physics *physics, const feosm_link *link,
                             feosm_faces faces, feosm_error *err);

/* Its derivative as the faces change, and the parameters at their rates, which may be NULL. */
double feosm_link_resistance_derivative(const feosm_physics *physics, const feosm_link *link,
                                        feosm_faces faces, feosm_faces change,
                                        const double *parameters);

/* How a half space of a region answers at a link, as the isotropic kappa and c that do the same.
 * c is the reaction and the capacity over the time step. Always valid. */
void feosm_link_half_space(const feosm_physics *physics, const feosm_link *link, int side, double T,
                           double *kappa, double *c);

#endif
