/* Drafts a case for CAD, which has solids but no named faces. */
#include "api/describe/keys.h"

#include "base/vector.h"

#include <string.h>

enum { MAX_SUGGESTED_CONTACTS = 30 };

static void write_mesh(feosm_description *d)
{
    const feosm_mesh *mesh = d->mesh;
    feosm_draft_opening(d);
    if (mesh->unit == 0) FEOSM_ADD(d, "scale = \"unit\"\n");
    FEOSM_ADD(d, mesh->unit > 0 ? "# size = %.2g" : "# size = \"%.2g*unit\"",
              feosm_distance(mesh->low, mesh->high) / 30);
    FEOSM_ADD(d, "  # m, of the largest cells; the part spans %g x %g x %g %s\n",
              mesh->high[0] - mesh->low[0], mesh->high[1] - mesh->low[1],
              mesh->high[2] - mesh->low[2], mesh->unit > 0 ? "m" : "units");
    if (mesh->unit == 0)
        FEOSM_ADD(d, "\n[parameters]\nunit = 1  # metres in a unit of the file (0.001 for mm)\n");
}

/* The first solid with the same name, or else itself. */
static int first_namesake(const feosm_mesh *mesh, int g)
{
    int first = mesh->groups[g].name[0] ? 0 : g;
    while (strcmp(mesh->groups[first].name, mesh->groups[g].name) != 0)
        first++;
    return first;
}

static void write_materials(feosm_description *d, const int *kind)
{
    const feosm_group *solids = d->mesh->groups;
    FEOSM_ADD(d,
              "\n# A material goes by a solid's name, its number, or a pattern such as \"fin*\".");
    for (int g = 0; g < d->survey.n_regions; g++) {
        if (kind[g] != g) continue;
        int count = 0;
        double volume = 0;
        for (int other = g; other < d->survey.n_regions; other++) {
            count += kind[other] == g;
            volume += kind[other] == g ? solids[other].measure : 0;
        }
        FEOSM_ADD(d, "\n[materials.");
        feosm_draft_name(d, g, true);
        FEOSM_ADD(d, count > 1 ? "]  # %d solids" : "]  # solid %d",
                  count > 1 ? count : solids[g].tag);
        FEOSM_ADD(d, ", volume %g\nconductivity = 1  # W/(m K)\n%s", volume,
                  g ? "" : "# power = 0  # W, made inside\n");
    }
}

/* Writes the flat faces, if there are any, that lie in one side of the bounding box. */
static bool write_side(feosm_description *d, int axis, bool upper, bool active)
{
    static const char *const NAMES[3][2] = {
        {"left", "right"}, {"front", "back"}, {"bottom", "top"}};
    const feosm_mesh *mesh = d->mesh;
    const double plane = (upper ? mesh->high : mesh->low)[axis];
    const double size = feosm_distance(mesh->low, mesh->high) + fabs(plane) / 100;
    const double slack = pow(10, floor(log10(size)) - 5);
    double area = 0;
    for (const feosm_outer_face *f = d->survey.faces; f < d->survey.faces + d->survey.n_faces; f++)
        if (fabs(f->low[axis] - plane) < slack / 2 && fabs(f->high[axis] - plane) < slack / 2)
            area += f->measure;
    if (area == 0) return false;
    const char *off = active ? "" : "# ";
    FEOSM_ADD(d,
              "\n%s[boundaries.%s]  # area %g\n%swhere = \"%c%s %c %.12g\"\n%stemperature = %d\n",
              off, NAMES[axis][upper], area, off, "xyz"[axis], mesh -> unit > 0 ? "" : "/unit",
              upper ? '>' : '<', (round(plane / slack) + (upper ? -1 : 1)) * slack + 0.0, off,
              active ? 400 : 300);
    return true;
}

static void write_boundaries(feosm_description *d)
{
    feosm_draft_conditions(d);
    FEOSM_ADD(d,
              "# Its faces are those that `where` describes, in metres, or those of region = "
              "\"a solid\", or both.\n"
              "# Without either, its name is a face's number, as `fe-osm inspect` lists them.\n");
    bool any = false;
    for (int side = 0; side < 6; side++)
        any |= write_side(d, 2 - side / 2, side % 2, !any);
    FEOSM_ADD(d, "\n[boundaries.exterior]  # all of the outside that is not listed\n"
                 "convection = { h = 10, ambient = 300 }\n");
}

static bool joins_same_kinds(const feosm_joint *a, const feosm_joint *b, const int *kind)
{
    int first = kind[a->group[0]], second = kind[a->group[1]];
    return (first == kind[b->group[0]] && second == kind[b->group[1]]) ||
           (first == kind[b->group[1]] && second == kind[b->group[0]]);
}

static void write_contacts(feosm_description *d, const int *kind)
{
    const feosm_joint *joints = d->survey.joints;
    for (int j = 0, written = 0; j < d->survey.n_joints && written < MAX_SUGGESTED_CONTACTS; j++) {
        double area = 0;
        bool first = true;
        for (int other = 0; other < d->survey.n_joints && first; other++) {
            if (!joins_same_kinds(&joints[j], &joints[other], kind)) continue;
            first = other >= j;
            area += joints[other].measure;
        }
        if (!first) continue;
        if (!written)
            FEOSM_ADD(d, "\n# Solids that touch are joined perfectly, unless listed here.");
        FEOSM_ADD(d, "\n# [contacts.joint_%d]  # area %g\n# between = ", ++written, area);
        for (int k = 0; k < 2; k++) {
            FEOSM_ADD(d, "%s", k ? ", " : "[");
            feosm_draft_name(d, joints[j].group[k], false);
        }
        FEOSM_ADD(d, "]\n# resistance = 1e-4  # m2 K/W\n");
    }
}

void feosm_describe_as_cad_case(feosm_description *d)
{
    int *kind = FEOSM_NEW(int, d->survey.n_regions, d->err); /* by solid */
    if (!kind) return;
    for (int g = 0; g < d->survey.n_regions; g++)
        kind[g] = first_namesake(d->mesh, g);
    write_mesh(d);
    write_materials(d, kind);
    write_boundaries(d);
    write_contacts(d, kind);
    feosm_free(kind);
}
