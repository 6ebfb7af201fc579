/* Describes a mesh, for a person or as JSON. */
#include "api/call.h"
#include "mesh/check/survey.h"
#include "output/escape.h"

#include <stdio.h>
#include <string.h>

enum { MAX_LISTED_JOINTS = 50, MAX_NAME_COLUMN = 40 };

typedef struct {
    const feosm_mesh *mesh;
    feosm_survey survey;
    feosm_quality quality;
    feosm_text text;
    feosm_error *err;
} report;

#define ADD(r, ...) feosm_text_add(&(r)->text, (r)->err, __VA_ARGS__)

static const char *const KINDS[] = {"point", "curve", "surface", "volume"};
static const char *const MEASURES[] = {"", "length", "area", "volume"};

static int region_of(const report *r, feosm_index cell)
{
    return r->survey.region[r->mesh->cells.label[cell]];
}

static const char *role_of(const report *r, int g)
{
    const feosm_group *group = &r->mesh->groups[g];
    if (group->n_elements == 0) return "empty";
    if (group->dimension == r->mesh->dimension) return "region";
    if (r->survey.n_inner[g]) return r->survey.n_outer[g] ? "boundary and interface" : "interface";
    return r->survey.n_outer[g] ? "boundary" : "unused";
}

/* ---- Text ---- */

static void add_region(report *r, int g)
{
    if (g < 0)
        ADD(r, "cells in no group");
    else if (r->mesh->groups[g].name[0])
        ADD(r, "\"%s\"", r->mesh->groups[g].name);
    else
        ADD(r, "%d", r->mesh->groups[g].tag);
}

static void write_overview(report *r)
{
    const feosm_mesh *mesh = r->mesh;
    const feosm_quality *q = &r->quality;
    ADD(r, "%s: %s, %dD\n\n  nodes    %d", mesh->path, mesh->format, mesh->dimension,
        mesh->n_file_nodes);
    if (mesh->n_nodes != mesh->n_file_nodes) ADD(r, " (%d are corners of cells)", mesh->n_nodes);
    ADD(r, "\n  cells    ");
    const char *comma = "";
    for (int shape = 0; shape < FEOSM_SHAPES; shape++) {
        if (!q->n_cells[shape]) continue;
        ADD(r, "%s%d %s", comma, q->n_cells[shape],
            q->n_cells[shape] == 1 ? feosm_shapes[shape].name : feosm_shapes[shape].plural);
        comma = ", ";
    }
    ADD(r, "\n  bodies   %d\n  size     ", r->survey.n_bodies);
    for (int k = 0; k < 3; k++)
        ADD(r, "%g%s", mesh->high[k] - mesh->low[k], k < 2 ? " x " : " mesh units, from ");
    ADD(r, "(%g, %g, %g)\n", mesh->low[0], mesh->low[1], mesh->low[2]);
    ADD(r, "  %-8s %g\n", MEASURES[mesh->dimension], mesh->measure);
    ADD(r, "  edges    %.3g to %.3g\n", q->shortest_edge, q->longest_edge);
    ADD(r, "  quality  mean %.2f, worst %.2g at (%g, %g, %g); 1 is regular, 0 is flat\n", q->mean,
        q->worst, q->worst_at[0], q->worst_at[1], q->worst_at[2]);
}

