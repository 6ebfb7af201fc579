/* Each reads the text of a file, which ends in NUL. What it cannot make out, it leaves to Gmsh. */
#ifndef FEOSM_MESH_CAD_FORMATS_H
#define FEOSM_MESH_CAD_FORMATS_H

#include "mesh/cad/cad.h"

void feosm_step_read(const char *text, feosm_cad *cad, feosm_error *err);
void feosm_iges_read(const char *text, feosm_cad *cad);

#endif
