/* From a CAD file to a mesh, and what a user should know of the way between. */
#include "mesh/build/build.h"

#include "base/sets.h"
#include "base/text.h"
#include "mesh/gmsh/assembly.h"
#include "mesh/gmsh/gmsh.h"
#include "mesh/search/cells.h"

#include <math.h>

/* These come from the file itself, so that they are said of a cached mesh too. */
static void tell_of_cad(const feosm_mesh_source *source, const feosm_cad *cad,
                        const feosm_options *options)
{
    const char *path = source->path;
    if (cad->format == FEOSM_BREP && source->own_unit)
        feosm_tell(options, FEOSM_WARNING,
                   "%s states no length unit, so it is taken to be in metres; give mesh.scale "
                   "(0.001 for mm)",
                   path);
    if (!source->own_unit && cad->unit > 0 && fabs(source->scale / cad->unit - 1) > 1e-9)
        feosm_tell(options, FEOSM_WARNING,
                   "%s states a length unit of %g m, but mesh.scale makes that %g m; remove the "
                   "scale to have the part at its own size",
                   path, cad->unit, source->scale);
    if (cad->has_surfaces)
        feosm_tell(options, FEOSM_WARNING,
                   cad->format == FEOSM_IGES
                       ? "%s has only surfaces, so each space that they enclose is taken for a "
                         "solid, even a cavity or an overlap; check them, or export solids"
                       : "%s has surfaces that belong to no solid, which are left out; in CAD, "
                         "stitch or thicken them if they conduct heat",
                   path);
}

static const char *name_of(const feosm_group *solid)
{
    return solid->name[0] ? solid->name : "no name";
}

/* The default sizes lose less than this share of a thin wire to its flat facets: 2.6% at 16 facets
 * a turn, and 10% at the 8 that second order bends. */
static const double FACETING[2] = {0.04, 0.12};

/* Sizes are set from the solids' edges, which may miss the curvature between them. */
static void compare_volumes(const feosm_msh *msh, double scale, bool curved,
                            const feosm_options *options, feosm_mesh *mesh, feosm_error *err)
{
    size_t worst = 0, count = 0;
    double loss = 0;
    for (size_t i = 0; i < msh->n_solid_volumes && i < (size_t)mesh->n_groups; i++) {
        double lost = 1 - mesh->groups[i].measure / (msh->solid_volumes[i] * pow(scale, 3));
        count += fabs(lost) > FACETING[curved];
        if (fabs(lost) <= fabs(loss)) continue;
        loss = lost;
        worst = i;
    }
    if (count == 0 || mesh->flaw) return;
    bool empty = mesh->groups[worst].n_elements == 0;
    char *text = feosm_string_format(
        err,
        "%s: the cells of solid %zu (%s) have %.0f%% %s volume than it has in CAD, and %zu of "
        "the solids are that poorly followed; give a smaller mesh.size",
        mesh->path, worst + 1, name_of(&mesh->groups[worst]), 100 * fabs(loss),
        loss > 0 ? "less" : "more", count);
    if (text && !empty) feosm_tell(options, FEOSM_WARNING, "%s", text);
    if (empty)
        mesh->flaw = text;
    else
        feosm_free(text);
}

/* Solids that meet only along a line or at a point share nodes, through which heat crosses as no
 * real contact lets it. That matters where no chain of faces joins them. */
static void warn_of_pinch(const feosm_mesh *mesh, const feosm_options *options, feosm_error *err)
{
    const feosm_elements *cells = &mesh->cells;
    feosm_index *chain = feosm_sets_create(mesh->n_labels, err);
    feosm_index *cell_at = feosm_indices_create(mesh->n_nodes, -1, err);
    for (const feosm_facet *f = mesh->faces; chain && f < mesh->faces + mesh->n_faces; f++)
        if (f->cell[1] >= 0)
            feosm_sets_join(chain, cells->label[f->cell[0]], cells->label[f->cell[1]]);
    for (feosm_index cell = 0; chain && cell_at && cell < cells->count; cell++)
        for (feosm_index i = cells->start[cell]; i < cells->start[cell + 1]; i++) {
            const feosm_index node = cells->nodes[i], other = cell_at[node];
            cell_at[node] = cell;
            if (other < 0 || feosm_sets_find(chain, cells->label[other]) ==
                                 feosm_sets_find(chain, cells->label[cell]))
                continue;
            feosm_sets_join(chain, cells->label[other], cells->label[cell]);
            const feosm_group *a = feosm_cell_group(mesh, other), *b = feosm_cell_group(mesh, cell);
            const double *x = &mesh->xyz[3 * (size_t)node];
            feosm_tell(options, FEOSM_WARNING,
                       "%s: solids %d (%s) and %d (%s) touch only along a line or at a point, "
                       "near (%g, %g, %g), so the heat that crosses there depends on the mesh; in "
                       "CAD, draw the area of their contact, or move them apart",
                       mesh->path, a->tag, name_of(a), b->tag, name_of(b), x[0], x[1], x[2]);
        }
    feosm_free(cell_at);
    feosm_free(chain);
}

feosm_status feosm_mesh_read_cad(const feosm_mesh_source *source, const feosm_options *options,
                                 feosm_mesh **out, feosm_error *err)
{
    feosm_cad cad = {0};
    feosm_msh msh = {0};
    if (!feosm_cad_load(source->path, source->where, &cad, err) &&
        !feosm_gmsh_mesh(source, &cad, options, &msh, err)) {
        feosm_mesh_source scaled = *source;
        scaled.scale = feosm_assembly_scale(source, &cad);
        snprintf(msh.format, sizeof msh.format, "%s",
                 (const char *[]){"", "STEP", "IGES", "BREP"}[cad.format]);
        tell_of_cad(source, &cad, options);
        feosm_mesh_build(&msh, &scaled, options, out, err);
    }
    if (*out) {
        compare_volumes(&msh, feosm_assembly_scale(source, &cad), feosm_source_is_curved(source),
                        options, *out, err);
        if (!(*out)->flaw && !err->status) warn_of_pinch(*out, options, err);
        (*out)->unit = cad.unit > 0 || cad.format == FEOSM_BREP ? cad.unit : 1e-3;
    }
    feosm_msh_release(&msh);
    feosm_cad_release(&cad);
    return err->status;
}
