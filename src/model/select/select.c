#include "model/select/select.h"

#include "base/ranks.h"
#include "mesh/search/axis.h"
#include "mesh/share/read.h"
#include "model/select/steps.h"

static feosm_mesh_source source_of(const feosm_setup *setup, double size_factor,
                                   const feosm_options *options)
{
    /* Ranks that share no cache must each come to the same mesh. */
    const bool alone = !options || feosm_ranks_count(options->ranks) == 1;
    return (feosm_mesh_source){.path = setup->mesh.path,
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
}

static feosm_status make_selections(const feosm_setup *setup, const feosm_options *options,
                                    feosm_mesh **out, feosm_error *err)
{
    if (setup->mesh.axisymmetric) feosm_mesh_snap_to_axis(*out);
    if (feosm_select_regions(setup, *out, err) || feosm_select_facets(setup, options, *out, err)) {
        feosm_mesh_destroy(*out);
        *out = NULL;
    }
    return err->status;
}

feosm_status feosm_setup_load_mesh(const feosm_setup *setup, double size_factor,
                                   const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    const feosm_mesh_source source = source_of(setup, size_factor, options);
    if (feosm_mesh_load(&source, options, out, err)) return err->status;
    return make_selections(setup, options, out, err);
}

feosm_status feosm_setup_read_share(const feosm_setup *setup, const double above[2],
                                    const feosm_options *options, feosm_mesh **out,
                                    feosm_error *err)
{
    const feosm_mesh_source source = source_of(setup, 0, options);
    if (feosm_mesh_read_share(&source, above, options, out, err) || !*out) return err->status;
    return make_selections(setup, options, out, err);
}
