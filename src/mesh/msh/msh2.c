/* The nodes and elements of MSH 2.0 to 2.2. */
#include "mesh/msh/sections.h"

#include <inttypes.h>

/* The count that opens a section is text even in a binary file. */
static uint64_t read_count(feosm_scanner *in)
{
    in->binary = false;
    uint64_t count = feosm_scan_size(in, 4);
    in->binary = in->binary_file;
    if (in->binary) feosm_scan_line(in, NULL, 0);
    return count;
}

void feosm_read_nodes_2(feosm_reader *reader, bool parametric)
{
    feosm_scanner *in = &reader->in;
    uint64_t count = read_count(in);
    feosm_reader_expect_nodes(reader, count);
    for (; count > 0 && feosm_reader_ok(reader); count--) {
        double x[3];
        uint64_t tag = feosm_scan_size(in, 4);
        feosm_scan_reals(in, 3, x);
        feosm_reader_add_node(reader, tag, x);
        if (!parametric) continue;
        int dimension = feosm_scan_int(in);
        feosm_scan_int(in);
        if (dimension == 1 || dimension == 2) feosm_scan_reals(in, dimension, x);
    }
}

/* What the last element had, which the next one mostly has too. */
typedef struct {
    int number, n_tags, physical, entity;
    feosm_element_type type;
    feosm_index origin;
    uint64_t left; /* elements of the section */
} element_run;

static void set_type(feosm_reader *reader, element_run *run, int number)
{
    if (number == run->number && number != 0) return;
    run->number = number;
    run->origin = -1;
    feosm_reader_type(reader, number, &run->type);
}

/* Reads from an element's tags on. Those after the second tell of partitions. */
static void read_element(feosm_reader *reader, element_run *run, uint64_t tag)
{
    feosm_scanner *in = &reader->in;
    int physical = run->n_tags > 0 ? feosm_scan_int(in) : 0;
    int entity = run->n_tags > 1 ? feosm_scan_int(in) : 0;
    for (int i = 2; i < run->n_tags && feosm_reader_ok(reader); i++)
        feosm_scan_int(in);
    if (run->origin < 0 || physical != run->physical || entity != run->entity)
        run->origin = feosm_reader_origin(reader, run->type.dimension, entity, physical);
    run->physical = physical;
    run->entity = entity;
    uint64_t record[FEOSM_SCAN_BATCH];
    record[0] = tag;
    feosm_scan_sizes(in, 4, run->type.n_nodes, record + 1);
    feosm_reader_add_elements(reader, &run->type, run->origin, record, 1);
    run->left--;
}

static void read_binary_run(feosm_reader *reader, element_run *run)
{
    feosm_scanner *in = &reader->in;
    set_type(reader, run, feosm_scan_int(in));
    uint64_t count = feosm_scan_size(in, 4);
    run->n_tags = feosm_scan_int(in);
    if (count > run->left)
        feosm_scan_fail(in,
                        "a run of %" PRIu64 " elements exceeds the count of $Elements; the file is "
                        "damaged, so save it again",
                        count);
    for (; count > 0 && feosm_reader_ok(reader); count--)
        read_element(reader, run, feosm_scan_size(in, 4));
}

void feosm_read_elements_2(feosm_reader *reader)
{
    feosm_scanner *in = &reader->in;
    element_run run = {.left = read_count(in)};
    while (run.left > 0 && feosm_reader_ok(reader)) {
        if (in->binary) {
            read_binary_run(reader, &run);
            continue;
        }
        uint64_t tag = feosm_scan_size(in, 4);
        set_type(reader, &run, feosm_scan_int(in));
        run.n_tags = feosm_scan_int(in);
        read_element(reader, &run, tag);
    }
}
