#include "output/store.h"

#include "base/file.h"
#include "base/machine.h"
#include "output/csv.h"
#include "output/netlist.h"
#include "output/summary.h"
#include "study/results/results.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUMMARY "summary.json"
#define PREVIOUS "summary.previous.json"
#define UNFINISHED "the study has not finished: it is still running, or it was killed"

/* Rewriting the lists after every run would cost the square of their length. So it may take this
 * many seconds, and beyond that this share of the study's time. */
#define FREE_SECONDS 0.03
#define SHARE 0.05

struct feosm_store {
    const char *folder;
    feosm_series *series;
    const char *transmission;
    bool fields;
    bool leads;               /* this rank writes the files that all share */
    atomic_bool used;         /* the folder has been created */
    double opened;            /* clock time */
    _Atomic double on_series; /* seconds spent on rewriting them */
    double on_lists;          /* likewise */
};

/* Writes `text` unless `err` holds a failure, and frees it. */
static feosm_status save(const char *folder, const char *name, feosm_text *text, feosm_error *err)
{
    feosm_writer *writer = NULL;
    char *path = feosm_string_format(err, "%s/%s", folder, name);
    if (path && !feosm_writer_open(path, &writer, err))
        feosm_writer_bytes(writer, text->data, text->length, err);
    feosm_free(path);
    feosm_free(text->data);
    *text = (feosm_text){0};
    return feosm_writer_finish(writer, err);
}

static feosm_status save_summary(const feosm_store *store, const feosm_results *results,
                                 const char *unfinished, feosm_error *err)
{
    feosm_text text = {0};
    feosm_summary summary = {unfinished, results, store->series, store->transmission};
    feosm_summary_add(&text, &summary, err);
    return save(store->folder, SUMMARY, &text, err);
}

/* Whether the folder holds a summary of ours under this name. Fills in its path. */
static bool find_summary(const char *folder, const char *name, char path[PATH_MAX])
{
    if (snprintf(path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX) return false;
    char opening[sizeof FEOSM_SUMMARY_OPENING] = "";
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0) return false;
    bool ours =
        read(file, opening, sizeof opening - 1) > 0 && !strcmp(opening, FEOSM_SUMMARY_OPENING);
    close(file);
    return ours;
}

void feosm_store_withdraw(const char *folder, const char *reason)
{
    char path[PATH_MAX], previous[PATH_MAX];
    if (!find_summary(folder, SUMMARY, path)) return;
    if (!find_summary(folder, PREVIOUS, previous) && access(previous, F_OK)) rename(path, previous);
    feosm_error err = {0};
    if (save_summary(&(feosm_store){.folder = folder}, NULL, reason ? reason : UNFINISHED, &err))
        unlink(path);
}

/* Makes and removes a file in the folder, or in the nearest folder above it that exists. Returns 0,
 * or the errno of what failed. */
static int try_writing(const char *folder)
{
    char copy[PATH_MAX], probe[PATH_MAX + 32];
    if (snprintf(copy, sizeof copy, "%s", folder) >= PATH_MAX) return ENAMETOOLONG;
    char *place = copy;
    struct stat info;
    while (lstat(place, &info)) {
        if (errno != ENOENT || !strcmp(place, ".")) return errno;
        place = dirname(place);
    }
    snprintf(probe, sizeof probe, "%s/.fe-osm-XXXXXX", place);
    int file = mkostemp(probe, O_CLOEXEC);
    if (file < 0) return errno;
    unlink(probe);
    int cause = write(file, "\n", 1) == 1 ? 0 : errno;
    close(file);
    return cause;
}

static const char *name_transmission(const feosm_plan *plan, feosm_error *err)
{
    feosm_setup *setup = NULL;
    if (feosm_plan_setup(plan, 0, 0, &setup, err)) return NULL;
    bool standard = setup->solver.transmission == FEOSM_STANDARD;
    feosm_setup_destroy(setup);
    return standard ? "standard" : "scaled";
}

feosm_status feosm_store_open(const char *folder, const feosm_plan *plan, feosm_ranks *ranks,
                              feosm_store **out, feosm_error *err)
{
    *out = NULL;
    int cause = try_writing(folder);
    if (cause)
        return FEOSM_SYSTEM_FAILURE(err, "cannot write in the folder %s: %s; choose another place",
                                    folder, strerror(cause));
    feosm_store *store = FEOSM_NEW(feosm_store, 1, err);
    if (!store) return err->status;
    *store = (feosm_store){.folder = folder,
                           .transmission = name_transmission(plan, err),
                           .fields = plan->fields,
                           .leads = feosm_ranks_index(ranks) == 0,
                           .opened = feosm_clock()};
    if (err->status || feosm_series_create(folder, plan, ranks, &store->series, err))
        feosm_free(store);
    else
        *out = store;
    return err->status;
}

