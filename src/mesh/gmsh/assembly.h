/* Has Gmsh mesh a CAD file, by the script assembly.geo. */
#ifndef FEOSM_MESH_GMSH_ASSEMBLY_H
#define FEOSM_MESH_GMSH_ASSEMBLY_H

#include "mesh/cad/cad.h"
#include "mesh/mesh.h"

/* The text of assembly.geo. */
extern const char feosm_assembly_script[];

/* The metres in a unit of that mesh. OpenCASCADE turns STEP and IGES into millimetres. */
double feosm_assembly_scale(const feosm_mesh_source *source, const feosm_cad *cad);

/* All that the mesh depends on but the file. The caller frees it. */
char *feosm_assembly_recipe(const feosm_mesh_source *source, const feosm_cad *cad,
                            feosm_error *err);

/* Writes an MSH file with a named group for each solid, and the solids' true volumes. */
feosm_status feosm_assembly_mesh(const feosm_mesh_source *source, const feosm_cad *cad,
                                 const char *output, const feosm_options *options,
                                 feosm_error *err);

#endif
