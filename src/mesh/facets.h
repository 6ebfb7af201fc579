/* Finding facets by their corners. */
#ifndef FEOSM_MESH_FACETS_H
#define FEOSM_MESH_FACETS_H

#include "mesh/keys.h"
#include "mesh/mesh.h"

/* Starts as all zero but for `mesh`. */
typedef struct {
    const feosm_mesh *mesh;
    feosm_keys keys;
    feosm_facet *facets; /* [keys.count] in order of cell[0] */
    size_t capacity;
    feosm_index crowded; /* one more than a cell that is the third on some facet; else 0 */
} feosm_facet_table;

/* Enters the facets whose nodes are all marked, if `wholly`, or else those with one marked node. */
feosm_status feosm_facet_table_fill(feosm_facet_table *table, const uint8_t *marked, bool wholly,
                                    feosm_error *err);
/* The position of the facet with these nodes; -1 if there is none. */
feosm_index feosm_facet_table_find(const feosm_facet_table *table, const feosm_index *nodes,
                                   int count);
void feosm_facet_table_release(feosm_facet_table *table);

/* Toggles the hash of each side of `count` cells in sums[node] of its nodes. Inner sides come
 * twice, and so cancel. The cells' nodes lie end to end, and are hashed as id[node] unless that is
 * NULL. */
void feosm_cells_toggle_sides(feosm_index count, const uint8_t *shape, const feosm_index *nodes,
                              const feosm_index *id, uint64_t *sums);

/* Lists the facets on the outside of the mesh, in order of their cells. The caller frees them. */
feosm_status feosm_mesh_list_outside(const feosm_mesh *mesh, feosm_facet **facets,
                                     feosm_index *count, feosm_error *err);

#endif
