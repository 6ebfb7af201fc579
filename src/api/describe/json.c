/* Describes a mesh as JSON. Each `lead` is all that comes before the value. */
#include "api/describe/description.h"

#include <math.h>

static void add_string(feosm_description *d, const char *lead, const char *value)
{
    FEOSM_ADD(d, "%s", lead);
    if (value)
        feosm_text_add_json(&d->text, d->err, value);
    else
        FEOSM_ADD(d, "null");
}

static void add_real(feosm_description *d, const char *lead, double value)
{
    FEOSM_ADD(d, "%s", lead);
    feosm_text_add_number(&d->text, d->err, value);
}

static void add_point(feosm_description *d, const char *lead, const double *x)
{
    FEOSM_ADD(d, "%s", lead);
    for (int k = 0; k < 3; k++)
        add_real(d, k ? ", " : "[", x[k]);
    FEOSM_ADD(d, "]");
}

static void add_box(feosm_description *d, const double *low, const double *high)
{
    add_point(d, ", \"low\": ", low);
    add_point(d, ", \"high\": ", high);
}

static void add_tag(feosm_description *d, const char *lead, int g)
{
    add_real(d, lead, g < 0 ? NAN : (double)d->mesh->groups[g].tag);
}

static void add_tags(feosm_description *d, bool first_item, const int groups[2])
{
    FEOSM_ADD(d, "%s\n    {\"regions\": ", first_item ? "" : ",");
    for (int k = 0; k < 2; k++)
        add_tag(d, k ? ", " : "[", groups[k]);
    FEOSM_ADD(d, "]");
}

static void write_json_lists(feosm_description *d)
{
    const feosm_survey *survey = &d->survey;
    FEOSM_ADD(d, ",\n  \"groups\": [");
    for (int g = 0; g < d->mesh->n_groups; g++) {
        const feosm_group *group = &d->mesh->groups[g];
        FEOSM_ADD(d, "%s\n    {\"dimension\": %d, \"tag\": %d", g ? "," : "", group->dimension,
                  group->tag);
        add_string(d, ", \"name\": ", group->name);
        FEOSM_ADD(d, ", \"elements\": %d", group->n_elements);
        add_real(d, ", \"measure\": ", group->measure);
        if (g < survey->n_regions && group->n_labels)
            add_box(d, survey->boxes[g].low, survey->boxes[g].high);
        FEOSM_ADD(d, ", \"role\": \"%s\", \"entity\": %s}", feosm_described_role(d, g),
                  group->entity ? "true" : "false");
    }
    FEOSM_ADD(d, "],\n  \"joined\": [");
    for (int j = 0; j < survey->n_joints; j++) {
        add_tags(d, j == 0, survey->joints[j].group);
        add_real(d, ", \"measure\": ", survey->joints[j].measure);
        FEOSM_ADD(d, "}");
    }
    FEOSM_ADD(d, "],\n  \"unjoined\": [");
    for (int t = 0; t < survey->n_unjoined; t++) {
        const feosm_unjoined *place = &survey->unjoined[t];
        add_tags(d, t == 0,
                 (int[]){feosm_described_region(d, place->cell[0]),
                         feosm_described_region(d, place->cell[1])});
        add_point(d, ", \"near\": ", place->x);
        FEOSM_ADD(d, "}");
    }
    FEOSM_ADD(d, "]");
}

static void write_faces(feosm_description *d)
{
    FEOSM_ADD(d, ",\n  \"faces\": [");
    for (feosm_index i = 0; i < d->survey.n_faces; i++) {
        const feosm_outer_face *face = &d->survey.faces[i];
        add_tag(d,
                i ? ",\n    {\"tag\": " : "\n    {\"tag\": ", feosm_described_face_group(d, face));
        add_tag(d, ", \"region\": ", feosm_described_region(d, face->cell));
        add_real(d, ", \"measure\": ", face->measure);
        add_point(d, ", \"centre\": ", face->centre);
        if (face->flat)
            add_point(d, ", \"normal\": ", face->normal);
        else
            FEOSM_ADD(d, ", \"normal\": null");
        add_box(d, face->low, face->high);
        FEOSM_ADD(d, "}");
    }
    FEOSM_ADD(d, "]");
}

void feosm_describe_as_json(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    const feosm_quality q = feosm_mesh_rate(mesh);
    add_string(d, "{\n  \"file\": ", mesh->path);
    add_string(d, ",\n  \"format\": ", mesh->format);
    add_real(d, ",\n  \"unit\": ", mesh->unit > 0 ? mesh->unit : NAN);
    FEOSM_ADD(d,
              ",\n  \"dimension\": %d,\n  \"nodes\": %d,\n  \"corner_nodes\": %d,\n  \"cells\": %d",
              mesh->dimension, mesh->n_file_nodes, mesh->n_nodes, mesh->cells.count);
    add_real(d, ",\n  \"measure\": ", mesh->measure);
    FEOSM_ADD(d, ",\n  \"bodies\": %d,\n  \"shapes\": {", d->survey.n_bodies);
    for (int shape = 0, listed = 0; shape < FEOSM_SHAPES; shape++)
        if (q.n_cells[shape])
            FEOSM_ADD(d, "%s\"%s\": %d", listed++ ? ", " : "", feosm_shapes[shape].name,
                      q.n_cells[shape]);
    add_point(d, "},\n  \"low\": ", mesh->low);
    add_point(d, ",\n  \"high\": ", mesh->high);
    add_real(d, ",\n  \"edges\": {\"shortest\": ", q.shortest_edge);
    add_real(d, ", \"longest\": ", q.longest_edge);
    add_real(d, "},\n  \"quality\": {\"mean\": ", q.mean);
    add_real(d, ", \"worst\": ", q.worst);
    add_point(d, ", \"worst_at\": ", q.worst_at);
    add_string(d, "},\n  \"flaw\": ", mesh->flaw);
    write_json_lists(d);
    write_faces(d);
    FEOSM_ADD(d, "\n}\n");
}
