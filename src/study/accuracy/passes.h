/* The meshes that a run goes through on its way to accuracy.tolerance. */
#ifndef FEOSM_STUDY_ACCURACY_PASSES_H
#define FEOSM_STUDY_ACCURACY_PASSES_H

#include "study/accuracy/estimate.h"

/* A pass after the first. */
typedef struct {
    feosm_mesh *mesh;
    feosm_setup setup; /* the run's, borrowing all that it points to, with tolerances of its own */
    feosm_workspace workspace;
    double size_factor;  /* at which Gmsh made the mesh, or its first ancestor */
    double error_before; /* the worst share of the pass that it was made from */
    bool at_limit;       /* max_unknowns has held it back */
} feosm_pass;

#define FEOSM_NO_GAIN "refining gains no more; ask for less"

/* Prepares the pass that follows on `last`, whose estimate misses the tolerance; `last` is NULL if
 * that was the run's own workspace, `first`. Where no better pass can be had, *next is NULL and
 * *reason ends a sentence on why, and on what to do. Collective. */
feosm_status feosm_pass_create(const feosm_workspace *first, const feosm_pass *last,
                               const feosm_estimate *estimate, feosm_pass **next,
                               const char **reason, feosm_error *err);
void feosm_pass_destroy(feosm_pass *pass); /* accepts NULL */

#endif
