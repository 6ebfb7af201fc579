/* The matrices W of a site's quadratic elements, which are never assembled. */
#ifndef FEOSM_FEM_LOADS_MASS_H
#define FEOSM_FEM_LOADS_MASS_H

#include "fem/part.h"
#include "fem/quadrature/whole.h"
#include "linalg/matrix.h"

/* Consecutive elements of one shape. */
typedef struct {
    feosm_index first, count; /* among the site's */
    int n_nodes;
    const feosm_index *members;   /* [count * n_nodes] their nodes, by position in the site */
    const feosm_whole_rule *rule; /* of cells; NULL for facets, of which only pieces may count */
    bool straight;                /* they are simplices without a bend */
    int colour;                   /* runs of one colour share no node; -1 if that is not known */
} feosm_element_run;

/* Starts as all zero. */
typedef struct {
    int count;
    feosm_element_run *runs; /* by colour */
    feosm_index *members;
} feosm_element_runs;

/* Release them whatever the status. */
feosm_status feosm_element_runs_list(const feosm_part *part, const feosm_nodal_weights *nodal,
                                     const feosm_support *support, feosm_element_runs *runs,
                                     feosm_error *err);
void feosm_element_runs_release(feosm_element_runs *runs);

typedef struct {
    const feosm_element_runs *runs;
    bool uniform; /* its factor in space is 1 */
    /* By run, for each element: its entries on and below the diagonal, row by row; or for a cell
     * of a uniform one, the measure at each point of its rule. NULL if there are no matrices. */
    double **kept;
    double *diagonal; /* of their sum, by position in the site */
} feosm_mass;

/* Has all its entries 0. Borrows the runs. Release it whatever the status. */
feosm_status feosm_mass_create(const feosm_element_runs *runs, feosm_index n_nodes, bool uniform,
                               feosm_mass *mass, feosm_error *err);
void feosm_mass_release(feosm_mass *mass);

static inline bool feosm_mass_keeps_points(const feosm_mass *mass, const feosm_element_run *run)
{
    return mass->uniform && run->rule;
}

/* How many numbers an element of a run keeps. */
static inline int feosm_mass_size(const feosm_mass *mass, const feosm_element_run *run)
{
    return feosm_mass_keeps_points(mass, run) ? feosm_whole_count(run->rule)
                                              : run->n_nodes * (run->n_nodes + 1) / 2;
}

/* Finds the diagonal, once all entries are there. */
void feosm_mass_finish(const feosm_mass *mass);

/* Adds factor * W values to `sum`. */
void feosm_mass_apply(const feosm_mass *mass, double factor, const double *values, double *sum);

/* Adds scale_a W_ab scale_b to a matrix, whose rows[position] it may lack. */
void feosm_mass_assemble(const feosm_mass *mass, const double *scale, const feosm_index *rows,
                         feosm_matrix *matrix);

#endif
