/* The links between and inside subdomains, and who takes part in each. Whole on every rank.
 *
 * A link asks that gap = Rc q, where gap = sum(coefficient T). A party is one subdomain's share of
 * its free terms, and has its own idea of q. Matching meshes give two parties, the two sides of the
 * paper. A link inside a subdomain has one, and a link between fixed nodes has none. */
#ifndef FEOSM_SCHWARZ_INTERFACE_H
#define FEOSM_SCHWARZ_INTERFACE_H

#include "fem/solution.h"
#include "schwarz/junctions.h"
#include "schwarz/layout.h"
#include "schwarz/robin.h"

/* The state of a link. */
typedef struct {
    feosm_index first, end; /* its parties, as positions in `members` */
    double reference;       /* a level, which keeps `base` small */
    double base[2];         /* each side's temperature, less the reference and the parties' faces */
    double T[2];            /* the temperatures that it is tuned for */
    feosm_robin robin;
    feosm_robin searched; /* what p was last searched for */
    double p;
    bool dormant; /* a junction's stand-ins carry its heat; its parties only show their faces */
} feosm_joint;

typedef struct {
    feosm_index link;
    int subdomain;
    double weight[2]; /* its sum of |coefficient| on each side */
    double xi;        /* how far its terms give way to a unit of q */
    double tau;       /* the best Robin coefficient now */
    double factored;  /* the one in its subdomain's factor; over kappa in Kirchhoff's form */
    double shift;     /* how far its link's coefficients have moved since that factor */
    double first_gap, first_flux; /* added to the data that it receives next, to make a start */
} feosm_party;

typedef struct {
    const feosm_model *model;
    feosm_links links; /* the model's, then the junctions' stand-ins and the ties */
    feosm_junctions junctions;
    bool tied;
    feosm_joint *joints;
    bool crossing; /* some link has several parties */

    feosm_index n_parties;
    feosm_party *parties;     /* by rising subdomain */
    feosm_index *first_party; /* [subdomains + 1] */
    feosm_index *members;     /* the parties again, by rising link */

    /* Party i has the terms from start[i] up to start[i + 1]. One rank hosts all of them. */
    feosm_index *start;
    feosm_index *terms; /* in links.terms */
    feosm_index *nodes; /* in the host's part of the subdomain; -1 on other ranks */

    /* By link. */
    double *resistance; /* in use, m2 K/W */
    double *flux;       /* from feosm_interface_agree */
    double *shift;      /* workspace */

    /* By party. */
    double (*face)[2]; /* sum(|coefficient| u) on each side */
    double *q;         /* borrowed from the solver's state */
    double *answer;    /* workspace */
} feosm_interface;

feosm_status feosm_interface_create(const feosm_physics *physics, const feosm_layout *layout,
                                    feosm_interface *interface, feosm_error *err);
void feosm_interface_release(feosm_interface *interface);

/* Takes the levels and the fixed temperatures from a solution. */
void feosm_interface_rebase(feosm_interface *interface, const feosm_solution *solution);

/* Reads a subdomain's faces from its u, and tells all ranks. */
feosm_status feosm_interface_publish(feosm_interface *interface, int subdomain, const double *u,
                                     feosm_ranks *ranks, feosm_error *err);

/* The gap of a link and, unless T is NULL, the temperatures of its two sides. */
double feosm_interface_gap(const feosm_interface *interface, feosm_index link, double *T);

/* Fills `flux` with the q on which each link's parties would agree, if each were a half space. */
void feosm_interface_agree(feosm_interface *interface);

/* Brings the junctions' stand-ins up to date with the resistances. Returns whether coefficients
 * moved; the interface must then be rebased and published again. */
bool feosm_interface_reduce(feosm_interface *interface);

static inline const feosm_term *feosm_interface_term(const feosm_interface *interface,
                                                     feosm_index position)
{
    return &interface->links.terms[interface->terms[position]];
}

/* How much more heat a party sends than was agreed, W/m2. */
static inline double feosm_interface_excess(const feosm_interface *interface, feosm_index party)
{
    feosm_index link = interface->parties[party].link;
    return interface->joints[link].dormant ? 0 : interface->q[party] - interface->flux[link];
}

/* Whether this rank hosts a party. */
static inline bool feosm_interface_hosts(const feosm_interface *interface, feosm_index party)
{
    return interface->nodes[interface->start[party]] >= 0;
}

#endif
