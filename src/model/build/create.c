/* The life of a model. */
#include "model/build/steps.h"

#include "base/vector.h"
#include "mesh/check/check.h"
#include "mesh/search/axis.h"
#include "model/groups.h"
#include "model/links.h"

enum { MAX_UNJOINED_WARNINGS = 10 };

static void find_plane(feosm_model *model)
{
    if (model->mesh->dimension != 2) return;
    double *normal = model->plane_normal;
    feosm_cell_normal(model->mesh, 0, normal);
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
    if (mesh->low[0] < -feosm_mesh_axis_tolerance(mesh))
        return FEOSM_BAD_INPUT(err,
                               "%s: %s reaches x = %g m, but x is the radius of an axisymmetric "
                               "model and cannot be negative; mesh only the half with x >= 0",
                               setup->mesh.where, mesh->path, mesh->low[0]);
    return FEOSM_OK;
}

/* Refuses cells that overlap, and warns of bodies that touch without being joined or coupled. */
static feosm_status check_mesh(feosm_model_builder *b)
{
    const feosm_model *model = b->model;
    feosm_unjoined *unjoined = NULL;
    int count = 0;
    uint8_t *coupled = FEOSM_NEW(uint8_t, model->mesh->cells.count, b->err);
    if (!coupled) return b->err->status;
    for (int i = 0; i < 2 * model->n_contacts; i++)
        feosm_sides_add(coupled, &model->contacts[i / 2].faces[i % 2]);
    const feosm_mesh solid = feosm_mesh_solid(model->mesh);
    feosm_mesh_check(&solid, " m", coupled, &unjoined, &count, b->err);
    for (int i = 0; i < count && i < MAX_UNJOINED_WARNINGS && !b->err->status; i++) {
        const feosm_unjoined *place = &unjoined[i];
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: %s and %s touch near (%g, %g, %g) without sharing nodes, so no heat "
                   "crosses there; %s",
                   model->mesh->path, feosm_mesh_name_region(model->mesh, place->cell[0]).text,
                   feosm_mesh_name_region(model->mesh, place->cell[1]).text, place->x[0],
                   place->x[1], place->x[2], feosm_unjoined_remedy(model->mesh));
    }
    feosm_free(unjoined);
    feosm_free(coupled);
    return b->err->status;
}

static feosm_status link_contact(feosm_model_builder *b, int c)
{
    feosm_model *model = b->model;
    feosm_model_contact *contact = &model->contacts[c];
    const feosm_reference *name = &b->setup->contacts[c].group;
    size_t before = model->links.count;
    if (contact->apart) return feosm_model_link_mortar(b, c);
    if (!contact->merged && feosm_surface_has_quadratic_triangle(model->mesh, &contact->surface)) {
        feosm_model_link_mortar(b, c);
    } else {
        contact->link_at =
            feosm_indices_create(FEOSM_MAX_SIDE_NODES * (size_t)contact->surface.count, -1, b->err);
        if (!contact->link_at || contact->merged) return b->err->status;
        feosm_links_add_surface(&model->links, model, &contact->surface, c, false, contact->link_at,
                                b->err);
    }
    if (b->err->status || model->links.count > before || contact->surface.count == 0)
        return b->err->status;
    return FEOSM_BAD_INPUT(b->err,
                           "%s: every node of contact \"%s\" is also on a perfect joint, so the "
                           "temperature cannot jump; refine the mesh along it",
                           name->where, name->name);
}

