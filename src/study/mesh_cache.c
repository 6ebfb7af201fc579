#include "study/mesh_cache.h"

#include "base/ranks.h"
#include "base/text.h"
#include "mesh/share/cut.h"
#include "model/groups.h"
#include "model/select/select.h"

#include <string.h>
#include <sys/stat.h>

static char *key_of(const feosm_setup *setup, feosm_mesh_sharing sharing, feosm_error *err)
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
    feosm_text_add(&key, err, " %p %a %a", (void *)sharing.ranks, sharing.above[0],
                   sharing.above[1]);
    for (int i = 0; i < setup->mesh.n_numbers; i++)
        feosm_text_add(&key, err, "\n%s %a", setup->mesh.numbers[i].name,
                       setup->mesh.numbers[i].value);
    char *inputs = err->status ? NULL : feosm_mesh_digest_inputs(setup->mesh.path, err);
    if (inputs) feosm_text_add(&key, err, "\n%s", inputs);
    feosm_free(inputs);
    return key.data;
}

/* Heat at points or along curves goes to cells that need not be in a share. */
static bool may_share(const feosm_mesh *mesh, const feosm_setup *setup, const double above[2])
{
    for (int b = 0; b < setup->n_boundaries; b++) {
        const char *name = setup->boundaries[b].group.name;
        int dimension = mesh->dimension - 1;
        while (dimension >= 0 && !feosm_group_find(mesh, dimension, name))
            dimension--;
        if (dimension >= 0 && dimension < mesh->dimension - 1) return false;
    }
    return feosm_mesh_whole_nodes(mesh) > above[mesh->dimension - 2];
}

bool feosm_mesh_cache_holds(const feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                            feosm_error *err)
{
    const feosm_mesh *mesh = mesh_cache->mesh;
    if (!mesh || (mesh->share && !may_share(mesh, setup, mesh_cache->sharing.above))) return false;
    char *key = key_of(setup, mesh_cache->sharing, err);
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

/* The caller destroys *out whatever the status. */
static feosm_status load_share(const feosm_setup *setup, const double above[2],
                               const feosm_options *options, feosm_mesh **out, feosm_error *err)
{
    if (feosm_setup_read_share(setup, above, options, out, err) ||
        (*out && may_share(*out, setup, above)))
        return err->status;
    feosm_mesh_destroy(*out);
    if (feosm_mesh_load_for(setup, 0, options, out, err) || !*out || !may_share(*out, setup, above))
        return err->status;
    return feosm_mesh_cut_share(*out, options->ranks, err);
}

feosm_status feosm_mesh_cache_load(feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                                   const feosm_options *options, feosm_error *err)
{
    const feosm_mesh_sharing sharing = mesh_cache->sharing;
    feosm_mesh_cache_clear(mesh_cache);
    mesh_cache->sharing = sharing;
    mesh_cache->key = key_of(setup, sharing, err);
    if (sharing.ranks && !err->status
            ? load_share(setup, sharing.above, options, &mesh_cache->mesh, err)
            : feosm_mesh_load_for(setup, 0, options, &mesh_cache->mesh, err))
        feosm_mesh_cache_clear(mesh_cache);
    return err->status;
}
