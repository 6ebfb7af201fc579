/* Gives the sheets their cells, and puts them between the solids and all that touches those. */
#include "model/build/steps.h"

#include "mesh/search/axis.h"
#include "model/groups.h"

#include <limits.h>
#include <string.h>

feosm_index feosm_model_sheet_on(const feosm_model_builder *b, const feosm_facet *facet)
{
    feosm_facet turned = *facet;
    feosm_facet_turn(&turned);
    feosm_index i = feosm_keys_find(&b->carriers, feosm_facet_key(facet));
    if (i < 0 && turned.cell[0] >= 0) i = feosm_keys_find(&b->carriers, feosm_facet_key(&turned));
    return i < 0 ? -1 : feosm_mesh_solid_cells(b->model->mesh) + i;
}

static feosm_status find_facets(feosm_model_builder *b, const feosm_material *given,
                                feosm_surface *surface)
{
    const feosm_mesh *mesh = b->model->mesh;
    const feosm_reference *name = &given->group;
    const feosm_group *groups[2] = {NULL, NULL};
    if (given->between[0].name) {
        if (!feosm_model_find_shared(b, given->between, groups, surface) && surface->count == 0)
            return FEOSM_BAD_INPUT(b->err,
                                   "%s: \"%s\" and \"%s\" share no face in %s for sheet \"%s\" to "
                                   "lie on; join them with BooleanFragments or Coherence, or put "
                                   "the sheet on the face of one",
                                   given->between[0].where, given->between[0].name,
                                   given->between[1].name, mesh->path, name->name);
        return b->err->status;
    }
    groups[0] = feosm_lookup_require(&b->lookup, mesh->dimension - 1, name, "sheet", b->err);
    if (!groups[0] || feosm_lookup_faces(&b->lookup, groups[0], surface, b->err))
        return b->err->status;
    if (surface->count == 0)
        return FEOSM_BAD_INPUT(b->err,
                               "%s: sheet \"%s\" lies on no side of any cell; embed it in the "
                               "body, or join the two with BooleanFragments",
                               name->where, name->name);
    return FEOSM_OK;
}

static feosm_status check_area(const feosm_model_builder *b, const feosm_reference *name,
                               const feosm_surface *surface)
{
    for (const feosm_facet *f = surface->facets; f < surface->facets + surface->count; f++)
        if (b->model->axisymmetric && feosm_facet_on_axis(b->model->mesh, f))
            return FEOSM_BAD_INPUT(b->err,
                                   "%s: sheet \"%s\" lies on the axis, where it has no area; "
                                   "draw the wire or tube with its radius",
                                   name->where, name->name);
    return FEOSM_OK;
}

/* All sheets' facets, with the label that each one's cell will have. */
typedef struct {
    feosm_surface surface;
    feosm_index *labels;
    size_t capacity[2];
} listing;

/* All carriers between two regions face the same way, so that a sheet stays in one subdomain. */
static void list_facets(feosm_model_builder *b, const feosm_surface *own, feosm_index label,
                        listing *all)
{
    size_t needed = (size_t)all->surface.count + own->count;
    if (feosm_reserve(&all->surface.facets, &all->capacity[0], needed, sizeof *own->facets,
                      b->err) ||
        feosm_reserve(&all->labels, &all->capacity[1], needed, sizeof label, b->err))
        return;
    for (feosm_index f = 0; f < own->count; f++) {
        feosm_facet facet = own->facets[f];
        if (facet.cell[1] >= 0 && feosm_model_region_of(b->model, facet.cell[1]) <
                                      feosm_model_region_of(b->model, facet.cell[0]))
            feosm_facet_turn(&facet);
        all->surface.facets[all->surface.count] = facet;
        all->labels[all->surface.count++] = label;
    }
}

static void list_sheet(feosm_model_builder *b, int region, feosm_index label, listing *all)
{
    const feosm_material *given = &b->setup->materials[region];
    feosm_surface own = {0};
    if (!find_facets(b, given, &own) && !check_area(b, &given->group, &own))
        list_facets(b, &own, label, all);
    feosm_free(own.facets);
}

