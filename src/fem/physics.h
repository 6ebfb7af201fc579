/* The physical values of one run, at one moment, ready to evaluate on a model. */
#ifndef FEOSM_FEM_PHYSICS_H
#define FEOSM_FEM_PHYSICS_H

#include "fem/curve.h"
#include "fem/step.h"
#include "fem/terms/capacity.h"
#include "model/model.h"

/* A region's material. */
typedef struct {
    const feosm_material *given;
    unsigned uses;  /* FEOSM_USES_ flags of the conductivity */
    bool of_T_only; /* the conductivity is a scalar: a constant, or a law of T alone */
    double typical; /* a valid conductivity, which stands in for invalid ones while iterating */
    double measure; /* of the region; the solver sets it */
    double depth;   /* that over the area of its contacts; likewise */
    feosm_curve curve;
} feosm_properties;

/* A direction in which to differentiate. Each member may be NULL, for no change. */
typedef struct {
    const double *T;
    const double *parameters;      /* by parameter */
    const double *T_old, *T_older; /* by unknown */
} feosm_change;

/* What quadratic cells may spare themselves where their solution is only compared with. A solver
 * takes none of them, as its derivatives would not match. */
typedef struct {
    bool nodal_potentials; /* Kirchhoff's is taken once at each node; see fem/potential.h */
    bool few_points; /* simplices take a conductivity that varies by the rule of linear ones */
} feosm_shortcuts;

typedef struct {
    const feosm_model *model;
    const feosm_setup *setup;
    feosm_properties *properties; /* by region */
    struct feosm_terms *terms;    /* the loads */
    feosm_step step;
    double shift;     /* 1/s: derivatives by T also count this times the heat capacity as a loss */
    bool nonlinear;   /* some value depends on T */
    bool reads_means; /* some contact reads the mean temperatures of its regions */
    feosm_shortcuts shortcuts;
    /* The temperatures that the solution can reach: those given so far, and all beyond them where a
     * load can lead there. Laws are held constant outside, since published fits are wild just past
     * their range. */
    feosm_interval reach;
    feosm_interval reached; /* the same, but empty and not everything until the first is given */
    feosm_interval fitted;  /* the range that the curves cover */

    /* The first value out of range in a law that reads T, which a later iterate may leave behind,
     * and in a law that does not, which is bad input. The solver clears and reports them. */
    feosm_error fault, mistake;
} feosm_physics;

/* Borrows model and setup. On failure *out is NULL. */
feosm_status feosm_physics_create(const feosm_model *model, const feosm_setup *setup,
                                  feosm_physics **out, feosm_error *err);
void feosm_physics_destroy(feosm_physics *physics); /* accepts NULL */

/* The FEOSM_USES_ flags of a material's conductivity, which all runs share. */
unsigned feosm_conductivity_uses(const feosm_material *material);

/* Widens the reach. */
void feosm_physics_reach(feosm_physics *physics, feosm_interval range);

/* Says which temperatures to expect, so that laws are fast there. Cheap when they already are. */
feosm_status feosm_physics_expect(feosm_physics *physics, double low, double high,
                                  feosm_error *err);

/* The value of a law; if that is out of range, records so and returns `stand_in`. Thread-safe. */
double feosm_physics_value(feosm_physics *physics, const feosm_law *law, const feosm_point *at,
                           feosm_range range, double stand_in);

/* Its derivative. */
double feosm_physics_derivative(const feosm_physics *physics, const feosm_law *law,
                                const feosm_point *at, const feosm_direction *along);

/* Brings the temperatures of a point within reach. One that was outside no longer changes along the
 * direction, which may be NULL. */
void feosm_physics_confine(const feosm_physics *physics, feosm_point *at, feosm_direction *along);

/* A region's conductivity tensor, with the same handling of invalid values, and its derivative. */
void feosm_physics_tensor(feosm_physics *physics, int region, const feosm_point *at,
                          double tensor[3][3]);
void feosm_physics_tensor_derivative(const feosm_physics *physics, int region,
                                     const feosm_point *at, const feosm_direction *along,
                                     double tensor[3][3]);

/* The conductivity, or the mean of a tensor's diagonal; NaN if it is not valid. Records nothing. */
double feosm_properties_conductivity(const feosm_properties *properties, const feosm_point *at);

/* That tensor, or the typical conductivity where it is not valid. Records nothing. */
void feosm_properties_tensor(const feosm_properties *properties, const feosm_point *at,
                             double tensor[3][3]);

static inline bool feosm_is_conductivity(double kappa)
{
    return kappa > 0 && kappa < INFINITY;
}

/* A conductivity of T alone, or the typical one where it is not valid. */
static inline double feosm_properties_usable(const feosm_properties *properties, double T)
{
    double kappa = feosm_curve_value(&properties->curve, T);
    return feosm_is_conductivity(kappa) ? kappa : properties->typical;
}

/* The arguments of a law at a place, now. */
static inline feosm_point feosm_physics_point(const feosm_physics *physics, const double x[3],
                                              double T)
{
    return (feosm_point){.x = {x[0], x[1], x[2]}, .t = physics->step.time, .T = T};
}

#endif
