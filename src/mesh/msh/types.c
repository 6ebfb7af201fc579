/* Gmsh's types of element, and the curved sides of those of higher order. */
#include "mesh/msh/sections.h"

#include "base/vector.h"

enum { POINT_TYPE = 15, MAX_ORDER = 10 };

/* Gmsh's numbers by order: of complete elements, and of those with nodes only along their edges. */
static const struct {
    int n_edges;
    short complete[MAX_ORDER], incomplete[MAX_ORDER];
} TYPES[FEOSM_LINEAR_SHAPES] = {[FEOSM_LINE] = {1, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {0}},
                                [FEOSM_TRIANGLE] = {3,
                                                    {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
                                                    {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
                                [FEOSM_QUADRANGLE] = {4,
                                                      {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
                                                      {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
                                [FEOSM_TETRAHEDRON] = {6,
                                                       {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
                                                       {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
                                [FEOSM_HEXAHEDRON] = {12,
                                                      {5, 12, 92, 93, 94, 95, 96, 97, 98},
                                                      {0, 17, 99, 100, 101, 102, 103, 104, 105}},
                                [FEOSM_PRISM] = {9,
                                                 {6, 13, 90, 91, 106, 107, 108, 109, 110},
                                                 {0, 18, 111, 112, 113, 114, 115, 116, 117}},
                                [FEOSM_PYRAMID] = {8,
                                                   {7, 14, 118, 119, 120, 121, 122, 123, 124},
                                                   {0, 19, 125, 126, 127, 128, 129, 130, 131}}};

static int count_complete(feosm_shape shape, int order)
{
    int n = order + 1, triangle = n * (n + 1) / 2;
    return (int[]){[FEOSM_LINE] = n,
                   [FEOSM_TRIANGLE] = triangle,
                   [FEOSM_QUADRANGLE] = n * n,
                   [FEOSM_TETRAHEDRON] = triangle * (n + 2) / 3,
                   [FEOSM_HEXAHEDRON] = n * n * n,
                   [FEOSM_PRISM] = triangle * n,
                   [FEOSM_PYRAMID] = triangle * (2 * n + 1) / 3}[shape];
}

bool feosm_reader_type(feosm_reader *reader, int number, feosm_element_type *type)
{
    *type = (feosm_element_type){.n_nodes = 1};
    if (number == POINT_TYPE) return true;
    for (int order = 1; order <= MAX_ORDER && number > 0; order++)
        for (int shape = 0; shape < FEOSM_LINEAR_SHAPES; shape++) {
            bool complete = TYPES[shape].complete[order - 1] == number;
            if (!complete && TYPES[shape].incomplete[order - 1] != number) continue;
            int on_edges = feosm_shapes[shape].n_corners + TYPES[shape].n_edges * (order - 1);
            *type = (feosm_element_type){feosm_shapes[shape].dimension, shape,
                                         complete ? count_complete(shape, order) : on_edges, order};
            if (order > 1) reader->msh->higher_order = true;
            return true;
        }
    feosm_scan_fail(&reader->in,
                    "element type %d is not a point, line, triangle, quadrangle, tetrahedron, "
                    "hexahedron, prism or pyramid; mesh with those",
                    number);
    return false;
}

/* NULL, after a failure, if the file has not listed the node. */
static const double *point_of(feosm_reader *reader, const uint64_t *record, int position)
{
    feosm_index node = feosm_keys_find(&reader->msh->node_tags, record[1 + position]);
    if (node >= 0) return &reader->msh->xyz[3 * (size_t)node];
    feosm_reader_miss_node(reader, record, position);
    return NULL;
}

/* Where a node of the quadratic shape lies. An edge of odd order has none at its middle, and the
 * cubic through the nearest four stands in. */
static bool find_middle(feosm_reader *reader, const feosm_element_type *type,
                        const uint64_t *record, int node, const int *ends, double x[3])
{
    int corners = feosm_shapes[type->shape].n_corners, order = type->order;
    int middle = corners + (node - corners) * (order - 1) + order / 2 - 1;
    const int four[4] = {order == 3 ? ends[0] : middle - 1, middle, middle + 1,
                         order == 3 ? ends[1] : middle + 2};
    x[0] = x[1] = x[2] = 0;
    for (int i = order % 2 ? 0 : 1; i < (order % 2 ? 4 : 2); i++) {
        const double *point = point_of(reader, record, four[i]);
        if (!point) return false;
        double weight = order % 2 == 0 ? 1 : i % 3 ? 9.0 / 16 : -1.0 / 16;
        for (int k = 0; k < 3; k++)
            x[k] += weight * point[k];
    }
    return true;
}

void feosm_reader_add_middles(feosm_reader *reader, const feosm_element_type *type,
                              const uint64_t *record, const feosm_index *corners)
{
    feosm_msh *msh = reader->msh;
    int first = feosm_shapes[type->shape].n_corners;
    int end = type->order == 2 ? type->n_nodes : first + TYPES[type->shape].n_edges;
    for (int node = first; node < end; node++) {
        const int *parents = feosm_shape_parents(type->shape, node)->corners;
        const int count = feosm_shape_parents(type->shape, node)->count;
        double x[3], mean[3] = {0, 0, 0};
        if (!find_middle(reader, type, record, node, parents, x)) return;
        for (int i = 0; i < count; i++)
            for (int k = 0; k < 3; k++)
                mean[k] += msh->xyz[3 * (size_t)corners[parents[i]] + k] / count;
        if (feosm_distance(x, mean) <=
            FEOSM_STRAIGHT * feosm_distance(x, &msh->xyz[3 * (size_t)corners[parents[0]]]))
            continue;
        for (int i = 0; i < count / 2; i++)
            feosm_middles_add(&msh->middles,
                              feosm_edge_key(corners[parents[i]],
                                             corners[parents[feosm_opposite_parent(i, count)]]),
                              x, reader->in.err);
    }
}
