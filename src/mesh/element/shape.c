/* The tables that describe the shapes. */
#include "mesh/element/shape.h"

#include <stddef.h>

enum {
    L = FEOSM_LINE,
    T = FEOSM_TRIANGLE,
    Q = FEOSM_QUADRANGLE,
    L2 = FEOSM_LINE3,
    T2 = FEOSM_TRIANGLE6,
    Q2 = FEOSM_QUADRANGLE9
};

#define FACES(...) [FEOSM_FRONT] = __VA_ARGS__, [FEOSM_BACK] = __VA_ARGS__

/* The sides of a right-handed volume run anticlockwise, seen from outside. */
/* clang-format off */
const feosm_shape_info feosm_shapes[FEOSM_SHAPES] = {
    {"line", "lines", 1, 1, 2, 2, 0, FEOSM_LINE,
     {FACES(L)}, {FACES({0, 1})}},
    {"triangle", "triangles", 2, 1, 3, 3, 3, FEOSM_TRIANGLE,
     {L, L, L, FACES(T)}, {{0, 1}, {1, 2}, {2, 0}, FACES({0, 1, 2})}},
    {"quadrangle", "quadrangles", 2, 1, 4, 4, 4, FEOSM_QUADRANGLE,
     {L, L, L, L, FACES(Q)}, {{0, 1}, {1, 2}, {2, 3}, {3, 0}, FACES({0, 1, 2, 3})}},
    {"tetrahedron", "tetrahedra", 3, 1, 4, 4, 4, FEOSM_TETRAHEDRON,
     {T, T, T, T}, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}},
    {"hexahedron", "hexahedra", 3, 1, 8, 8, 6, FEOSM_HEXAHEDRON,
     {Q, Q, Q, Q, Q, Q}, {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}},
    {"prism", "prisms", 3, 1, 6, 6, 5, FEOSM_PRISM,
     {T, T, Q, Q, Q}, {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}},
    {"pyramid", "pyramids", 3, 1, 5, 5, 5, FEOSM_PYRAMID,
     {Q, T, T, T, T}, {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}},
    {"line", "lines", 1, 2, 3, 2, 0, FEOSM_LINE,
     {FACES(L2)}, {FACES({0, 1, 2})}},
    {"triangle", "triangles", 2, 2, 6, 3, 3, FEOSM_TRIANGLE,
     {L2, L2, L2, FACES(T2)}, {{0, 1, 3}, {1, 2, 4}, {2, 0, 5}, FACES({0, 1, 2, 3, 4, 5})}},
    {"quadrangle", "quadrangles", 2, 2, 9, 4, 4, FEOSM_QUADRANGLE,
     {L2, L2, L2, L2, FACES(Q2)}, {{0, 1, 4}, {1, 2, 5}, {2, 3, 6}, {3, 0, 7},
      FACES({0, 1, 2, 3, 4, 5, 6, 7, 8})}},
    {"tetrahedron", "tetrahedra", 3, 2, 10, 4, 4, FEOSM_TETRAHEDRON,
     {T2, T2, T2, T2}, {{0, 2, 1, 6, 5, 4}, {0, 1, 3, 4, 9, 7}, {0, 3, 2, 7, 8, 6}, {1, 2, 3, 5, 8, 9}}},
    {"hexahedron", "hexahedra", 3, 2, 27, 8, 6, FEOSM_HEXAHEDRON,
     {Q2, Q2, Q2, Q2, Q2, Q2}, {{0, 3, 2, 1, 9, 13, 11, 8, 20},
      {0, 1, 5, 4, 8, 12, 16, 10, 21},
      {0, 4, 7, 3, 10, 17, 15, 9, 22},
      {1, 2, 6, 5, 11, 14, 18, 12, 23},
      {2, 3, 7, 6, 13, 15, 19, 14, 24},
      {4, 5, 6, 7, 16, 18, 19, 17, 25}}},
    {"prism", "prisms", 3, 2, 18, 6, 5, FEOSM_PRISM,
     {T2, T2, Q2, Q2, Q2}, {{0, 2, 1, 7, 9, 6},
      {3, 4, 5, 12, 14, 13},
      {0, 1, 4, 3, 6, 10, 12, 8, 15},
      {0, 3, 5, 2, 8, 13, 11, 7, 16},
      {1, 2, 5, 4, 9, 11, 14, 10, 17}}},
    {"pyramid", "pyramids", 3, 2, 14, 5, 5, FEOSM_PYRAMID,
     {Q2, T2, T2, T2, T2}, {{0, 3, 2, 1, 6, 10, 8, 5, 13},
      {0, 1, 4, 5, 9, 7},
      {1, 2, 4, 8, 11, 9},
      {2, 3, 4, 10, 12, 11},
      {3, 0, 4, 6, 7, 12}}}};

