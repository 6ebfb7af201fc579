/* What assembly.geo reports of a CAD file, a line for each fact. Solids are counted from 0, and
 * lengths are in the unit that Gmsh works in. */
#ifndef FEOSM_MESH_GMSH_REPORT_H
#define FEOSM_MESH_GMSH_REPORT_H

#include "mesh/cad/cad.h"

typedef struct {
    double low[3], high[3];
} feosm_bounds;

typedef struct {
    int tag; /* Gmsh's */
    double volume;
    feosm_bounds box;
    const char *label; /* Gmsh's path to it, such as "Shapes/module/3/die", or "" */
    const char *name;  /* "" if it has none */
} feosm_solid;

typedef struct {
    int tag, solid;
    feosm_bounds box;
} feosm_solid_face;

typedef struct {
    int solid[2];
    double volume;
    feosm_bounds box;
} feosm_overlap;

enum { FEOSM_MAX_OVERLAPS = 4 };

/* Starts as all zero. */
typedef struct {
    enum { FEOSM_UNREAD, FEOSM_IMPORTED, FEOSM_SIZED } stage; /* the last that was finished */
    int n_imported_faces;
    size_t n_solids, n_faces, solid_capacity, face_capacity;
    feosm_solid *solids;
    feosm_solid_face *faces;    /* a joint is there for each of its solids */
    const feosm_solid *changed; /* one that joining did not leave whole, or NULL */
    int n_overlaps;
    feosm_overlap overlaps[FEOSM_MAX_OVERLAPS];
    double excess;   /* the count of nodes, if it is too large to try; else 0 */
    bool names_lost; /* the file has names that could not be matched with its solids */
    char *text;
    feosm_pool pool;
} feosm_report;

/* Reads the file, if there is one, and removes it. Names the solids. Release the report whatever
 * the status. */
feosm_status feosm_report_take(const char *path, const feosm_cad *cad, feosm_report *report,
                               feosm_error *err);
void feosm_report_release(feosm_report *report);

#endif
