/* The steps that make a mesh from the content of a file. */
#ifndef FEOSM_MESH_BUILD_BUILD_H
#define FEOSM_MESH_BUILD_BUILD_H

#include "mesh/msh/msh.h"
#include "mesh/refine/refine.h"

/* Threads take fixed slices of a loop, so that sums do not depend on their count. */
enum { FEOSM_SLICES = 16 };

static inline feosm_index feosm_slice_start(feosm_index count, int slice)
{
    return (feosm_index)((int64_t)count * slice / FEOSM_SLICES);
}

typedef struct {
    feosm_index count;
    double measure;
} feosm_tally;

/* Until the last step, a label is the number of a set of groups. Set 0 is empty; any other is a
 * smaller set and one group of higher number than all of that set's. */
typedef struct {
    feosm_msh *msh;
    feosm_mesh *mesh;
    double scale;
    const feosm_mesh_source *source;
    bool own_mesh; /* Gmsh has just made it, so the user has not chosen its middles */
    const feosm_options *options;
    feosm_error *err;
    feosm_error flaw;          /* the first reason not to solve on the mesh; building goes on */
    feosm_keys groups;         /* dimension << 32 | tag */
    feosm_keys sets;           /* smaller set << 32 | group */
    bool entities_stand_in[4]; /* by dimension */
    feosm_index *origin_set;   /* by origin */
    feosm_index *node_number;  /* by node of the file; -1 if no cell uses it */
    double *face_measure;      /* by face of the file */
    feosm_tally *tallies;      /* by set: its elements of whatever dimension */
    size_t n_tallies, tally_capacity;
} feosm_builder;

/* Takes what it needs out of `msh`. A mesh that cannot be solved on gets a `flaw`. */
feosm_status feosm_mesh_build(feosm_msh *msh, const feosm_mesh_source *source,
                              const feosm_options *options, feosm_mesh **out, feosm_error *err);

/* The part of feosm_mesh_read that is for CAD. The caller destroys *out whatever the status. */
feosm_status feosm_mesh_read_cad(const feosm_mesh_source *source, const feosm_options *options,
                                 feosm_mesh **out, feosm_error *err);

/* The steps, in order. */
feosm_status feosm_build_sets(feosm_builder *b);
feosm_status feosm_build_marks(feosm_builder *b);
feosm_status feosm_build_nodes(feosm_builder *b);
feosm_status feosm_build_cells(feosm_builder *b);
feosm_status feosm_build_check_cells(feosm_builder *b);
feosm_status feosm_build_check_plane(feosm_builder *b);
feosm_status feosm_build_faces(feosm_builder *b);
feosm_status feosm_build_groups(feosm_builder *b);
feosm_status feosm_build_geometry(feosm_builder *b);
feosm_status feosm_build_order(feosm_builder *b);
feosm_status feosm_build_halves(feosm_builder *b);

/* Puts a finer mesh in the place of the builder's, unless there has been an error, and releases the
 * refinement. */
void feosm_build_adopt(feosm_builder *b, feosm_refinement *finer);

/* A place for a message: in the file's own units, or for CAD in those that `inspect` shows. */
typedef struct {
    char text[80];
} feosm_place;
feosm_place feosm_build_place(const feosm_builder *b, const double x[3]);

/* The union of two sets; 0 on failure. */
feosm_index feosm_build_unite(feosm_builder *b, feosm_index first, feosm_index second);
void feosm_build_tally(feosm_builder *b, feosm_index set, feosm_tally more);

#endif
