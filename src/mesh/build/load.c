/* From a path to a mesh. */
#include "mesh/build/build.h"

#include "base/vector.h"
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

/* All zero for what is no script, or cannot be read. */
static feosm_script skim(const char *path, feosm_error *err)
{
    feosm_script script = {0};
    feosm_error attempt = {0};
    const feosm_mesh_source source = {.path = path};
    if (is_script(path) &&
        feosm_script_study(&source, NULL, NULL, &script, &attempt) == FEOSM_ERROR_SYSTEM)
        *err = attempt;
    feosm_free(script.epilogue);
    script.epilogue = NULL;
    return script;
}

char *feosm_mesh_digest_inputs(const char *path, feosm_error *err)
{
    const feosm_script script = skim(path, err);
    return feosm_string_copy(script.digest, err);
}

bool feosm_mesh_is_self_contained(const char *path, feosm_error *err)
{
    const feosm_script script = skim(path, err);
    return !is_script(path) || (script.digest[0] && !script.writes);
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
    (feosm_cad_format_of(source->path) ? feosm_mesh_read_cad : read_mesh)(source, options, out,
                                                                          err);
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
