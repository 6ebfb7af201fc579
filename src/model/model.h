/* A case bound to a mesh: regions, boundaries, contacts and unknowns. Constant once built.
 *
 * It holds no physical values, so all runs that have the same perfect contacts share one model.
 * Regions, the first boundaries and the contacts are in the order of the setup's lists. */
#ifndef FEOSM_MODEL_MODEL_H
#define FEOSM_MODEL_MODEL_H

#include "case/setup.h"
#include "mesh/search/cells.h"
#include "mesh/search/facing.h"
#include "mesh/sheets.h"

/* A number for each corner of each cell, such that cells on two sides of a cut differ. Numbers
 * below the mesh's n_nodes are those nodes; the rest are further copies. */
typedef struct {
    feosm_index count;
    feosm_index *of_corner; /* laid out as the mesh's cells.nodes */
    feosm_index *copy_node; /* [count - n_nodes] */
} feosm_numbering;

typedef struct {
    feosm_index count;
    feosm_facet *facets;
    /* Where only some of a facet belongs to the surface; see feosm_surface_pieces. */
    feosm_index *first_piece; /* [count + 1]; NULL if all facets are whole */
    feosm_piece *pieces;
} feosm_surface;

/* One node's share in a link. */
typedef struct {
    feosm_index cell, corner; /* corner indexes feosm_numbering.of_corner */
    double coefficient;       /* sums to 1 over side 1, and to -1 over side 2 */
    feosm_index dof;          /* at that corner */
    uint8_t side;             /* 0 or 1. At second order the coefficient's sign does not tell. */
} feosm_term;

/* A lumped piece of interface, where sum(coefficient T) = Rc q, and q flows from side 1 to side 2.
 * A link of two terms joins two copies of one node, or twins on the opposite sides of a cell; any
 * other weighs several nodes on each side. */
typedef struct {
    feosm_index owner;      /* the contact */
    feosm_index start, end; /* its terms */
    int region[2];
    double area;
    double x[3], normal[3];
    double distance;  /* across a drawn gap */
    double h, extent; /* the element size there, and the size |Gamma| of the connected interface */
} feosm_link;

typedef struct {
    size_t count, n_terms, capacity, term_capacity;
    feosm_link *links;
    feosm_term *terms;
} feosm_links;

typedef struct {
    const feosm_group *group;
    feosm_index n_cells, first_cell; /* the count is that of all ranks */
    double firmness; /* in a unit cell: the conductivity by which its fixed unknowns were chosen */
} feosm_model_region;

/* A node's share in the heat at a point or along a curve. */
typedef struct {
    feosm_index cell, corner;
    double measure;
} feosm_spot;

typedef struct {
    const feosm_group *group;
    feosm_surface surface;
    size_t n_spots; /* in place of a surface, if it is points or a curve in 3D */
    feosm_spot *spots;
    double measure; /* of those, their count or its length */
    bool fixed;     /* its temperature is prescribed */
    bool insulated; /* it has no condition, and no heat can cross it */
} feosm_model_boundary;

typedef struct {
    bool merged; /* perfect on a matching mesh: its sides share their unknowns, and it has no links
                  */
    bool apart;  /* two faces meshed apart */
    bool insulating;               /* noted in a unit cell, whose fixed unknowns depend on it */
    const feosm_group *between[2]; /* its sides, if the case names them */
    /* Side 1 is cell[0] of each facet. Of faces meshed apart, the finer one's covered facets. */
    feosm_surface surface;
    feosm_surface faces[2]; /* if apart: at least the facets of each that are near the other */
    int finer;              /* which of them is the finer */
    double reach;           /* across a drawn gap; or 0 */
    feosm_gaps gaps, derived_gaps; /* across which they conduct: here, and in a derived model */
    feosm_index *link_at; /* [FEOSM_MAX_SIDE_NODES] by facet: the link at each node, or -1 */
} feosm_model_contact;

/* One region's face of a joint that makes heat, which counts as a source of that region. */
typedef struct {
    int contact, region;
    feosm_surface surface; /* cell[0] of each facet is in the region */
    double share;          /* of the joint's source that each m2 of it takes */
} feosm_heater;

typedef struct {
    const feosm_mesh *mesh; /* with the cells of the sheets */
    feosm_mesh *own_mesh;   /* the same, if those were added here; it borrows all but its cells */
    bool axisymmetric;
    double plane_normal[3]; /* of a 2D mesh */

    int n_regions, n_contacts;
    int n_boundaries; /* the setup's, then the mesh's other outer groups, which are insulated */
    feosm_model_region *regions;
    int n_sheets;        /* the last of the regions */
    feosm_group *sheets; /* their groups, which have only a name and a number */
    feosm_model_boundary *boundaries;
    feosm_model_contact *contacts;
    int n_heaters;
    feosm_heater *heaters;
    feosm_index *label_region; /* [mesh->n_labels] */

    feosm_numbering dofs;    /* the unknowns: cut along contacts with resistance */
    feosm_numbering sectors; /* cut along perfect contacts too, to tell the flows across them */
    uint8_t *fixed;          /* [dofs.count] */
    feosm_links links;
    size_t n_inner_links; /* the rest join the opposite sides of a periodic cell */

    /* A body is a set of cells connected through shared unknowns. They are numbered in the order of
     * their first unknowns, which all ranks have. */
    feosm_index n_bodies;
    feosm_index *body; /* [dofs.count] */
} feosm_model;