static feosm_status build(feosm_model_builder *b)
{
    find_plane(b->model);
    b->side_of = FEOSM_NEW(uint8_t, b->model->mesh->n_labels, b->err);
    if (!b->side_of || check_axis(b->model, b->setup, b->err) ||
        feosm_lookup_create(b->model->mesh, &b->lookup, b->err) || feosm_model_bind_regions(b) ||
        feosm_model_bind_sheets(b) || feosm_model_bind_contacts(b) ||
        (!b->parent && check_mesh(b)) || feosm_model_pair_faces(b) ||
        feosm_model_bind_boundaries(b) || feosm_model_number(b) || feosm_model_join_shares(b) ||
        feosm_model_orient_cracks(b) || feosm_model_fix_boundaries(b) || feosm_model_fix_plates(b))
        return b->err->status;
    for (int c = 0; c < b->model->n_contacts && !b->err->status; c++)
        if (!link_contact(b, c) && b->setup->contacts[c].source) feosm_model_heat_joint(b, c);
    b->model->n_inner_links = b->model->links.count;
    return b->err->status ? b->err->status : feosm_model_close_cell(b);
}

static void release_builder(feosm_model_builder *b)
{
    for (int c = 0; b->facing && b->back && b->gaps && c < b->model->n_contacts; c++) {
        feosm_free(b->facing[c].pieces);
        feosm_free(b->back[c].pieces);
        feosm_gap_release(&b->gaps[c]);
    }
    feosm_free(b->facing);
    feosm_free(b->back);
    feosm_free(b->gaps);
    feosm_free(b->xyz);
    feosm_free(b->side_of);
    feosm_keys_release(&b->carriers);
    feosm_refinement_release(&b->raised);
    feosm_lookup_release(&b->lookup);
}

static feosm_status create(feosm_model_builder b, const feosm_mesh *mesh, feosm_model **out)
{
    b.model = *out = FEOSM_NEW(feosm_model, 1, b.err);
    if (!b.model) return b.err->status;
    b.model->mesh = mesh;
    b.model->axisymmetric = b.setup->mesh.axisymmetric;
    build(&b);
    release_builder(&b);
    if (b.err->status) {
        feosm_model_destroy(b.model);
        *out = NULL;
    }
    return b.err->status;
}

feosm_status feosm_model_create(const feosm_mesh *mesh, const feosm_setup *setup,
                                const feosm_options *options, feosm_model **out, feosm_error *err)
{
    return create((feosm_model_builder){.setup = setup, .options = options, .err = err}, mesh, out);
}

feosm_status feosm_model_derive(const feosm_model *parent, const feosm_mesh *mesh,
                                const feosm_setup *setup, feosm_model **out, feosm_error *err)
{
    return create((feosm_model_builder){.parent = parent, .setup = setup, .err = err}, mesh, out);
}

static void release_numbering(const feosm_numbering *numbering, const feosm_mesh *mesh)
{
    if (numbering->of_corner != mesh->cells.nodes) feosm_free(numbering->of_corner);
    feosm_free(numbering->copy_node);
}

static void release_sheets(feosm_model *model)
{
    for (int i = 0; i < model->n_sheets; i++)
        feosm_free(model->sheets[i].name);
    feosm_free(model->sheets);
    feosm_mesh *own = model->own_mesh;
    if (!own) return;
    *own = (feosm_mesh){.cells = own->cells, .carriers = own->carriers};
    feosm_mesh_destroy(own);
}

void feosm_model_destroy(feosm_model *model)
{
    if (!model) return;
    for (int b = 0; b < model->n_boundaries; b++) {
        feosm_surface_release(&model->boundaries[b].surface);
        feosm_free(model->boundaries[b].spots);
    }
    for (int i = 0; i < model->n_heaters; i++)
        feosm_surface_release(&model->heaters[i].surface);
    feosm_free(model->heaters);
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
    release_sheets(model);
    feosm_free(model);
}

bool feosm_model_fits(const feosm_model *model, const feosm_setup *setup)
{
    for (int c = 0; c < model->n_contacts; c++) {
        const feosm_model_contact *contact = &model->contacts[c];
        const feosm_contact *given = &setup->contacts[c];
        if (contact->apart ? contact->reach != given->reach : contact->merged != given->perfect)
            return false;
    }
    return !setup->homogenization.where || feosm_model_pins_fit(model, setup);
}
