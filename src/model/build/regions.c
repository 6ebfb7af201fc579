/* Binds the materials to the cells. */
#include "model/build/steps.h"

#include "model/groups.h"

static feosm_status claim_labels(feosm_model_builder *b, int region)
{
    feosm_model *model = b->model;
    const feosm_setup *setup = b->setup;
    feosm_error *err = b->err;
    const feosm_reference *given = &setup->materials[region].group;
    const feosm_group *group =
        feosm_lookup_require(&b->lookup, model->mesh->dimension, given, "material", err);
    if (!group) return err->status;
    model->regions[region] = (feosm_model_region){.group = group};
    for (feosm_index i = 0; i < group->n_labels; i++) {
        feosm_index *owner = &model->label_region[group->labels[i]];
        if (*owner >= 0 && *owner != region)
            return FEOSM_BAD_INPUT(err,
                                   "%s: \"%s\" and \"%s\" (%s) share cells of %s, which would have "
                                   "two materials; keep one of them, or make the groups disjoint",
                                   given->where, given->name, setup->materials[*owner].group.name,
                                   setup->materials[*owner].group.where, model->mesh->path);
        *owner = region;
    }
    return FEOSM_OK;
}

static feosm_status report_bare_cell(const feosm_mesh *mesh, const feosm_setup *setup,
                                     feosm_index cell, feosm_error *err)
{
    const feosm_group *group = feosm_cell_group(mesh, cell);
    if (group) {
        feosm_group_name name = feosm_group_name_of(group);
        return FEOSM_BAD_INPUT(err,
                               "%s: %s \"%s\" of %s has no material; add [materials.\"%s\"] "
                               "with its conductivity",
                               setup->mesh.where, mesh->cad ? "solid" : "region", name.text,
                               mesh->path, name.text);
    }
    double x[3];
    feosm_cell_centre(mesh, cell, x);
    return FEOSM_BAD_INPUT(err,
                           "%s: cells of %s near (%g, %g, %g) are in no physical group, so they "
                           "have no material; put them in one, or save the mesh without "
                           "Mesh.SaveAll",
                           setup->mesh.where, mesh->path, x[0], x[1], x[2]);
}

/* A tensor needs a row for each direction in which heat flows. */
static feosm_status check_tensor(const feosm_model *model, const feosm_material *material,
                                 feosm_error *err)
{
    double tilt = 1 - model->plane_normal[2] * model->plane_normal[2];
    if (material->tensor_size != 2 || tilt < 1e-12) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err, "%s has two directions, but %s %s; give three",
                           feosm_law_where(material->conductivity[0][0]), model->mesh->path,
                           model->mesh->dimension == 3 ? "is 3D" : "is not in the x-y plane");
}

feosm_status feosm_model_bind_regions(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    const feosm_setup *setup = b->setup;
    feosm_error *err = b->err;
    const feosm_mesh *mesh = model->mesh;
    model->regions = FEOSM_NEW(feosm_model_region, setup->n_materials, err);
    model->label_region = feosm_indices_create(mesh->n_labels + (size_t)setup->n_sheets, -1, err);
    if (err->status) return err->status;
    model->n_regions = setup->n_materials;
    for (int r = 0; r < model->n_regions; r++)
        if ((!setup->materials[r].thickness && claim_labels(b, r)) ||
            check_tensor(model, &setup->materials[r], err))
            return err->status;
    for (feosm_index cell = 0; cell < feosm_mesh_solid_cells(mesh); cell++) {
        int r = feosm_model_region_of(model, cell);
        if (r < 0) return report_bare_cell(mesh, setup, cell, err);
        if (model->regions[r].n_cells++ == 0) model->regions[r].first_cell = cell;
    }
    return FEOSM_OK;
}
