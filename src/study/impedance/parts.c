#include "study/impedance/parts.h"

#include "base/text.h"
#include "model/groups.h"

#include <string.h>

/* Parts are counted through the model's regions, and then its boundaries. */
static feosm_group_name name_of(const feosm_model *model, int part)
{
    const int b = part - model->n_regions;
    return feosm_group_name_of(b < 0 ? model->regions[part].group : model->boundaries[b].group);
}

/* Whether the case lists a part under this name, or else whether the mesh has it so. */
static bool is_called(const feosm_model *model, const feosm_setup *setup, int part, bool in_case,
                      const char *name)
{
    const int b = part - model->n_regions;
    if (in_case && b >= setup->n_boundaries) return false;
    if (in_case)
        return !strcmp(name,
                       (b < 0 ? setup->materials[part].group : setup->boundaries[b].group).name);
    const feosm_group *group = b < 0 ? model->regions[part].group : model->boundaries[b].group;
    int tag = 0;
    return !strcmp(name, group->name) || (feosm_group_number(name, &tag) && tag == group->tag);
}

static void report_unknown(const feosm_model *model, const feosm_reference *heated,
                           feosm_error *err)
{
    const int count = model->n_regions + model->n_boundaries;
    feosm_group_name *names = FEOSM_NEW(feosm_group_name, count, err);
    const char **choices = FEOSM_NEW(const char *, count, err);
    if (names && choices) {
        for (int part = 0; part < count; part++) {
            names[part] = name_of(model, part);
            choices[part] = names[part].text;
        }
        char hint[1024];
        feosm_name_hint(heated->name, choices, (size_t)count, hint, sizeof hint);
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: impedance.heated names \"%s\", which is neither a material nor a "
                        "boundary (%s)",
                        heated->where, heated->name, hint);
    }
    feosm_free(choices);
    feosm_free(names);
}

/* -1 on failure. */
static int find_part(const feosm_model *model, const feosm_setup *setup,
                     const feosm_reference *heated, feosm_error *err)
{
    int found = -1;
    for (int in_case = 1; in_case >= 0 && found < 0; in_case--)
        for (int part = 0; part < model->n_regions + model->n_boundaries; part++) {
            if (!is_called(model, setup, part, in_case, heated->name)) continue;
            if (found >= 0)
                feosm_error_set(
                    err, FEOSM_ERROR_INPUT,
                    "%s: impedance.heated names \"%s\", which is both a material and a "
                    "boundary; give the one that you mean a name of its own in the mesh",
                    heated->where, heated->name);
            found = part;
        }
    if (found < 0) report_unknown(model, heated, err);
    return err->status ? -1 : found;
}

/* Where it has weight, which is all that a check needs. */
static void mark_region(const feosm_model *model, int region, double *weights)
{
    const feosm_elements *cells = &model->mesh->cells;
    for (feosm_index cell = 0; cell < cells->count; cell++)
        if (feosm_model_region_of(model, cell) == region)
            for (feosm_index i = cells->start[cell]; i < cells->start[cell + 1]; i++)
                weights[model->dofs.of_corner[i]] = 1;
}

/* Each adds the integrals of the basis functions over a part. */
static void integrate_region(const feosm_operator *op, int region, double *weights,
                             feosm_error *err)
{
    for (const feosm_patch *p = op->patches.patch; p < op->patches.patch + op->patches.count; p++)
        for (int r = 0; r < p->part->n_regions; r++) {
            const feosm_nodal_weights *nodal = &p->part->regions[r];
            for (feosm_index i = 0; nodal->owner == region && i < nodal->count; i++)
                weights[p->part->dof[nodal->nodes[i]]] += nodal->measure[i];
        }
    feosm_ranks_sum(op->ranks, weights, (size_t)op->model->dofs.count, err);
}

static void integrate_boundary(const feosm_model *model, const feosm_model_boundary *boundary,
                               double *weights)
{
    const feosm_surface *surface = &boundary->surface;
    for (size_t i = 0; i < boundary->n_spots; i++)
        weights[model->dofs.of_corner[boundary->spots[i].corner]] += boundary->spots[i].measure;
    for (feosm_index f = 0; f < surface->count; f++) {
        double shares[FEOSM_MAX_SIDE_NODES];
        feosm_index corners[FEOSM_MAX_SIDE_NODES];
        feosm_surface_lump(model, surface, f, shares);
        const int n = feosm_facet_corners(model->mesh, &surface->facets[f], 0, corners);
        for (int a = 0; a < n; a++)
            weights[model->dofs.of_corner[corners[a]]] += shares[a];
    }
}

/* `op` is NULL in a check. */
static void weigh_part(const feosm_model *model, const feosm_setup *setup, const feosm_operator *op,
                       const feosm_reference *heated, double *weights, feosm_error *err)
{
    const int part = find_part(model, setup, heated, err);
    if (part < 0) return;
    if (part < model->n_regions && op)
        integrate_region(op, part, weights, err);
    else if (part < model->n_regions)
        mark_region(model, part, weights);
    else
        integrate_boundary(model, &model->boundaries[part - model->n_regions], weights);
    double measure = 0;
    bool can_warm = false;
    for (feosm_index dof = 0; dof < model->dofs.count; dof++) {
        measure += weights[dof];
        if (model->fixed[dof]) weights[dof] = 0;
        can_warm |= weights[dof] > 0;
    }
    for (feosm_index dof = 0; can_warm && dof < model->dofs.count; dof++)
        weights[dof] /= measure;
    if (!can_warm)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: \"%s\" cannot be heated, since %s; name another part in "
                        "impedance.heated",
                        heated->where, heated->name,
                        measure > 0 ? "its temperature is fixed" : "it has no area");
}

static double *weigh_parts(const feosm_model *model, const feosm_setup *setup,
                           const feosm_operator *op, feosm_error *err)
{
    const size_t n = (size_t)model->dofs.count;
    double *weights = FEOSM_NEW(double, setup->impedance.n_heated *n, err);
    for (int h = 0; h < setup->impedance.n_heated && !err->status; h++)
        weigh_part(model, setup, op, &setup->impedance.heated[h], weights + h * n, err);
    if (!err->status) return weights;
    feosm_free(weights);
    return NULL;
}

feosm_status feosm_heated_check(const feosm_model *model, const feosm_setup *setup,
                                feosm_error *err)
{
    if (setup->impedance.n_heated) feosm_free(weigh_parts(model, setup, NULL, err));
    return err->status;
}

double *feosm_heated_weights(const feosm_operator *op, feosm_error *err)
{
    return weigh_parts(op->model, op->physics->setup, op, err);
}