/* The model's mesh becomes one that owns its cells, and borrows all else. */
static feosm_status add_cells(feosm_model_builder *b, int n_sheets)
{
    feosm_model *model = b->model;
    const feosm_elements *cells = &model->mesh->cells;
    listing all = {0};
    for (int i = 0; i < n_sheets && !b->err->status; i++)
        list_sheet(b, model->n_regions - n_sheets + i, model->mesh->n_labels + i, &all);
    feosm_mesh *own = b->err->status ? NULL : feosm_duplicate(model->mesh, 1, sizeof *own, b->err);
    if (own) {
        size_t count = (size_t)cells->count, size = sizeof(feosm_index);
        model->mesh = model->own_mesh = own;
        own->n_labels += n_sheets;
        own->cells.shape = feosm_duplicate(cells->shape, count, 1, b->err);
        own->cells.label = feosm_duplicate(cells->label, count, size, b->err);
        own->cells.start = feosm_duplicate(cells->start, count + 1, size, b->err);
        own->cells.nodes = feosm_duplicate(cells->nodes, cells->start[count], size, b->err);
        if (!b->err->status)
            feosm_mesh_add_sheets(own, all.surface.facets, all.labels, all.surface.count, b->err);
    }
    feosm_free(all.surface.facets);
    feosm_free(all.labels);
    return b->err->status;
}

/* A sheet's number follows those of the mesh's regions. */
static void name_sheets(feosm_model_builder *b, int n_sheets)
{
    feosm_model *model = b->model;
    const feosm_mesh *mesh = model->mesh;
    int tag = 0;
    for (int g = 0; g < mesh->n_groups && mesh->groups[g].dimension == mesh->dimension; g++)
        tag = mesh->groups[g].tag;
    model->sheets = FEOSM_NEW(feosm_group, n_sheets, b->err);
    for (int i = 0; i < n_sheets && !b->err->status; i++) {
        int region = model->n_regions - n_sheets + i;
        tag += tag < INT_MAX;
        model->regions[region].group = &model->sheets[model->n_sheets++];
        model->label_region[mesh->n_labels - n_sheets + i] = region;
        model->sheets[i] = (feosm_group){
            .dimension = mesh->dimension - 1,
            .tag = tag,
            .name = feosm_string_copy(b->setup->materials[region].group.name, b->err)};
    }
}

static feosm_status refuse_stacked(const feosm_model_builder *b, feosm_index cell,
                                   feosm_index below)
{
    const feosm_material *materials = b->setup->materials;
    const feosm_reference *name = &materials[feosm_model_region_of(b->model, cell)].group;
    return FEOSM_BAD_INPUT(b->err,
                           "%s: sheet \"%s\" shares faces with \"%s\"; make them disjoint, or give "
                           "one sheet their total thickness and their mean properties",
                           name->where, name->name,
                           materials[feosm_model_region_of(b->model, below)].group.name);
}

feosm_status feosm_model_bind_sheets(feosm_model_builder *b)
{
    feosm_model *model = b->model;
    int n_sheets = b->setup->n_sheets;
    if (n_sheets == 0 || (!model->mesh->n_sheet_cells && add_cells(b, n_sheets)))
        return b->err->status;
    name_sheets(b, n_sheets);
    const feosm_mesh *mesh = model->mesh;
    const feosm_index first = feosm_mesh_solid_cells(mesh);
    for (feosm_index cell = first; cell < mesh->cells.count && !b->err->status; cell++) {
        const feosm_facet *carrier = feosm_sheet_carrier(mesh, cell);
        feosm_index i = feosm_keys_add(&b->carriers, feosm_facet_key(carrier), b->err);
        if (i >= 0 && first + i != cell) return refuse_stacked(b, cell, first + i);
        feosm_model_region *region = &model->regions[feosm_model_region_of(model, cell)];
        if (region->n_cells++ == 0) region->first_cell = cell;
    }
    return b->err->status;
}

/* ---- Contacts with the solids beside them ---- */

int feosm_model_find_sheet(const feosm_model_builder *b, const char *name)
{
    const feosm_model *model = b->model;
    for (int i = 0; name && i < model->n_sheets; i++)
        if (!strcmp(model->sheets[i].name, name)) return model->n_regions - model->n_sheets + i;
    return -1;
}

static feosm_status refuse_in_cell(const feosm_model_builder *b, const feosm_contact *given)
{
    return FEOSM_BAD_INPUT(b->err,
                           "%s: contact \"%s\" is with a sheet, which cannot go with "
                           "[homogenization], as only the solids are joined at the cell's edge; "
                           "remove the contact, or mesh the layer",
                           given->group.where, given->group.name);
}

