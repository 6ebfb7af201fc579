/* Sets of groups while a mesh is built, and the labels and groups that they become. */
#include "mesh/build/build.h"

#include <stdlib.h>

static uint64_t pair(feosm_index high, feosm_index low)
{
    return (uint64_t)high << 32 | (uint64_t)low;
}

static feosm_index smaller_set(const feosm_builder *b, feosm_index set)
{
    return (feosm_index)(feosm_keys_at(&b->sets, set) >> 32);
}

static feosm_index last_group(const feosm_builder *b, feosm_index set)
{
    return (feosm_index)(feosm_keys_at(&b->sets, set) & UINT32_MAX);
}

static feosm_index add_group(feosm_builder *b, feosm_index set, feosm_index group)
{
    feosm_index later[FEOSM_MAX_MEMBERSHIPS + 1];
    int n_later = 0, size = 0;
    for (feosm_index s = set; s > 0; s = smaller_set(b, s), size++)
        if (last_group(b, s) == group) return set;
    if (size == FEOSM_MAX_MEMBERSHIPS)
        feosm_error_set(b->err, FEOSM_ERROR_INPUT,
                        "%s: an element is in more groups than the limit of %d; remove some",
                        b->mesh->path, FEOSM_MAX_MEMBERSHIPS);
    if (b->err->status) return 0;
    for (; set > 0 && last_group(b, set) > group; set = smaller_set(b, set))
        later[n_later++] = last_group(b, set);
    later[n_later++] = group;
    while (n_later > 0 && set >= 0)
        set = feosm_keys_add(&b->sets, pair(set, later[--n_later]), b->err);
    return set < 0 ? 0 : set;
}

feosm_index feosm_build_unite(feosm_builder *b, feosm_index first, feosm_index second)
{
    if (first == second) return first;
    for (; second > 0; second = smaller_set(b, second))
        first = add_group(b, first, last_group(b, second));
    return first;
}

void feosm_build_tally(feosm_builder *b, feosm_index set, feosm_tally more)
{
    if (set == 0 ||
        feosm_reserve(&b->tallies, &b->tally_capacity, set + 1U, sizeof *b->tallies, b->err))
        return;
    while (b->n_tallies <= (size_t)set)
        b->tallies[b->n_tallies++] = (feosm_tally){0};
    b->tallies[set].count += more.count;
    b->tallies[set].measure += more.measure;
}

static void join_group(feosm_builder *b, feosm_index origin, int tag)
{
    feosm_index group =
        feosm_keys_add(&b->groups, pair(b->msh->origins[origin].dimension, tag), b->err);
    b->origin_set[origin] = add_group(b, b->origin_set[origin], group);
}

/* The file names groups, but no element is in any. */
static void explain_lost_groups(feosm_builder *b)
{
    if (b->msh->version == 2)
        feosm_error_set(&b->flaw, FEOSM_ERROR_INPUT,
                        "its physical groups have names but no elements, which is what "
                        "Mesh.SaveAll (-save_all) does to MSH 2; save it without SaveAll, or as "
                        "MSH 4.1");
    else
        feosm_tell(b->options, FEOSM_WARNING,
                   "%s names physical groups but %s, so the names cannot be used; save it again "
                   "from Gmsh",
                   b->mesh->path,
                   b->msh->has_entities ? "puts no element in them" : "has no $Entities");
}

static void let_entities_stand_in(feosm_builder *b)
{
    const feosm_msh *msh = b->msh;
    int dimension = b->mesh->dimension;
    b->entities_stand_in[dimension] = b->entities_stand_in[dimension - 1] = true;
    for (feosm_index g = 0; g < b->groups.count; g++)
        b->entities_stand_in[feosm_keys_at(&b->groups, g) >> 32] = false;
    if (b->entities_stand_in[dimension] && !b->flaw.status)
        feosm_tell(b->options, FEOSM_NOTICE,
                   "%s has no physical groups%s, so they are addressed by entity number",
                   b->mesh->path, b->groups.count ? " of cells" : " of cells or faces");
    for (feosm_index i = 0; i < msh->origin_keys.count && !b->err->status; i++)
        if (msh->origins[i].n_elements && b->entities_stand_in[msh->origins[i].dimension])
            join_group(b, i, msh->origins[i].entity);
}

