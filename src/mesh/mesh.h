/* A mesh of linear or of quadratic cells, with the faces and groups that its file names. */
#ifndef FEOSM_MESH_MESH_H
#define FEOSM_MESH_MESH_H

#include "base/sharing.h"
#include "mesh/middles.h"

typedef struct {
    feosm_index count;
    uint8_t *shape;     /* [count] feosm_shape */
    feosm_index *start; /* [count + 1] into nodes */
    feosm_index *nodes;
    feosm_index *label; /* [count] in [0, n_labels); elements of one label are in the same groups */
} feosm_elements;

/* A side of a cell, and the cell beyond it. */
typedef struct {
    feosm_index cell[2]; /* cell[1] is -1 on the outside of the mesh */
    uint8_t side[2];     /* which side of each cell */
} feosm_facet;

/* Tells a side of cell[0] from all others. */
static inline uint64_t feosm_facet_key(const feosm_facet *facet)
{
    return (uint64_t)facet->cell[0] << 3 | facet->side[0];
}

/* A facet of the outside, of a joint or of a face, as part of a surface without creases. */
typedef struct {
    feosm_facet facet;
    feosm_index surface; /* that surface */
    bool smooth;         /* the file says so; else it is a guess from the angles */
    float misfit;        /* how far from that surface the true one may be, m; negative if unknown */
} feosm_surface_facet;

/* Its count and measure are those in the file, whatever has been refined since. */
typedef struct {
    int dimension, tag;
    char *name;             /* UTF-8; "" if it has none */
    bool entity;            /* a geometric entity, standing in where the file has no groups */
    bool chosen;            /* by the case, not the file; if of cells, it has no measure */
    feosm_index n_elements; /* may be 0 */
    double measure;
    feosm_index n_labels;
    feosm_index *labels; /* the labels of its cells or faces */
} feosm_group;

/* False for NULL. */
static inline bool feosm_group_holds(const feosm_group *group, feosm_index label)
{
    for (feosm_index i = 0; group && i < group->n_labels; i++)
        if (group->labels[i] == label) return true;
    return false;
}

/* An element of a physical point, whose two ends are the same, or of a physical curve in 3D. */
typedef struct {
    int dimension, tag; /* of its group */
    double x[2][3];
} feosm_mark;

/* What makes a mesh one rank's share of a larger one.
 *
 * It begins with the skeleton: all cells that touch the outside, a joint between labels or a face,
 * numbered alike on every rank, as are their nodes. So surfaces, and all that is built on them, are
 * the same everywhere. The other cells are this rank's alone. */
typedef struct {
    feosm_ranks *ranks;
    bool read_in_shares; /* else it was cut out of the whole mesh */
    feosm_index n_whole_nodes, n_whole_cells;
    feosm_index n_surface_nodes;                /* the first nodes; each has all its cells here */
    feosm_index n_common_nodes, n_common_cells; /* of the skeleton */
    uint8_t *held; /* [n_common_cells] whether this is the one rank that works on the cell */
    feosm_index n_ids, *node_id; /* [n_nodes] below n_ids, and the same on all ranks that have it */
    feosm_sharing *sharing;      /* of the nodes that follow the skeleton's */
} feosm_share;

typedef struct {
    char *path;                /* as the user named it, for messages */
    char format[48];           /* "MSH 4.1 binary" */
    bool cad;                  /* the file is CAD: its regions are solids, which may share a name */
    double unit;               /* of length, m, as a CAD file states it; else 0 */
    int dimension;             /* 2 or 3. A 2D mesh is flat, in any plane. */
    int order;                 /* of all its cells: 1 or 2 */
    feosm_index n_file_nodes;  /* with unused and higher-order nodes */
    feosm_index n_nodes;       /* those of the cells, numbered along a space-filling curve */
    double *xyz;               /* [3 * n_nodes] m */
    double low[3], high[3];    /* bounding box */
    feosm_elements cells;      /* each once, near cells near in memory, 3D cells right-handed */
    feosm_index n_sheet_cells; /* the last of the cells; see mesh/sheets.h */
    feosm_facet *carriers;     /* [n_sheet_cells] */
    size_t n_marks;
    feosm_mark *marks;
    feosm_index n_faces;     /* the file's elements of dimension - 1 that are sides of cells */
    feosm_facet *faces;      /* [n_faces] each once */
    feosm_index *face_label; /* [n_faces] */
    feosm_index n_labels;
    int n_groups;
    feosm_group *groups; /* by falling dimension, then rising tag */
    double measure;      /* of all cells */
    char *flaw;          /* why it cannot be solved on; NULL from feosm_mesh_load */
    feosm_share *share;  /* NULL if the mesh is whole */

    /* The geometry, which refinement follows: as the file gave it, or as it has been handed down.
     */
    feosm_entity *node_entity; /* [n_nodes] or NULL */
    bool middles_given;        /* the file's cells are of higher order, and these are linear */
    feosm_middles middles;
    feosm_index n_surface_facets;
    feosm_surface_facet *surface_facets;
} feosm_mesh;

