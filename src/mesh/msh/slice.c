/* Reads one rank's slice of the nodes and cells of a binary MSH 4.1, and jumps over the rest. */
#include "mesh/msh/sections.h"

#include <math.h>

static void refuse(feosm_reader *reader)
{
    feosm_scan_fail(&reader->in, "this file cannot be read in slices");
}

void feosm_slice_begin(feosm_reader *reader, uint64_t n_nodes)
{
    feosm_msh *msh = reader->msh;
    feosm_msh_slice *slice = &msh->slice;
    const bool again = slice->dimension != 0;
    slice->dimension = msh->has_volumes ? 3 : 2;
    if (again || !((double)n_nodes > slice->above[slice->dimension - 2]) ||
        n_nodes > feosm_scan_backed(&reader->in, FEOSM_MAX_FILE_NODES, 28)) {
        refuse(reader);
        return;
    }
    slice->stride = (feosm_index)n_nodes / slice->count + 1;
    const double first = fmin((double)slice->index * slice->stride, (double)n_nodes);
    slice->first_node = (feosm_index)first;
    slice->n_nodes = (feosm_index)fmin((double)n_nodes - first, slice->stride);
    msh->xyz = FEOSM_NEW(double, 3 * (size_t)slice->n_nodes, reader->in.err);
    msh->node_tags.first = 1;
}

static uint64_t clamp(int64_t value, uint64_t most)
{
    return value < 0 ? 0 : (uint64_t)value < most ? (uint64_t)value : most;
}

void feosm_slice_read_nodes(feosm_reader *reader, uint64_t count, size_t size)
{
    feosm_scanner *in = &reader->in;
    feosm_msh *msh = reader->msh;
    const feosm_msh_slice *slice = &msh->slice;
    const int64_t passed = msh->node_tags.count;
    if (count > (uint64_t)((int64_t)slice->stride * slice->count - passed)) refuse(reader);
    if (!feosm_reader_ok(reader)) return;
    const uint64_t first = clamp(slice->first_node - passed, count);
    const uint64_t end = clamp(slice->first_node + slice->n_nodes - passed, count);
    feosm_scan_jump(in, first * (uint64_t)reader->tag_width);
    for (uint64_t i = first; i < end && feosm_reader_ok(reader); i++)
        if (feosm_scan_size(in, reader->tag_width) != (uint64_t)passed + i + 1) refuse(reader);
    feosm_scan_jump(in,
                    (count - end) * (uint64_t)reader->tag_width + first * size * sizeof(double));
    for (uint64_t i = first; i < end && feosm_reader_ok(reader); i++) {
        double x[6];
        feosm_scan_reals(in, size, x);
        for (int k = 0; k < 3; k++) {
            if (!isfinite(x[k])) refuse(reader);
            msh->xyz[3 * ((uint64_t)passed + i - (uint64_t)slice->first_node) + k] = x[k];
        }
    }
    feosm_scan_jump(in, (count - end) * size * sizeof(double));
    msh->node_tags.count += (feosm_index)count;
}

uint64_t feosm_slice_enter_block(feosm_reader *reader, const feosm_element_type *type,
                                 feosm_index origin, uint64_t *count)
{
    feosm_msh_slice *slice = &reader->msh->slice;
    const uint64_t all = *count,
                   bytes = (1 + (uint64_t)type->n_nodes) * (uint64_t)reader->tag_width;
    if (type->order > 1 || type->dimension > slice->dimension || all > FEOSM_MAX_CORNERS)
        refuse(reader);
    if (!feosm_reader_ok(reader) || type->dimension < slice->dimension) return 0;
    slice->n_corners += all * (uint64_t)type->n_nodes;
    if (slice->n_corners > FEOSM_MAX_CORNERS || reader->msh->origins[origin].seam) refuse(reader);
    const uint64_t first = all * (uint64_t)slice->index / (uint64_t)slice->count;
    *count = all * (slice->index + 1U) / (uint64_t)slice->count - first;
    reader->msh->origins[origin].n_elements += (feosm_index)(all - *count);
    feosm_scan_jump(&reader->in, first * bytes);
    return (all - first - *count) * bytes;
}
