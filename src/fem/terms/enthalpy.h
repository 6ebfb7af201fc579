/* The heat that warms a material: the integral of its capacity over T.
 *
 * Time steps store differences of this integral, not rho c times a difference of T, so energy is
 * conserved even when one step crosses a whole peak of latent heat. */
#ifndef FEOSM_FEM_TERMS_ENTHALPY_H
#define FEOSM_FEM_TERMS_ENTHALPY_H

#include "fem/quadrature/panels.h"

typedef struct {
    const feosm_law *capacity;
    double typical;     /* its value at the coldest place, when last tabulated */
    size_t count, room; /* no panels until tabulated */
    feosm_panel *panels;
} feosm_enthalpy;

/* Makes it fast over `reach`, or some way beyond `range` where that is open, if the capacity is a
 * law of T alone. Cheap when it already is. The owner frees `panels`. */
feosm_status feosm_enthalpy_tabulate(feosm_enthalpy *enthalpy, feosm_interval range,
                                     feosm_interval reach, double kelvin_offset, feosm_error *err);

/* The integral from T = `from` to at->T, or its derivative by the parameters if `along` is not
 * NULL. The capacity is held constant outside `reach`, and counts as 0 where it is not finite. */
double feosm_enthalpy_rise(const feosm_enthalpy *enthalpy, feosm_interval reach,
                           const feosm_point *at, double from, const feosm_direction *along);

#endif
