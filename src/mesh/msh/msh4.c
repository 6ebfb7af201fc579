/* The entities, nodes and elements of MSH 4.0 and 4.1. */
#include "mesh/msh/sections.h"

static uint64_t read_size(feosm_reader *reader)
{
    return feosm_scan_size(&reader->in, reader->size_width);
}

/* The counts of partitions are as wide as tags. */
static void skip_ints(feosm_reader *reader, int count_width, int per_item)
{
    uint64_t count = feosm_scan_size(&reader->in, count_width);
    for (; count > 0 && feosm_reader_ok(reader); count--)
        for (int i = 0; i < per_item; i++)
            feosm_scan_int(&reader->in);
}

static void read_entity(feosm_reader *reader, int dimension, bool partitioned)
{
    feosm_scanner *in = &reader->in;
    feosm_index origin = feosm_reader_origin(reader, dimension, feosm_scan_int(in), 0);
    if (origin < 0) return;
    feosm_origin *entity = &reader->msh->origins[origin];
    entity->n_tags = 0;
    if (partitioned) {
        entity->seam = feosm_scan_int(in) > dimension;
        int parent = feosm_scan_int(in);
        if (parent > 0) entity->entity = parent;
        skip_ints(reader, reader->tag_width, 1);
    }
    double box[6];
    feosm_scan_reals(in, dimension == 0 && reader->msh->version == 41 ? 3 : 6, box);
    for (uint64_t left = read_size(reader); left > 0 && feosm_reader_ok(reader); left--) {
        int tag = feosm_scan_int(in);
        if (!entity->seam) feosm_reader_add_physical(reader, origin, tag);
    }
    if (dimension > 0) skip_ints(reader, reader->size_width, 1); /* its boundary */
}

void feosm_read_entities_4(feosm_reader *reader, bool partitioned)
{
    if (partitioned) {
        feosm_scan_size(&reader->in, reader->tag_width);
        skip_ints(reader, reader->tag_width, 2); /* ghost entities */
    }
    uint64_t counts[4];
    feosm_scan_sizes(&reader->in, reader->size_width, 4, counts);
    reader->msh->has_entities = true;
    if (counts[2] > 0) reader->msh->has_surfaces = true;
    if (counts[3] > 0) reader->msh->has_volumes = true;
    for (int dimension = 0; dimension <= 3; dimension++)
        for (uint64_t left = counts[dimension]; left > 0 && feosm_reader_ok(reader); left--)
            read_entity(reader, dimension, partitioned);
}

/* Returns the count of blocks. */
static uint64_t read_section_header(feosm_reader *reader, uint64_t *total)
{
    uint64_t numbers[4];
    feosm_scan_sizes(&reader->in, reader->size_width, reader->msh->version == 41 ? 4 : 2, numbers);
    *total = numbers[1];
    return numbers[0];
}

typedef struct {
    int dimension, entity;
    int kind; /* whether nodes are parametric; the type of elements */
    uint64_t count;
} block;

static block read_block_header(feosm_reader *reader)
{
    int first = feosm_scan_int(&reader->in), second = feosm_scan_int(&reader->in);
    block b = {.dimension = first, .entity = second, .kind = feosm_scan_int(&reader->in)};
    if (reader->msh->version == 40)
        b = (block){.dimension = second, .entity = first, .kind = b.kind};
    b.count = read_size(reader);
    if (b.dimension >= 0 && b.dimension <= 3) return b;
    feosm_scan_fail(&reader->in,
                    "a block of $%s has dimension %d; the file is damaged or its version is not "
                    "the one it states, so save it again",
                    reader->in.section, b.dimension);
    return (block){0};
}

/* How many of `left` records of `size` numbers to read at once. Text goes singly, so that a message
 * has the right line. */
static size_t batch_size(const feosm_reader *reader, uint64_t left, size_t size)
{
    size_t most = reader->in.binary ? FEOSM_SCAN_BATCH / size : 1;
    return left < most ? (size_t)left : most;
}

