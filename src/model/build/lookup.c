#include "model/build/lookup.h"

#include "model/groups.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int compare_name(const feosm_group *group, int dimension, const char *name)
{
    return group->dimension != dimension ? group->dimension - dimension
                                         : strcasecmp(group->name, name);
}

static int compare_groups(const void *left, const void *right)
{
    const feosm_group *a = *(const feosm_group *const *)left,
                      *b = *(const feosm_group *const *)right;
    int order = compare_name(a, b->dimension, b->name);
    return order ? order : (a > b) - (a < b);
}

static int compare_tags(const void *left, const void *right)
{
    const feosm_group *a = left, *b = right;
    return a->dimension != b->dimension ? b->dimension - a->dimension
                                        : (a->tag > b->tag) - (a->tag < b->tag);
}

static int compare_indices(const void *left, const void *right)
{
    return *(const feosm_index *)left - *(const feosm_index *)right;
}

/* Each item has `each` labels in a row. */
static feosm_status sort_by_label(const feosm_index *labels, size_t count, int each,
                                  feosm_index n_labels, feosm_by_label *sorted, feosm_error *err)
{
    feosm_index *start = sorted->start = FEOSM_NEW(feosm_index, n_labels + 2U, err);
    sorted->items = FEOSM_NEW(feosm_index, count * each, err);
    if (err->status) return err->status;
    for (size_t i = 0; i < count * each; i++)
        start[labels[i] + 2]++;
    for (feosm_index label = 0; label < n_labels; label++)
        start[label + 2] += start[label + 1];
    for (size_t i = 0; i < count * each; i++)
        sorted->items[start[labels[i] + 1]++] = (feosm_index)(i / each);
    return FEOSM_OK;
}

feosm_status feosm_lookup_create(const feosm_mesh *mesh, feosm_lookup *lookup, feosm_error *err)
{
    *lookup = (feosm_lookup){.mesh = mesh};
    lookup->by_name = FEOSM_NEW(const feosm_group *, mesh->n_groups, err);
    if (!lookup->by_name) return err->status;
    for (int g = 0; g < mesh->n_groups; g++)
        lookup->by_name[g] = &mesh->groups[g];
    qsort(lookup->by_name, (size_t)mesh->n_groups, sizeof(const feosm_group *), compare_groups);
    return sort_by_label(mesh->face_label, (size_t)mesh->n_faces, 1, mesh->n_labels, &lookup->faces,
                         err);
}

void feosm_lookup_release(feosm_lookup *lookup)
{
    feosm_free(lookup->by_name);
    feosm_free(lookup->faces.start);
    feosm_free(lookup->faces.items);
    feosm_free(lookup->joints.facets);
    feosm_free(lookup->joints_by_label.start);
    feosm_free(lookup->joints_by_label.items);
}

/* Counts the groups that `same` finds no different from a name, and gives the first. */
static int find_named(const feosm_lookup *lookup, int dimension, const char *name,
                      int (*same)(const char *, const char *), const feosm_group **found)
{
    int low = 0, n_groups = lookup->mesh->n_groups, count = 0;
    for (int high = n_groups; low < high;) {
        int middle = low + (high - low) / 2;
        if (compare_name(lookup->by_name[middle], dimension, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    *found = NULL;
    for (; name[0] && low < n_groups && !compare_name(lookup->by_name[low], dimension, name); low++)
        if (!same(lookup->by_name[low]->name, name) && count++ == 0) *found = lookup->by_name[low];
    return count;
}

const feosm_group *feosm_lookup_find_any_case(const feosm_lookup *lookup, int dimension,
                                              const char *name)
{
    const feosm_group *group = NULL;
    find_named(lookup, dimension, name, strcasecmp, &group);
    return group;
}

const feosm_group *feosm_lookup_find(const feosm_lookup *lookup, int dimension, const char *name)
{
    const feosm_group *group = NULL;
    feosm_group numbered = {.dimension = dimension};
    if (find_named(lookup, dimension, name, strcmp, &group) ||
        !feosm_group_number(name, &numbered.tag))
        return group;
    return bsearch(&numbered, lookup->mesh->groups, (size_t)lookup->mesh->n_groups, sizeof numbered,
                   compare_tags);
}

const feosm_group *feosm_lookup_require(const feosm_lookup *lookup, int dimension,
                                        const feosm_reference *reference, const char *role,
                                        feosm_error *err)
{
    const feosm_group *group = feosm_lookup_find(lookup, dimension, reference->name), *first = NULL;
    if (group && group->n_elements > 0 &&
        find_named(lookup, dimension, reference->name, strcmp, &first) < 2)
        return group;
    return feosm_group_require(lookup->mesh, dimension, reference, role, err);
}

static size_t count_items(const feosm_by_label *sorted, const feosm_group *group)
{
    size_t count = 0;
    for (const feosm_index *label = group->labels; label < group->labels + group->n_labels; label++)
        count += (size_t)(sorted->start[*label + 1] - sorted->start[*label]);
    return count;
}

/* Copies the facets that have a label of the group, once each and in their order. */
static feosm_status gather(const feosm_by_label *sorted, const feosm_facet *facets,
                           const feosm_group *group, feosm_surface *surface, feosm_error *err)
{
    size_t count = count_items(sorted, group), n = 0;
    feosm_index *positions = FEOSM_NEW(feosm_index, count, err);
    *surface = (feosm_surface){.facets = FEOSM_NEW(feosm_facet, count, err)};
    for (feosm_index i = 0; i < group->n_labels && !err->status; i++)
        for (feosm_index k = sorted->start[group->labels[i]];
             k < sorted->start[group->labels[i] + 1]; k++)
            positions[n++] = sorted->items[k];
    if (n > 0 && group->n_labels > 1) qsort(positions, n, sizeof *positions, compare_indices);
    for (size_t i = 0; i < n; i++)
        if (i == 0 || positions[i] != positions[i - 1])
            surface->facets[surface->count++] = facets[positions[i]];
    feosm_free(positions);
    return err->status;
}

feosm_status feosm_lookup_faces(const feosm_lookup *lookup, const feosm_group *group,
                                feosm_surface *surface, feosm_error *err)
{
    return gather(&lookup->faces, lookup->mesh->faces, group, surface, err);
}

static feosm_status list_joints(feosm_lookup *lookup, feosm_error *err)
{
    const feosm_mesh *mesh = lookup->mesh;
    feosm_surface *joints = &lookup->joints;
    if (feosm_mesh_list_joints(mesh, &joints->facets, &joints->count, err)) return err->status;
    feosm_index *labels = FEOSM_NEW(feosm_index, 2 * (size_t)joints->count, err);
    if (!labels) return err->status;
    for (size_t i = 0; i < 2 * (size_t)joints->count; i++)
        labels[i] = mesh->cells.label[joints->facets[i / 2].cell[i % 2]];
    sort_by_label(labels, (size_t)joints->count, 2, mesh->n_labels, &lookup->joints_by_label, err);
    feosm_free(labels);
    return err->status;
}

feosm_status feosm_lookup_joints(feosm_lookup *lookup, const feosm_group *const groups[2],
                                 feosm_surface *surface, feosm_error *err)
{
    const feosm_by_label *sorted = &lookup->joints_by_label;
    if (!lookup->joints.facets && list_joints(lookup, err)) return err->status;
    int fewer = count_items(sorted, groups[1]) < count_items(sorted, groups[0]);
    return gather(sorted, lookup->joints.facets, groups[fewer], surface, err);
}
