/* Finer meshes: of higher order, split throughout, or bisected in places.
 *
 * A finer mesh has the groups and labels of its parent, and needs nothing of it afterwards. Its new
 * nodes lie on the smooth surfaces that the parent's nodes trace. */
#ifndef FEOSM_MESH_REFINE_REFINE_H
#define FEOSM_MESH_REFINE_REFINE_H

#include "mesh/mesh.h"

/* Where a node of a finer mesh lies: in a cell of the parent, as feosm_refinement_site tells. */
typedef struct {
    feosm_index cell;
    int site;
} feosm_node_origin;

/* A finer mesh, and where its cells lie in the parent's. */
typedef struct {
    feosm_mesh *mesh;
    feosm_index *first_child;  /* [parent's cells + 1]; NULL if each cell is its parent's */
    feosm_index *first_corner; /* by cell, into `corners`; cells that lie alike may share them */
    feosm_index n_corners;
    float (*corners)[3]; /* in the parent's reference element, with a pyramid's apex a point */
    feosm_node_origin *origins; /* by node, from the first child that has it */
} feosm_refinement;

/* Each fills `out`, which the caller releases whatever the status. */

/* The same cells, made quadratic. */
feosm_status feosm_mesh_raise(const feosm_mesh *linear, feosm_refinement *out, feosm_error *err);
/* The same cells, in a mesh of their own. */
feosm_status feosm_mesh_copy(const feosm_mesh *mesh, feosm_refinement *out, feosm_error *err);
/* Halves every edge, and keeps the order. */
feosm_status feosm_mesh_split(const feosm_mesh *mesh, feosm_refinement *out, feosm_error *err);
/* The same, into cells of this order, which is at most the mesh's. */
feosm_status feosm_mesh_halve(const feosm_mesh *mesh, int order, feosm_refinement *out,
                              feosm_error *err);

enum { FEOSM_MAX_BISECTIONS = 18 }; /* of one cell at a time, so that a float holds its corners */

/* Whether all cells are triangles or tetrahedra, as bisection needs. */
bool feosm_mesh_is_simplicial(const feosm_mesh *mesh);
/* Bisects each cell by_cell[cell] times over, and goes on with the pieces at each corner until they
 * have been bisected by_node[node] times. Other cells follow as far as conformity needs. */
feosm_status feosm_mesh_bisect(const feosm_mesh *mesh, const uint8_t *by_cell,
                               const uint8_t *by_node, feosm_refinement *out, feosm_error *err);

/* Notes in its surface facets how far a mesh's nodes are from where they should be, true_xyz. Finer
 * meshes inherit that. */
feosm_status feosm_mesh_note_misfit(feosm_mesh *mesh, const double *true_xyz, feosm_error *err);

void feosm_refinement_release(feosm_refinement *refinement);

/* The children of a cell are those from this one to that of the next cell. */
static inline feosm_index feosm_refinement_child(const feosm_refinement *refinement,
                                                 feosm_index parent)
{
    return refinement->first_child ? refinement->first_child[parent] : parent;
}

/* The basis functions of a parent that are not 0 at some point, the largest first. */
typedef struct {
    int count;
    uint8_t nodes[FEOSM_MAX_NODES];
    double N[FEOSM_MAX_NODES + 1]; /* all of them, by node, and then 0 */
} feosm_node_stencil;

/* Raising and splitting put nodes at few sites in a parent: at quarters of its coordinates. */
enum { FEOSM_SITES = FEOSM_LINEAR_SHAPES * 5 * 5 * 5 };

/* Returns the stencils of all sites, which the caller frees. NULL on failure. */
feosm_node_stencil *feosm_refinement_stencils(const feosm_refinement *refinement,
                                              const feosm_mesh *parent, feosm_error *err);
/* Which of those a child's node has, in a parent of this shape; -1 if bisection has put it
 * elsewhere. */
int feosm_refinement_site(const feosm_refinement *refinement, feosm_shape parent, feosm_index child,
                          int node);

/* The basis of a parent of this shape, at a node of its child. */
void feosm_refinement_basis(const feosm_refinement *refinement, feosm_shape parent,
                            feosm_index child, int node, double N[FEOSM_MAX_NODES]);
/* The side of a child that lies on a side of that parent; -1 if none does. */
int feosm_refinement_side(const feosm_refinement *refinement, feosm_shape parent, int parent_side,
                          feosm_index child);

#endif
