#include "study/mesh_sharing.h"

#include "study/accuracy/estimate.h"

/* The rule that integrates such a law is adapted to its whole region. */
static bool has_load_of_position(const feosm_material *given)
{
    const feosm_law *laws[] = {given->source, given->power, given->reaction, given->density,
                               given->specific_heat};
    unsigned uses = 0;
    for (size_t i = 0; i < sizeof laws / sizeof(const feosm_law *); i++)
        uses |= feosm_law_uses(laws[i]);
    return uses & FEOSM_USES_POSITION;
}

static bool needs_whole_mesh(const feosm_setup *setup)
{
    bool needs = setup->accuracy.tolerance > 0 ||
                 setup->accuracy.estimate == FEOSM_ESTIMATE_ALWAYS || setup->impedance.n_heated ||
                 setup->homogenization.where || setup->solver.subdomains ||
                 setup->time.initial_file;
    for (int r = 0; r < setup->n_materials; r++)
        needs = needs || has_load_of_position(&setup->materials[r]);
    for (int c = 0; c < setup->n_contacts; c++)
        needs = needs || setup->contacts[c].reach > 0;
    return needs;
}

feosm_mesh_sharing feosm_mesh_sharing_allowed(const feosm_plan *plan, const feosm_setup *setup,
                                              feosm_ranks *ranks)
{
    if (!ranks || plan->analysis.n_sensitive || plan->analysis.n_sought ||
        needs_whole_mesh(setup) || (setup->time.steady && needs_whole_mesh(setup->time.steady)))
        return (feosm_mesh_sharing){0};
    if (setup->accuracy.estimate == FEOSM_ESTIMATE_NEVER)
        return (feosm_mesh_sharing){ranks, {0, 0}};
    return (feosm_mesh_sharing){
        ranks, {feosm_estimate_most_unknowns(setup, 2), feosm_estimate_most_unknowns(setup, 3)}};
}
