/* A solution over the whole model, free of any division into subdomains or ranks. */
#ifndef FEOSM_FEM_SOLUTION_H
#define FEOSM_FEM_SOLUTION_H

#include "fem/loads.h"

typedef struct {
    double *level; /* by body */
    double *u;     /* by unknown: T less its body's level */

    /* By link of the model. */
    double *q;          /* from side 1 to side 2, W/m2 */
    double *resistance; /* m2 K/W */
    double *p;          /* the local Robin parameter */

    double *tie_p; /* by unknown: p where subdomains share it, else 0; NULL if they share none */

    /* By region. */
    double *T_mean, *T_min, *T_max;
    feosm_tally tally; /* its arrays lie end to end; its boundaries hold only the loads */
} feosm_solution;

/* `tied` asks for tie_p. Release it even after a failure. */
feosm_status feosm_solution_create(const feosm_model *model, bool tied, feosm_solution *solution,
                                   feosm_error *err);
void feosm_solution_release(feosm_solution *solution);

/* The count of flows in a solution's tally. */
static inline size_t feosm_tally_length(const feosm_model *model)
{
    return 2 * (size_t)model->n_regions + (size_t)model->n_boundaries;
}

static inline double feosm_solution_T(const feosm_solution *solution, const feosm_model *model,
                                      feosm_index dof)
{
    return solution->level[model->body[dof]] + solution->u[dof];
}

/* T by corner of the mesh; NULL on failure. The caller frees it. */
double *feosm_solution_by_corner(const feosm_solution *solution, const feosm_model *model,
                                 feosm_error *err);

/* As feosm_physics_expect, for the range of its regions. It may be of another mesh. */
feosm_status feosm_solution_expect(const feosm_solution *solution, feosm_physics *physics,
                                   feosm_error *err);

/* The heat flux at a cell's centre. Returns the conductivity there. */
double feosm_solution_flux(const feosm_solution *solution, feosm_physics *physics, feosm_index cell,
                           double flux[3]);

/* A term's share in the temperature of its side. */
static inline double feosm_term_weight(const feosm_term *term)
{
    return term->side ? -term->coefficient : term->coefficient;
}

/* The means of values[unknown] on a link's two sides. */
void feosm_link_sides(const feosm_model *model, const feosm_link *link, const double *values,
                      double sides[2]);

/* The difference of their temperatures, to its last digits. */
double feosm_solution_gap(const feosm_solution *solution, const feosm_model *model,
                          const feosm_link *link);

/* The temperatures of a link's two sides. */
void feosm_solution_faces(const feosm_solution *solution, const feosm_model *model,
                          const feosm_link *link, double T[2]);

#endif
