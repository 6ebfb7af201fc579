/* What the readers of the MSH versions share. Failures go to the scanner's error. */
#ifndef FEOSM_MESH_MSH_SECTIONS_H
#define FEOSM_MESH_MSH_SECTIONS_H

#include "mesh/msh/msh.h"
#include "mesh/msh/scanner.h"

typedef struct {
    feosm_scanner in;
    feosm_msh *msh;
    int size_width, tag_width; /* bytes of a binary count, and of a node's or element's tag */
} feosm_reader;

typedef struct {
    int dimension;
    feosm_shape shape; /* unless it is a point */
    int n_nodes;       /* in the file */
    int order;
} feosm_element_type;

static inline bool feosm_reader_ok(const feosm_reader *reader)
{
    return reader->in.err->status == FEOSM_OK;
}

/* Looks up Gmsh's number for a type of element. */
bool feosm_reader_type(feosm_reader *reader, int number, feosm_element_type *type);

/* Make room for as much of what a header announces as the file can hold. */
void feosm_reader_expect_nodes(feosm_reader *reader, uint64_t count);
void feosm_reader_expect_elements(feosm_reader *reader, const feosm_element_type *type,
                                  uint64_t count);

void feosm_reader_add_node(feosm_reader *reader, uint64_t tag, const double x[3]);
/* Each of the `count` records is an element's tag, then those of its nodes. */
void feosm_reader_add_elements(feosm_reader *reader, const feosm_element_type *type,
                               feosm_index origin, const uint64_t *records, size_t count);
/* Keeps the curved sides of the element in a record, whose corners have been looked up. */
void feosm_reader_add_middles(feosm_reader *reader, const feosm_element_type *type,
                              const uint64_t *record, const feosm_index *corners);
/* Fails over a node of a record that the file has not listed. */
void feosm_reader_miss_node(feosm_reader *reader, const uint64_t *record, int position);

/* Finds or makes an origin; -1 on failure. `physical` is 0 unless the elements carry it. */
feosm_index feosm_reader_origin(feosm_reader *reader, int dimension, int entity, int physical);
/* Gives one more physical tag to the origin that got the last one, or to one that has none. */
void feosm_reader_add_physical(feosm_reader *reader, feosm_index origin, int tag);

/* For a slice. The first follows the header of $Nodes, and the second that of each of its blocks,
 * whose nodes have `size` numbers. */
void feosm_slice_begin(feosm_reader *reader, uint64_t n_nodes);
void feosm_slice_read_nodes(feosm_reader *reader, uint64_t count, size_t size);
/* Goes to the slice's part of a block of *count elements, and makes that the count. Returns the
 * bytes that follow it. */
uint64_t feosm_slice_enter_block(feosm_reader *reader, const feosm_element_type *type,
                                 feosm_index origin, uint64_t *count);

/* Each reads a section from after its first line up to its end marker. */
void feosm_read_names(feosm_reader *reader);
void feosm_read_nodes_2(feosm_reader *reader, bool parametric);
void feosm_read_elements_2(feosm_reader *reader);
void feosm_read_entities_4(feosm_reader *reader, bool partitioned);
void feosm_read_nodes_4(feosm_reader *reader);
void feosm_read_elements_4(feosm_reader *reader);

#endif
