/* From a path to a mesh. */
#include "mesh/build/build.h"

#include "mesh/gmsh/gmsh.h"

#include <math.h>
#include <string.h>
#include <strings.h>

bool feosm_mesh_needs_gmsh(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, ".geo");
}

feosm_status feosm_mesh_read(const feosm_mesh_source *source, const feosm_options *options,
                             feosm_mesh **out, feosm_error *err)
{
    const char *where = source->where ? source->where : source->path;
    feosm_msh msh = {0};
    *out = NULL;
    if (!(source->scale > 0 && isfinite(source->scale)))
        return FEOSM_BAD_INPUT(err, "%s: the scale is %g; give the metres in one mesh unit", where,
                               source->scale);
    if (feosm_mesh_needs_gmsh(source->path))
        feosm_gmsh_mesh(source, options, &msh, err);
    else if (source->n_numbers > 0)
        return FEOSM_BAD_INPUT(err,
                               "%s: numbers cannot change %s, which is meshed already; name its "
                               ".geo script instead, or remove them",
                               where, source->path);
    else
        feosm_msh_load(source->path, source->where, options, &msh, err);
    if (!err->status) feosm_mesh_build(&msh, source, options, out, err);
    feosm_msh_release(&msh);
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
