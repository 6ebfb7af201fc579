/* What a CAD file says of itself, apart from its geometry, which only Gmsh reads. */
#ifndef FEOSM_MESH_CAD_CAD_H
#define FEOSM_MESH_CAD_CAD_H

#include "base/pool.h"

typedef enum { FEOSM_NOT_CAD, FEOSM_STEP, FEOSM_IGES, FEOSM_BREP } feosm_cad_format;

/* By the ending of its name. */
feosm_cad_format feosm_cad_format_of(const char *path);

/* One use of a solid in the assembly. Both names are "" if the file gives none. */
typedef struct {
    const char *part; /* the name of its product */
    const char *body; /* its own, if the product has several solids */
} feosm_cad_solid;

/* Starts as all zero. */
typedef struct {
    feosm_cad_format format;
    double unit;       /* of length, m; 0 if the file has none */
    bool has_surfaces; /* that are no part of a solid; of IGES, only if it has no solids at all */
    size_t mark_size;  /* of a byte-order mark that an editor has put first */
    size_t n_solids, capacity;
    feosm_cad_solid *solids; /* of STEP, in the order in which OpenCASCADE walks the assembly */
    feosm_pool pool;
} feosm_cad;

/* `where`, unless NULL, begins the message about a missing file. Release `cad` whatever the status.
 */
feosm_status feosm_cad_load(const char *path, const char *where, feosm_cad *cad, feosm_error *err);
void feosm_cad_release(feosm_cad *cad);

/* Whether a program has made this name up, for a solid that had none. */
bool feosm_cad_is_placeholder(const char *name);

#endif
