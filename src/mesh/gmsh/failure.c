#include "mesh/gmsh/failure.h"

#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PLACES = 4 };

typedef struct {
    char text[160];
} phrase;

static phrase name_solid(const feosm_report *report, size_t i)
{
    phrase p;
    const char *name = report->solids[i].name;
    if (name[0])
        snprintf(p.text, sizeof p.text, "solid %zu (\"%.100s\")", i + 1, name);
    else
        snprintf(p.text, sizeof p.text, "solid %zu", i + 1);
    return p;
}

/* OpenCASCADE widens each box by 1e-7 of its unit, which this rounds off. */
static double tidy(const feosm_assembly_run *run, double length)
{
    return round(length * 1e6) * 1e-6 * run->scale + 0.0;
}

static phrase place_box(const feosm_assembly_run *run, const feosm_bounds *box)
{
    double size[3], centre[3];
    for (int k = 0; k < 3; k++) {
        size[k] = tidy(run, box->high[k] - box->low[k]);
        centre[k] = tidy(run, (box->high[k] + box->low[k]) / 2);
    }
    phrase p;
    snprintf(p.text, sizeof p.text, "%.3g x %.3g x %.3g%s around (%g, %g, %g)", size[0], size[1],
             size[2], run->unit, centre[0], centre[1], centre[2]);
    return p;
}

static void refuse_overlaps(const feosm_assembly_run *run, feosm_error *err)
{
    const feosm_report *report = run->report;
    feosm_text list = {0};
    for (const feosm_overlap *o = report->overlaps; o < report->overlaps + report->n_overlaps; o++)
        feosm_text_add(&list, err, "\n  %s and %s share %.3g%s%s, within %s",
                       name_solid(report, (size_t)o->solid[0]).text,
                       name_solid(report, (size_t)o->solid[1]).text, o->volume * pow(run->scale, 3),
                       run->unit, run->unit[0] ? "3" : "", place_box(run, &o->box).text);
    if (list.data)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: solids overlap, so that a place would have two materials; in CAD, "
                        "subtract one from the other, or move them until they only touch:%s",
                        run->path, list.data);
    feosm_free(list.data);
}

/* Adds a line for a face or a solid that Gmsh speaks of, unless it is there. */
static void add_place(const feosm_assembly_run *run, bool is_face, long tag, feosm_text *list,
                      int *count, feosm_error *err)
{
    const feosm_report *report = run->report;
    char line[3 * sizeof(phrase)] = "";
    for (size_t i = 0; is_face && i < report->n_faces && !line[0]; i++)
        if (report->faces[i].tag == tag)
            snprintf(line, sizeof line, "\n  surface %ld is a face of %s, %s", tag,
                     name_solid(report, (size_t)report->faces[i].solid).text,
                     place_box(run, &report->faces[i].box).text);
    for (size_t i = 0; !is_face && i < report->n_solids; i++)
        if (report->solids[i].tag == tag)
            snprintf(line, sizeof line, "\n  volume %ld is %s, %s", tag, name_solid(report, i).text,
                     place_box(run, &report->solids[i].box).text);
    if (line[0] && !(list->data && strstr(list->data, line)) && (*count)++ < MAX_PLACES)
        feosm_text_add(list, err, "%s", line);
}

/* Finds "surface 3" or "volume 1 2" in what Gmsh said. */
static void add_places(const feosm_assembly_run *run, const char *said, const char *kind,
                       feosm_text *list, int *count, feosm_error *err)
{
    for (const char *at = said; (at = strcasestr(at, kind));) {
        at += strlen(kind);
        at += *at == 's';
        for (char *end = NULL; at[0] == ' ' && at[1] >= '0' && at[1] <= '9'; at = end)
            add_place(run, kind[0] == 's', strtol(at, &end, 10), list, count, err);
    }
}

static void refuse_meshing(const feosm_assembly_run *run, const char *errors, feosm_error *err)
{
    const feosm_report *report = run->report;
    feosm_text places = {0};
    int count = 0;
    add_places(run, errors, "surface", &places, &count, err);
    add_places(run, run->warnings, "surface", &places, &count, err);
    if (count == 0) add_places(run, errors, "volume", &places, &count, err);
    if (count == 0) add_places(run, run->warnings, "volume", &places, &count, err);
    for (size_t i = 0, unplaced = count == 0; unplaced && i < report->n_solids; i++)
        add_place(run, false, report->solids[i].tag, &places, &count, err);
    if (count > MAX_PLACES) feosm_text_add(&places, err, "\n  and %d more", count - MAX_PLACES);
    feosm_error_set(err, FEOSM_ERROR_INPUT,
                    "%s: Gmsh could not %s; try a smaller mesh.size, or in CAD repair the solid "
                    "and remove slivers and faces that touch along a line:%.700s%.300s%s",
                    run->path, report->stage == FEOSM_SIZED ? "mesh it" : "join its solids", errors,
                    run->warnings, places.data ? places.data : "");
    feosm_free(places.data);
}

static void refuse_empty(const feosm_assembly_run *run, const char *errors, feosm_error *err)
{
    if (run->report->n_imported_faces)
        feosm_error_set(
            err, FEOSM_ERROR_INPUT,
            "%s has no solid, only surfaces (%d face%s); in CAD, stitch or thicken them "
            "into solids and export those as STEP, or for a 2D model Merge the file in "
            "a .geo script",
            run->path, run->report->n_imported_faces,
            run->report->n_imported_faces == 1 ? "" : "s");
    else
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: Gmsh finds no solid and no face in it; export it again, as solids%s",
                        run->path, errors);
}

static const feosm_solid *find_inside_out(const feosm_report *report)
{
    for (size_t i = 0; i < report->n_solids; i++)
        if (!(report->solids[i].volume > 0)) return &report->solids[i];
    return NULL;
}

feosm_status feosm_assembly_judge(const feosm_assembly_run *run, const feosm_error *failure,
                                  const feosm_options *options, feosm_error *err)
{
    const feosm_report *report = run->report;
    const char *errors = strchrnul(failure->message, '\n');
    const feosm_solid *broken = report->changed ? report->changed : find_inside_out(report);
    if (failure->status == FEOSM_ERROR_SYSTEM) errors = "\n  Gmsh crashed";
    if (report->n_solids == 0)
        refuse_empty(run, errors, err);
    else if (report->n_overlaps)
        refuse_overlaps(run, err);
    else if (broken)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s, %s, is not a sound solid: it may be open, inside out or cross "
                        "itself or another; check and repair it in CAD%s",
                        run->path, name_solid(report, (size_t)(broken - report->solids)).text,
                        place_box(run, &broken->box).text, errors);
    else if (report->excess > 0)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s would get about %.0e nodes; raise mesh.size, which is in metres",
                        run->path, report->excess);
    else if (failure->status || report->stage != FEOSM_SIZED)
        refuse_meshing(run, errors, err);
    if (!err->status && run->warnings[0])
        feosm_tell(options, FEOSM_WARNING, "%s: Gmsh warns:%s", run->path, run->warnings);
    if (!err->status && report->names_lost)
        feosm_tell(options, FEOSM_WARNING,
                   "%s: some names could not be matched with their solids, which go by their "
                   "numbers instead; `fe-osm inspect` tells them apart",
                   run->path);
    return err->status;
}
