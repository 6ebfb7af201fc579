/* Describes a mesh for a person. */
#include "api/describe/description.h"

#include "base/vector.h"

enum { MAX_LISTED_JOINTS = 50, MAX_LISTED_FACES = 12, MAX_NAME_COLUMN = 40 };

static const char *const KINDS[] = {"point", "curve", "surface", "volume"};
static const char *const MEASURES[] = {"", "length", "area", "volume"};

static void add_region(feosm_description *d, int g)
{
    if (g < 0)
        FEOSM_ADD(d, "cells in no group");
    else if (d->mesh->groups[g].name[0] && feosm_described_has_namesake(d, g))
        FEOSM_ADD(d, "\"%s\" (%d)", d->mesh->groups[g].name, d->mesh->groups[g].tag);
    else if (d->mesh->groups[g].name[0])
        FEOSM_ADD(d, "\"%s\"", d->mesh->groups[g].name);
    else
        FEOSM_ADD(d, "%d", d->mesh->groups[g].tag);
}

static void write_overview(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    const feosm_quality q = feosm_mesh_rate(mesh);
    FEOSM_ADD(d, "%s: %s, %dD", mesh->path, mesh->format, mesh->dimension);
    if (mesh->unit > 0)
        FEOSM_ADD(d, ", drawn in units of %g m; all below is in metres", mesh->unit);
    FEOSM_ADD(d, "\n\n  nodes    %d", mesh->n_file_nodes);
    if (mesh->n_nodes != mesh->n_file_nodes)
        FEOSM_ADD(d, " (%d are corners of cells)", mesh->n_nodes);
    FEOSM_ADD(d, "\n  cells    ");
    const char *comma = "";
    for (int shape = 0; shape < FEOSM_SHAPES; shape++) {
        if (!q.n_cells[shape]) continue;
        FEOSM_ADD(d, "%s%d %s", comma, q.n_cells[shape],
                  q.n_cells[shape] == 1 ? feosm_shapes[shape].name : feosm_shapes[shape].plural);
        comma = ", ";
    }
    FEOSM_ADD(d, "\n  bodies   %d\n  size     ", d->survey.n_bodies);
    for (int k = 0; k < 3; k++)
        FEOSM_ADD(d, "%g%s", mesh->high[k] - mesh->low[k], k < 2 ? " x " : "");
    FEOSM_ADD(d, " %s, from (%g, %g, %g)\n", mesh->unit > 0 ? "m" : "mesh units", mesh->low[0],
              mesh->low[1], mesh->low[2]);
    FEOSM_ADD(d, "  %-8s %g\n", MEASURES[mesh->dimension], mesh->measure);
    FEOSM_ADD(d, "  edges    %.3g to %.3g\n", q.shortest_edge, q.longest_edge);
    FEOSM_ADD(d, "  quality  mean %.2f, worst %.2g at (%g, %g, %g); 1 is regular, 0 is flat\n",
              q.mean, q.worst, q.worst_at[0], q.worst_at[1], q.worst_at[2]);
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

static int name_width(const feosm_group *groups, int count)
{
    int width = 4;
    for (int g = 0; g < count; g++) {
        int length = count_characters(shown_name(&groups[g]));
        if (length > width && length <= MAX_NAME_COLUMN) width = length;
    }
    return width;
}

static void add_name(feosm_description *d, const feosm_group *group, int width)
{
    int padding = width - count_characters(shown_name(group));
    FEOSM_ADD(d, "%s%*s", shown_name(group), padding > 0 ? padding : 0, "");
}

/* Pads it to `width`. */
static void add_point(feosm_description *d, const double *x, int width)
{
    size_t start = d->text.length;
    double rounding = 1e-9 * feosm_distance(d->mesh->low, d->mesh->high);
    for (int k = 0; k < 3; k++)
        FEOSM_ADD(d, "%s%g", k ? ", " : "(", fabs(x[k]) > fmin(rounding, 1e-9) ? x[k] : 0);
    int padding = width - 1 - (int)(d->text.length - start);
    FEOSM_ADD(d, ")%*s", padding > 0 ? padding : 0, "");
}

static void write_solids(feosm_description *d)
{
    const feosm_group *solids = d->mesh->groups;
    int width = name_width(solids, d->survey.n_regions);
    FEOSM_ADD(d, "\n  %5s  %-*s %12s  extent\n", "solid", width, "name", "volume");
    for (int g = 0; g < d->survey.n_regions; g++) {
        FEOSM_ADD(d, "  %5d  ", solids[g].tag);
        add_name(d, &solids[g], width);
        FEOSM_ADD(d, " %12.6g  ", solids[g].measure);
        add_point(d, d->survey.boxes[g].low, 0);
        FEOSM_ADD(d, " to ");
        add_point(d, d->survey.boxes[g].high, 0);
        FEOSM_ADD(d, "\n");
    }
}

static void write_faces(feosm_description *d)
{
    const feosm_survey *survey = &d->survey;
    if (survey->n_faces == 0) return;
    FEOSM_ADD(d, "\nThe largest outside faces:\n  %6s %12s  %-36s %-14s of\n",
              d->mesh->cad ? "number" : "group", MEASURES[d->mesh->dimension - 1], "centre",
              "normal");
    for (feosm_index i = 0; i < survey->n_faces && i < MAX_LISTED_FACES; i++) {
        const feosm_outer_face *face = &survey->faces[i];
        int g = feosm_described_face_group(d, face);
        if (g < 0)
            FEOSM_ADD(d, "  %6s", "-");
        else
            FEOSM_ADD(d, "  %6d", d->mesh->groups[g].tag);
        FEOSM_ADD(d, " %12.6g  ", face->measure);
        add_point(d, face->centre, 36);
        FEOSM_ADD(d, " ");
        if (face->flat)
            add_point(d, face->normal, 14);
        else
            FEOSM_ADD(d, "%-14s", "curved");
        FEOSM_ADD(d, " ");
        add_region(d, feosm_described_region(d, face->cell));
        FEOSM_ADD(d, "\n");
    }
    if (survey->n_faces > MAX_LISTED_FACES)
        FEOSM_ADD(d, "  and %d more, which --json lists\n", survey->n_faces - MAX_LISTED_FACES);
}

static void write_groups(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    int width = name_width(mesh->groups, mesh->n_groups);
    FEOSM_ADD(d, "\n  %-8s %6s  %-*s %10s %12s  %s\n", "group", "number", width, "name", "elements",
              "measure", "role");
    for (int g = 0; g < mesh->n_groups; g++) {
        const feosm_group *group = &mesh->groups[g];
        FEOSM_ADD(d, "  %-8s %6d  ", KINDS[group->dimension], group->tag);
        add_name(d, group, width);
        FEOSM_ADD(d, " %10d %12.6g  %s\n", group->n_elements, group->measure,
                  feosm_described_role(d, g));
    }
}

static void write_pair(feosm_description *d, int first, int second)
{
    FEOSM_ADD(d, "  ");
    add_region(d, first);
    FEOSM_ADD(d, " and ");
    add_region(d, second);
}

static void write_touching(feosm_description *d)
{
    const feosm_survey *survey = &d->survey;
    if (survey->n_joints || survey->n_unjoined)
        FEOSM_ADD(d, "\n%s that touch:\n", d->mesh->cad ? "Solids" : "Regions");
    for (int j = 0; j < survey->n_joints && j < MAX_LISTED_JOINTS; j++) {
        write_pair(d, survey->joints[j].group[0], survey->joints[j].group[1]);
        FEOSM_ADD(d, ": joined, %s %g\n", MEASURES[d->mesh->dimension - 1],
                  survey->joints[j].measure);
    }
    if (survey->n_joints > MAX_LISTED_JOINTS)
        FEOSM_ADD(d, "  and %d more pairs, which --json lists\n",
                  survey->n_joints - MAX_LISTED_JOINTS);
    for (int t = 0; t < survey->n_unjoined; t++) {
        const feosm_unjoined *place = &survey->unjoined[t];
        write_pair(d, feosm_described_region(d, place->cell[0]),
                   feosm_described_region(d, place->cell[1]));
        FEOSM_ADD(d, ": not joined, near (%g, %g, %g)\n", place->x[0], place->x[1], place->x[2]);
    }
    if (survey->n_unjoined)
        FEOSM_ADD(d, "No heat crosses where nodes are not shared;\n%s.\n",
                  feosm_unjoined_remedy(d->mesh));
}

void feosm_describe_as_text(feosm_description *d)
{
    write_overview(d);
    (d->mesh->cad ? write_solids : write_groups)(d);
    write_touching(d);
    write_faces(d);
    if (d->mesh->flaw) FEOSM_ADD(d, "\nThis mesh cannot be solved on. %s\n", d->mesh->flaw);
}
