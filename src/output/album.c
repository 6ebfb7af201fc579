#include "output/album.h"

#include "base/ranks.h"
#include "base/text.h"
#include "output/names.h"
#include "output/vtk.h"

#include <string.h>

typedef enum { BODY, CONTACTS, PARTS } part;

/* A steady run has one series, with a frame for each point of [sweep]. A transient run has one at
 * each point, with a frame for each stored time. */
typedef struct {
    char *file; /* NULL for a lone steady field, which needs no .pvd file */
    feosm_frame *frames;
    size_t count, capacity;
    bool changed;
} series;

struct feosm_album {
    const char *folder;
    const feosm_plan *plan;
    feosm_ranks *ranks;
    feosm_stem *stems; /* by run */
    size_t n_series;
    series *series; /* by point, run and part */
};

feosm_status feosm_album_create(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                                feosm_album **out, feosm_error *err)
{
    feosm_album *album = FEOSM_NEW(feosm_album, 1, err);
    *out = NULL;
    if (!album) return err->status;
    *album = (feosm_album){.folder = folder, .plan = plan, .ranks = ranks};
    album->n_series = (size_t)plan->n_points * (size_t)plan->n_runs * PARTS;
    album->series = FEOSM_NEW(series, album->n_series, err);
    album->stems = feosm_stems_create(plan->runs, plan->n_runs, err);
    if (err->status)
        feosm_album_destroy(album);
    else
        *out = album;
    return err->status;
}

void feosm_album_destroy(feosm_album *album)
{
    if (!album) return;
    for (size_t s = 0; album->series && s < album->n_series; s++) {
        for (size_t f = 0; f < album->series[s].count; f++)
            feosm_free(album->series[s].frames[f].file);
        feosm_free(album->series[s].frames);
        feosm_free(album->series[s].file);
    }
    feosm_free(album->series);
    feosm_free(album->stems);
    feosm_free(album);
}

static int position_of(const feosm_album *album, const feosm_run *run)
{
    int position = 0;
    while (position + 1 < album->plan->n_runs &&
           strcmp(album->plan->runs[position], run->name) != 0)
        position++;
    return position;
}

static series *series_of(const feosm_album *album, const feosm_run *run, part which)
{
    size_t point = run->transient ? (size_t)run->point : 0;
    size_t slot = point * (size_t)album->plan->n_runs + (size_t)position_of(album, run);
    return &album->series[slot * PARTS + which];
}

/* The name of the next frame, without its extension. Names its series too, if that is new. */
static char *name_frame(feosm_album *album, const feosm_run *run, part which, feosm_error *err)
{
    series *list = series_of(album, run, which);
    bool swept = album->plan->n_swept > 0;
    feosm_text name = {0};
    feosm_text_add(&name, err, "%s%s", album->stems[position_of(album, run)].text,
                   which == CONTACTS ? FEOSM_CONTACTS_SUFFIX : "");
    if (swept && run->transient) feosm_text_add(&name, err, "_%03d", run->point);
    if (!swept && !run->transient) return name.data;
    if (!list->file) list->file = feosm_string_format(err, "%s.pvd", name.data);
    feosm_text_add(&name, err, "_%03zu", run->transient ? list->count : (size_t)run->point);
    return name.data;
}

static void record_frame(series *list, const feosm_run *run, double time, const char *file,
                         feosm_error *err)
{
    size_t at = run->transient ? list->count : (size_t)run->point;
    if (feosm_reserve(&list->frames, &list->capacity, at + 1, sizeof *list->frames, err)) return;
    while (list->count <= at)
        list->frames[list->count++] = (feosm_frame){0};
    feosm_free(list->frames[at].file);
    list->frames[at] =
        (feosm_frame){run->transient ? time : run->point, feosm_string_copy(file, err)};
    list->changed = true;
}

/* The .pvtu file at `path` is written only once every piece is in place. */
static void write_pieces(const feosm_album *album, const char *path, const char *name,
                         const feosm_field *field, feosm_error *err)
{
    int rank = feosm_ranks_index(album->ranks);
    char *piece = feosm_string_format(err, "%s/" FEOSM_VTK_PIECE, album->folder, name, rank);
    if (piece) feosm_vtk_write_body(piece, field, err);
    feosm_free(piece);
    if (!feosm_ranks_agree(album->ranks, err) && rank == 0)
        feosm_vtk_write_parallel(path, name, feosm_ranks_count(album->ranks), err);
}

/* Returns the file's name, which the caller frees; NULL on failure. */
static char *add_part(feosm_album *album, const feosm_run *run, const feosm_field *field,
                      part which, feosm_error *err)
{
    bool pieces = which == BODY && feosm_ranks_count(album->ranks) > 1;
    char *name = name_frame(album, run, which, err);
    char *file = feosm_string_format(err, "%s.%s", name, pieces ? "pvtu" : "vtu");
    char *path = feosm_string_format(err, "%s/%s", album->folder, file);
    if (path && pieces)
        write_pieces(album, path, name, field, err);
    else if (path)
        (which == BODY ? feosm_vtk_write_body : feosm_vtk_write_contacts)(path, field, err);
    if (!err->status) record_frame(series_of(album, run, which), run, field->time, file, err);
    feosm_free(path);
    feosm_free(name);
    if (!err->status) return file;
    feosm_free(file);
    return NULL;
}

feosm_status feosm_album_add(feosm_album *album, feosm_run *run, const feosm_field *field,
                             feosm_error *err)
{
    feosm_free(run->field);
    run->field = add_part(album, run, field, BODY, err);
    if (run->field && field->contacts.n_elements > 0 && feosm_ranks_index(album->ranks) == 0)
        feosm_free(add_part(album, run, field, CONTACTS, err));
    return err->status;
}

feosm_status feosm_album_write_series(feosm_album *album, feosm_error *err)
{
    for (size_t s = 0; s < album->n_series && !err->status; s++) {
        series *list = &album->series[s];
        if (!list->changed || !list->file) continue;
        char *path = feosm_string_format(err, "%s/%s", album->folder, list->file);
        if (path && !feosm_vtk_write_series(path, list->frames, list->count, err))
            list->changed = false;
        feosm_free(path);
    }
    return err->status;
}

const char *feosm_album_contacts(const feosm_album *album, const feosm_run *run)
{
    const series *list = series_of(album, run, CONTACTS);
    size_t at = run->transient ? list->count - 1 : (size_t)run->point;
    return at < list->count ? list->frames[at].file : NULL;
}

const char *feosm_album_series(const feosm_album *album, const feosm_run *run)
{
    return series_of(album, run, BODY)->file;
}
