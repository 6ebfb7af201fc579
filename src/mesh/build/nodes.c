/* Keeps the nodes that cells use, and numbers them along Morton's space-filling curve. */
#include "mesh/build/build.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

enum { DIGIT = 11, BUCKETS = 1 << DIGIT, CROWD = 512, MAX_DEPTH = 3 };

/* Beyond this, in metres, products of lengths could overflow. */
static const double MAX_COORDINATE = 1e30;

/* An item is a place on the curve in its high half, and a node of the file in its low half. */
static const double *point_of(const double *xyz, uint64_t item)
{
    return &xyz[3 * (item & UINT32_MAX)];
}

static void bound(const double *xyz, const uint64_t *items, size_t count, double *low, double *high)
{
    double least[3] = {HUGE_VAL, HUGE_VAL, HUGE_VAL}, most[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) {
            double x = point_of(xyz, items[i])[k];
            least[k] = x < least[k] ? x : least[k];
            most[k] = x > most[k] ? x : most[k];
        }
    memcpy(low, least, sizeof least);
    memcpy(high, most, sizeof most);
}

/* Puts one zero between each two of 16 bits. */
static uint32_t spread_by_2(uint32_t x)
{
    x = (x | x << 8) & 0x00FF00FF;
    x = (x | x << 4) & 0x0F0F0F0F;
    x = (x | x << 2) & 0x33333333;
    return (x | x << 1) & 0x55555555;
}

/* Puts two zeros between each two of 10 bits. */
static uint32_t spread_by_3(uint32_t x)
{
    x = (x | x << 16) & 0x030000FF;
    x = (x | x << 8) & 0x0300F00F;
    x = (x | x << 4) & 0x030C30C3;
    return (x | x << 2) & 0x09249249;
}

/* A flat set of points leaves out its thinnest axis. */
static void place_on_curve(const double *xyz, bool flat, const double *low, const double *high,
                           uint64_t *items, size_t count)
{
    double size = 0;
    int thinnest = 2;
    for (int k = 0; k < 3; k++) {
        size = fmax(size, high[k] - low[k]);
        if (high[k] - low[k] < high[thinnest] - low[thinnest]) thinnest = k;
    }
    double cells = size > 1e-300 ? (flat ? 2047.99 : 1023.99) / size : 0;
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < count; i++) {
        uint32_t at[3], place = 0;
        for (int k = 0; k < 3; k++)
            at[k] = (uint32_t)((point_of(xyz, items[i])[k] - low[k]) * cells);
        if (flat)
            place = spread_by_2(at[(thinnest + 1) % 3]) | spread_by_2(at[(thinnest + 2) % 3]) << 1;
        else
            place = spread_by_3(at[0]) | spread_by_3(at[1]) << 1 | spread_by_3(at[2]) << 2;
        items[i] = (uint64_t)place << 32 | (items[i] & UINT32_MAX);
    }
}

static void radix_sort(uint64_t *items, uint64_t *spare, size_t count, int n_digits)
{
    uint64_t *from = items, *to = spare;
    for (int shift = 32; shift < 32 + n_digits * DIGIT; shift += DIGIT) {
        uint32_t next[BUCKETS + 1] = {0};
        for (size_t i = 0; i < count; i++)
            next[(from[i] >> shift) % BUCKETS + 1]++;
        for (int d = 0; d < BUCKETS; d++)
            next[d + 1] += next[d];
        for (size_t i = 0; i < count; i++)
            to[next[(from[i] >> shift) % BUCKETS]++] = from[i];
        uint64_t *filled = to;
        to = from;
        from = filled;
    }
    if (from != items) memcpy(items, from, count * sizeof *items);
}

/* Where a graded mesh crowds many nodes into one place, they get a finer curve of their own. */
static void sort_along_curve(const double *xyz, bool flat, const double *low, const double *high,
                             uint64_t *items, uint64_t *spare, size_t count, int depth)
{
    place_on_curve(xyz, flat, low, high, items, count);
    radix_sort(items, spare, count, flat ? 2 : 3);
    for (size_t first = 0, end = 0; first < count && depth < MAX_DEPTH; first = end) {
        while (end < count && items[end] >> 32 == items[first] >> 32)
            end++;
        if (end - first < CROWD) continue;
        double least[3], most[3];
        bound(xyz, items + first, end - first, least, most);
        sort_along_curve(xyz, flat, least, most, items + first, spare, end - first, depth + 1);
    }
}

static feosm_status list_used_nodes(feosm_builder *b, uint64_t *items)
{
    feosm_mesh *mesh = b->mesh;
    const feosm_msh_elements cells = b->msh->elements[mesh->dimension];
    uint8_t *used = FEOSM_NEW(uint8_t, mesh->n_file_nodes, b->err);
    if (!used) return b->err->status;
    for (feosm_index corner = 0; corner < cells.n_corners; corner++)
        used[cells.nodes[corner]] = 1;
    for (feosm_index node = 0; node < mesh->n_file_nodes; node++)
        if (used[node])
            items[mesh->n_nodes++] = (uint64_t)node;
        else
            b->node_number[node] = -1;
    feosm_free(used);
    return FEOSM_OK;
}

static feosm_status set_box(feosm_builder *b, const double *low, const double *high)
{
    for (int k = 0; k < 3; k++) {
        b->mesh->low[k] = b->scale * low[k];
        b->mesh->high[k] = b->scale * high[k];
        double reach = fmax(b->scale, 1) * fmax(-low[k], high[k]);
        if (!(reach <= MAX_COORDINATE))
            return FEOSM_BAD_INPUT(b->err,
                                   "%s has a coordinate of size %g, beyond the limit of %g; check "
                                   "the mesh and its scale",
                                   b->mesh->path, reach, MAX_COORDINATE);
    }
    return FEOSM_OK;
}

feosm_status feosm_build_nodes(feosm_builder *b)
{
    feosm_mesh *mesh = b->mesh;
    const double *xyz = b->msh->xyz, scale = b->scale;
    double low[3], high[3];
    uint64_t *items = FEOSM_NEW(uint64_t, mesh->n_file_nodes, b->err);
    b->node_number = FEOSM_NEW(feosm_index, mesh->n_file_nodes, b->err);
    if (!items || !b->node_number || list_used_nodes(b, items)) goto done;
    size_t count = (size_t)mesh->n_nodes;
    bound(xyz, items, count, low, high);
    void *room = feosm_allocate(3 * count, sizeof(double), b->err); /* the sort borrows it first */
    mesh->xyz = room;
    if (!room || set_box(b, low, high)) goto done;
    for (size_t part = 0, first = 0, end = 0; part < 3; part++, first = end) {
        while (end < count && (part == 2 || items[end] < (uint64_t)b->msh->part_ends[part]))
            end++;
        sort_along_curve(xyz, mesh->dimension == 2, low, high, items + first, room, end - first, 1);
    }
#pragma omp parallel for if (count > FEOSM_PARALLEL_WORK)
    for (size_t i = 0; i < count; i++) {
        b->node_number[items[i] & UINT32_MAX] = (feosm_index)i;
        for (int k = 0; k < 3; k++)
            mesh->xyz[3 * i + k] = scale * point_of(xyz, items[i])[k];
    }
    feosm_free(b->msh->xyz);
    b->msh->xyz = NULL;
done:
    feosm_free(items);
    return b->err->status;
}