feosm_status feosm_build_sets(feosm_builder *b)
{
    const feosm_msh *msh = b->msh;
    b->origin_set = FEOSM_NEW(feosm_index, msh->origin_keys.count, b->err);
    feosm_keys_add(&b->sets, UINT64_MAX, b->err);
    for (feosm_index i = 0; i < msh->origin_keys.count && !b->err->status; i++)
        for (int k = 0; k < msh->origins[i].n_tags && msh->origins[i].n_elements; k++)
            join_group(b, i, msh->physical_tags[msh->origins[i].first_tag + k]);
    if (b->err->status) return b->err->status;
    if (msh->n_names && !b->groups.count) explain_lost_groups(b);
    for (size_t i = 0; i < msh->n_names && b->groups.count; i++)
        if (msh->names[i].dimension >= 0)
            feosm_keys_add(&b->groups, pair(msh->names[i].dimension, msh->names[i].tag), b->err);
    let_entities_stand_in(b);
    return b->err->status;
}

static void name_groups(feosm_builder *b)
{
    for (size_t i = 0; i < b->msh->n_names; i++) {
        const feosm_msh_name *name = &b->msh->names[i];
        for (int d = 0; d <= 3; d++) {
            feosm_index g = feosm_keys_find(&b->groups, pair(d, name->tag));
            if (g < 0 || (name->dimension >= 0 && name->dimension != d)) continue;
            feosm_group *group = &b->mesh->groups[g];
            if (!group->name && !group->entity) group->name = feosm_string_copy(name->text, b->err);
        }
    }
    for (int g = 0; g < b->mesh->n_groups; g++)
        if (!b->mesh->groups[g].name) b->mesh->groups[g].name = feosm_string_copy("", b->err);
}

/* Turns the sets that are in use into labels, numbered as they first appear. */
static void relabel(feosm_mesh *mesh, feosm_index *labels, feosm_index count, feosm_index *label_of)
{
    for (feosm_index i = 0; i < count; i++) {
        if (label_of[labels[i]] < 0) label_of[labels[i]] = mesh->n_labels++;
        labels[i] = label_of[labels[i]];
    }
}

static void list_labels(feosm_builder *b, const feosm_index *label_of)
{
    feosm_group *groups = b->mesh->groups;
    for (feosm_index set = 1; set < b->sets.count; set++)
        for (feosm_index s = set; s > 0; s = smaller_set(b, s)) {
            feosm_group *group = &groups[last_group(b, s)];
            group->n_labels += label_of[set] >= 0;
            if ((size_t)set >= b->n_tallies) continue;
            group->n_elements += b->tallies[set].count;
            group->measure += b->tallies[set].measure;
        }
    for (int g = 0; g < b->mesh->n_groups; g++) {
        groups[g].labels = FEOSM_NEW(feosm_index, groups[g].n_labels, b->err);
        groups[g].n_labels = 0;
    }
    for (feosm_index set = 1; set < b->sets.count && !b->err->status; set++)
        for (feosm_index s = set; s > 0 && label_of[set] >= 0; s = smaller_set(b, s)) {
            feosm_group *group = &groups[last_group(b, s)];
            group->labels[group->n_labels++] = label_of[set];
        }
}

static int compare_groups(const void *left, const void *right)
{
    const feosm_group *a = left, *b = right;
    if (a->dimension != b->dimension) return b->dimension - a->dimension;
    return (a->tag > b->tag) - (a->tag < b->tag);
}

feosm_status feosm_build_groups(feosm_builder *b)
{
    feosm_mesh *mesh = b->mesh;
    feosm_index *label_of = feosm_indices_create(b->sets.count, -1, b->err);
    mesh->groups = FEOSM_NEW(feosm_group, b->groups.count, b->err);
    if (label_of && mesh->groups) {
        mesh->n_groups = b->groups.count;
        for (int g = 0; g < mesh->n_groups; g++) {
            uint64_t key = feosm_keys_at(&b->groups, g);
            mesh->groups[g] = (feosm_group){.dimension = (int)(key >> 32),
                                            .tag = (int)(key & UINT32_MAX),
                                            .entity = b->entities_stand_in[key >> 32]};
        }
        name_groups(b);
        relabel(mesh, mesh->cells.label, mesh->cells.count, label_of);
        relabel(mesh, mesh->face_label, mesh->n_faces, label_of);
        list_labels(b, label_of);
        qsort(mesh->groups, mesh->n_groups, sizeof *mesh->groups, compare_groups);
    }
    feosm_free(label_of);
    return b->err->status;
}
