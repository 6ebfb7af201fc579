/* Stores the nodes, elements and origins that the section readers find. */
#include "mesh/msh/sections.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Like feosm_reserve, and asks for huge pages when the array grows. */
static inline void reserve(void *address, size_t *capacity, size_t needed, size_t size,
                           feosm_error *err)
{
    if (needed <= *capacity || feosm_reserve(address, capacity, needed, size, err)) return;
    void *block = NULL;
    memcpy(&block, address, sizeof block);
    feosm_memory_advise(block, *capacity * size);
}

void feosm_reader_expect_nodes(feosm_reader *reader, uint64_t count)
{
    feosm_msh *msh = reader->msh;
    size_t backed = feosm_scan_backed(&reader->in, count, reader->in.binary ? 28 : 8);
    if (count > FEOSM_MAX_FILE_NODES)
        feosm_scan_fail(&reader->in,
                        "%" PRIu64 " nodes are more than the limit of %d; use a coarser mesh, or "
                        "save the file again if it is damaged",
                        count, FEOSM_MAX_FILE_NODES);
    else
        reserve(&msh->xyz, &msh->xyz_capacity, msh->node_tags.count + backed, 3 * sizeof(double),
                reader->in.err);
}

void feosm_reader_add_node(feosm_reader *reader, uint64_t tag, const double x[3])
{
    feosm_msh *msh = reader->msh;
    feosm_index count = msh->node_tags.count;
    if (!(isfinite(x[0]) && isfinite(x[1]) && isfinite(x[2])))
        feosm_scan_fail(&reader->in, "node %" PRIu64 " is at (%g, %g, %g); mesh the model again",
                        tag, x[0], x[1], x[2]);
    if (count == FEOSM_MAX_FILE_NODES) feosm_reader_expect_nodes(reader, count + 1U);
    reserve(&msh->xyz, &msh->xyz_capacity, count + 1U, 3 * sizeof(double), reader->in.err);
    feosm_index node =
        feosm_reader_ok(reader) ? feosm_keys_add(&msh->node_tags, tag, reader->in.err) : -1;
    if (node < 0) return;
    double *stored = &msh->xyz[3 * (size_t)node];
    if (node == count)
        memcpy(stored, x, 3 * sizeof *x);
    else if (stored[0] != x[0] || stored[1] != x[1] || stored[2] != x[2])
        feosm_scan_fail(&reader->in,
                        "node %" PRIu64 " is given twice, at different places; renumber the nodes, "
                        "or merge the meshes in Gmsh",
                        tag);
}

static void reserve_elements(feosm_reader *reader, const feosm_element_type *type, size_t count)
{
    feosm_msh_elements *list = &reader->msh->elements[type->dimension];
    feosm_error *err = reader->in.err;
    size_t n_corners = list->n_corners + count * feosm_shapes[type->shape].n_nodes;
    if (n_corners > FEOSM_MAX_CORNERS) {
        feosm_scan_fail(&reader->in,
                        "the elements have more corners than the limit of %d; use a coarser mesh",
                        FEOSM_MAX_CORNERS);
        return;
    }
    reserve(&list->shape, &list->shape_capacity, list->count + count, sizeof *list->shape, err);
    reserve(&list->origin, &list->origin_capacity, list->count + count, sizeof *list->origin, err);
    reserve(&list->nodes, &list->node_capacity, n_corners, sizeof *list->nodes, err);
}

void feosm_reader_expect_elements(feosm_reader *reader, const feosm_element_type *type,
                                  uint64_t count)
{
    size_t bytes = (size_t)(type->n_nodes + 1) * (reader->in.binary ? reader->tag_width : 2);
    if (type->dimension > 0)
        reserve_elements(reader, type, feosm_scan_backed(&reader->in, count, bytes));
}

void feosm_reader_miss_node(feosm_reader *reader, const uint64_t *record, int position)
{
    feosm_scan_fail(&reader->in,
                    "element %" PRIu64 " uses node %" PRIu64
                    ", which no $Nodes before it lists; save the whole mesh again",
                    record[0], record[1 + position]);
}

