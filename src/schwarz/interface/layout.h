/* Which cells form each subdomain, and which of them this rank holds. */
#ifndef FEOSM_SCHWARZ_INTERFACE_LAYOUT_H
#define FEOSM_SCHWARZ_INTERFACE_LAYOUT_H

#include "fem/patches.h"
#include "fem/prescribed.h"

typedef struct {
    int count;            /* of subdomains; none is empty */
    bool split;           /* some region lies in several */
    bool spread;          /* all ranks solve each together; otherwise each lies whole on one */
    int *region;          /* by subdomain: its one region, or -1 if it has several */
    feosm_index *n_cells; /* by subdomain, on all ranks */
    feosm_index *of_cell; /* the subdomain; NULL once trimmed */
    feosm_index *held;    /* by cell: the same, or -1 if another rank holds the cell */
} feosm_layout;

/* Collective. The ranks get their cells as mesh/share/deal.h says. */
feosm_status feosm_layout_create(const feosm_physics *physics, const feosm_prescribed *prescribed,
                                 feosm_ranks *ranks, feosm_layout *layout, feosm_error *err);
/* Drops what tells of other ranks' cells. */
void feosm_layout_trim(feosm_layout *layout);
void feosm_layout_release(feosm_layout *layout);

/* Whether the settings leave it to us to put several regions in one subdomain. */
bool feosm_layout_may_merge(const feosm_solver_settings *settings);

#endif
