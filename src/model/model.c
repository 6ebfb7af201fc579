#include "model/model.h"

#include "base/vector.h"
#include "mesh/search/search.h"
#include "model/build.h"
#include "model/groups.h"
#include "model/links.h"

#include <string.h>

static void find_plane(feosm_model *model)
{
    if (model->mesh->dimension != 2) return;
    feosm_element cell;
    double u[3], v[3], *normal = model->plane_normal;
    feosm_mesh_cell(model->mesh, 0, &cell);
    feosm_subtract(cell.x[2], cell.x[0], u);
    feosm_subtract(cell.x[feosm_shapes[cell.shape].n_corners == 4 ? 3 : 0], cell.x[1], v);
    feosm_cross(u, v, normal);
    double length = sqrt(feosm_dot(normal, normal));
    for (int k = 0; k < 3; k++)
        normal[k] /= length;
}

static feosm_status check_axis(const feosm_model *model, const feosm_setup *setup, feosm_error *err)
{
    const feosm_mesh *mesh = model->mesh;
    double rounding = 1e-9 * feosm_distance(mesh->low, mesh->high);
    if (!model->axisymmetric) return FEOSM_OK;
    if (mesh->dimension != 2 || mesh->high[2] - mesh->low[2] > rounding)
        return FEOSM_BAD_INPUT(err,
                               "%s: axisymmetric = true needs a 2D mesh in the x-y plane, with x "
                               "the radius, but %s is %s; remove the key, or mesh the section",
                               setup->mesh.where, mesh->path,
                               mesh->dimension == 2 ? "in another plane" : "3D");
    if (mesh->low[0] < -rounding)
        return FEOSM_BAD_INPUT(err,
                               "%s: %s reaches x = %g m, but x is the radius of an axisymmetric "
                               "model and cannot be negative; mesh only the half with x >= 0",
                               setup->mesh.where, mesh->path, mesh->low[0]);
    return FEOSM_OK;
}

static feosm_status link_contacts(feosm_model *model, const feosm_setup *setup, feosm_error *err)
{
    for (int c = 0; c < model->n_contacts && !err->status; c++) {
        feosm_model_contact *contact = &model->contacts[c];
        if (contact->apart) {
            feosm_model_link_apart(model, &setup->contacts[c], c, err);
            continue;
        }
        size_t before = model->links.count;
        contact->link_at =
            feosm_indices_create(FEOSM_MAX_SIDE_NODES * contact->surface.count, -1, err);
        if (!contact->link_at || contact->merged) continue;
        feosm_links_add_surface(&model->links, model, &contact->surface, c, false, contact->link_at,
                                err);
        if (model->links.count == before)
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s: every node of contact \"%s\" is also on a perfect joint, so the "
                            "temperature cannot jump; refine the mesh along it",
                            setup->contacts[c].group.where, setup->contacts[c].group.name);
    }
    return err->status;
}

static feosm_status warn_of_unjoined(const feosm_model *model, const feosm_setup *setup,
                                     const feosm_options *options, feosm_error *err)
{
    feosm_facet *coupled = NULL;
    feosm_touch *touches = NULL;
    size_t n_coupled = 0, capacity = 0;
    int n_touches = 0;
    for (int i = 0; i < 2 * model->n_contacts; i++) {
        const feosm_surface *face = &model->contacts[i / 2].faces[i % 2];
        if (face->count == 0) continue;
        if (feosm_reserve(&coupled, &capacity, n_coupled + face->count, sizeof *coupled, err))
            goto done;
        memcpy(coupled + n_coupled, face->facets, face->count * sizeof *coupled);
        n_coupled += face->count;
    }
    feosm_mesh_find_touches(model->mesh, coupled, (feosm_index)n_coupled, &touches, &n_touches,
                            err);
    for (int i = 0; i < n_touches && i < 10 && !err->status; i++) {
        const feosm_touch *touch = &touches[i];
        feosm_tell(
            options, FEOSM_WARNING,
            "%s: \"%s\" and \"%s\" touch near (%g, %g, %g) without sharing nodes, so no heat "
            "crosses there; join them in Gmsh with BooleanFragments or Coherence, or couple "
            "them by a contact with faces = [\"a\", \"b\"]",
            model->mesh->path,
            setup->materials[feosm_model_region_of(model, touch->cell[0])].group.name,
            setup->materials[feosm_model_region_of(model, touch->cell[1])].group.name, touch->x[0],
            touch->x[1], touch->x[2]);
    }
done:
    feosm_free(touches);
    feosm_free(coupled);
    return err->status;
}

feosm_status feosm_model_create(const feosm_mesh *mesh, const feosm_setup *setup,
                                const feosm_options *options, feosm_model **out, feosm_error *err)
{
    feosm_model *model = *out = FEOSM_NEW(feosm_model, 1, err);
    if (!model) return err->status;
    model->mesh = mesh;
    model->axisymmetric = setup->mesh.axisymmetric;
    find_plane(model);
    if (check_axis(model, setup, err) || feosm_model_bind_regions(model, setup, err) ||
        feosm_model_bind_contacts(model, setup, options, err) || feosm_model_number(model, err) ||
        feosm_model_orient_cracks(model, err) ||
        feosm_model_bind_boundaries(model, setup, options, err) ||
        link_contacts(model, setup, err) || warn_of_unjoined(model, setup, options, err)) {
        feosm_model_destroy(model);
        *out = NULL;
    }
    return err->status;
}

feosm_status feosm_model_derive(const feosm_model *parent, const feosm_mesh *mesh,
                                const feosm_setup *setup, feosm_model **out, feosm_error *err)
{
    (void)parent;
    return feosm_model_create(mesh, setup, NULL, out, err);
}

static void release_numbering(const feosm_numbering *numbering, const feosm_mesh *mesh)
{
    if (numbering->of_corner != mesh->cells.nodes) feosm_free(numbering->of_corner);
    feosm_free(numbering->copy_node);
}

void feosm_model_destroy(feosm_model *model)
{
    if (!model) return;
    for (int b = 0; b < model->n_boundaries; b++)
        feosm_free(model->boundaries[b].surface.facets);
    for (int c = 0; c < model->n_contacts; c++) {
        feosm_free(model->contacts[c].surface.facets);
        feosm_free(model->contacts[c].faces[0].facets);
        feosm_free(model->contacts[c].faces[1].facets);
        feosm_free(model->contacts[c].link_at);
    }
    if (model->sectors.of_corner != model->dofs.of_corner)
        release_numbering(&model->sectors, model->mesh);
    release_numbering(&model->dofs, model->mesh);
    feosm_links_release(&model->links);
    feosm_free(model->body);
    feosm_free(model->fixed);
    feosm_free(model->label_region);
    feosm_free(model->contacts);
    feosm_free(model->boundaries);
    feosm_free(model->regions);
    feosm_free(model);
}

bool feosm_model_fits(const feosm_model *model, const feosm_setup *setup)
{
    for (int c = 0; c < model->n_contacts; c++)
        if (!model->contacts[c].apart && model->contacts[c].merged != setup->contacts[c].perfect)
            return false;
    return true;
}
