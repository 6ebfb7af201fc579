/* What a person wants to know of a mesh before writing a case for it. */
#ifndef FEOSM_MESH_CHECK_SURVEY_H
#define FEOSM_MESH_CHECK_SURVEY_H

#include "mesh/check/check.h"
#include "mesh/check/outside.h"
#include "mesh/search/tree.h"

typedef struct {
    feosm_index n_cells[FEOSM_SHAPES];
    double shortest_edge, longest_edge;
    /* A cell's measure over that of a regular one with the same mean square edge, in [0, 1]. */
    double mean, worst, worst_at[3];
} feosm_quality;

feosm_quality feosm_mesh_rate(const feosm_mesh *mesh);

/* Two regions that share facets. */
typedef struct {
    int group[2];
    double measure;
} feosm_joint;

typedef struct {
    int n_regions;         /* the groups of cells, which come first */
    feosm_box *boxes;      /* around each of them */
    feosm_index *smallest; /* by label: the smallest group that holds it, or -1 */
    feosm_index *n_inner;  /* by group: its faces that have cells on both sides */
    feosm_index *n_outer;  /* by group: its other faces */
    feosm_index *body;     /* by node: which connected part it is in */
    feosm_index n_bodies;
    int n_joints, n_unjoined;
    feosm_joint *joints; /* in order of their groups */
    feosm_unjoined *unjoined;
    feosm_index n_faces;
    feosm_outer_face *faces;
} feosm_survey;

/* A mesh with a flaw gets no joints, faces or unjoined places. One whose cells overlap fails as bad
 * input, with all else filled in. Release the survey whatever the status. */
feosm_status feosm_survey_make(const feosm_mesh *mesh, feosm_survey *survey, feosm_error *err);
void feosm_survey_release(feosm_survey *survey);

#endif
