/* Starts the gmsh program, without a shell, and listens to what it says. */
#ifndef FEOSM_MESH_GMSH_LAUNCH_H
#define FEOSM_MESH_GMSH_LAUNCH_H

#include "base/pool.h"
#include "base/text.h"

/* A string for a job, which the pool owns. */
#define FEOSM_POOL_FORMAT(pool, err, ...)                                                          \
    feosm_pool_keep(pool, feosm_string_format(err, __VA_ARGS__), err)

typedef struct {
    const char *name;   /* of the user's file, for messages */
    const char *output; /* the mesh to write */
    bool only_saves;    /* the scripts make the mesh themselves */
    bool fast;          /* use threads and HXT, unless a script chooses otherwise */
    int n_arguments;
    const char **arguments; /* options, and then any file to open */
    const char
        *epilogue; /* a script to run last, or NULL; it is kept beside the output meanwhile */
    feosm_text *warnings; /* takes Gmsh's warnings but for those of flat or folded cells, a line
                             each; if NULL, they go to the user */
} feosm_gmsh_job;

/* Gmsh's errors come back as bad input, one on each line after the first. */
feosm_status feosm_gmsh_run(const feosm_gmsh_job *job, const feosm_options *options,
                            feosm_error *err);

#endif
