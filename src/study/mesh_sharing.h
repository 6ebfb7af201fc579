/* The rule for when ranks share a mesh, and do not each keep all of it. docs/performance.md states
 * it for users. */
#ifndef FEOSM_STUDY_MESH_SHARING_H
#define FEOSM_STUDY_MESH_SHARING_H

#include "case/plan.h"
#include "study/mesh_cache.h"

feosm_mesh_sharing feosm_mesh_sharing_allowed(const feosm_plan *plan, const feosm_setup *setup,
                                              feosm_ranks *ranks);

#endif
