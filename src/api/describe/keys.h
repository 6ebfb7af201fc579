/* What the starter cases for a mesh and for CAD have in common. */
#ifndef FEOSM_API_DESCRIBE_KEYS_H
#define FEOSM_API_DESCRIBE_KEYS_H

#include "api/describe/description.h"

/* From the top of the case to mesh.file. */
void feosm_draft_opening(feosm_description *d);

/* The name by which a case finds a group, as a string or as a key. */
void feosm_draft_name(feosm_description *d, int g, bool as_key);

/* A comment that lists the conditions of a boundary. */
void feosm_draft_conditions(feosm_description *d);

#endif
