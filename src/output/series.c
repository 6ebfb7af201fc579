#include "output/series.h"

#include "base/ranks.h"
#include "base/text.h"
#include "output/names.h"
#include "output/vti.h"
#include "output/vtk.h"
#include "study/results/results.h"

#include <pthread.h>
#include <string.h>
#include <unistd.h>

typedef enum { BODY, CONTACTS, PARTS } part;

/* A steady run has one series, with a frame for each point of [sweep]. A transient run has one at
 * each point, with a frame for each stored time. */
typedef struct {
    char *file; /* NULL for a lone steady field, which needs no .pvd file */
    feosm_frame *frames;
    size_t count, capacity;
    bool changed;
} frame_list;

struct feosm_series {
    const char *folder;
    const feosm_plan *plan;
    feosm_ranks *ranks;
    feosm_stem *stems; /* by run */
    size_t n_lists;
    frame_list *lists;    /* by point, run and part */
    pthread_mutex_t lock; /* for the lists */
};

feosm_status feosm_series_create(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                                 feosm_series **out, feosm_error *err)
{
    feosm_series *series = FEOSM_NEW(feosm_series, 1, err);
    *out = NULL;
    if (!series) return err->status;
    *series = (feosm_series){
        .folder = folder, .plan = plan, .ranks = ranks, .lock = PTHREAD_MUTEX_INITIALIZER};
    series->n_lists = (size_t)plan->n_points * (size_t)plan->n_runs * PARTS;
    series->lists = FEOSM_NEW(frame_list, series->n_lists, err);
    series->stems = feosm_stems_create(plan->runs, plan->n_runs, err);
    if (err->status)
        feosm_series_destroy(series);
    else
        *out = series;
    return err->status;
}

void feosm_series_destroy(feosm_series *series)
{
    if (!series) return;
    for (size_t s = 0; series->lists && s < series->n_lists; s++) {
        for (size_t f = 0; f < series->lists[s].count; f++)
            feosm_free(series->lists[s].frames[f].file);
        feosm_free(series->lists[s].frames);
        feosm_free(series->lists[s].file);
    }
    feosm_free(series->lists);
    feosm_free(series->stems);
    feosm_free(series);
}

static int position_of(const feosm_series *series, const feosm_run *run)
{
    int position = 0;
    while (position + 1 < series->plan->n_runs &&
           strcmp(series->plan->runs[position], run->name) != 0)
        position++;
    return position;
}

static frame_list *series_of(const feosm_series *series, const feosm_run *run, part which)
{
    size_t point = run->transient ? (size_t)run->point : 0;
    size_t slot = point * (size_t)series->plan->n_runs + (size_t)position_of(series, run);
    return &series->lists[slot * PARTS + which];
}

/* The name of the next frame, without its extension. Names its series too, if that is new. */
static char *name_frame(feosm_series *series, const feosm_run *run, part which, feosm_error *err)
{
    frame_list *list = series_of(series, run, which);
    bool swept = series->plan->n_swept > 0;
    feosm_text name = {0};
    feosm_text_add(&name, err, "%s%s", series->stems[position_of(series, run)].text,
                   which == CONTACTS ? FEOSM_CONTACTS_SUFFIX : "");
    if (swept && run->transient) feosm_text_add(&name, err, "_%03d", run->point);
    if (!swept && !run->transient) return name.data;
    pthread_mutex_lock(&series->lock);
    if (!list->file) list->file = feosm_string_format(err, "%s.pvd", name.data);
    pthread_mutex_unlock(&series->lock);
    feosm_text_add(&name, err, "_%03zu", run->transient ? list->count : (size_t)run->point);
    return name.data;
}

static void record_frame(feosm_series *series, const feosm_run *run, part which, double time,
                         const char *file, feosm_error *err)
{
    frame_list *list = series_of(series, run, which);
    pthread_mutex_lock(&series->lock);
    size_t at = run->transient ? list->count : (size_t)run->point;
    if (!feosm_reserve(&list->frames, &list->capacity, at + 1, sizeof *list->frames, err)) {
        while (list->count <= at)
            list->frames[list->count++] = (feosm_frame){0};
        feosm_free(list->frames[at].file);
        list->frames[at] =
            (feosm_frame){run->transient ? time : run->point, feosm_string_copy(file, err)};
        list->changed = true;
    }
    pthread_mutex_unlock(&series->lock);
}

/* The .pvtu file at `path` is written only once every piece is in place. */
static void write_pieces(const feosm_series *series, const char *path, const char *name,
                         const feosm_field *field, feosm_error *err)
{
    int rank = feosm_ranks_index(series->ranks);
    char *piece = feosm_string_format(err, "%s/" FEOSM_VTK_PIECE, series->folder, name, rank);
    if (piece) feosm_vtk_write_body(piece, field, err);
    feosm_free(piece);
    if (!feosm_ranks_agree(series->ranks, err) && rank == 0)
        feosm_vtk_write_parallel(path, name, field, feosm_ranks_count(series->ranks), err);
}

/* A field is one file, or under ranks a list of pieces with a "p" before its extension. Once it is
 * written as `file`, the other form can only be an earlier study's, and would pass for this one's.
 */