/* Version 4.1 gives all the tags of a block before its coordinates. Runs of them take no memory. */
static void read_tags_then_points(feosm_reader *reader, uint64_t count, size_t size)
{
    feosm_keys tags = {0};
    uint64_t batch[FEOSM_SCAN_BATCH];
    double x[FEOSM_SCAN_BATCH];
    for (uint64_t done = 0; done < count && feosm_reader_ok(reader);) {
        size_t n = batch_size(reader, count - done, 1);
        feosm_scan_sizes(&reader->in, reader->tag_width, n, batch);
        for (size_t i = 0; i < n && feosm_reader_ok(reader); i++, done++)
            if (feosm_keys_add(&tags, batch[i], reader->in.err) != (feosm_index)done)
                feosm_scan_fail(&reader->in, "node %llu is given twice; save the mesh again",
                                (unsigned long long)batch[i]);
    }
    for (uint64_t done = 0; done < count && feosm_reader_ok(reader);) {
        size_t n = batch_size(reader, count - done, size);
        feosm_scan_reals(&reader->in, n * size, x);
        for (size_t i = 0; i < n; i++, done++)
            feosm_reader_add_node(reader, feosm_keys_at(&tags, (feosm_index)done), &x[i * size]);
    }
    feosm_keys_release(&tags);
}

static void read_tagged_points(feosm_reader *reader, uint64_t count, size_t size)
{
    for (; count > 0 && feosm_reader_ok(reader); count--) {
        double x[6];
        uint64_t tag = feosm_scan_size(&reader->in, reader->tag_width);
        feosm_scan_reals(&reader->in, size, x);
        feosm_reader_add_node(reader, tag, x);
    }
}

static void read_sliced_nodes(feosm_reader *reader)
{
    uint64_t total = 0, n_blocks = read_section_header(reader, &total);
    feosm_slice_begin(reader, total);
    for (; n_blocks > 0 && feosm_reader_ok(reader); n_blocks--) {
        block b = read_block_header(reader);
        feosm_slice_read_nodes(reader, b.count, 3 + (b.kind ? b.dimension : 0));
    }
    if ((uint64_t)reader->msh->node_tags.count != total)
        feosm_scan_fail(&reader->in, "the blocks do not have the nodes that $Nodes announces");
}

void feosm_read_nodes_4(feosm_reader *reader)
{
    feosm_msh *msh = reader->msh;
    if (msh->slice.count) {
        read_sliced_nodes(reader);
        return;
    }
    uint64_t total = 0, n_blocks = read_section_header(reader, &total);
    feosm_reader_expect_nodes(reader, total);
    for (; n_blocks > 0 && feosm_reader_ok(reader); n_blocks--) {
        block b = read_block_header(reader);
        size_t size = 3 + (b.kind ? b.dimension : 0);
        (msh->version == 41 ? read_tags_then_points : read_tagged_points)(reader, b.count, size);
        if (!feosm_reserve(&msh->runs, &msh->run_capacity, msh->n_runs + 1, sizeof *msh->runs,
                           reader->in.err))
            msh->runs[msh->n_runs++] =
                (feosm_node_run){msh->node_tags.count, feosm_entity_of(b.dimension, b.entity)};
    }
}

static void read_element_block(feosm_reader *reader)
{
    feosm_element_type type;
    block b = read_block_header(reader);
    if (!feosm_reader_type(reader, b.kind, &type)) return;
    feosm_index origin = feosm_reader_origin(reader, type.dimension, b.entity, 0);
    const uint64_t beyond =
        reader->msh->slice.count ? feosm_slice_enter_block(reader, &type, origin, &b.count) : 0;
    feosm_reader_expect_elements(reader, &type, b.count);
    uint64_t records[FEOSM_SCAN_BATCH];
    size_t size = 1 + (size_t)type.n_nodes;
    while (b.count > 0 && feosm_reader_ok(reader)) {
        size_t n = batch_size(reader, b.count, size);
        feosm_scan_sizes(&reader->in, reader->tag_width, n * size, records);
        feosm_reader_add_elements(reader, &type, origin, records, n);
        b.count -= n;
    }
    feosm_scan_jump(&reader->in, beyond);
}

void feosm_read_elements_4(feosm_reader *reader)
{
    uint64_t total = 0;
    for (uint64_t left = read_section_header(reader, &total); left && feosm_reader_ok(reader);
         left--)
        read_element_block(reader);
}
