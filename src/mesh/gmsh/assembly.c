/* No text of the CAD file reaches a script: Gmsh numbers the solids, and they are named here. */
#include "mesh/gmsh/assembly.h"

#include "base/file.h"
#include "mesh/gmsh/failure.h"
#include "mesh/gmsh/launch.h"
#include "mesh/msh/msh.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each is tried when Gmsh has failed with the one before. The last gives thin walls all the cells
 * that they ask for. */
static const char *const ATTEMPTS[] = {"thinnest_step = 1/3;\n",
                                       "thinnest_step = 1/10; Mesh.Algorithm = 1; Mesh.Algorithm3D "
                                       "= 1; Mesh.RandomFactor3D = 1e-10;\n"};
enum { N_ATTEMPTS = sizeof ATTEMPTS / sizeof *ATTEMPTS };

double feosm_assembly_scale(const feosm_mesh_source *source, const feosm_cad *cad)
{
    if (cad->format == FEOSM_BREP) return source->scale;
    if (source->own_unit) return 1e-3;
    return cad->unit > 0 ? source->scale * (1e-3 / cad->unit) : source->scale;
}

char *feosm_assembly_recipe(const feosm_mesh_source *source, const feosm_cad *cad, feosm_error *err)
{
    /* Cells that are to be halved are curved, but as large as they would be otherwise. */
    return feosm_string_format(err, "enclose = %d; size = %.12g; factor = %.17g; order = %d;\n%s%s",
                               cad->format == FEOSM_IGES && cad->has_surfaces,
                               source->size / feosm_assembly_scale(source, cad),
                               source->size_factor > 0 ? source->size_factor : 1,
                               source->order == 2 ? 2 : 1, feosm_assembly_script,
                               source->refine && source->order != 2 ? "Mesh.ElementOrder = 2;\n"
                                                                    : "");
}

typedef struct {
    const feosm_mesh_source *source;
    const feosm_cad *cad;
    const char *output;
    const char *report_path;
    feosm_report report;
    feosm_text warnings;
    feosm_pool pool;
    const feosm_options *options;
    feosm_error *err;
} meshing;

#define KEEP(m, ...) FEOSM_POOL_FORMAT(&(m)->pool, (m)->err, __VA_ARGS__)

/* Gmsh knows an ending only in one case throughout, and no byte-order mark. For such a file it gets
 * a copy beside the script. Returns its path, or NULL. */
static const char *copy_if_needed(meshing *m)
{
    const char *path = m->source->path, *ending = strrchr(path, '.') + 1;
    const bool known = !ending[strspn(ending, "begiprst")] || !ending[strspn(ending, "BEGIPRST")];
    const size_t skipped = m->cad->mark_size;
    if (known && skipped == 0) return NULL;
    const char *copy =
        KEEP(m, "%s.%s", m->output, (const char *[]){"", "step", "iges", "brep"}[m->cad->format]);
    char *bytes = NULL;
    size_t size = 0;
    feosm_writer *writer = NULL;
    if (copy && !feosm_file_read(path, NULL, FEOSM_INDEX_MAX, &bytes, &size, m->err) &&
        size >= skipped && !feosm_writer_open(copy, &writer, m->err))
        feosm_writer_bytes(writer, bytes + skipped, size - skipped, m->err);
    feosm_writer_finish(writer, m->err);
    feosm_free(bytes);
    return copy;
}

/* Gmsh takes a relative path from the script's folder. */
static const char *absolute_path(meshing *m)
{
    const char *path = m->source->path;
    char *folder = path[0] == '/' ? NULL : getcwd(NULL, 0);
    path = KEEP(m, "%s%s%s", folder ? folder : "", folder ? "/" : "", path);
    free(folder);
    return path;
}

