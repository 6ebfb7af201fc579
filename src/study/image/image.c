#include "study/image/image.h"

#include "study/homogenization/tensor.h"
#include "study/image/cell.h"
#include "study/results/listing.h"
#include "study/results/results.h"

#include <limits.h>

static const feosm_labels *labels_of(const feosm_workspace *workspace)
{
    return workspace->mesh_cache->scan.levels[FEOSM_AS_SCANNED].labels;
}

void feosm_image_outline(const feosm_workspace *workspace, feosm_text *text, feosm_error *err)
{
    const feosm_setup *setup = workspace->setup;
    const feosm_labels *labels = labels_of(workspace);
    feosm_cell_axes(setup, labels->slab.extent.dimension, err);
    for (int m = 0; m < setup->n_materials; m++)
        feosm_text_add(text, err, "material  %s: %.0f voxels, %.4g%%\n",
                       setup->materials[m].group.name, labels->voxels[m],
                       100 * labels->voxels[m] / feosm_extent_voxels(labels->slab.extent));
    for (const feosm_contact *c = setup->contacts; c < setup->contacts + setup->n_contacts; c++)
        feosm_text_add(text, err, "contact   %s: from %s to %s, %s\n", c->group.name,
                       c->between[0].name, c->between[1].name,
                       c->perfect                                      ? "perfect"
                       : setup->image.surfaces == FEOSM_VOXEL_SURFACES ? "on the voxels' faces"
                                                                       : "on a smooth surface");
    feosm_text_add(text, err, "solver    multigrid, %s, in about %.3g GB\n",
                   labels->slab.periodic ? "periodic" : "between plates",
                   1e-9 * feosm_voxel_solver_bytes(&labels->slab));
}

feosm_status feosm_image_solve(feosm_workspace *workspace, const feosm_observer *observer,
                               const feosm_results *results, feosm_run *run, feosm_error *err)
{
    /* A smaller change is lost in the rounding of the steps; a larger one would show in the result.
     */
    static const double LEAST_TOLERANCE = 1e-10, MOST_TOLERANCE = 1e-3;
    const feosm_extent extent = labels_of(workspace)->slab.extent;
    feosm_result_table *table = feosm_run_table(run);
    run->dimension = extent.dimension;
    run->cells = run->unknowns = (int)fmin(feosm_extent_voxels(extent), INT_MAX);
    run->subdomains = 1;
    run->linear = "multigrid";
    run->predicted_factor = run->observed_factor = NAN;
    feosm_run_list(run, table, err);
    feosm_result_word(table, FEOSM_ROOT, "method", "monolithic", err);

    feosm_text label = {0};
    feosm_text_add(&label, err, "%s", run->name);
    if (results->n_planned > 1)
        feosm_text_add(&label, err, " (run %d of %d)", results->n_runs + 1, results->n_planned);
    const bool splits =
        workspace->estimated && workspace->setup->image.surfaces == FEOSM_VOXEL_SURFACES;
    const feosm_image_task task = {
        &workspace->mesh_cache->scan,
        workspace->setup,
        &workspace->messages.options,
        observer,
        label.data,
        fmin(fmax(workspace->setup->solver.tolerance, LEAST_TOLERANCE), MOST_TOLERANCE),
        splits ? workspace->splitting : NULL};
    if (!err->status && !feosm_image_cell_solve(&task, FEOSM_AS_SCANNED, run, err))
        feosm_run_list(run, table, err);
    feosm_free(label.data);
    return err->status;
}