/* A point whose node is missing keeps -1, as it matters only if the case names it. */
static void add_points(feosm_reader *reader, feosm_index origin, const uint64_t *records,
                       size_t count)
{
    feosm_msh_elements *list = &reader->msh->elements[0];
    size_t needed = list->count + count;
    if (needed > FEOSM_MAX_FILE_NODES) return;
    reserve(&list->origin, &list->origin_capacity, needed, sizeof *list->origin, reader->in.err);
    reserve(&list->nodes, &list->node_capacity, needed, sizeof *list->nodes, reader->in.err);
    for (size_t i = 0; i < count && feosm_reader_ok(reader); i++) {
        list->origin[list->count] = origin;
        list->nodes[list->count++] = feosm_keys_find(&reader->msh->node_tags, records[2 * i + 1]);
    }
    reader->msh->origins[origin].n_elements += (feosm_index)count;
}

void feosm_reader_add_elements(feosm_reader *reader, const feosm_element_type *type,
                               feosm_index origin, const uint64_t *records, size_t count)
{
    feosm_msh *msh = reader->msh;
    if (!feosm_reader_ok(reader) || msh->origins[origin].seam) return;
    if (type->dimension == 0) {
        add_points(reader, origin, records, count);
        return;
    }
    reserve_elements(reader, type, count);
    if (!feosm_reader_ok(reader)) return;
    feosm_msh_elements *list = &msh->elements[type->dimension];
    const feosm_keys tags = msh->node_tags;
    const int n = feosm_shapes[type->shape].n_nodes, stride = type->n_nodes + 1;
    feosm_index *nodes = list->nodes + list->n_corners, *origins = list->origin + list->count;
    for (size_t i = 0; i < count; i++, records += stride, nodes += n) {
        origins[i] = origin;
        for (int k = 0; k < n; k++) {
            nodes[k] = feosm_keys_find(&tags, records[1 + k]);
            if (nodes[k] >= 0) continue;
            feosm_reader_miss_node(reader, records, k);
            return;
        }
        if (type->order > 1) feosm_reader_add_middles(reader, type, records, nodes);
    }
    memset(list->shape + list->count, (int)type->shape, count);
    list->shapes |= 1U << type->shape;
    list->count += (feosm_index)count;
    list->n_corners += (feosm_index)count * n;
    msh->origins[origin].n_elements += (feosm_index)count;
}

feosm_index feosm_reader_origin(feosm_reader *reader, int dimension, int entity, int physical)
{
    feosm_msh *msh = reader->msh;
    feosm_index count = msh->origin_keys.count;
    uint64_t key =
        (uint64_t)dimension << 62 | (uint64_t)abs(physical) << 31 | (uint64_t)abs(entity);
    if (feosm_reserve(&msh->origins, &msh->origin_capacity, count + 1U, sizeof *msh->origins,
                      reader->in.err))
        return -1;
    feosm_index origin = feosm_keys_add(&msh->origin_keys, key, reader->in.err);
    if (origin != count) return origin;
    msh->origins[origin] = (feosm_origin){.dimension = dimension, .entity = abs(entity)};
    feosm_reader_add_physical(reader, origin, physical);
    return origin;
}

void feosm_reader_add_physical(feosm_reader *reader, feosm_index origin, int tag)
{
    feosm_msh *msh = reader->msh;
    if (tag == 0 || feosm_reserve(&msh->physical_tags, &msh->tag_capacity, msh->n_physical_tags + 1,
                                  sizeof(int), reader->in.err))
        return;
    feosm_origin *owner = &msh->origins[origin];
    if (owner->n_tags == FEOSM_MAX_MEMBERSHIPS) {
        feosm_scan_fail(&reader->in,
                        "entity %d is in more physical groups than the limit of %d; remove some",
                        owner->entity, FEOSM_MAX_MEMBERSHIPS);
        return;
    }
    if (owner->n_tags++ == 0) owner->first_tag = msh->n_physical_tags;
    msh->physical_tags[msh->n_physical_tags++] = abs(tag); /* the sign is an orientation */
}
