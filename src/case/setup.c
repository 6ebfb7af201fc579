#include "case/parameters.h"
#include "case/sections.h"

feosm_setup *feosm_setup_create(feosm_cache *cache, int point, const feosm_node *run,
                                feosm_error *err)
{
    struct feosm_setup_storage *storage = FEOSM_NEW(struct feosm_setup_storage, 1, err);
    if (!storage) return NULL;
    feosm_setup *setup = &storage->setup;
    setup->storage = storage;
    setup->file = cache->document->path;

    const feosm_node *root = cache->document->root;
    feosm_reader r = {cache, setup, &storage->pool, err};
    setup->kelvin_offset = feosm_read_unit(&r, root, 0);
    feosm_parameters_read(&r, point, run);
    feosm_read_mesh(&r, feosm_read_required(&r, root, "mesh", "{ file = \"part.msh\" }"));
    feosm_read_time(&r, feosm_node_find(root, "time"));
    feosm_read_materials(&r, feosm_node_find(root, "materials"));
    feosm_read_boundaries(&r, feosm_node_find(root, "boundaries"));
    feosm_read_contacts(&r, feosm_node_find(root, "contacts"));
    feosm_read_probes(&r, feosm_node_find(root, "probes"));
    feosm_read_solver(&r, feosm_node_find(root, "solver"));
    if (!err->status) return setup;
    feosm_setup_destroy(setup);
    return NULL;
}

void feosm_setup_destroy(feosm_setup *setup)
{
    if (!setup) return;
    feosm_pool_release(&setup->storage->pool);
    feosm_free(setup->storage);
}
