/* The links between and inside subdomains, and who takes part in each. Whole on every rank.
 *
 * A link asks that gap = Rc q, where gap = sum(coefficient T). A trace is one subdomain's share of
 * its free terms, and has its own idea of q. Matching meshes give two traces, the two sides of the
 * paper. A link inside a subdomain has one, and a link between fixed nodes has none. */
#ifndef FEOSM_SCHWARZ_INTERFACE_INTERFACE_H
#define FEOSM_SCHWARZ_INTERFACE_INTERFACE_H

#include "fem/solution.h"
#include "schwarz/interface/junctions.h"
#include "schwarz/interface/layout.h"
#include "schwarz/robin.h"

/* The state of a link. */
typedef struct {
    feosm_index first, end; /* its traces, as positions in `members` */
    double level[2];        /* each side's temperature, less the traces' faces */
    double T[2];            /* the temperatures that it is tuned for */
    feosm_robin robin;
    feosm_robin searched; /* what p was last searched for */
    double p;
    bool dormant; /* a junction's stand-ins carry its heat; its traces only show their faces */
} feosm_link_state;

typedef struct {
    feosm_index link;
    int subdomain;
    double weight[2]; /* its share in the temperature of each side */
    double xi;        /* how far its terms give way to a unit of q */
    double tau;       /* the best Robin coefficient now */
    double factored;  /* the one in its subdomain's factor; over kappa in Kirchhoff's form */
    double shift;     /* how far its link's coefficients have moved since that factor */
    double first_gap, first_flux; /* added to the data that it receives next, to make a start */
} feosm_trace;

typedef struct {
    const feosm_model *model;
    feosm_links links; /* the model's, then the junctions' stand-ins and the ties */
    feosm_junctions junctions;
    bool tied;
    feosm_link_state *states;
    bool crossing; /* some link has several traces */

    feosm_index n_traces;
    feosm_trace *traces;      /* by rising subdomain */
    feosm_index *first_trace; /* [subdomains + 1] */
    feosm_index *members;     /* the traces again, by rising link */

    /* Trace i has the terms from start[i] up to start[i + 1]. One rank hosts all of them. */
    feosm_index *start;
    feosm_index *terms; /* in links.terms */
    feosm_index *nodes; /* in the host's part of the subdomain; -1 on other ranks */

    /* By link. */
    double *resistance; /* in use, m2 K/W */
    double *flux;       /* from feosm_interface_agree */
    double *base_gap;   /* the gap less the traces' faces */
    double *extra_gap;  /* what linearised equations add to the gap; otherwise 0 */
    double *shift;      /* workspace */

    /* By trace. */
    double (*face)[2]; /* its share of each side's u */
    double *q;         /* borrowed from the iterate */
    double *answer;    /* workspace */
} feosm_interface;

feosm_status feosm_interface_create(const feosm_physics *physics, const feosm_layout *layout,
                                    feosm_interface *interface, feosm_error *err);
void feosm_interface_release(feosm_interface *interface);

/* Takes the levels and the fixed temperatures from a solution. */
void feosm_interface_rebase(feosm_interface *interface, const feosm_solution *solution);

/* Reads a subdomain's faces from its u, and tells all ranks. */
feosm_status feosm_interface_publish(const feosm_interface *interface, int subdomain,
                                     const double *u, feosm_ranks *ranks, feosm_error *err);

/* The sums of the traces' faces on a link's two sides. */
void feosm_interface_faces(const feosm_interface *interface, feosm_index link, double face[2]);
double feosm_interface_gap(const feosm_interface *interface, feosm_index link);
void feosm_interface_temperatures(const feosm_interface *interface, feosm_index link, double T[2]);

/* The flux that a dormant link still carries itself: that of its extra gap. */
static inline double feosm_interface_bypass(const feosm_interface *interface, feosm_index link)
{
    return interface->resistance[link] > 0
               ? interface->extra_gap[link] / interface->resistance[link]
               : 0;
}

/* Fills `flux` with the q on which each link's traces would agree, if each were a half space. */
void feosm_interface_agree(feosm_interface *interface);

/* Brings the junctions' stand-ins up to date with the resistances. Returns whether coefficients
 * moved; the interface must then be rebased and published again. */
bool feosm_interface_reduce(feosm_interface *interface);

static inline const feosm_term *feosm_interface_term(const feosm_interface *interface,
                                                     feosm_index position)
{
    return &interface->links.terms[interface->terms[position]];
}

/* How much more heat a trace sends than was agreed, W/m2. */
static inline double feosm_interface_excess(const feosm_interface *interface, feosm_index trace)
{
    feosm_index link = interface->traces[trace].link;
    return interface->states[link].dormant ? 0 : interface->q[trace] - interface->flux[link];
}

/* Whether this rank hosts a trace. */
static inline bool feosm_interface_hosts(const feosm_interface *interface, feosm_index trace)
{
    return interface->nodes[interface->start[trace]] >= 0;
}

#endif
