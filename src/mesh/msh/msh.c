#include "mesh/msh/msh.h"

void feosm_msh_elements_release(feosm_msh_elements *elements)
{
    feosm_free(elements->shape);
    feosm_free(elements->origin);
    feosm_free(elements->nodes);
    *elements = (feosm_msh_elements){0};
}

void feosm_msh_release(feosm_msh *msh)
{
    for (int d = 0; d <= 3; d++)
        feosm_msh_elements_release(&msh->elements[d]);
    for (size_t i = 0; i < msh->n_names; i++)
        feosm_free(msh->names[i].text);
    feosm_keys_release(&msh->node_tags);
    feosm_keys_release(&msh->origin_keys);
    feosm_middles_release(&msh->middles);
    feosm_free(msh->solid_volumes);
    feosm_free(msh->node_number);
    feosm_free(msh->runs);
    feosm_free(msh->xyz);
    feosm_free(msh->origins);
    feosm_free(msh->physical_tags);
    feosm_free(msh->names);
    *msh = (feosm_msh){0};
}
