/* Links without resistance, which hold together the copies of an unknown in several subdomains. */
#ifndef FEOSM_SCHWARZ_TIES_H
#define FEOSM_SCHWARZ_TIES_H

#include "model/model.h"

/* The owner of a link that is a tie. */
enum { FEOSM_TIE = -1 };

/* Appends enough ties to connect all copies of each free unknown. subdomain[] is by cell. */
feosm_status feosm_ties_add(feosm_links *links, const feosm_model *model,
                            const feosm_index *subdomain, feosm_error *err);

#endif
