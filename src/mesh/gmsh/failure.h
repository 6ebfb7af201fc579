/* Why a CAD file could not be meshed, in terms of its solids and faces. */
#ifndef FEOSM_MESH_GMSH_FAILURE_H
#define FEOSM_MESH_GMSH_FAILURE_H

#include "mesh/gmsh/report.h"

typedef struct {
    const char *path;
    double scale;     /* from the report's lengths to the user's */
    const char *unit; /* follows those: " m", or "" if it is not known */
    const feosm_report *report;
    const char *warnings; /* Gmsh's, each after a newline */
} feosm_assembly_run;

/* Fails unless the run has made a mesh; `failure` is what feosm_gmsh_run said. Else passes on the
 * warnings. */
feosm_status feosm_assembly_judge(const feosm_assembly_run *run, const feosm_error *failure,
                                  const feosm_options *options, feosm_error *err);

#endif
