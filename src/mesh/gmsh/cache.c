/* Keeps the meshes that Gmsh has made. A file gets its name only after it has been read whole. */
#include "mesh/gmsh/gmsh.h"

#include "base/file.h"
#include "base/machine.h"
#include "base/text.h"
#include "mesh/gmsh/assembly.h"
#include "mesh/gmsh/launch.h"
#include "mesh/gmsh/script.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { KEPT_SECONDS = 30 * 24 * 3600, WAIT_MS = 20, LONG_SECONDS = 3, MANY_CELLS = 50000 };

static const char DRAFT_SUFFIX[] = ".part.msh";

/* The first of $XDG_CACHE_HOME/fe-osm and ~/.cache/fe-osm that can be written; else NULL. */
static char *find_folder(feosm_error *err)
{
    const char *roots[2] = {getenv("XDG_CACHE_HOME"), getenv("HOME")};
    for (int i = 0; i < 2; i++) {
        if (!roots[i] || !roots[i][0]) continue;
        char *folder = feosm_string_format(err, "%s%s/fe-osm", roots[i], i ? "/.cache" : "");
        feosm_error attempt = {0};
        if (!folder) return NULL;
        if (!feosm_folder_create(folder, &attempt) && !access(folder, W_OK | X_OK)) return folder;
        feosm_free(folder);
        if (!strncmp(attempt.message, "out of memory", 13)) {
            *err = attempt;
            return NULL;
        }
    }
    return NULL;
}

/* Removes our files that have not been used for a long time. */
static void prune(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *name = entry->d_name;
        struct stat info;
        bool ours =
            strspn(name, "0123456789abcdef") == FEOSM_DIGEST_SIZE - 1 || strstr(name, DRAFT_SUFFIX);
        if (ours && !fstatat(dirfd(listing), name, &info, 0) &&
            time(NULL) - info.st_mtime > KEPT_SECONDS)
            unlinkat(dirfd(listing), name, 0);
    }
    closedir(listing);
}

/* Returns false, with `err` clear, if the file is missing or damaged. */
static bool read_file(const char *path, const feosm_options *options, feosm_msh *msh,
                      feosm_error *err)
{
    if (feosm_msh_load(path, NULL, options, msh, err) != FEOSM_ERROR_INPUT) {
        utimensat(AT_FDCWD, path, NULL, 0);
        return true;
    }
    feosm_error_clear(err);
    feosm_msh_release(msh);
    return false;
}

static void read_draft(const feosm_mesh_source *source, const char *draft,
                       const feosm_options *options, feosm_msh *msh, feosm_error *err)
{
    struct stat info;
    feosm_error reading = {0};
    if (!stat(draft, &info) && info.st_size == 0)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: Gmsh wrote no mesh; remove any Exit or Abort from the script, and "
                        "check that there is room for %s",
                        source->path, draft);
    else if (feosm_msh_load(draft, NULL, options, msh, &reading) == FEOSM_ERROR_SYSTEM)
        *err = reading;
    else if (reading.status)
        feosm_error_set(err,
                        strstr(reading.message, "cut short") ? FEOSM_ERROR_SYSTEM : reading.status,
                        "%s: what Gmsh wrote cannot be read; check that the disk has room, and "
                        "that the script does not set Mesh.Format (%s)",
                        source->path, reading.message);
}

/* An input that was saved while Gmsh ran may or may not be in its mesh. */
static bool is_unchanged(const feosm_mesh_source *source, const feosm_script *script,
                         feosm_error *err)
{
    feosm_script now;
    feosm_error attempt = {0};
    if (feosm_script_study(source, script->cad, NULL, &now, &attempt) == FEOSM_ERROR_SYSTEM)
        *err = attempt;
    feosm_free(now.epilogue);
    return !attempt.status && !strcmp(now.digest, script->digest);
}

static void run_script(const feosm_mesh_source *source, const feosm_script *script,
                       const char *output, const feosm_options *options, feosm_error *err)
{
    feosm_pool pool = {0};
    const char **list = FEOSM_POOL_NEW(&pool, const char *, 3 * (size_t)source->n_numbers + 3, err);
    int n = 0;
    if (list && script->meshes && source->size_factor > 0) {
        list[n++] = "-clscale";
        list[n++] = FEOSM_POOL_FORMAT(&pool, err, "%.17g", source->size_factor);
    }
    for (int i = 0; list && i < source->n_numbers; i++) {
        list[n++] = "-setnumber";
        list[n++] = source->numbers[i].name;
        list[n++] = FEOSM_POOL_FORMAT(&pool, err, "%.17g", source->numbers[i].value);
    }
    if (list)
        list[n++] =
            FEOSM_POOL_FORMAT(&pool, err, "%s%s", source->path[0] == '-' ? "./" : "", source->path);
    const feosm_gmsh_job job = {.name = source->path,
                                .output = output,
                                .only_saves = script->meshes,
                                .fast = source->fast,
                                .n_arguments = n,
                                .arguments = list,
                                .epilogue = script->epilogue};
    if (!err->status) feosm_gmsh_run(&job, options, err);
    feosm_pool_release(&pool);
}