const feosm_parents feosm_node_parents[FEOSM_LINEAR_SHAPES][FEOSM_MAX_NODES] = {
    [FEOSM_LINE] = {{1, {0}}, {1, {1}}, {2, {0, 1}}},
    [FEOSM_TRIANGLE] = {{1, {0}}, {1, {1}}, {1, {2}}, {2, {0, 1}}, {2, {1, 2}}, {2, {2, 0}}},
    [FEOSM_QUADRANGLE] = {{1, {0}}, {1, {1}}, {1, {2}}, {1, {3}}, {2, {0, 1}}, {2, {1, 2}},
        {2, {2, 3}}, {2, {3, 0}}, {4, {0, 1, 2, 3}}},
    [FEOSM_TETRAHEDRON] = {{1, {0}}, {1, {1}}, {1, {2}}, {1, {3}}, {2, {0, 1}}, {2, {1, 2}},
        {2, {2, 0}}, {2, {3, 0}}, {2, {3, 2}}, {2, {3, 1}}},
    [FEOSM_HEXAHEDRON] = {{1, {0}}, {1, {1}}, {1, {2}}, {1, {3}}, {1, {4}}, {1, {5}}, {1, {6}},
        {1, {7}}, {2, {0, 1}}, {2, {0, 3}}, {2, {0, 4}}, {2, {1, 2}}, {2, {1, 5}}, {2, {2, 3}},
        {2, {2, 6}}, {2, {3, 7}}, {2, {4, 5}}, {2, {4, 7}}, {2, {5, 6}}, {2, {6, 7}},
        {4, {0, 3, 2, 1}}, {4, {0, 1, 5, 4}}, {4, {0, 4, 7, 3}}, {4, {1, 2, 6, 5}},
        {4, {2, 3, 7, 6}}, {4, {4, 5, 6, 7}}, {8, {0, 1, 2, 3, 4, 5, 6, 7}}},
    [FEOSM_PRISM] = {{1, {0}}, {1, {1}}, {1, {2}}, {1, {3}}, {1, {4}}, {1, {5}}, {2, {0, 1}},
        {2, {0, 2}}, {2, {0, 3}}, {2, {1, 2}}, {2, {1, 4}}, {2, {2, 5}}, {2, {3, 4}}, {2, {3, 5}},
        {2, {4, 5}}, {4, {0, 1, 4, 3}}, {4, {0, 3, 5, 2}}, {4, {1, 2, 5, 4}}},
    [FEOSM_PYRAMID] = {{1, {0}}, {1, {1}}, {1, {2}}, {1, {3}}, {1, {4}}, {2, {0, 1}}, {2, {0, 3}},
        {2, {0, 4}}, {2, {1, 2}}, {2, {1, 4}}, {2, {2, 3}}, {2, {2, 4}}, {2, {3, 4}},
        {4, {0, 1, 2, 3}}},
};

static const feosm_extrusion EXTRUSIONS[3] = {
    {FEOSM_LINE3, {{0, 3, 7}, {1, 2, 5}, {4, 6, 8}}},
    {FEOSM_QUADRANGLE9, {{0, 4, 10}, {1, 5, 12}, {2, 6, 14}, {3, 7, 15}, {8, 16, 21}, {11, 18, 23},
        {13, 19, 24}, {9, 17, 22}, {20, 25, 26}}},
    {FEOSM_TRIANGLE6, {{0, 3, 8}, {1, 4, 10}, {2, 5, 11}, {6, 12, 15}, {9, 14, 17}, {7, 13, 16}}}};
/* clang-format on */

const feosm_extrusion *feosm_shape_extrusion(feosm_shape shape)
{
    return shape == FEOSM_QUADRANGLE9    ? &EXTRUSIONS[0]
           : shape == FEOSM_HEXAHEDRON27 ? &EXTRUSIONS[1]
           : shape == FEOSM_PRISM18      ? &EXTRUSIONS[2]
                                         : NULL;
}

static const uint8_t CORNERS[FEOSM_LINEAR_SHAPES][FEOSM_MAX_CELL_CORNERS][3] = {
    [FEOSM_LINE] = {{0}, {1}},
    [FEOSM_TRIANGLE] = {{0, 0}, {1, 0}, {0, 1}},
    [FEOSM_QUADRANGLE] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
    [FEOSM_TETRAHEDRON] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
    [FEOSM_HEXAHEDRON] =
        {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
    [FEOSM_PRISM] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
    [FEOSM_PYRAMID] = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}}};

void feosm_shape_node(feosm_shape shape, int node, double xi[3])
{
    feosm_shape linear = feosm_shapes[shape].linear;
    const int *corners = feosm_shape_parents(shape, node)->corners;
    int count = feosm_shape_parents(shape, node)->count;
    for (int d = 0; d < 3; d++) {
        int sum = 0;
        for (int i = 0; i < count; i++)
            sum += CORNERS[linear][corners[i]][d];
        xi[d] = (double)sum / count;
    }
    /* The apex stands for the whole top of a cube, so the edges to it are vertical. */
    for (int d = 0; d < 2 && linear == FEOSM_PYRAMID && xi[2] > 0; d++)
        xi[d] *= count;
}