/* A failure of Gmsh's goes to `failure`. */
static void attempt(meshing *m, const char *setting, const char *input, feosm_error *failure)
{
    const char *recipe =
        feosm_pool_keep(&m->pool, feosm_assembly_recipe(m->source, m->cad, m->err), m->err);
    const char *arguments[] = {"-setstring", "cad",    input,
                               "-setstring", "report", strrchr(m->report_path, '/') + 1};
    const feosm_gmsh_job job = {.name = m->source->path,
                                .output = m->output,
                                .fast = m->source->fast,
                                .n_arguments = sizeof arguments / sizeof *arguments,
                                .arguments = arguments,
                                .epilogue = recipe ? KEEP(m, "%s%s", setting, recipe) : NULL,
                                .warnings = &m->warnings};
    feosm_report_release(&m->report);
    feosm_free(m->warnings.data);
    m->warnings = (feosm_text){0};
    feosm_error_clear(failure);
    if (m->err->status) return;
    feosm_gmsh_run(&job, m->options, failure);
    feosm_report_take(m->report_path, m->cad, &m->report, m->err);
    if (!failure->status && m->warnings.data && strstr(m->warnings.data, "No elements in"))
        feosm_error_set(failure, FEOSM_ERROR_INPUT, "%s", m->source->path);
}

static bool is_gmsh_at_fault(const feosm_error *failure)
{
    return failure->status == FEOSM_ERROR_INPUT || strstr(failure->message, "Segmentation") ||
           strstr(failure->message, "(Abort");
}

/* A name is cut to what an MSH file may hold, between two letters. */
static void append_solids(const meshing *m)
{
    FILE *file = fopen(m->output, "ae");
    bool written = file && fprintf(file, "$PhysicalNames\n%zu\n", m->report.n_solids) > 0;
    for (size_t i = 0; written && i < m->report.n_solids; i++) {
        const char *name = m->report.solids[i].name;
        int length = (int)strnlen(name, FEOSM_MAX_NAME);
        while (length > 0 && (name[length] & 0xC0) == 0x80)
            length--;
        written = fprintf(file, "3 %zu \"%.*s\"\n", i + 1, length, name) > 0;
    }
    written = written &&
              fprintf(file, "$EndPhysicalNames\n$FeosmSolidVolumes\n%zu\n", m->report.n_solids) > 0;
    for (size_t i = 0; written && i < m->report.n_solids; i++)
        written = fprintf(file, "%.17g\n", m->report.solids[i].volume) > 0;
    written = written && fputs("$EndFeosmSolidVolumes\n", file) >= 0;
    if ((file && fclose(file)) || !written)
        feosm_error_set(m->err, FEOSM_ERROR_SYSTEM,
                        "cannot write %s: %s; set XDG_CACHE_HOME to a folder with room", m->output,
                        strerror(errno));
}

feosm_status feosm_assembly_mesh(const feosm_mesh_source *source, const feosm_cad *cad,
                                 const char *output, const feosm_options *options, feosm_error *err)
{
    meshing m = {.source = source, .cad = cad, .output = output, .options = options, .err = err};
    m.report_path = KEEP(&m, "%s.txt", output);
    const char *copy = copy_if_needed(&m);
    const char *input = copy ? strrchr(copy, '/') + 1 : absolute_path(&m);
    feosm_error failure = {0};
    for (int i = 0; i < N_ATTEMPTS && !err->status; i++) {
        attempt(&m, ATTEMPTS[i], input, &failure);
        if (m.report.stage != FEOSM_SIZED || !is_gmsh_at_fault(&failure)) break;
    }
    const feosm_assembly_run run = {source->path, feosm_assembly_scale(source, cad),
                                    cad->format == FEOSM_BREP && source->own_unit ? "" : " m",
                                    &m.report, m.warnings.data ? m.warnings.data : ""};
    if (!err->status && failure.status && !is_gmsh_at_fault(&failure)) *err = failure;
    if (!err->status && !feosm_assembly_judge(&run, &failure, options, err)) append_solids(&m);
    if (copy) unlink(copy);
    feosm_report_release(&m.report);
    feosm_free(m.warnings.data);
    feosm_pool_release(&m.pool);
    return err->status;
}