/* Gmsh's time grows with the count of cells. A small mesh that is slow has a hard geometry, which
 * halving does not ease. */
static void tell_of_quicker_ways(const feosm_mesh_source *source, const feosm_msh *msh,
                                 double seconds, const feosm_options *options)
{
    const bool solid = msh->elements[3].count > 0;
    const feosm_index n_cells = msh->elements[solid ? 3 : 2].count;
    if (seconds < LONG_SECONDS || n_cells < MANY_CELLS) return;
    feosm_tell(options, FEOSM_NOTICE,
               "%s: Gmsh is slow to make %d cells; a mesh as fine comes sooner if you double the "
               "sizes and set mesh.refine = %d%s",
               source->path, n_cells, source->refine + 1,
               solid && !source->fast ? ", or with mesh.fast = true" : "");
}

/* Meshes in `folder`, and keeps the result as `entry` unless that is NULL. */
static void mesh_afresh(const feosm_mesh_source *source, const feosm_script *script,
                        const char *folder, const char *entry, const feosm_options *options,
                        feosm_msh *msh, feosm_error *err)
{
    char *draft = feosm_string_format(err, "%s/fe-osm-XXXXXX%s", folder, DRAFT_SUFFIX);
    if (!draft) return;
    int file = mkostemps(draft, sizeof DRAFT_SUFFIX - 1, O_CLOEXEC);
    if (file < 0) {
        feosm_error_set(
            err, FEOSM_ERROR_SYSTEM,
            "cannot write the mesh of %s in %s: %s; set XDG_CACHE_HOME to a folder with "
            "room",
            source->path, folder, strerror(errno));
    } else {
        close(file);
        const double start = feosm_clock();
        if (script->cad)
            feosm_assembly_mesh(source, script->cad, draft, options, err);
        else
            run_script(source, script, draft, options, err);
        if (!err->status) read_draft(source, draft, options, msh, err);
        if (!err->status) tell_of_quicker_ways(source, msh, feosm_clock() - start, options);
        if (err->status || !entry || !is_unchanged(source, script, err) || rename(draft, entry))
            unlink(draft);
    }
    feosm_free(draft);
}

/* Lets one process mesh while the others wait for its result. Without the lock each would mesh for
 * itself, which is slower but as safe. */
static int take_turn(const char *path, const feosm_options *options, feosm_error *err)
{
    int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    while (lock >= 0 && flock(lock, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK &&
           !feosm_poll(options, err))
        poll(NULL, 0, WAIT_MS);
    return lock;
}

static void mesh_through_cache(const feosm_mesh_source *source, const char *folder,
                               const feosm_script *script, const feosm_options *options,
                               feosm_msh *msh, feosm_error *err)
{
    char *entry = feosm_string_format(err, "%s/%s.msh", folder, script->digest);
    char *lock_path = feosm_string_format(err, "%s/%s.lock", folder, script->digest);
    if (entry && lock_path && !read_file(entry, options, msh, err)) {
        int lock = take_turn(lock_path, options, err);
        if (!err->status && !read_file(entry, options, msh, err)) {
            prune(folder);
            mesh_afresh(source, script, folder, entry, options, msh, err);
        }
        unlink(lock_path);
        if (lock >= 0) close(lock);
    }
    feosm_free(lock_path);
    feosm_free(entry);
}

feosm_status feosm_gmsh_mesh(const feosm_mesh_source *source, const feosm_cad *cad,
                             const feosm_options *options, feosm_msh *msh, feosm_error *err)
{
    feosm_script script;
    char *folder = feosm_script_study(source, cad, options, &script, err) ? NULL : find_folder(err);
    const char *scratch = getenv("TMPDIR");
    if (!scratch || !scratch[0]) scratch = "/tmp";
    if (folder && script.digest[0])
        mesh_through_cache(source, folder, &script, options, msh, err);
    else if (!err->status)
        mesh_afresh(source, &script, folder ? folder : scratch, NULL, options, msh, err);
    feosm_free(folder);
    feosm_free(script.epilogue);
    return err->status;
}
