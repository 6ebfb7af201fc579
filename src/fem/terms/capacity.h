/* A material's heat capacity, with the latent heat of its melting spread evenly over its range. */
#ifndef FEOSM_FEM_TERMS_CAPACITY_H
#define FEOSM_FEM_TERMS_CAPACITY_H

#include "base/pool.h"
#include "case/setup.h"

/* In J/(m3 K). A material that gives none has that of a typical solid, for steps in pseudo-time. */
const feosm_law *feosm_capacity_law(const feosm_material *material, feosm_pool *pool,
                                    feosm_error *err);

/* Its value, unchecked, and its FEOSM_USES_ flags. */
double feosm_capacity(const feosm_material *material, const feosm_point *at);
unsigned feosm_capacity_uses(const feosm_material *material);

/* From 0 to 1; 0 for a material that does not melt. */
double feosm_liquid_fraction(const feosm_material *material, double T);

#endif
