/* Links without resistance, which hold together the copies of an unknown in several subdomains. */
#ifndef FEOSM_SCHWARZ_INTERFACE_TIES_H
#define FEOSM_SCHWARZ_INTERFACE_TIES_H

#include "schwarz/interface/copies.h"

/* The owner of a link that is a tie. */
enum { FEOSM_TIE = -1 };

/* Ties each copy of a free unknown to its best one. Heat between two good conductors that meet at a
 * point then need not be relayed by a poor one, and no heat can circle around the point. */
feosm_status feosm_ties_add(feosm_links *links, const feosm_copies *copies, feosm_error *err);

#endif
