#include "model/select/select.h"

#include "base/ranks.h"
#include "mesh/search/axis.h"
#include "model/select/steps.h"

feosm_status feosm_setup_load_mesh(const feosm_setup *setup, double size_factor,
                                   const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    /* Ranks that share no cache must each come to the same mesh. */
    const bool alone = !options || feosm_ranks_count(options->ranks) == 1;
    const feosm_mesh_source source = {.path = setup->mesh.path,
                                      .where = setup->mesh.where,
                                      .n_numbers = setup->mesh.n_numbers,
                                      .numbers = setup->mesh.numbers,
                                      .scale = setup->mesh.scale,
                                      .own_unit = !setup->mesh.scale_given,
                                      .order = setup->mesh.order,
                                      .refine = setup->mesh.refine,
                                      .size = setup->mesh.size,
                                      .fast = setup->mesh.fast && alone,
                                      .size_factor = size_factor,
                                      .unit_cell = setup->homogenization.where != NULL};
    if (feosm_mesh_load(&source, options, out, err)) return err->status;
    if (setup->mesh.axisymmetric) feosm_mesh_snap_to_axis(*out);
    if (feosm_select_regions(setup, *out, err) || feosm_select_facets(setup, options, *out, err)) {
        feosm_mesh_destroy(*out);
        *out = NULL;
    }
    return err->status;
}
