/* The public functions that take a mesh or an image without a case. */
#include "api/call.h"
#include "api/describe/description.h"
#include "api/describe/image.h"
#include "case/image.h"

/* Cells that overlap come to light only in the survey; they too are a flaw to report. */
static feosm_status survey_mesh(feosm_mesh *mesh, feosm_survey *survey, feosm_error *err)
{
    feosm_error attempt = {0};
    if (feosm_survey_make(mesh, survey, &attempt) == FEOSM_ERROR_INPUT)
        mesh->flaw = feosm_string_copy(attempt.message, err);
    else
        *err = attempt;
    return err->status;
}

typedef enum { AS_TEXT, AS_JSON, AS_CASE } form;

static void describe_mesh(const char *path, form as, feosm_description *d)
{
    const feosm_mesh_source source = {.path = path, .scale = 1, .own_unit = true};
    feosm_mesh *mesh = NULL;
    if (!feosm_mesh_read(&source, d->options, &mesh, d->err) &&
        !survey_mesh(mesh, &d->survey, d->err)) {
        d->mesh = mesh;
        if (as != AS_CASE)
            (as == AS_JSON ? feosm_describe_as_json : feosm_describe_as_text)(d);
        else if (mesh->flaw)
            feosm_error_set(d->err, FEOSM_ERROR_INPUT, "%s", mesh->flaw);
        else
            (mesh->cad ? feosm_describe_as_cad_case : feosm_describe_as_case)(d);
    }
    feosm_survey_release(&d->survey);
    feosm_mesh_destroy(mesh);
}

static void describe_image(const char *path, form as, feosm_description *d)
{
    feosm_image *image = NULL;
    if (feosm_image_open(path, NULL, &image, d->err)) return;
    feosm_image_description about = {path, image, .text = &d->text, .err = d->err};
    if (!feosm_histogram_create(image, d->options, &about.histogram, d->err))
        (as == AS_CASE   ? feosm_describe_image_as_case
         : as == AS_JSON ? feosm_describe_image_as_json
                         : feosm_describe_image_as_text)(&about);
    feosm_free(about.histogram.bins);
    feosm_image_close(image);
}

static feosm_status describe(const char *path, form as, const feosm_options *options, char **text,
                             feosm_error *err)
{
    feosm_call call;
    feosm_description d = {.options = &call.options, .err = err};
    if (!feosm_call_begin(&call, options, err))
        (feosm_path_is_image(path) ? describe_image : describe_mesh)(path, as, &d);
    *text = feosm_call_end(&call, err) ? NULL : d.text.data;
    if (!*text) feosm_free(d.text.data);
    return err->status;
}

feosm_status feosm_mesh_inspect(const char *path, bool json, const feosm_options *options,
                                char **text, feosm_error *err)
{
    return describe(path, json ? AS_JSON : AS_TEXT, options, text, err);
}

feosm_status feosm_case_draft(const char *mesh_path, const feosm_options *options, char **text,
                              feosm_error *err)
{
    return describe(mesh_path, AS_CASE, options, text, err);
}
