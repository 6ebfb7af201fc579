/* A load on the nodes that one part holds of its region or boundary.
 *
 * A term brings the heat factor * sum over b of W_ab response(T_b) to node a, where W_ab is the
 * integral of its factor in space times N_a N_b. At first order W is lumped on its diagonal. */
#ifndef FEOSM_FEM_LOADS_SITE_H
#define FEOSM_FEM_LOADS_SITE_H

#include "fem/loads/mass.h"
#include "fem/terms/terms.h"

typedef struct {
    double *sums;    /* of each row of W */
    feosm_mass mass; /* has no matrices if the sums are all that is needed */
} feosm_weights;

void feosm_weights_release(feosm_weights *weights);

/* Arrays go by the position of a node in nodal->nodes. */
typedef struct {
    const feosm_part *part;
    const feosm_nodal_weights *nodal;
    feosm_load *load;
    int n_terms;
    feosm_element_runs elements; /* listed once they are needed */
    feosm_mass mass;             /* W for a factor of 1; only at second order, once it is needed */
    feosm_weights *weights;      /* by term; NULLs for one that is uniform in space */
    bool stores;                 /* the storage terms have their weights */
    double *supply;              /* the heat of all supply terms, W; NULL if there are none */
    double *T_old;
    double **rise_before; /* by term: the rise of its enthalpy over the last step */
    double *values, *sum; /* workspace */
} feosm_site;

struct feosm_part_loads {
    const feosm_terms *terms;
    int count;
    feosm_site sites[]; /* of the part's regions, then of its boundaries */
};

/* Gives the part sites for this physics, in place of any that it had. */
feosm_status feosm_sites_create(feosm_part *part, const feosm_physics *physics, feosm_error *err);

static inline bool feosm_site_has(const feosm_site *site, feosm_load_kind kind)
{
    return site->load->kinds & 1U << kind;
}

static inline bool feosm_site_keeps_heat(const feosm_site *site, const feosm_physics *physics)
{
    return physics->step.rate[0] > 0 && feosm_site_has(site, FEOSM_STORAGE);
}

/* What multiplies the heat capacity in the derivative by T, 1/s. */
static inline double feosm_storage_rate(const feosm_physics *physics)
{
    return physics->step.rate[0] + physics->shift;
}

/* Brings the weights of the terms of one kind up to the load's step. */
feosm_status feosm_site_weigh(feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                              feosm_error *err);

/* Likewise for storage, which a steady run seldom needs. Returns whether the site stores heat; a
 * failure is recorded as a mistake. */
bool feosm_site_store(feosm_site *site, feosm_physics *physics);

/* Replaces `weights`, which the caller releases, by those of a term that has a factor in
 * space; or by their derivative, if `along` is not NULL. */
feosm_status feosm_site_make_weights(feosm_site *site, feosm_physics *physics, int term,
                                     const feosm_direction *along, feosm_weights *weights,
                                     feosm_error *err);

static inline feosm_weights feosm_site_weights(const feosm_site *site, int term)
{
    if (site->load->terms[term].factors.space) return site->weights[term];
    return (feosm_weights){site->nodal->measure, site->mass};
}

/* Adds factor * W values to `sum`. NULL stands for values of 1. */
void feosm_site_add(const feosm_site *site, feosm_weights weights, double factor,
                    const double *values, double *sum);

static inline double feosm_site_diagonal(const feosm_site *site, int term, feosm_index i)
{
    const feosm_weights weights = feosm_site_weights(site, term);
    return weights.mass.kept ? weights.mass.diagonal[i] : weights.sums[i];
}

/* Records which of the load's laws of a kind is out of its range at a point, if one is. */
void feosm_site_check(const feosm_site *site, feosm_physics *physics, feosm_load_kind kind,
                      const feosm_point *at);

/* Records why a term that does not depend on T is not finite at a point. */
void feosm_site_refuse(const feosm_site *site, feosm_physics *physics, const feosm_load_term *term,
                       feosm_point at);

#endif
