/* The Robin conditions: the local p* at each link, and the data that a subdomain receives.
 *
 * Trace i takes q_i = q_j + tau_i (gap - Rc q_j), where q_j is the other side's last flux. That is
 * the paper's phi_i + tau_i T_i = (tau_i Rc - 1) phi_j + tau_i T_j. Its fixed point, q_i = q_j and
 * gap = Rc q, does not depend on tau. A lone trace takes its own last flux for q_j, which is the
 * augmented Lagrangian method. */
#ifndef FEOSM_SCHWARZ_TRANSMISSION_H
#define FEOSM_SCHWARZ_TRANSMISSION_H

#include "schwarz/interface/interface.h"

typedef struct {
    double longest; /* waves longer than this many elements are left to the coarse correction */
    double slack;   /* the least resistance of a lone trace, in units of an element's */
} feosm_tuning;

/* Chooses p, and each trace's xi and tau, for each link's T and the resistances in use. */
void feosm_transmission_tune(feosm_interface *interface, const feosm_physics *physics,
                             const feosm_tuning *tuning);

/* The coefficient that a trace's subdomain would best factor now. `kirchhoff` is that subdomain's
 * material if it solves for the integral of kappa dT, and otherwise NULL. */
double feosm_transmission_wanted(const feosm_interface *interface, feosm_index trace,
                                 const feosm_properties *kirchhoff);

/* The tau of the Robin data: the best one itself, which takes an iteration to meet; or the
 * factor's, which one solve meets. In Kirchhoff's form that is a tangent or a secant. */
typedef enum { FEOSM_BEST_TAU, FEOSM_TANGENT_TAU, FEOSM_SECANT_TAU } feosm_tau_kind;

/* Leaves a subdomain's new q in `answer`, so that others can still read the old. */
void feosm_transmission_receive(feosm_interface *interface, int subdomain,
                                const feosm_properties *kirchhoff, feosm_tau_kind kind);

/* The largest convergence factor of an alternating sweep; NaN if no link joins two subdomains. */
double feosm_transmission_predict(const feosm_interface *interface);

#endif
