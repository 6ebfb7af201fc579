#include "case/keys/parameters.h"
#include "case/keys/sections.h"

/* Gives the reader a new setup with its parameters; false on failure. */
static bool begin_setup(feosm_reader *r, const feosm_overrides *overrides)
{
    struct feosm_setup_storage *storage = FEOSM_NEW(struct feosm_setup_storage, 1, r->err);
    if (!storage) return false;
    r->setup = &storage->setup;
    r->pool = &storage->pool;
    r->setup->storage = storage;
    r->setup->file = r->cache->document->path;
    r->setup->kelvin_offset = feosm_read_kelvin_offset(r, r->cache->document->root, 0);
    feosm_parameters_read(r, overrides);
    return true;
}

/* All but [time] and [impedance]. */
static void read_problem(feosm_reader *r)
{
    feosm_read_accuracy(r, feosm_read_section(r, "accuracy"));
    feosm_read_mesh(
        r, feosm_read_required(r, r->cache->document->root, "mesh", "{ file = \"part.msh\" }"));
    feosm_read_materials(r, feosm_read_section(r, "materials"), feosm_read_section(r, "sheets"));
    feosm_read_boundaries(r, feosm_read_section(r, "boundaries"));
    feosm_read_contacts(r, feosm_read_section(r, "contacts"));
    feosm_read_probes(r, feosm_read_section(r, "probes"));
    feosm_read_solver(r, feosm_read_section(r, "solver"));
    feosm_read_homogenization(r, feosm_read_section(r, "homogenization"));
    feosm_read_image(r, feosm_read_section(r, "mesh"));
}

static void read_steady_start(const feosm_reader *run, feosm_overrides overrides)
{
    const feosm_node *steady = feosm_parameters_steady_start(run);
    if (!steady || run->err->status) return;
    overrides.start = steady;
    feosm_reader r = {.cache = run->cache, .err = run->err};
    if (!begin_setup(&r, &overrides)) return;
    run->setup->time.steady = r.setup;
    read_problem(&r);
    if (!r.err->status && !feosm_setup_same_mesh(run->setup, r.setup))
        feosm_node_refuse(steady, r.err,
                          "changes the mesh; solve that state as a case of its own, and start from "
                          "its result with initial = { file = \"old/solution.vtu\" }");
}

feosm_setup *feosm_setup_create(feosm_cache *cache, const feosm_overrides *overrides,
                                const feosm_options *options, feosm_error *err)
{
    feosm_reader r = {.cache = cache, .options = options, .err = err};
    if (!begin_setup(&r, overrides)) return NULL;
    feosm_read_time(&r, feosm_read_section(&r, "time"));
    feosm_read_impedance(&r, feosm_read_section(&r, "impedance"));
    read_problem(&r);
    read_steady_start(&r, *overrides);
    if (!err->status) return r.setup;
    feosm_setup_destroy(r.setup);
    return NULL;
}

void feosm_setup_destroy(feosm_setup *setup)
{
    if (!setup) return;
    feosm_setup_destroy((feosm_setup *)setup->time.steady);
    feosm_pool_release(&setup->storage->pool);
    feosm_free(setup->storage);
}

bool feosm_setup_same_mesh(const feosm_setup *a, const feosm_setup *b)
{
    bool same = a->mesh.scale == b->mesh.scale && a->mesh.order == b->mesh.order &&
                a->mesh.size == b->mesh.size && a->mesh.refine == b->mesh.refine &&
                a->mesh.selections.hash == b->mesh.selections.hash;
    for (int i = 0; same && i < a->mesh.n_numbers; i++)
        same = a->mesh.numbers[i].value == b->mesh.numbers[i].value;
    return same;
}
