#include "mesh/build/build.h"

#include "base/text.h"
#include "base/vector.h"
#include "mesh/cad/cad.h"

#include <string.h>

static bool is_collinear(const feosm_msh *msh, feosm_index n_nodes)
{
    const feosm_index *ends = msh->elements[1].nodes;
    const double *origin = &msh->xyz[3 * (size_t)ends[0]];
    double along[3], way[3], across[3];
    feosm_subtract(&msh->xyz[3 * (size_t)ends[1]], origin, along);
    for (size_t node = 0; node < (size_t)n_nodes; node++) {
        feosm_subtract(&msh->xyz[3 * node], origin, way);
        feosm_cross(along, way, across);
        if (feosm_dot(across, across) > 1e-12 * feosm_dot(along, along) * feosm_dot(way, way))
            return false;
    }
    return true;
}

static feosm_status find_dimension(feosm_builder *b)
{
    const feosm_msh *msh = b->msh;
    b->mesh->dimension = msh->elements[3].count ? 3 : 2;
    if (msh->elements[b->mesh->dimension].count) return FEOSM_OK;
    if (msh->elements[1].count &&
        (msh->has_entities ? !msh->has_surfaces : is_collinear(msh, b->mesh->n_file_nodes)))
        return FEOSM_BAD_INPUT(
            b->err,
            "%s is a 1D mesh, and fe-osm solves in 2D and 3D; draw the line as a strip "
            "of any width (Extrude {0, w, 0} { Curve{:}; Layers{1}; }), whose long sides stay "
            "insulated, with a Physical Surface for each material",
            b->mesh->path);
    if (msh->n_physical_tags && (msh->elements[0].count || msh->elements[1].count))
        return FEOSM_BAD_INPUT(
            b->err,
            "%s has no cells, only boundary groups: once there is a physical "
            "group, Gmsh saves nothing outside the groups; add a Physical Surface "
            "(2D) or Physical Volume (3D) for each material, and mesh with -2 or "
            "-3",
            b->mesh->path);
    return FEOSM_BAD_INPUT(b->err,
                           "%s has no cells of two or three dimensions; mesh the surfaces or "
                           "volumes before saving (gmsh -2 or gmsh -3)",
                           b->mesh->path);
}

static double measure_in_file(const feosm_builder *b, feosm_shape shape, const feosm_index *nodes)
{
    feosm_element element;
    element.shape = shape;
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        for (int k = 0; k < 3; k++)
            element.x[a][k] = b->scale * b->msh->xyz[3 * (size_t)nodes[a] + k];
    return feosm_element_measure(&element);
}

/* Points, edges and faces may use nodes that no cell does, so they are measured before those go. */
static feosm_status measure_lower_dimensions(feosm_builder *b)
{
    const feosm_msh *msh = b->msh;
    int of_faces = b->mesh->dimension - 1;
    b->face_measure = FEOSM_NEW(double, msh->elements[of_faces].count, b->err);
    if (!b->face_measure) return b->err->status;
    for (feosm_index i = 0; i < msh->origin_keys.count; i++)
        if (msh->origins[i].dimension == 0)
            feosm_build_tally(b, b->origin_set[i], (feosm_tally){msh->origins[i].n_elements, 0});
    for (int d = 1; d <= of_faces; d++) {
        const feosm_msh_elements *list = &msh->elements[d];
        const feosm_index *nodes = list->nodes;
        for (feosm_index i = 0; i < list->count; i++) {
            double measure = measure_in_file(b, list->shape[i], nodes);
            nodes += feosm_shapes[list->shape[i]].n_nodes;
            if (d == of_faces)
                b->face_measure[i] = measure;
            else
                feosm_build_tally(b, b->origin_set[list->origin[i]], (feosm_tally){1, measure});
        }
    }
    return b->err->status;
}

static void tell_of_omissions(const feosm_builder *b)
{
    const char *path = b->mesh->path;
    const bool curved = feosm_source_is_curved(b->source);
    if (curved && !b->msh->higher_order)
        feosm_tell(
            b->options, FEOSM_NOTICE,
            "%s has first-order elements, so its curved shapes are recovered from their corners; "
            "to have them from the geometry, mesh with gmsh -order 2",
            path);
    if (!curved && b->msh->higher_order)
        feosm_tell(b->options, FEOSM_NOTICE,
                   "%s has elements of higher order; they are solved on their corner nodes, as "
                   "straight first-order cells, unless mesh.order = 2",
                   path);
    if (b->msh->periodic)
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s links periodic boundaries, but periodicity is not applied: they are "
                   "insulated unless the case gives them a condition, or has [homogenization]",
                   path);
    if (b->msh->has_volumes && b->mesh->dimension == 2 && !b->flaw.status)
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s is taken as 2D, as its geometry has volumes but none of their cells were "
                   "saved; for 3D, add a Physical Volume and mesh with gmsh -3",
                   path);
}

feosm_status feosm_mesh_build(feosm_msh *msh, const feosm_mesh_source *source,
                              const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    static feosm_status (*const STEPS[])(feosm_builder *) = {
        find_dimension,    feosm_build_sets,   measure_lower_dimensions, feosm_build_marks,
        feosm_build_nodes, feosm_build_cells,  feosm_build_check_plane,  feosm_build_check_cells,
        feosm_build_faces, feosm_build_groups, feosm_build_geometry,     feosm_build_order,
        feosm_build_halves};
    feosm_mesh *mesh = *out = FEOSM_NEW(feosm_mesh, 1, err);
    if (!mesh) return err->status;
    if (source->unit_cell) msh->periodic = false;
    feosm_builder b = {.msh = msh,
                       .mesh = mesh,
                       .scale = source->scale,
                       .source = source,
                       .own_mesh = feosm_mesh_needs_gmsh(source->path),
                       .options = options,
                       .err = err};
    mesh->path = feosm_string_copy(source->path, err);
    mesh->cad = feosm_cad_format_of(source->path) != FEOSM_NOT_CAD;
    mesh->order = 1;
    mesh->n_file_nodes = msh->node_tags.count;
    memcpy(mesh->format, msh->format, sizeof mesh->format);
    feosm_keys_release(&msh->node_tags);
    for (size_t i = 0; i < sizeof STEPS / sizeof *STEPS && !err->status; i++)
        if (!STEPS[i](&b)) feosm_poll(options, err);
    if (b.flaw.status && !err->status)
        mesh->flaw = feosm_string_format(err, "%s: %s", mesh->path, b.flaw.message);
    if (err->status) {
        feosm_mesh_destroy(mesh);
        *out = NULL;
    } else {
        tell_of_omissions(&b);
    }
    feosm_keys_release(&b.groups);
    feosm_keys_release(&b.sets);
    feosm_free(b.origin_set);
    msh->node_number = b.node_number;
    feosm_free(b.face_measure);
    feosm_free(b.tallies);
    return err->status;
}