feosm_status feosm_model_bind_to_sheet(feosm_model_builder *b, const feosm_contact *given,
                                       int sheet_side, feosm_surface *surface)
{
    const feosm_mesh *mesh = b->model->mesh;
    const feosm_reference *sheet = &given->between[sheet_side],
                          *solid = &given->between[!sheet_side];
    if (b->setup->homogenization.where) return refuse_in_cell(b, given);
    if (feosm_model_find_sheet(b, solid->name) >= 0)
        return FEOSM_BAD_INPUT(b->err,
                               "%s: \"%s\" and \"%s\" are both sheets, which are joined perfectly "
                               "where their edges meet; across a gap, couple them with `faces`",
                               sheet->where, sheet->name, solid->name);
    const feosm_model_region *region = &b->model->regions[feosm_model_find_sheet(b, sheet->name)];
    const feosm_group *group =
        feosm_lookup_require(&b->lookup, mesh->dimension, solid, "region", b->err);
    /* A contact that is named after a group of faces keeps to those. */
    const feosm_group *named =
        feosm_lookup_find(&b->lookup, mesh->dimension - 1, given->group.name);
    feosm_surface faces = {0};
    if (named) feosm_lookup_faces(&b->lookup, named, &faces, b->err);
    feosm_index count = named ? faces.count : region->n_cells;
    surface->facets = FEOSM_NEW(feosm_facet, 2 * (size_t)count, b->err);
    for (feosm_index i = 0; i < 2 * count && !b->err->status; i++) {
        feosm_index cell =
            named ? feosm_model_sheet_on(b, &faces.facets[i / 2]) : region->first_cell + i / 2;
        if (cell < region->first_cell || cell >= region->first_cell + region->n_cells) continue;
        feosm_facet facet = feosm_sheet_facet(mesh, cell, i % 2);
        if (facet.cell[0] < 0 || !feosm_group_holds(group, mesh->cells.label[facet.cell[0]]))
            continue;
        if (sheet_side == 0) feosm_facet_turn(&facet);
        surface->facets[surface->count++] = facet;
    }
    feosm_free(faces.facets);
    if (b->err->status || surface->count) return b->err->status;
    return FEOSM_BAD_INPUT(b->err,
                           "%s: sheet \"%s\" does not lie on \"%s\"%s; name a region beside it, or "
                           "couple it to a part that is meshed apart with `faces`",
                           sheet->where, sheet->name, solid->name,
                           named ? " within the group that the contact is named after" : "");
}

feosm_status feosm_model_yield_to_sheets(feosm_model_builder *b, const feosm_contact *given,
                                         feosm_surface *surface)
{
    const feosm_material *materials = b->setup->materials;
    const char *sheet = NULL, *solid = NULL;
    feosm_index kept = 0;
    for (const feosm_facet *f = surface->facets; f < surface->facets + surface->count; f++) {
        feosm_index cell = feosm_model_sheet_on(b, f);
        if (cell >= 0 && f->cell[1] >= 0) {
            sheet = materials[feosm_model_region_of(b->model, cell)].group.name;
            solid = materials[feosm_model_region_of(b->model, f->cell[0])].group.name;
        } else if (cell >= 0 && b->setup->homogenization.where) {
            return refuse_in_cell(b, given);
        } else {
            surface->facets[kept++] = cell < 0 ? *f : feosm_sheet_facet(b->model->mesh, cell, 0);
        }
    }
    surface->count = kept;
    if (sheet && kept == 0)
        return FEOSM_BAD_INPUT(b->err,
                               "%s: sheet \"%s\" lies within contact \"%s\", so it is unclear on "
                               "which side of it the resistance is; give each side a contact of "
                               "its own, as with between = [\"%s\", \"%s\"]",
                               given->group.where, sheet, given->group.name, solid, sheet);
    if (sheet)
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s: contact \"%s\" does not hold where sheet \"%s\" lies within it; the sheet "
                   "is joined perfectly unless it has contacts of its own, as with between = "
                   "[\"%s\", \"%s\"]",
                   given->group.where, given->group.name, sheet, solid, sheet);
    return FEOSM_OK;
}

/* ---- Their outer faces ---- */

/* The sheet has the nodes of its carrier in their order, so pieces of the facets stay valid. */
static void lift(const feosm_model_builder *b, const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++) {
        feosm_index cell = feosm_model_sheet_on(b, &surface->facets[f]);
        if (cell >= 0) surface->facets[f] = (feosm_facet){{cell, -1}, {FEOSM_FRONT, 0}};
    }
}

void feosm_model_lift_onto_sheets(const feosm_model_builder *b)
{
    const feosm_model *model = b->model;
    for (int i = 0; model->n_sheets && i < model->n_boundaries; i++)
        lift(b, &model->boundaries[i].surface);
    for (int i = 0; model->n_sheets && i < 2 * model->n_contacts; i++)
        lift(b, &model->contacts[i / 2].faces[i % 2]);
}