/* From here on the files that the previous summary describes are being replaced. */
static feosm_status use_folder(feosm_store *store, feosm_error *err)
{
    if (store->used || feosm_folder_create(store->folder, err)) return err->status;
    store->used = true;
    char previous[PATH_MAX];
    if (store->leads && find_summary(store->folder, PREVIOUS, previous)) unlink(previous);
    return FEOSM_OK;
}

static void save_netlist(const feosm_store *store, const feosm_run *run, feosm_error *err)
{
    char *name = feosm_series_netlist(store->series, run, err);
    if (!name) return;
    feosm_text text = {0};
    feosm_netlist_add(&text, run, err);
    save(store->folder, name, &text, err);
    feosm_free(name);
}

static feosm_status save_lists(feosm_store *store, const feosm_results *results, feosm_error *err)
{
    if (use_folder(store, err) || feosm_series_write(store->series, err)) return err->status;
    for (int r = 0; results && r < results->n_runs; r++)
        save_netlist(store, results->runs[r], err);
    feosm_text text = {0};
    feosm_csv_add_results(&text, results, err);
    save(store->folder, "results.csv", &text, err);
    feosm_csv_add_convergence(&text, results, err);
    return save(store->folder, "convergence.csv", &text, err);
}

static bool may_rewrite(const feosm_store *store, double spent, double now)
{
    return store->leads && spent <= FREE_SECONDS + SHARE * (now - store->opened);
}

static feosm_status on_field(void *context, feosm_run *run, const feosm_field *field,
                             feosm_error *err)
{
    feosm_store *store = context;
    if (use_folder(store, err) || feosm_series_add(store->series, run, field, err))
        return err->status;
    double now = feosm_clock();
    if (!run->transient || !may_rewrite(store, store->on_series, now)) return FEOSM_OK;
    feosm_series_write(store->series, err);
    store->on_series = store->on_series + (feosm_clock() - now);
    return err->status;
}

static feosm_status on_image(void *context, feosm_run *run, const feosm_image_field *field,
                             feosm_error *err)
{
    feosm_store *store = context;
    return use_folder(store, err) ? err->status
                                  : feosm_series_add_image(store->series, run, field, err);
}

static feosm_status on_run_finished(void *context, const feosm_results *results, feosm_error *err)
{
    feosm_store *store = context;
    double now = feosm_clock();
    if (results->n_runs == results->n_planned || !may_rewrite(store, store->on_lists, now))
        return FEOSM_OK;
    if (!save_lists(store, results, err)) save_summary(store, results, UNFINISHED, err);
    store->on_lists += feosm_clock() - now;
    return err->status;
}

static void on_run_discarded(void *context, const feosm_run *run)
{
    feosm_series_remove(((feosm_store *)context)->series, run);
}

feosm_observer feosm_store_observer(feosm_store *store)
{
    return (feosm_observer){store, store->fields ? on_field : NULL, store->fields ? on_image : NULL,
                            .run_finished = on_run_finished, .run_discarded = on_run_discarded};
}

/* The study's own failure, if it has one, is the one to report. */
static void keep_first(feosm_error *err, const feosm_error *later)
{
    if (!err->status) *err = *later;
}

/* A search that was cut short has its best values, but no run. */
static bool has_something(const feosm_results *results)
{
    const feosm_result_table *table = feosm_results_table_of(results);
    return results->n_runs > 0 || feosm_result_child(table, FEOSM_ROOT, "fit") != FEOSM_NO_ENTRY ||
           feosm_result_child(table, FEOSM_ROOT, "optimum") != FEOSM_NO_ENTRY;
}

void feosm_store_close(feosm_store *store, const feosm_results *results, feosm_error *err)
{
    if (store->leads && (store->used || (results && has_something(results)))) {
        feosm_error lists = {0}, summary = {0};
        save_lists(store, results, &lists);
        keep_first(err, &lists);
        save_summary(store, results, err->status ? err->message : NULL, &summary);
        keep_first(err, &summary);
    } else if (store->leads) {
        feosm_store_withdraw(store->folder, err->message);
    }
    feosm_series_destroy(store->series);
    feosm_free(store);
}
