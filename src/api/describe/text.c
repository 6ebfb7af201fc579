/* Describes a mesh for a person. */
#include "api/describe/description.h"

enum { MAX_LISTED_JOINTS = 50, MAX_NAME_COLUMN = 40 };

static const char *const KINDS[] = {"point", "curve", "surface", "volume"};
static const char *const MEASURES[] = {"", "length", "area", "volume"};

static void add_region(feosm_description *d, int g)
{
    if (g < 0)
        FEOSM_ADD(d, "cells in no group");
    else if (d->mesh->groups[g].name[0])
        FEOSM_ADD(d, "\"%s\"", d->mesh->groups[g].name);
    else
        FEOSM_ADD(d, "%d", d->mesh->groups[g].tag);
}

static void write_overview(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    const feosm_quality q = feosm_mesh_rate(mesh);
    FEOSM_ADD(d, "%s: %s, %dD\n\n  nodes    %d", mesh->path, mesh->format, mesh->dimension,
              mesh->n_file_nodes);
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
        FEOSM_ADD(d, "%g%s", mesh->high[k] - mesh->low[k], k < 2 ? " x " : " mesh units, from ");
    FEOSM_ADD(d, "(%g, %g, %g)\n", mesh->low[0], mesh->low[1], mesh->low[2]);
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

static void write_groups(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    int width = 4;
    for (int g = 0; g < mesh->n_groups; g++) {
        int length = count_characters(shown_name(&mesh->groups[g]));
        if (length > width && length <= MAX_NAME_COLUMN) width = length;
    }
    FEOSM_ADD(d, "\n  %-8s %6s  %-*s %10s %12s  %s\n", "group", "number", width, "name", "elements",
              "measure", "role");
    for (int g = 0; g < mesh->n_groups; g++) {
        const feosm_group *group = &mesh->groups[g];
        int padding = width - count_characters(shown_name(group));
        FEOSM_ADD(d, "  %-8s %6d  %s%*s %10d %12.6g  %s\n", KINDS[group->dimension], group->tag,
                  shown_name(group), padding > 0 ? padding : 0, "", group->n_elements,
                  group->measure, feosm_described_role(d, g));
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
    if (survey->n_joints || survey->n_unjoined) FEOSM_ADD(d, "\nRegions that touch:\n");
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
        FEOSM_ADD(
            d, "No heat crosses where nodes are not shared. Join the bodies in Gmsh with "
               "BooleanFragments or\nCoherence, or couple them by a contact with faces = [\"a\", "
               "\"b\"].\n");
}

void feosm_describe_as_text(feosm_description *d)
{
    write_overview(d);
    write_groups(d);
    write_touching(d);
    if (d->mesh->flaw) FEOSM_ADD(d, "\nThis mesh cannot be solved on. %s\n", d->mesh->flaw);
}
