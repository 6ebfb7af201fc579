/* Drafts a case for a mesh. It solves as it stands, with example values for the user to replace. */
#include "api/describe/keys.h"
#include "mesh/corners.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_SUGGESTED_CONTACTS = 10 };

typedef struct {
    feosm_description *out;
    const feosm_mesh *mesh;
    const feosm_survey *survey;
    bool *chosen;   /* by group: it gets a material, or a temperature */
    bool *taken;    /* by label */
    bool *fixed;    /* by node */
    bool *anchored; /* by body */
    feosm_error *err;
} draft;

#define ADD(d, ...) FEOSM_ADD((d)->out, __VA_ARGS__)

static void open_table(draft *d, const char *table, int g, bool active)
{
    const feosm_group *group = &d->mesh->groups[g];
    ADD(d, "\n%s[%s.", active ? "" : "# ", table);
    feosm_draft_name(d->out, g, true);
    ADD(d, "]  # %s %d, %s %g\n", group->entity ? "entity" : "group", group->tag,
        (const char *[]){"", "length", "area", "volume"}[group->dimension], group->measure);
}

static void write_mesh(draft *d)
{
    const feosm_mesh *mesh = d->mesh;
    feosm_draft_opening(d->out);
    ADD(d, "scale = 1  # metres in a mesh unit (0.001 for mm); the mesh spans %g x %g x %g units\n",
        mesh->high[0] - mesh->low[0], mesh->high[1] - mesh->low[1], mesh->high[2] - mesh->low[2]);
    if (mesh->dimension == 2) ADD(d, "# axisymmetric = true  # x is the radius and y the axis\n");
}

static void choose_region(draft *d, int g)
{
    const feosm_group *group = &d->mesh->groups[g];
    for (feosm_index i = 0; i < group->n_labels; i++)
        if (d->taken[group->labels[i]]) return;
    for (feosm_index i = 0; i < group->n_labels; i++)
        d->taken[group->labels[i]] = true;
    d->chosen[g] = group->n_labels > 0;
}

