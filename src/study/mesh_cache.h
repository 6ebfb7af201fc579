/* Keeps the last mesh, for the runs and the calls that ask for the same one. */
#ifndef FEOSM_STUDY_MESH_CACHE_H
#define FEOSM_STUDY_MESH_CACHE_H

#include "case/setup.h"
#include "mesh/mesh.h"
#include "study/scan/scan.h"

/* All zero for a mesh that is to be whole on every rank. */
typedef struct {
    feosm_ranks *ranks;
    double above[2]; /* they share a mesh of more nodes than this, in 2D and in 3D */
} feosm_mesh_sharing;

typedef struct {
    feosm_mesh *mesh;
    feosm_mesh_sharing sharing; /* what the present run allows */
    char *key;                  /* tells the file's state, and all that the case says of the mesh */
    feosm_scan scan;            /* the image, in a case that has one */
    bool borrowed;              /* the mesh and the key are another cache's */
} feosm_mesh_cache;

/* As feosm_setup_load_mesh, past any cache but on all ranks. Collective. */
feosm_status feosm_mesh_load_for(const feosm_setup *setup, double size_factor,
                                 const feosm_options *options, feosm_mesh **out, feosm_error *err);

/* A cache for another thread, which begins with the same mesh. The lender must not change
 * meanwhile. */
static inline feosm_mesh_cache feosm_mesh_cache_lend(const feosm_mesh_cache *mesh_cache)
{
    return (feosm_mesh_cache){.mesh = mesh_cache->mesh, .key = mesh_cache->key, .borrowed = true};
}

/* Whether it holds the mesh of this setup. */
bool feosm_mesh_cache_holds(const feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                            feosm_error *err);

/* Replaces the mesh by that of this setup. Collective. */
feosm_status feosm_mesh_cache_load(feosm_mesh_cache *mesh_cache, const feosm_setup *setup,
                                   const feosm_options *options, feosm_error *err);
void feosm_mesh_cache_clear(feosm_mesh_cache *mesh_cache);

#endif
