/* Skims a .geo script for the files that it reads, the numbers that it uses and the mesh that it
 * makes. */
#ifndef FEOSM_MESH_GMSH_SCRIPT_H
#define FEOSM_MESH_GMSH_SCRIPT_H

#include "mesh/cad/cad.h"
#include "mesh/mesh.h"

enum { FEOSM_DIGEST_SIZE = 33 };

typedef struct {
    const feosm_cad *cad; /* NULL for a script */
    /* Stands for all that the mesh depends on; "" if that cannot be known. */
    char digest[FEOSM_DIGEST_SIZE];
    bool meshes;    /* it makes its mesh itself, which is to be taken as it is */
    bool writes;    /* files of its own */
    char *epilogue; /* for Gmsh to run after it, or NULL; the caller frees it whatever the status */
} feosm_script;

/* Also checks that the script heeds the source's numbers. A CAD file, for which `cad` is not NULL,
 * gets only a digest. */
feosm_status feosm_script_study(const feosm_mesh_source *source, const feosm_cad *cad,
                                const feosm_options *options, feosm_script *script,
                                feosm_error *err);

#endif
