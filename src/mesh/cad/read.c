#include "mesh/cad/formats.h"

#include "base/file.h"

#include <string.h>
#include <strings.h>

static const size_t MAX_BYTES = (size_t)1 << 30;

feosm_cad_format feosm_cad_format_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    if (!dot) return FEOSM_NOT_CAD;
    if (!strcasecmp(dot, ".step") || !strcasecmp(dot, ".stp")) return FEOSM_STEP;
    if (!strcasecmp(dot, ".iges") || !strcasecmp(dot, ".igs")) return FEOSM_IGES;
    return strcasecmp(dot, ".brep") ? FEOSM_NOT_CAD : FEOSM_BREP;
}

bool feosm_cad_is_placeholder(const char *name)
{
    static const char *const MADE_UP[] = {"", "NONE", "SOLID", "COMPOUND", "COMPSOLID", "ASSEMBLY"};
    for (size_t i = 0; i < sizeof MADE_UP / sizeof *MADE_UP; i++)
        if (!strcmp(name, MADE_UP[i])) return true;
    return !strncmp(name, "Open CASCADE ", 13) || !strncmp(name, "=>", 2);
}

/* NULL if the text looks whole, and of its format. */
static const char *find_fault(feosm_cad_format format, const char *text, size_t size)
{
    if (size == 0) return "is empty; export it again";
    if (!strncmp(text, "version https://git-lfs", 23))
        return "is a Git LFS pointer; fetch the file with git lfs pull";
    if (!strncmp(text, "\x1F\x8B", 2) || !strncmp(text, "PK\x03\x04", 4))
        return "is compressed; unpack it";
    if (!strncmp(text, "\xFF\xFE", 2) || !strncmp(text, "\xFE\xFF", 2))
        return "is UTF-16 text; save it as UTF-8";
    if (format == FEOSM_STEP && !strstr(text, "ISO-10303-21"))
        return "is not a STEP file, which begins with ISO-10303-21; export it again";
    if (format == FEOSM_STEP && !memmem(text, size, "END-ISO-10303-21", 16))
        return "is cut short, as it lacks END-ISO-10303-21; export or copy it again";
    if (format == FEOSM_BREP && !strstr(text, "CASCADE Topology"))
        return "is not a BREP file in OpenCASCADE's text form; export it again, or as STEP";
    return NULL;
}

feosm_status feosm_cad_load(const char *path, const char *where, feosm_cad *cad, feosm_error *err)
{
    char *text = NULL;
    size_t size = 0;
    cad->format = feosm_cad_format_of(path);
    if (feosm_file_read(path, where, MAX_BYTES, &text, &size, err)) return err->status;
    cad->mark_size = strncmp(text, "\xEF\xBB\xBF", 3) ? 0 : 3;
    const char *fault = find_fault(cad->format, text, size);
    if (fault)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s %s", path, fault);
    else if (cad->format == FEOSM_STEP)
        feosm_step_read(text, cad, err);
    else if (cad->format == FEOSM_IGES)
        feosm_iges_read(text, cad);
    feosm_free(text);
    return err->status;
}

void feosm_cad_release(feosm_cad *cad)
{
    feosm_free(cad->solids);
    feosm_pool_release(&cad->pool);
    *cad = (feosm_cad){0};
}
