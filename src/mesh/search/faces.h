/* Outer facets with their normals and tolerances, in a tree for searching. */
#ifndef FEOSM_MESH_SEARCH_FACES_H
#define FEOSM_MESH_SEARCH_FACES_H

#include "mesh/mesh.h"
#include "mesh/search/tree.h"

/* Unit normals are opposed when their product is below this. */
#define FEOSM_OPPOSED (-0.5)

/* An outer facet, taken as flat between its corners. */
typedef struct {
    feosm_index position; /* in the list that was given */
    feosm_index cell;
    feosm_index shell; /* faces that are connected through corners have the same */
    uint8_t side, n_corners;
    uint8_t rim; /* a bit for each edge of a quadratic face that no other in the list has */
    feosm_index corners[FEOSM_MAX_SIDE_CORNERS];
    double centre[3], normal[3]; /* outward, of length 1 */
    double size, measure;        /* its longest edge; its length or area */
    double sag;                  /* bounds the distance to the curved surface that it stands for */
    double rounding;             /* how far it may be misplaced; well within its cell */
} feosm_face;

typedef struct {
    const feosm_mesh *mesh;
    feosm_index count, n_shells;
    feosm_face *faces; /* in order of their cells */
    feosm_tree tree;
} feosm_faces;

/* Any side of a cell, without what its neighbours tell: its shell, its rim and most of its sag. */
feosm_face feosm_face_describe(const feosm_mesh *mesh, feosm_index cell, int side);

/* Costs in proportion to `count`, whatever the mesh. Release the faces whatever the status. */
feosm_status feosm_faces_create(const feosm_mesh *mesh, const feosm_facet *facets,
                                feosm_index count, feosm_faces *faces, feosm_error *err);
void feosm_faces_release(feosm_faces *faces);

/* How far from a face a point may be, and yet be on the surface. */
static inline double feosm_face_margin(const feosm_face *face)
{
    return face->sag + face->rounding;
}

static inline const double *feosm_face_corner(const feosm_mesh *mesh, const feosm_face *face, int k)
{
    return &mesh->xyz[3 * (size_t)face->corners[k]];
}

/* Holds the face with its margin, and its normal. */
feosm_box feosm_face_box(const feosm_mesh *mesh, const feosm_face *face);
double feosm_face_distance(const feosm_mesh *mesh, const feosm_face *face, const double x[3]);

/* The distance from x to the nearest face that `counts`, or to any if that is NULL; at most
 * `limit`. */
double feosm_faces_distance(const feosm_faces *faces, const double x[3], double limit,
                            bool (*counts)(const feosm_face *face, const void *context),
                            const void *context);

/* Replaces a box's directions by those opposed to them. */
void feosm_box_oppose(feosm_box *box);
/* Gives a box all directions. */
void feosm_box_admit_all(feosm_box *box);

#endif
