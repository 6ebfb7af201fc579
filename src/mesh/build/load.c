/* From a path to a mesh. */
#include "mesh/build/build.h"

#include "base/text.h"
#include "base/vector.h"
#include "mesh/gmsh/assembly.h"
#include "mesh/gmsh/gmsh.h"
#include "mesh/gmsh/script.h"

#include <string.h>
#include <strings.h>

static bool is_script(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ".geo");
}

bool feosm_mesh_needs_gmsh(const char *path)
{
    return is_script(path) || feosm_cad_format_of(path);
}

char *feosm_mesh_digest_inputs(const char *path, feosm_error *err)
{
    feosm_script script = {0};
    feosm_error attempt = {0};
    const feosm_mesh_source source = {.path = path};
    if (is_script(path) &&
        feosm_script_study(&source, NULL, NULL, &script, &attempt) == FEOSM_ERROR_SYSTEM)
        *err = attempt;
    feosm_free(script.epilogue);
    return feosm_string_copy(script.digest, err);
}

static feosm_status check_source(const feosm_mesh_source *source, feosm_error *err)
{
    const char *path = source->path, *where = source->where ? source->where : path;
    if (!(source->scale > 0 && isfinite(source->scale)))
        return FEOSM_BAD_INPUT(err, "%s: the scale is %g; give the metres in one mesh unit", where,
                               source->scale);
    if (source->n_numbers > 0 && feosm_cad_format_of(path))
        return FEOSM_BAD_INPUT(err,
                               "%s: numbers are for a .geo script, and cannot change %s; remove "
                               "them, and give mesh.size for the size of its cells",
                               where, path);
    if ((source->n_numbers > 0 || source->size > 0) && !feosm_mesh_needs_gmsh(path))
        return FEOSM_BAD_INPUT(err,
                               "%s: %s cannot change %s, which is meshed already; name its .geo "
                               "script instead, or remove %s",
                               where, source->n_numbers ? "numbers" : "mesh.size", path,
                               source->n_numbers ? "them" : "it");
    return FEOSM_OK;
}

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

/* The default sizes lose less than this share of a thin wire to its flat facets: 2.6% at 16 facets
 * a turn, and 10% at the 8 that second order bends. */
static const double FACETING[2] = {0.04, 0.12};

/* Sizes are set from the solids' edges, which may miss the curvature between them. */
static void compare_volumes(const feosm_msh *msh, double scale, const feosm_options *options,
                            feosm_mesh *mesh, feosm_error *err)
{
    size_t worst = 0, count = 0;
    double loss = 0;
    for (size_t i = 0; i < msh->n_solid_volumes && i < (size_t)mesh->n_groups; i++) {
        double lost = 1 - mesh->groups[i].measure / (msh->solid_volumes[i] * pow(scale, 3));
        count += fabs(lost) > FACETING[mesh->order - 1];
        if (fabs(lost) <= fabs(loss)) continue;
        loss = lost;
        worst = i;
    }
    if (count == 0 || mesh->flaw) return;
    bool empty = mesh->groups[worst].n_elements == 0;
    char *text = feosm_string_format(
        err,
        "%s: the cells of solid %zu (\"%s\") have %.0f%% %s volume than it has in CAD, and %zu of "
        "the solids are that poorly followed; give a smaller mesh.size",
        mesh->path, worst + 1, mesh->groups[worst].name, 100 * fabs(loss),
        loss > 0 ? "less" : "more", count);
    if (text && !empty) feosm_tell(options, FEOSM_WARNING, "%s", text);
    if (empty)
        mesh->flaw = text;
    else
        feosm_free(text);
}

static feosm_status read_cad(const feosm_mesh_source *source, const feosm_options *options,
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
        compare_volumes(&msh, feosm_assembly_scale(source, &cad), options, *out, err);
        (*out)->unit = cad.unit > 0 || cad.format == FEOSM_BREP ? cad.unit : 1e-3;
    }
    feosm_msh_release(&msh);
    feosm_cad_release(&cad);
    return err->status;
}

static feosm_status read_mesh(const feosm_mesh_source *source, const feosm_options *options,
                              feosm_mesh **out, feosm_error *err)
{
    feosm_msh msh = {0};
    if (is_script(source->path))
        feosm_gmsh_mesh(source, NULL, options, &msh, err);
    else
        feosm_msh_load(source->path, source->where, options, &msh, err);
    if (!err->status) feosm_mesh_build(&msh, source, options, out, err);
    feosm_msh_release(&msh);
    return err->status;
}

feosm_status feosm_mesh_read(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_mesh **out, feosm_error *err)
{
    *out = NULL;
    if (check_source(source, err)) return err->status;
    (feosm_cad_format_of(source->path) ? read_cad : read_mesh)(source, options, out, err);
    if (err->status) {
        feosm_mesh_destroy(*out);
        *out = NULL;
    }
    if (*out && source->size > feosm_distance((*out)->low, (*out)->high))
        feosm_tell(options, FEOSM_WARNING,
                   "%s: mesh.size is %g m, more than the whole part; give it in metres",
                   source->path, source->size);
    return err->status;
}

feosm_status feosm_mesh_load(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_mesh **out, feosm_error *err)
{
    if (feosm_mesh_read(source, options, out, err) || !*out || !(*out)->flaw) return err->status;
    feosm_error_set(err, FEOSM_ERROR_INPUT, "%s", (*out)->flaw);
    feosm_mesh_destroy(*out);
    *out = NULL;
    return err->status;
}
