/* The groups that a case chooses for itself: facets by `where`, and regions by a pattern. */
#ifndef FEOSM_CASE_KEYS_SELECTION_H
#define FEOSM_CASE_KEYS_SELECTION_H

#include "case/keys/reader.h"

/* If the table has `where` or `region`, its key becomes the name of those outside facets. Returns
 * whether it has. */
bool feosm_read_selection(feosm_reader *r, const feosm_node *table);

/* As feosm_read_reference, for a region, which may be given as a pattern. */
feosm_reference feosm_read_region(feosm_reader *r, const feosm_node *node);

/* The same for the key of a table in [materials]. */
feosm_reference feosm_read_material_name(feosm_reader *r, const feosm_node *table);

#endif