static int count_characters(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

static const char *shown_name(const feosm_group *group)
{
    return group->name[0] ? group->name : group->entity ? "(entity)" : "(unnamed)";
}

static void write_groups(report *r)
{
    const feosm_mesh *mesh = r->mesh;
    int width = 4;
    for (int g = 0; g < mesh->n_groups; g++) {
        int length = count_characters(shown_name(&mesh->groups[g]));
        if (length > width && length <= MAX_NAME_COLUMN) width = length;
    }
    ADD(r, "\n  %-8s %6s  %-*s %10s %12s  %s\n", "group", "number", width, "name", "elements",
        "measure", "role");
    for (int g = 0; g < mesh->n_groups; g++) {
        const feosm_group *group = &mesh->groups[g];
        int padding = width - count_characters(shown_name(group));
        ADD(r, "  %-8s %6d  %s%*s %10d %12.6g  %s\n", KINDS[group->dimension], group->tag,
            shown_name(group), padding > 0 ? padding : 0, "", group->n_elements, group->measure,
            role_of(r, g));
    }
}

static void write_pair(report *r, int first, int second)
{
    ADD(r, "  ");
    add_region(r, first);
    ADD(r, " and ");
    add_region(r, second);
}

static void write_touching(report *r)
{
    const feosm_survey *survey = &r->survey;
    if (survey->n_joints || survey->n_unjoined) ADD(r, "\nRegions that touch:\n");
    for (int j = 0; j < survey->n_joints && j < MAX_LISTED_JOINTS; j++) {
        write_pair(r, survey->joints[j].group[0], survey->joints[j].group[1]);
        ADD(r, ": joined, %s %g\n", MEASURES[r->mesh->dimension - 1], survey->joints[j].measure);
    }
    if (survey->n_joints > MAX_LISTED_JOINTS)
        ADD(r, "  and %d more pairs, which --json lists\n", survey->n_joints - MAX_LISTED_JOINTS);
    for (int t = 0; t < survey->n_unjoined; t++) {
        const feosm_unjoined *place = &survey->unjoined[t];
        write_pair(r, region_of(r, place->cell[0]), region_of(r, place->cell[1]));
        ADD(r, ": not joined, near (%g, %g, %g)\n", place->x[0], place->x[1], place->x[2]);
    }
    if (survey->n_unjoined)
        ADD(r, "No heat crosses where nodes are not shared. Join the bodies in Gmsh with "
               "BooleanFragments or\nCoherence, or couple them by a contact with faces = [\"a\", "
               "\"b\"].\n");
}

static void write_text(report *r)
{
    write_overview(r);
    write_groups(r);
    write_touching(r);
    if (r->mesh->flaw) ADD(r, "\nThis mesh cannot be solved on. %s\n", r->mesh->flaw);
}

/* ---- JSON. Each `lead` is all that comes before the value. ---- */

static void add_string(report *r, const char *lead, const char *value)
{
    ADD(r, "%s", lead);
    if (value)
        feosm_text_add_json(&r->text, r->err, value);
    else
        ADD(r, "null");
}

static void add_real(report *r, const char *lead, double value)
{
    ADD(r, "%s", lead);
    feosm_text_add_number(&r->text, r->err, value);
}

static void add_point(report *r, const char *lead, const double *x)
{
    ADD(r, "%s", lead);
    for (int k = 0; k < 3; k++)
        add_real(r, k ? ", " : "[", x[k]);
    ADD(r, "]");
}

static void add_tags(report *r, bool first_item, const int groups[2])
{
    ADD(r, "%s\n    {\"regions\": ", first_item ? "" : ",");
    for (int k = 0; k < 2; k++)
        if (groups[k] < 0)
            ADD(r, "%snull", k ? ", " : "[");
        else
            ADD(r, "%s%d", k ? ", " : "[", r->mesh->groups[groups[k]].tag);
    ADD(r, "]");
}

static void write_json_lists(report *r)
{
    const feosm_survey *survey = &r->survey;
    ADD(r, ",\n  \"groups\": [");
    for (int g = 0; g < r->mesh->n_groups; g++) {
        const feosm_group *group = &r->mesh->groups[g];
        ADD(r, "%s\n    {\"dimension\": %d, \"tag\": %d", g ? "," : "", group->dimension,
            group->tag);
        add_string(r, ", \"name\": ", group->name);
        ADD(r, ", \"elements\": %d", group->n_elements);
        add_real(r, ", \"measure\": ", group->measure);
        ADD(r, ", \"role\": \"%s\", \"entity\": %s}", role_of(r, g),
            group->entity ? "true" : "false");
    }
    ADD(r, "],\n  \"joined\": [");
    for (int j = 0; j < survey->n_joints; j++) {
        add_tags(r, j == 0, survey->joints[j].group);
        add_real(r, ", \"measure\": ", survey->joints[j].measure);
        ADD(r, "}");
    }
    ADD(r, "],\n  \"unjoined\": [");
    for (int t = 0; t < survey->n_unjoined; t++) {
        const feosm_unjoined *place = &survey->unjoined[t];
        add_tags(r, t == 0, (int[]){region_of(r, place->cell[0]), region_of(r, place->cell[1])});
        add_point(r, ", \"near\": ", place->x);
        ADD(r, "}");
    }
    ADD(r, "]");
}

static void write_json(report *r)
{
    const feosm_mesh *mesh = r->mesh;
    const feosm_quality *q = &r->quality;
    add_string(r, "{\n  \"file\": ", mesh->path);
    add_string(r, ",\n  \"format\": ", mesh->format);
    ADD(r, ",\n  \"dimension\": %d,\n  \"nodes\": %d,\n  \"corner_nodes\": %d,\n  \"cells\": %d",
        mesh->dimension, mesh->n_file_nodes, mesh->n_nodes, mesh->cells.count);
    add_real(r, ",\n  \"measure\": ", mesh->measure);
    ADD(r, ",\n  \"bodies\": %d,\n  \"shapes\": {", r->survey.n_bodies);
    for (int shape = 0, listed = 0; shape < FEOSM_SHAPES; shape++)
        if (q->n_cells[shape])
            ADD(r, "%s\"%s\": %d", listed++ ? ", " : "", feosm_shapes[shape].name,
                q->n_cells[shape]);
    add_point(r, "},\n  \"low\": ", mesh->low);
    add_point(r, ",\n  \"high\": ", mesh->high);
    add_real(r, ",\n  \"edges\": {\"shortest\": ", q->shortest_edge);
    add_real(r, ", \"longest\": ", q->longest_edge);
    add_real(r, "},\n  \"quality\": {\"mean\": ", q->mean);
    add_real(r, ", \"worst\": ", q->worst);
    add_point(r, ", \"worst_at\": ", q->worst_at);
    add_string(r, "},\n  \"flaw\": ", mesh->flaw);
    write_json_lists(r);
    ADD(r, "\n}\n");
}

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

feosm_status feosm_mesh_inspect(const char *path, bool json, const feosm_options *options,
                                char **text, feosm_error *err)
{
    const feosm_mesh_source source = {.path = path, .scale = 1};
    feosm_call call;
    feosm_mesh *mesh = NULL;
    report r = {.err = err};
    if (!feosm_call_begin(&call, options, err) &&
        !feosm_mesh_read(&source, &call.options, &mesh, err) &&
        !survey_mesh(mesh, &r.survey, err)) {
        r.mesh = mesh;
        r.quality = feosm_mesh_rate(mesh);
        (json ? write_json : write_text)(&r);
    }
    feosm_survey_release(&r.survey);
    feosm_mesh_destroy(mesh);
    *text = feosm_call_end(&call, err) ? NULL : r.text.data;
    if (!*text) feosm_free(r.text.data);
    return err->status;
}
