#include "mesh/gmsh/report.h"

#include "base/file.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_NUMBERS = 9 };

static feosm_bounds box_from(const double *x)
{
    return (feosm_bounds){{x[0], x[1], x[2]}, {x[3], x[4], x[5]}};
}

/* Whether the line is this word and so many numbers. */
static bool scan(const char *line, const char *word, int count, double *x)
{
    if (strncmp(line, word, strlen(word)) != 0) return false;
    line += strlen(word);
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        x[i] = strtod(line, &end);
        if (end == line) return false;
        line = end;
    }
    return !*line;
}

static void read_line(feosm_report *r, const char *line, feosm_error *err)
{
    double x[MAX_NUMBERS], n = (double)r->n_solids;
    if (scan(line, "solid", 8, x)) {
        if (!feosm_reserve(&r->solids, &r->solid_capacity, r->n_solids + 1, sizeof *r->solids, err))
            r->solids[r->n_solids++] = (feosm_solid){(int)x[0], x[1], box_from(x + 2), "", ""};
    } else if (!strncmp(line, "label ", 6) && r->n_solids) {
        r->solids[r->n_solids - 1].label = line + 6;
    } else if (scan(line, "imported", 1, x)) {
        r->stage = FEOSM_IMPORTED;
        r->n_imported_faces = (int)x[0];
    } else if (scan(line, "changed", 1, x) && x[0] >= 0 && x[0] < n) {
        r->changed = &r->solids[(int)x[0]];
    } else if (scan(line, "overlap", 9, x) && fmin(x[0], x[1]) >= 0 && fmax(x[0], x[1]) < n) {
        if (r->n_overlaps < FEOSM_MAX_OVERLAPS)
            r->overlaps[r->n_overlaps++] =
                (feosm_overlap){{(int)x[0], (int)x[1]}, x[2], box_from(x + 3)};
    } else if (scan(line, "face", 8, x) && x[1] >= 0 && x[1] < n) {
        if (!feosm_reserve(&r->faces, &r->face_capacity, r->n_faces + 1, sizeof *r->faces, err))
            r->faces[r->n_faces++] = (feosm_solid_face){(int)x[0], (int)x[1], box_from(x + 2)};
    } else if (scan(line, "excess", 1, x)) {
        r->excess = x[0];
    } else if (scan(line, "sized", 0, x)) {
        r->stage = FEOSM_SIZED;
    }
}

/* Gmsh finds a label by the solid's box, so it may have taken that of another with the same. */
static bool has_own_label(const feosm_report *r, const feosm_solid *solid)
{
    const feosm_bounds *a = &solid->box;
    for (const feosm_solid *other = r->solids; other < r->solids + r->n_solids; other++) {
        double size = 0, difference = 0;
        for (int k = 0; k < 3; k++) {
            size += a->high[k] - a->low[k];
            difference +=
                fabs(a->low[k] - other->box.low[k]) + fabs(a->high[k] - other->box.high[k]);
        }
        if (other != solid && difference < 1e-4 * size) return false;
    }
    return solid->label[0];
}

/* A name beyond ASCII passes, since Gmsh may have decoded it differently. */
static bool ends_alike(const char *label, const char *name)
{
    const char *l = label + strlen(label), *n = name + strlen(name);
    for (const char *c = name; *c; c++)
        if (*c & 0x80) return true;
    while (l > label && l[-1] == ' ')
        l--;
    return l - label >= n - name && !memcmp(l - (n - name), name, (size_t)(n - name));
}

static bool is_in_step(const feosm_report *r, const feosm_cad *cad)
{
    bool agrees = cad->n_solids == r->n_solids;
    for (size_t i = 0; agrees && i < r->n_solids; i++)
        agrees = !r->solids[i].label[0] || ends_alike(r->solids[i].label, cad->solids[i].part) ||
                 !has_own_label(r, &r->solids[i]);
    return agrees;
}

/* A body goes by its own name, unless something in another product has that too. */
static const char *name_from_file(const feosm_cad *cad, size_t i, feosm_pool *pool,
                                  feosm_error *err)
{
    const feosm_cad_solid *solid = &cad->solids[i];
    if (!solid->body[0]) return solid->part;
    for (const feosm_cad_solid *other = cad->solids; other < cad->solids + cad->n_solids; other++)
        if (solid->part[0] && !strcmp(solid->body, other->body[0] ? other->body : other->part) &&
            strcmp(solid->part, other->part) != 0)
            return feosm_pool_keep(
                pool, feosm_string_format(err, "%s/%s", solid->part, solid->body), err);
    return solid->body;
}

static const char *name_from_label(const feosm_report *r, const feosm_solid *solid)
{
    const char *slash = strrchr(solid->label, '/');
    return slash && has_own_label(r, solid) && !feosm_cad_is_placeholder(slash + 1) ? slash + 1
                                                                                    : "";
}

static void name_solids(feosm_report *r, const feosm_cad *cad, feosm_error *err)
{
    bool in_step = is_in_step(r, cad);
    for (size_t i = 0; i < r->n_solids && !err->status; i++) {
        feosm_solid *solid = &r->solids[i];
        solid->name = in_step ? name_from_file(cad, i, &r->pool, err) : name_from_label(r, solid);
        r->names_lost |= !in_step && cad->n_solids && !solid->name[0];
    }
}

feosm_status feosm_report_take(const char *path, const feosm_cad *cad, feosm_report *report,
                               feosm_error *err)
{
    size_t size = 0;
    if (access(path, F_OK)) return FEOSM_OK;
    feosm_file_read(path, NULL, FEOSM_INDEX_MAX, &report->text, &size, err);
    unlink(path);
    char *rest = report->text;
    while (rest && !err->status)
        read_line(report, strsep(&rest, "\n"), err);
    name_solids(report, cad, err);
    return err->status;
}

void feosm_report_release(feosm_report *report)
{
    feosm_free(report->solids);
    feosm_free(report->faces);
    feosm_free(report->text);
    feosm_pool_release(&report->pool);
    *report = (feosm_report){0};
}
