/* This rank's cells, divided into parts that each hold their own copy of the temperatures. Calls
 * that take `err` are collective, but for the first. */
#ifndef FEOSM_FEM_PATCHES_H
#define FEOSM_FEM_PATCHES_H

#include "base/ranks.h"
#include "fem/solution.h"

enum { FEOSM_MOST_WITNESSES = 8 };

typedef struct {
    feosm_part *part;
    /* A node in each of its bodies, which tells that one's level; none if they are too many. */
    int n_witnesses;
    feosm_index witnesses[FEOSM_MOST_WITNESSES];
    size_t offset;       /* of its nodes, in a vector that has all patches end to end */
    feosm_temperature T; /* T.u lies in such a vector */
    double *work;        /* likewise */
    struct feosm_region_sums {
        double integral, low, high; /* of T */
    } * sums;                       /* work space, by region of the part */
} feosm_patch;

typedef struct {
    const feosm_model *model;
    feosm_ranks *ranks;
    int count;
    feosm_patch *patch;
    bool small;      /* threads take whole patches, and do not share one */
    size_t n_nodes;  /* in all of them */
    double *u;       /* [n_nodes + spare] */
    double *work;    /* [n_nodes + 1] the last stays 0 */
    double *measure; /* by region, on all ranks */

    /* Made by the first feosm_patches_assemble. */
    feosm_index *first_copy; /* by unknown: its first free node, or else n_nodes */
    size_t n_later;
    struct feosm_later_copy {
        feosm_index dof, node;
    } * later;
} feosm_patches;

typedef struct {
    int count;
    const feosm_index *of_cell; /* the patch; -1 if another rank holds the cell */
    /* Patch i also has a node at each of corners[start[i]] up to corners[start[i + 1]] that is not
     * -1, and `nodes` is told which. All three may be NULL. */
    const feosm_index *start, *corners;
    feosm_index *nodes;
    size_t spare; /* room for the caller at the end of u */
    bool small;   /* as in feosm_patches */
    /* Other work, or NULL, which the caller's thread does while others begin with the patches. */
    void (*meanwhile)(void *context, feosm_error *err);
    void *context;
} feosm_division;

/* Release them even after a failure. */
feosm_status feosm_patches_create(const feosm_physics *physics, feosm_ranks *ranks,
                                  const feosm_division *division, feosm_patches *patches,
                                  feosm_error *err);
void feosm_patches_release(feosm_patches *patches);

/* Calls `task` on each patch, in threads if they are small. */
void feosm_patches_run(const feosm_patches *patches,
                       void (*task)(const feosm_patch *patch, const void *context),
                       const void *context);

/* Gives the patches a state's levels and, if `with_u`, its u; otherwise T stays as it is. */
void feosm_patches_scatter(const feosm_patches *patches, const feosm_solution *state, bool with_u);
void feosm_patch_scatter(const feosm_patch *patch, const feosm_solution *state, bool with_u);
/* Sums the work arrays by unknown. That leaves 0 where T is fixed. */
feosm_status feosm_patches_assemble(feosm_patches *patches, double *by_unknown, feosm_error *err);
/* Fills by_unknown from one of each unknown's copies in a vector by node. */
feosm_status feosm_patches_gather(const feosm_patches *patches, const double *by_node,
                                  double *by_unknown, feosm_error *err);

/* Fills mean[region] from a vector by node. */
feosm_status feosm_patches_average(const feosm_patches *patches, const double *by_node,
                                   double *mean, feosm_error *err);
/* Fills a state's T_mean, T_min and T_max from the patches' temperatures. */
feosm_status feosm_patches_measure(const feosm_patches *patches, feosm_solution *state,
                                   feosm_error *err);
/* Likewise its tally. */
feosm_status feosm_patches_tally(const feosm_patches *patches, feosm_physics *physics,
                                 feosm_solution *state, feosm_error *err);

/* Fills inflow[node] with the heat that conduction and the loads bring, W. */
void feosm_patch_inflow(const feosm_patch *patch, feosm_physics *physics, double *inflow);
/* Its derivative along a change, whose T is by node. Not collective. */
feosm_status feosm_patch_derivative(const feosm_patch *patch, feosm_physics *physics,
                                    feosm_change change, double *inflow, feosm_error *err);

/* Zeroes the work array, and returns it. */
double *feosm_patch_clear(const feosm_patch *patch);

/* Sorts the cells by part[cell], leaving out those of part -1. Those of part i are then
 * cells[start[i]] up to cells[start[i + 1]]. The caller frees both arrays. */
feosm_status feosm_cells_sort(const feosm_index *part, feosm_index n_cells, int n_parts,
                              feosm_index **cells, feosm_index **start, feosm_error *err);

#endif