/* Borrows mesh, but not setup. Warnings go to `options`. On failure *out is NULL. Collective
 * if the mesh is a share. */
feosm_status feosm_model_create(const feosm_mesh *mesh, const feosm_setup *setup,
                                const feosm_options *options, feosm_model **out, feosm_error *err);
/* The same for a mesh that was made from the parent's, by refining it or raising its order. What
 * was checked and said of the parent is not repeated, and faces that it couples stay coupled. */
feosm_status feosm_model_derive(const feosm_model *parent, const feosm_mesh *mesh,
                                const feosm_setup *setup, feosm_model **out, feosm_error *err);
void feosm_model_destroy(feosm_model *model); /* accepts NULL */

/* Whether another run of the same plan, on the same mesh, can use this model. */
bool feosm_model_fits(const feosm_model *model, const feosm_setup *setup);

/* Gives each body the number of its assembly: the bodies that conducting contacts join. Fails if
 * the steady temperature of an assembly has no level. The caller frees *assembly. */
feosm_status feosm_model_find_assemblies(const feosm_model *model, const feosm_setup *setup,
                                         feosm_index **assembly, feosm_index *count,
                                         feosm_error *err);

/* What a length or area at x counts for: the circle that it sweeps, if axisymmetric, else 1. */
double feosm_model_circumference(const feosm_model *model, const double x[3]);

/* The integral of each basis function over a facet. Returns their sum. At second order some are 0
 * or negative. */
double feosm_facet_lump(const feosm_model *model, const feosm_facet *facet, double *shares);

/* The same at first order. At second order, shares with the same sum that are all positive. */
double feosm_facet_positive_shares(const feosm_model *model, const feosm_facet *facet,
                                   double *shares);

/* The pieces of facet f that belong to a surface. Returns their count, or 0 if all of it does. */
static inline int feosm_surface_pieces(const feosm_surface *surface, feosm_index f,
                                       const feosm_piece **pieces)
{
    *pieces = surface->first_piece ? surface->pieces + surface->first_piece[f] : NULL;
    return surface->first_piece ? surface->first_piece[f + 1] - surface->first_piece[f] : 0;
}

bool feosm_surface_has_inner_facet(const feosm_surface *surface);
bool feosm_surface_has_quadratic_triangle(const feosm_mesh *mesh, const feosm_surface *surface);

/* As feosm_facet_lump, over what belongs to a surface of its facet f. */
double feosm_surface_lump(const feosm_model *model, const feosm_surface *surface, feosm_index f,
                          double *shares);

double feosm_surface_measure(const feosm_model *model, const feosm_surface *surface);
void feosm_surface_release(feosm_surface *surface);

/* The corners of cell[which] that lie on a facet, in the node order of cell[0]. Returns their
 * count.
 */
int feosm_facet_corners(const feosm_mesh *mesh, const feosm_facet *facet, int which,
                        feosm_index *corners);

/* The unit normal that points out of cell[0]. */
void feosm_facet_normal(const feosm_mesh *mesh, const feosm_facet *facet, double normal[3]);

feosm_box feosm_facet_box(const feosm_mesh *mesh, const feosm_facet *facet);

/* Swaps an inner facet's two cells. */
static inline void feosm_facet_turn(feosm_facet *facet)
{
    *facet = (feosm_facet){{facet->cell[1], facet->cell[0]}, {facet->side[1], facet->side[0]}};
}

static inline bool feosm_boundary_has_load(const feosm_boundary *given)
{
    return given->heat_flux || given->heat_flow || given->convection_h || given->emissivity;
}

static inline int feosm_model_region_of(const feosm_model *model, feosm_index cell)
{
    return model->label_region[model->mesh->cells.label[cell]];
}

static inline feosm_index feosm_numbering_node(const feosm_numbering *numbering,
                                               const feosm_mesh *mesh, feosm_index number)
{
    return number < mesh->n_nodes ? number : numbering->copy_node[number - mesh->n_nodes];
}

static inline feosm_term feosm_term_at(const feosm_model *model, feosm_index cell,
                                       feosm_index corner, double coefficient, int side)
{
    return (feosm_term){cell, corner, coefficient, model->dofs.of_corner[corner], (uint8_t)side};
}

/* Where an unknown lies. */
static inline const double *feosm_dof_position(const feosm_model *model, feosm_index dof)
{
    return model->mesh->xyz + 3 * (size_t)feosm_numbering_node(&model->dofs, model->mesh, dof);
}

/* Where a corner lies. */
static inline const double *feosm_corner_position(const feosm_mesh *mesh, feosm_index corner)
{
    return mesh->xyz + 3 * (size_t)mesh->cells.nodes[corner];
}

#endif
