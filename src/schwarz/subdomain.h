/* One subdomain: its Robin problem, and the factor that solves it.
 *
 * The factor is only a preconditioner of the true residual, so it may be stale. In Kirchhoff's form
 * it is that of a unit conductivity and solves for changes of the integral of kappa dT, which stays
 * right however kappa(T) moves. Otherwise it holds the conductivity of the moment it was made.
 * Under MPI every call is collective. */
#ifndef FEOSM_SCHWARZ_SUBDOMAIN_H
#define FEOSM_SCHWARZ_SUBDOMAIN_H

#include "linalg/linear.h"
#include "schwarz/guard.h"
#include "schwarz/interface.h"

/* What the subdomains work with. */
typedef struct {
    feosm_physics *physics;
    feosm_interface *interface;
    feosm_ranks *ranks;
    const uint8_t *floating; /* by body: no temperature is fixed on it */
    bool any_floating;
    feosm_trust trust;
    bool picard;      /* refactor and solve until T settles */
    double tolerance; /* K */
    double reduction; /* asked of multigrid, as in feosm_linear_solve */
} feosm_setting;

typedef struct {
    int index, colour; /* subdomains of one colour are solved from the same data */
    int region;        /* -1 if it has several */
    feosm_part *part;
    feosm_temperature T; /* u is borrowed from the solver's state */
    double *work;        /* [part->n] */

    feosm_linear_method method;
    feosm_sharing *sharing;
    feosm_matrix pattern;
    feosm_linear *linear;
    bool factored, kirchhoff;
    float *diagonal, *slope; /* by free node, at the factorisation; NULL if they play no part */
    double unit;             /* what those two are measured in */
    int factorizations;

    double staleness; /* the solver's note */
    double held;      /* from feosm_guard_step, in the last solve */
} feosm_subdomain;

/* Builds this rank's part from its cells, and tells the interface its nodes. `local` is as in
 * feosm_part_create, and leaves as it came. Not collective. */
feosm_status feosm_subdomain_create(feosm_subdomain *subdomain, const feosm_setting *setting,
                                    const feosm_layout *layout, const feosm_index *cells,
                                    feosm_index n_cells, feosm_index *local, feosm_error *err);
void feosm_subdomain_release(feosm_subdomain *subdomain);

/* Its properties if the factor is in Kirchhoff's form, else NULL. */
const feosm_properties *feosm_subdomain_kirchhoff(const feosm_subdomain *subdomain,
                                                  const feosm_setting *setting);

/* Puts the lumped terms' diagonal, in the factor's form, in `work`. Returns false if there are
 * none. */
bool feosm_subdomain_slopes(const feosm_subdomain *subdomain, const feosm_setting *setting);

/* The largest ratio between a term of the factor and what it would be now; infinite without a
 * usable factor. The conduction terms, which cost most, are compared only if `thorough`. */
double feosm_subdomain_staleness(feosm_subdomain *subdomain, const feosm_setting *setting,
                                 bool thorough, feosm_error *err);

/* Assembles and factors. The first call also orders and analyses. */
feosm_status feosm_subdomain_factor(feosm_subdomain *subdomain, const feosm_setting *setting,
                                    feosm_error *err);

/* Solves with the Robin data that its parties' q hold, and updates its u and those q. */
feosm_status feosm_subdomain_solve(feosm_subdomain *subdomain, const feosm_setting *setting,
                                   feosm_error *err);

#endif
