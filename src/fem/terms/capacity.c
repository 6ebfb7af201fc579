#include "fem/terms/capacity.h"

#include "formula/tree.h"

/* Most solids at room temperature are within a factor of two of this, J/(m3 K). */
static const double TYPICAL_CAPACITY = 2e6;

static bool is_given(const feosm_material *material)
{
    return material->density && material->specific_heat;
}

static const feosm_law *latent_law(const feosm_material *material, feosm_pool *pool,
                                   feosm_error *err)
{
    const feosm_law *T = feosm_law_variable(FEOSM_VARIABLE_T);
    const feosm_law *from = material->melting.from, *to = material->melting.to;
    const feosm_law *width = feosm_law_combine(FEOSM_OP_SUBTRACT, to, from, pool, err);
    const feosm_law *peak =
        feosm_law_combine(FEOSM_OP_DIVIDE, material->melting.latent_heat, width, pool, err);
    peak =
        feosm_law_choice(feosm_law_combine(FEOSM_OP_LESS, T, to, pool, err), peak, NULL, pool, err);
    return feosm_law_choice(feosm_law_combine(FEOSM_OP_LESS, T, from, pool, err), NULL, peak, pool,
                            err);
}

const feosm_law *feosm_capacity_law(const feosm_material *material, feosm_pool *pool,
                                    feosm_error *err)
{
    if (!is_given(material)) return feosm_law_number(TYPICAL_CAPACITY, pool, err);
    const feosm_law *heat = material->specific_heat;
    if (material->melting.from)
        heat = feosm_law_combine(FEOSM_OP_ADD, heat, latent_law(material, pool, err), pool, err);
    return feosm_law_combine(FEOSM_OP_MULTIPLY, material->density, heat, pool, err);
}

double feosm_capacity(const feosm_material *material, const feosm_point *at)
{
    if (!is_given(material)) return TYPICAL_CAPACITY;
    double heat = feosm_law_value(material->specific_heat, at);
    double from = feosm_law_constant(material->melting.from);
    double to = feosm_law_constant(material->melting.to);
    if (from <= at->T && at->T < to)
        heat += feosm_law_constant(material->melting.latent_heat) / (to - from);
    return feosm_law_value(material->density, at) * heat;
}

unsigned feosm_capacity_uses(const feosm_material *material)
{
    if (!is_given(material)) return 0;
    return feosm_law_uses(material->density) | feosm_law_uses(material->specific_heat) |
           (material->melting.from ? FEOSM_USES_T : 0);
}

double feosm_liquid_fraction(const feosm_material *material, double T)
{
    if (!material->melting.from) return 0;
    double from = feosm_law_constant(material->melting.from);
    return fmin(fmax((T - from) / (feosm_law_constant(material->melting.to) - from), 0), 1);
}
