/* Nodes at which several contacts meet.
 *
 * Their links form a small network. Sweeps would crawl there twice over: heat can circle around a
 * loop of tight links unseen, and a poor conductor's corner can short two good ones. So each
 * network is replaced by its exact L D L^T form, eliminating from the poorest conductor up: unknown
 * k is linked to a weighted mean of the later ones. That has no loops, and joins good conductors
 * directly. The contacts' own links lie dormant, and their fluxes are recovered. */
#ifndef FEOSM_SCHWARZ_INTERFACE_JUNCTIONS_H
#define FEOSM_SCHWARZ_INTERFACE_JUNCTIONS_H

#include "schwarz/interface/copies.h"

/* The owner of a link that stands in for a junction's. */
enum { FEOSM_JUNCTION = -2 };

typedef struct {
    feosm_index link;
    int end[2]; /* positions in the junction's order */
} feosm_spoke;

typedef struct {
    int n;                  /* unknowns */
    feosm_index first_link; /* of the n - 1 that stand in */
    feosm_index first, end; /* its spokes */
} feosm_junction;

typedef struct {
    size_t count, capacity, n_spokes;
    feosm_junction *junctions;
    feosm_spoke *spokes;
} feosm_junctions;

/* Finds those among the model's links, which `links` begins with, and appends their stand-ins. */
feosm_status feosm_junctions_find(feosm_junctions *junctions, feosm_links *links,
                                  const feosm_copies *copies, feosm_error *err);
void feosm_junctions_release(feosm_junctions *junctions);

/* Both of these read and write arrays by link. */

/* From the spokes' resistances, sets those of the stand-ins, and their coefficients. shift[link]
 * tells how far those moved in all. */
void feosm_junctions_reduce(const feosm_junctions *junctions, feosm_links *links,
                            double *resistance, double *shift);

/* From the stand-ins' fluxes, sets those of the spokes. */
void feosm_junctions_recover(const feosm_junctions *junctions, const feosm_links *links,
                             const double *resistance, double *q);

#endif
