#include "model/groups.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

feosm_group_name feosm_group_name_of(const feosm_group *group)
{
    feosm_group_name name;
    if (group->name[0])
        snprintf(name.text, sizeof name.text, "%s", group->name);
    else
        snprintf(name.text, sizeof name.text, "%d", group->tag);
    return name;
}

bool feosm_group_number(const char *name, int *tag)
{
    char *end = NULL;
    long number = strtol(name, &end, 10);
    *tag = (int)number;
    return end != name && *end == '\0' && *tag == number;
}

const feosm_group *feosm_group_find(const feosm_mesh *mesh, int dimension, const char *name)
{
    int tag = 0;
    bool is_number = feosm_group_number(name, &tag);
    const feosm_group *numbered = NULL;
    for (int g = 0; g < mesh->n_groups; g++) {
        const feosm_group *group = &mesh->groups[g];
        if (group->dimension != dimension) continue;
        if (name[0] && !strcmp(group->name, name)) return group;
        if (is_number && group->tag == tag) numbered = group;
    }
    return numbered;
}

static const char *const KINDS[] = {"Point", "Curve", "Surface", "Volume"};

feosm_group_hint feosm_group_hint_of(const feosm_mesh *mesh, int dimension, const char *wrong,
                                     feosm_error *err)
{
    feosm_group_hint hint = {""};
    feosm_group_name *names = FEOSM_NEW(feosm_group_name, mesh->n_groups, err);
    const char **choices = FEOSM_NEW(const char *, mesh->n_groups, err);
    size_t count = 0;
    for (int g = 0; names && choices && g < mesh->n_groups; g++) {
        names[g] = feosm_group_name_of(&mesh->groups[g]);
        if (mesh->groups[g].dimension == dimension) choices[count++] = names[g].text;
    }
    if (!err->status) feosm_name_hint(wrong, choices, count, hint.text, sizeof hint.text);
    feosm_free(choices);
    feosm_free(names);
    return hint;
}

static void report_unknown(const feosm_mesh *mesh, int dimension, const feosm_reference *reference,
                           const char *role, feosm_error *err)
{
    bool of_faces = dimension == mesh->dimension - 1;
    feosm_group_hint hint = feosm_group_hint_of(mesh, dimension, reference->name, err);
    if (mesh->cad && of_faces)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s \"%s\" is not a face of %s, whose faces have only numbers; %s, or "
                        "take a number from `fe-osm inspect`",
                        reference->where, role, reference->name, mesh->path,
                        strcmp(role, "contact")
                            ? "choose them with where = \"z < 1e-6\" or the like"
                            : "add between = [\"one solid\", \"another\"]");
    else if (mesh->cad)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s \"%s\" is not in %s (%s); give a solid's name, its number or a "
                        "pattern such as \"fin*\"",
                        reference->where, role, reference->name, mesh->path, hint.text);
    else
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s \"%s\" is not in %s (%s); it must name a Physical %s%s",
                        reference->where, role, reference->name, mesh->path, hint.text,
                        KINDS[dimension], strcmp(role, "boundary") ? "" : ", or have a `where`");
}

feosm_group *feosm_group_add(feosm_mesh *mesh, int dimension, const char *name, feosm_error *err)
{
    size_t capacity = (size_t)mesh->n_groups;
    int at = 0, tag = 1;
    for (; at < mesh->n_groups && mesh->groups[at].dimension >= dimension && !err->status; at++) {
        feosm_group *other = &mesh->groups[at];
        if (other->dimension != dimension) continue;
        tag = other->tag < INT_MAX ? other->tag + 1 : INT_MAX;
        char *renamed =
            strcmp(other->name, name) ? NULL : feosm_string_format(err, "%s #%d", name, other->tag);
        if (!renamed) continue;
        feosm_free(other->name);
        other->name = renamed;
    }
    if (err->status ||
        feosm_reserve(&mesh->groups, &capacity, capacity + 1, sizeof *mesh->groups, err))
        return NULL;
    feosm_group *group = &mesh->groups[at];
    memmove(group + 1, group, (size_t)(mesh->n_groups++ - at) * sizeof *group);
    *group = (feosm_group){
        .dimension = dimension, .tag = tag, .name = feosm_string_copy(name, err), .chosen = true};
    return err->status ? NULL : group;
}

/* Another group of the same dimension and name, which would be left out unnoticed. */
static const feosm_group *namesake(const feosm_mesh *mesh, const feosm_group *group,
                                   const char *name)
{
    for (const feosm_group *other = group + 1; other < mesh->groups + mesh->n_groups; other++)
        if (other->dimension == group->dimension && !strcmp(other->name, name)) return other;
    return NULL;
}

const feosm_group *feosm_group_require(const feosm_mesh *mesh, int dimension,
                                       const feosm_reference *reference, const char *role,
                                       feosm_error *err)
{
    const feosm_group *group = feosm_group_find(mesh, dimension, reference->name);
    const feosm_group *other = group ? namesake(mesh, group, reference->name) : NULL;
    if (other)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s \"%s\" names both group %d and group %d of %s; give each by its "
                        "number",
                        reference->where, role, reference->name, group->tag, other->tag,
                        mesh->path);
    else if (group && group->n_elements > 0)
        return group;
    else if (group)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s: %s \"%s\" has no elements in %s; check what its Physical %s lists",
                        reference->where, role, reference->name, mesh->path, KINDS[dimension]);
    for (int d = 0; d <= 3 && !group && !mesh->cad; d++)
        if (feosm_group_find(mesh, d, reference->name))
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s: \"%s\" is a Physical %s in %s, but a %s of this %dD mesh must be "
                            "a Physical %s",
                            reference->where, reference->name, KINDS[d], mesh->path, role,
                            mesh->dimension, KINDS[dimension]);
    if (!err->status) report_unknown(mesh, dimension, reference, role, err);
    return NULL;
}

void feosm_sides_add(uint8_t *sides, const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++)
        for (int k = 0; k < 2; k++) {
            const feosm_facet *facet = &surface->facets[f];
            if (facet->cell[k] >= 0) sides[facet->cell[k]] |= 1U << facet->side[k];
        }
}

bool feosm_sides_meet(const uint8_t *sides, const feosm_surface *surface)
{
    for (feosm_index f = 0; f < surface->count; f++)
        if (feosm_sides_hold(sides, &surface->facets[f])) return true;
    return false;
}