static void remove_other_form(const feosm_series *series, const char *file, feosm_error *err)
{
    const char *extension = strrchr(file, '.') + 1;
    char *path =
        feosm_string_format(err, "%s/%.*s%s%s", series->folder, (int)(extension - file), file,
                            *extension == 'p' ? "" : "p", extension + (*extension == 'p'));
    if (path && feosm_ranks_index(series->ranks) == 0) unlink(path);
    feosm_free(path);
}

/* Returns the file's name, which the caller frees; NULL on failure. */
static char *add_part(feosm_series *series, const feosm_run *run, const feosm_field *field,
                      part which, feosm_error *err)
{
    bool pieces = which == BODY && feosm_ranks_count(series->ranks) > 1;
    char *name = name_frame(series, run, which, err);
    char *file = feosm_string_format(err, "%s.%s", name, pieces ? "pvtu" : "vtu");
    char *path = feosm_string_format(err, "%s/%s", series->folder, file);
    if (path && pieces)
        write_pieces(series, path, name, field, err);
    else if (path)
        (which == BODY ? feosm_vtk_write_body : feosm_vtk_write_contacts)(path, field, err);
    if (!err->status) record_frame(series, run, which, field->time, file, err);
    feosm_free(path);
    feosm_free(name);
    if (!err->status) return file;
    feosm_free(file);
    return NULL;
}

feosm_status feosm_series_add(feosm_series *series, feosm_run *run, const feosm_field *field,
                              feosm_error *err)
{
    feosm_free(run->field);
    run->field = add_part(series, run, field, BODY, err);
    if (run->field) remove_other_form(series, run->field, err);
    if (run->field && field->contacts.n_elements > 0 && feosm_ranks_index(series->ranks) == 0)
        feosm_free(add_part(series, run, field, CONTACTS, err));
    return err->status;
}

feosm_status feosm_series_add_image(feosm_series *series, feosm_run *run,
                                    const feosm_image_field *field, feosm_error *err)
{
    char *frame = name_frame(series, run, BODY, err);
    char *name = feosm_string_format(err, "%s%s", frame,
                                     field->is_first         ? ""
                                     : field->direction == 1 ? "~y"
                                                             : "~z");
    char *file = name ? feosm_vti_write(series->folder, name, field, series->ranks, err) : NULL;
    feosm_free(name);
    feosm_free(frame);
    if (file) remove_other_form(series, file, err);
    if (file && field->is_first) {
        record_frame(series, run, BODY, 0, file, err);
        feosm_free(run->field);
        run->field = file;
    } else {
        feosm_free(file);
    }
    return err->status;
}

/* Removes a file of the folder, and forgets its name. */
static void remove_file(const feosm_series *series, char **name)
{
    char *path =
        *name ? feosm_string_format(&(feosm_error){0}, "%s/%s", series->folder, *name) : NULL;
    if (path) unlink(path);
    feosm_free(path);
    feosm_free(*name);
    *name = NULL;
}

void feosm_series_remove(feosm_series *series, const feosm_run *run)
{
    for (part which = BODY; which < PARTS; which++) {
        frame_list *list = series_of(series, run, which);
        bool others = false;
        for (size_t f = 0; f < list->count; f++) {
            if (run->transient || f == (size_t)run->point)
                remove_file(series, &list->frames[f].file);
            others = others || list->frames[f].file;
        }
        if (run->transient) list->count = 0;
        list->changed = true;
        if (!others) remove_file(series, &list->file);
    }
}

feosm_status feosm_series_write(feosm_series *series, feosm_error *err)
{
    pthread_mutex_lock(&series->lock);
    for (size_t s = 0; s < series->n_lists && !err->status; s++) {
        frame_list *list = &series->lists[s];
        if (!list->changed || !list->file) continue;
        char *path = feosm_string_format(err, "%s/%s", series->folder, list->file);
        if (path && !feosm_vtk_write_series(path, list->frames, list->count, err))
            list->changed = false;
        feosm_free(path);
    }
    pthread_mutex_unlock(&series->lock);
    return err->status;
}

const char *feosm_series_contacts(feosm_series *series, const feosm_run *run)
{
    const frame_list *list = series_of(series, run, CONTACTS);
    pthread_mutex_lock(&series->lock);
    size_t at = run->transient ? list->count - 1 : (size_t)run->point;
    const char *file = at < list->count ? list->frames[at].file : NULL;
    pthread_mutex_unlock(&series->lock);
    return file;
}

const char *feosm_series_name(const feosm_series *series, const feosm_run *run)
{
    return series_of(series, run, BODY)->file;
}

char *feosm_series_netlist(const feosm_series *series, const feosm_run *run, feosm_error *err)
{
    if (feosm_result_child(feosm_run_table_of(run), FEOSM_ROOT, "impedance") == FEOSM_NO_ENTRY)
        return NULL;
    feosm_text name = {0};
    feosm_text_add(&name, err, "impedance");
    if (series->plan->n_runs > 1)
        feosm_text_add(&name, err, "_%s", series->stems[position_of(series, run)].text);
    if (series->plan->n_swept > 0) feosm_text_add(&name, err, "_%03d", run->point);
    feosm_text_add(&name, err, ".cir");
    if (!err->status) return name.data;
    feosm_free(name.data);
    return NULL;
}
