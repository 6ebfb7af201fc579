#include "model/groups.h"

#include "base/text.h"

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

static const feosm_group *find(const feosm_mesh *mesh, int dimension, const char *name)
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

static void report_unknown(const feosm_mesh *mesh, int dimension, const feosm_reference *reference,
                           const char *role, feosm_error *err)
{
    feosm_group_name *names = FEOSM_NEW(feosm_group_name, mesh->n_groups, err);
    const char **choices = FEOSM_NEW(const char *, mesh->n_groups, err);
    if (names && choices) {
        size_t count = 0;
        for (int g = 0; g < mesh->n_groups; g++) {
            names[g] = feosm_group_name_of(&mesh->groups[g]);
            if (mesh->groups[g].dimension == dimension) choices[count++] = names[g].text;
        }
        char hint[1024];
        feosm_name_hint(reference->name, choices, count, hint, sizeof hint);
        feosm_error_set(
            err, FEOSM_ERROR_INPUT, "%s: %s \"%s\" is not in %s (%s); it must name a Physical %s",
            reference->where, role, reference->name, mesh->path, hint, KINDS[dimension]);
    }
    feosm_free(choices);
    feosm_free(names);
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
    const feosm_group *group = find(mesh, dimension, reference->name);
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
    for (int d = 0; d <= 3 && !group; d++)
        if (find(mesh, d, reference->name))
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
