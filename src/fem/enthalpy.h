/* The heat that warms a material: the integral of density times specific heat over T.
 *
 * Time steps store differences of this integral, not rho c times a difference of T, so energy is
 * conserved even when one step crosses a whole peak of latent heat. */
#ifndef FEOSM_FEM_ENTHALPY_H
#define FEOSM_FEM_ENTHALPY_H

#include "case/setup.h"

typedef struct {
    double T, width;
    double heat;        /* the integral up to T */
    double capacity[3]; /* rho c at the start, middle and end */
} feosm_enthalpy_panel;

typedef struct {
    const feosm_material *material;
    size_t count, room; /* no panels until tabulated */
    feosm_enthalpy_panel *panels;
} feosm_enthalpy;

/* FEOSM_USES_ flags of rho c. */
unsigned feosm_capacity_uses(const feosm_material *material);

/* rho c in J/(m3 K), unchecked. */
double feosm_capacity(const feosm_material *material, const feosm_point *at);

/* For a capacity of T alone: tabulates the integral over [low, high], refining at kinks and jumps.
 * The owner frees `panels`. */
feosm_status feosm_enthalpy_tabulate(feosm_enthalpy *enthalpy, double low, double high,
                                     feosm_error *err);

/* The integral from T = `from` to at->T, J/m3. */
double feosm_enthalpy_rise(const feosm_enthalpy *enthalpy, const feosm_point *at, double from);

#endif
