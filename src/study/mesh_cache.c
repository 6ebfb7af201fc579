#include "study/mesh_cache.h"

#include "base/ranks.h"
#include "base/text.h"
#include "model/select/select.h"

#include <string.h>
#include <sys/stat.h>

static char *key_of(const feosm_setup *setup, feosm_error *err)
{
    struct stat file = {0};
    (void)stat(setup->mesh.path, &file);
    feosm_text key = {0};
    feosm_text_add(&key, err, "%s\n%lld %lld.%ld %a %d %d", setup->mesh.path,
                   (long long)file.st_size, (long long)file.st_mtim.tv_sec, file.st_mtim.tv_nsec,
                   setup->mesh.scale, setup->mesh.axisymmetric, setup->mesh.order);
    feosm_text_add(&key, err, " %d %d %d %a %llx", setup->mesh.refine, setup->mesh.fast,
                   setup->mesh.scale_given, setup->mesh.size,
                   (unsigned long long)setup->mesh.selections.hash);
    for (int i = 0; i < setup->mesh.n_numbers; i++)
        feosm_text_add(&key, err, "\n%s %a", setup->mesh.numbers[i].name,
                       setup->mesh.numbers[i].value);
    char *inputs = err->status ? NULL : feosm_mesh_digest_inputs(setup->mesh.path, err);
    if (inputs) feosm_text_add(&key, err, "\n%s", inputs);
    feosm_free(inputs);
    return key.data;
}

bool feosm_mesh_cache_holds(const feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                            feosm_error *err)
{
    if (!mesh_cache->mesh) return false;
    char *key = key_of(setup, err);
    bool same = key && !err->status && !strcmp(key, mesh_cache->key);
    feosm_free(key);
    return same;
}

void feosm_mesh_cache_clear(feosm_mesh_cache *mesh_cache)
{
    if (!mesh_cache->borrowed) {
        feosm_mesh_destroy(mesh_cache->mesh);
        feosm_free(mesh_cache->key);
    }
    feosm_scan_clear(&mesh_cache->scan);
    *mesh_cache = (feosm_mesh_cache){0};
}

static feosm_status check_same_everywhere(const feosm_mesh *mesh, feosm_ranks *ranks,
                                          feosm_error *err)
{
    double sizes[4] = {mesh->n_nodes, -mesh->n_nodes, mesh->cells.count, -mesh->cells.count};
    if (feosm_ranks_max(ranks, sizes, 4, err)) return err->status;
    if (sizes[0] == -sizes[1] && sizes[2] == -sizes[3]) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err,
                           "%s gives different meshes on different ranks; mesh it once, and name a "
                           ".msh file that all ranks can read",
                           mesh->path);
}

feosm_status feosm_mesh_load_for(const feosm_setup *setup, double size_factor,
                                 const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    /* The first rank runs Gmsh, and the others then find its mesh in the cache. */
    bool waits = feosm_ranks_index(options->ranks) && feosm_mesh_needs_gmsh(setup->mesh.path);
    *out = NULL;
    if (!waits && !err->status) feosm_setup_load_mesh(setup, size_factor, options, out, err);
    if (!feosm_ranks_agree(options->ranks, err) && waits)
        feosm_setup_load_mesh(setup, size_factor, options, out, err);
    if (!*out || err->status || check_same_everywhere(*out, options->ranks, err)) {
        feosm_mesh_destroy(*out);
        *out = NULL;
    }
    return err->status;
}

feosm_status feosm_mesh_cache_load(feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                                   const feosm_options *options, feosm_error *err)
{
    feosm_mesh_cache_clear(mesh_cache);
    mesh_cache->key = key_of(setup, err);
    if (feosm_mesh_load_for(setup, 0, options, &mesh_cache->mesh, err))
        feosm_mesh_cache_clear(mesh_cache);
    return err->status;
}
