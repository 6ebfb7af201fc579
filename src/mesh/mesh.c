#include "mesh/mesh.h"

#include "mesh/build/build.h"
#include "mesh/corners.h"
#include "mesh/gmsh/gmsh.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_script(const char *path)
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
    if (is_script(source->path))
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

void feosm_mesh_destroy(feosm_mesh *mesh)
{
    if (!mesh) return;
    for (int g = 0; g < mesh->n_groups; g++) {
        feosm_free(mesh->groups[g].name);
        feosm_free(mesh->groups[g].labels);
    }
    feosm_free(mesh->groups);
    feosm_free(mesh->face_label);
    feosm_free(mesh->faces);
    feosm_free(mesh->cells.label);
    feosm_free(mesh->cells.nodes);
    feosm_free(mesh->cells.start);
    feosm_free(mesh->cells.shape);
    feosm_free(mesh->xyz);
    feosm_free(mesh->flaw);
    feosm_free(mesh->path);
    feosm_free(mesh);
}

static void fill_element(const feosm_mesh *mesh, feosm_shape shape, const feosm_index *nodes,
                         int count, feosm_element *element)
{
    element->shape = shape;
    for (int a = 0; a < count; a++)
        memcpy(element->x[a], &mesh->xyz[3 * (size_t)nodes[a]], sizeof element->x[a]);
}

void feosm_mesh_cell(const feosm_mesh *mesh, feosm_index cell, feosm_element *element)
{
    const feosm_index *start = &mesh->cells.start[cell];
    fill_element(mesh, mesh->cells.shape[cell], &mesh->cells.nodes[start[0]], start[1] - start[0],
                 element);
}

void feosm_mesh_side(const feosm_mesh *mesh, feosm_index cell, int side, feosm_element *element)
{
    feosm_index nodes[FEOSM_MAX_SIDE_NODES];
    int count = feosm_side_nodes(mesh, cell, side, nodes);
    fill_element(mesh, feosm_shapes[mesh->cells.shape[cell]].side_shape[side], nodes, count,
                 element);
}
