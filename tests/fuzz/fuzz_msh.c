/* A libFuzzer target for the MSH reader, and for what is then asked of the mesh. */
#include "mesh/build/build.h"
#include "mesh/check/survey.h"
#include "mesh/search/locate.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

const char feosm_assembly_script[] = ""; /* CMake embeds the real one; Gmsh is not run here */

static void question(const feosm_mesh *mesh, feosm_error *err)
{
    feosm_survey survey = {0};
    feosm_location location;
    if (!isfinite(mesh->measure) || !(feosm_mesh_rate(mesh).worst >= 0)) abort();
    if (!feosm_survey_make(mesh, &survey, err) && !mesh->flaw)
        feosm_mesh_locate(mesh, mesh->high, 1, NULL, &location, err);
    feosm_survey_release(&survey);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const feosm_mesh_source source = {.path = "fuzz.msh", .scale = 1};
    FILE *file = fmemopen((void *)data, size, "rb");
    if (!file) return 0;
    feosm_error err = {0};
    feosm_msh msh = {0};
    feosm_mesh *mesh = NULL;
    if (!feosm_msh_read(file, size, source.path, NULL, &msh, &err) &&
        !feosm_mesh_build(&msh, &source, NULL, &mesh, &err))
        question(mesh, &err);
    if (err.status == FEOSM_ERROR_SYSTEM) abort(); /* a small file cannot exhaust memory */
    feosm_mesh_destroy(mesh);
    feosm_msh_release(&msh);
    fclose(file);
    return 0;
}