typedef struct {
    const char *path;  /* a script or CAD is meshed by Gmsh; anything else is read as MSH */
    const char *where; /* "wall.toml:7", which begins a message about a missing file; or NULL */
    int n_numbers;
    const feosm_value *numbers; /* passed to Gmsh as -setnumber */
    double scale;               /* metres in a mesh unit */
    bool own_unit;              /* a unit that the file states takes the place of `scale` */
    int order;                  /* 2 for quadratic cells; else they are linear */
    int refine;                 /* how often the cells are halved */
    double size;                /* of Gmsh's largest cells, m; 0 by default */
    double size_factor;         /* scales Gmsh's cells; 0 for 1 */
    bool unit_cell; /* its opposite sides are seen to, so periodic links need no warning */
    bool fast;      /* Gmsh may use methods whose mesh differs from run to run */
} feosm_mesh_source;

/* Cells are halved as quadratic ones, so that their new nodes lie on the geometry. */
static inline bool feosm_source_is_curved(const feosm_mesh_source *source)
{
    return source->order == 2 || source->refine > 0;
}

/* Whether the path names geometry, which Gmsh has to mesh first. */
bool feosm_mesh_needs_gmsh(const char *path);

/* A text that changes with any file that a script is known to read; "" for what is no script. The
 * caller frees it. */
char *feosm_mesh_digest_inputs(const char *path, feosm_error *err);

/* False for a script that writes files, or may read more than it names. */
bool feosm_mesh_is_self_contained(const char *path, feosm_error *err);

/* Reads a mesh to solve on. Refuses, by name, all that cannot be solved: no cells, degenerate
 * cells, a curved shell. Notices and warnings go to `options`. On failure *out is NULL. */
feosm_status feosm_mesh_load(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_mesh **out, feosm_error *err);
/* The same, but a mesh that has cells is returned even with a `flaw`, so that it can be described.
 */
feosm_status feosm_mesh_read(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_mesh **out, feosm_error *err);
void feosm_mesh_destroy(feosm_mesh *mesh); /* accepts NULL */

/* Makes the sharing of a share that is otherwise complete. Collective. */
feosm_status feosm_mesh_connect_share(feosm_mesh *mesh, feosm_error *err);

/* Those that the mesh is shared among. NULL for a whole one, so that a collective call that
 * completes a sum over the cells then does nothing. */
static inline feosm_ranks *feosm_mesh_ranks(const feosm_mesh *mesh)
{
    return mesh->share ? mesh->share->ranks : NULL;
}

/* Whether a cell counts here in such a sum. A sheet's goes with the solid that carries it. */
static inline bool feosm_mesh_holds(const feosm_mesh *mesh, feosm_index cell)
{
    if (!mesh->share) return true;
    const feosm_index sheet = cell - (mesh->cells.count - mesh->n_sheet_cells);
    if (sheet >= 0) cell = mesh->carriers[sheet].cell[0];
    return cell >= mesh->share->n_common_cells || mesh->share->held[cell];
}

static inline feosm_index feosm_mesh_whole_nodes(const feosm_mesh *mesh)
{
    return mesh->share ? mesh->share->n_whole_nodes : mesh->n_nodes;
}

static inline feosm_index feosm_mesh_whole_cells(const feosm_mesh *mesh)
{
    return mesh->share ? mesh->share->n_whole_cells + mesh->n_sheet_cells : mesh->cells.count;
}

/* The most nodes that a side can have: the stride for arrays by facet. */
static inline int feosm_mesh_side_width(const feosm_mesh *mesh)
{
    if (mesh->dimension == 2) return mesh->order + 1;
    return mesh->order == 2 ? FEOSM_MAX_SIDE_NODES : FEOSM_MAX_SIDE_CORNERS;
}

/* Fills the nodes of one side of a cell, and returns their count. */
static inline int feosm_side_nodes(const feosm_mesh *mesh, feosm_index cell, int side,
                                   feosm_index *nodes)
{
    const feosm_shape_info *info = &feosm_shapes[mesh->cells.shape[cell]];
    const feosm_index *corners = &mesh->cells.nodes[mesh->cells.start[cell]];
    int count = feosm_shapes[info->side_shape[side]].n_nodes;
    for (int k = 0; k < count; k++)
        nodes[k] = corners[info->side_nodes[side][k]];
    return count;
}

void feosm_mesh_cell(const feosm_mesh *mesh, feosm_index cell, feosm_element *element);
/* One side of a cell, with its nodes in the order of feosm_shape_info.side_nodes. */
void feosm_mesh_side(const feosm_mesh *mesh, feosm_index cell, int side, feosm_element *element);

/* Tells for each cell whether it has at least so many corners that are marked[node]; all are if
 * that is NULL. The caller frees the array. NULL on failure. */
uint8_t *feosm_cells_find_marked(feosm_elements cells, const uint8_t *marked, int fewest,
                                 feosm_error *err);

/* Lists, once each and in a fixed order, the facets that have at least one marked corner; all
 * facets if `marked` is NULL. The cost beyond one pass over the cells follows the count of facets.
 */
feosm_status feosm_mesh_list_facets(const feosm_mesh *mesh, const uint8_t *marked,
                                    feosm_facet **facets, feosm_index *count, feosm_error *err);
/* Lists the facets between cells of different labels. */
feosm_status feosm_mesh_list_joints(const feosm_mesh *mesh, feosm_facet **facets,
                                    feosm_index *count, feosm_error *err);

#endif