static int compare_sizes(const void *left, const void *right)
{
    const int64_t *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

/* Chooses groups that share no cell: the small ones if they cover the mesh, else the large ones.
 * Returns the count of cells that are left over. */
static feosm_index choose_regions(draft *d)
{
    const feosm_mesh *mesh = d->mesh;
    int64_t *by_size = FEOSM_NEW(int64_t, d->survey->n_regions, d->err);
    if (!by_size) return 0;
    for (int g = 0; g < d->survey->n_regions; g++)
        by_size[g] = (int64_t)mesh->groups[g].n_elements << 32 | g;
    qsort(by_size, (size_t)d->survey->n_regions, sizeof *by_size, compare_sizes);
    feosm_index left = mesh->cells.count;
    for (int attempt = 0; attempt < 2 && left > 0; attempt++) {
        memset(d->taken, 0, mesh->n_labels * sizeof *d->taken);
        memset(d->chosen, 0, d->survey->n_regions * sizeof *d->chosen);
        left = mesh->cells.count;
        for (int i = 0; i < d->survey->n_regions; i++) {
            int g = (int)(by_size[attempt ? d->survey->n_regions - 1 - i : i] & INT32_MAX);
            choose_region(d, g);
            if (d->chosen[g]) left -= mesh->groups[g].n_elements;
        }
    }
    feosm_free(by_size);
    return left;
}

/* Says, in the case and as a warning, what the mesh lacks. */
static void add_caution(draft *d, const char *lack)
{
    ADD(d, "\n# Before solving: %s.\n", lack);
    feosm_tell(d->out->options, FEOSM_WARNING, "%s: %s", d->mesh->path, lack);
}

static void write_materials(draft *d)
{
    if (choose_regions(d) > 0)
        add_caution(d, "the groups do not give each cell one material; put every surface (2D) or "
                       "volume (3D) in just one physical group");
    for (int g = 0, written = 0; g < d->survey->n_regions; g++) {
        if (d->mesh->groups[g].n_elements == 0) continue;
        open_table(d, "materials", g, d->chosen[g]);
        if (!d->chosen[g])
            ADD(d, "# Left out, as it shares cells with another group.\n");
        else
            ADD(d, "conductivity = 1  # W/(m K)\n%s", written++ ? "" : "# source = 0  # W/m3\n");
    }
}

typedef struct {
    bool meets_fixed, in_loose_body;
} placing;

/* Finds where a group's faces lie, and marks their nodes and bodies if it is to `fix` them. */
static placing place_faces(draft *d, const feosm_group *group, bool fix)
{
    const feosm_mesh *mesh = d->mesh;
    placing found = {0};
    memset(d->taken, 0, mesh->n_labels * sizeof *d->taken);
    for (feosm_index i = 0; i < group->n_labels; i++)
        d->taken[group->labels[i]] = true;
    for (feosm_index f = 0; f < mesh->n_faces; f++) {
        if (!d->taken[mesh->face_label[f]]) continue;
        feosm_index nodes[FEOSM_MAX_SIDE_NODES];
        int n = feosm_side_nodes(mesh, mesh->faces[f].cell[0], mesh->faces[f].side[0], nodes);
        for (int k = 0; k < n; k++) {
            found.meets_fixed |= d->fixed[nodes[k]];
            found.in_loose_body |= !d->anchored[d->survey->body[nodes[k]]];
            if (fix) d->fixed[nodes[k]] = d->anchored[d->survey->body[nodes[k]]] = true;
        }
    }
    return found;
}

/* Gives a temperature to one boundary of each body, and to at least two in all if they do not meet.
 * Groups with inner faces are a last resort. Returns whether every body got one. */
static bool choose_boundaries(draft *d)
{
    int n_chosen = 0;
    for (int inner = 0; inner < 2; inner++)
        for (int g = d->survey->n_regions; g < d->mesh->n_groups; g++) {
            if ((d->survey->n_inner[g] > 0) != inner || (!inner && !d->survey->n_outer[g]))
                continue;
            placing found = place_faces(d, &d->mesh->groups[g], false);
            if (!found.in_loose_body && (inner || n_chosen >= 2 || found.meets_fixed)) continue;
            place_faces(d, &d->mesh->groups[g], true);
            d->chosen[g] = true;
            n_chosen++;
        }
    return !memchr(d->anchored, false, d->survey->n_bodies * sizeof *d->anchored);
}

static void write_boundaries(draft *d)
{
    bool anchored = choose_boundaries(d);
    feosm_draft_conditions(d->out);
    for (int g = d->survey->n_regions, written = 0; g < d->mesh->n_groups; g++) {
        if (!d->chosen[g] && !d->survey->n_outer[g]) continue;
        open_table(d, "boundaries", g, d->chosen[g]);
        ADD(d, "%stemperature = %d\n", d->chosen[g] ? "" : "# ",
            d->chosen[g] && !written++ ? 400 : 300);
    }
    if (anchored) return;
    ADD(d,
        "\n# A body has no boundary group. \"exterior\" is all of the outside that is not listed.\n"
        "# A boundary of any other name may choose its faces, as by where = \"x < 1e-6\", in "
        "metres.\n"
        "[boundaries.exterior]\nconvection = { h = 10, ambient = 300 }\n");
}

static void write_contacts(draft *d)
{
    static const char RESISTANCE[] = "# resistance = 1e-4  # m2 K/W\n";
    const feosm_survey *survey = d->survey;
    int written = 0;
    for (int g = d->survey->n_regions; g < d->mesh->n_groups; g++) {
        if (!survey->n_inner[g] || survey->n_outer[g] || d->chosen[g]) continue;
        if (!written++) ADD(d, "\n# A joint that is not listed is perfect.\n");
        open_table(d, "contacts", g, false);
        ADD(d, "%s", RESISTANCE);
    }
    for (int j = 0; !written && j < survey->n_joints && j < MAX_SUGGESTED_CONTACTS; j++) {
        if (j == 0) ADD(d, "\n# A joint that is not listed is perfect.\n");
        ADD(d, "\n# [contacts.joint_%d]\n# between = ", j + 1);
        for (int k = 0; k < 2; k++) {
            ADD(d, "%s", k ? ", " : "[");
            feosm_draft_name(d->out, survey->joints[j].group[k], false);
        }
        ADD(d, "]\n%s", RESISTANCE);
    }
    if (survey->n_unjoined == 0) return;
    const double *x = survey->unjoined[0].x;
    ADD(d,
        "\n# Bodies touch near (%g, %g, %g) without sharing nodes, so no heat crosses there.\n"
        "# Join them in Gmsh with BooleanFragments or Coherence, or name the two boundaries:\n"
        "# [contacts.apart]\n# faces = [\"first\", \"second\"]\n%s",
        x[0], x[1], x[2], RESISTANCE);
}

static void write_case(draft *d)
{
    const feosm_mesh *mesh = d->mesh;
    d->chosen = FEOSM_NEW(bool, mesh->n_groups, d->err);
    d->taken = FEOSM_NEW(bool, mesh->n_labels, d->err);
    d->fixed = FEOSM_NEW(bool, mesh->n_nodes, d->err);
    d->anchored = FEOSM_NEW(bool, d->survey->n_bodies, d->err);
    if (d->chosen && d->taken && d->fixed && d->anchored) {
        write_mesh(d);
        write_materials(d);
        write_boundaries(d);
        write_contacts(d);
    }
    feosm_free(d->anchored);
    feosm_free(d->fixed);
    feosm_free(d->taken);
    feosm_free(d->chosen);
}

void feosm_describe_as_case(feosm_description *d)
{
    draft made = {.out = d, .mesh = d->mesh, .survey = &d->survey, .err = d->err};
    write_case(&made);
}
