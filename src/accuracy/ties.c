#include "accuracy/ties.h"

#include "base/vector.h"
#include "model/model.h"

#include <math.h>

/* A cell is thin if its corners come this much nearer together than they lie apart. Those within
 * the second number times that nearest distance would meet. */
static const double THIN = 0.25, NEAR = 2;
/* Ties are worth seeking if this share of a sample of the cells is twice as thin as that. */
static const double WORTH_TIES = 0.005;
enum { SAMPLES = 1000 };

/* A flattening has the first corner that each corner meets, in three bits, and then the shape. */
enum { BITS = 3, SHAPE_SHIFT = BITS * FEOSM_MAX_CELL_CORNERS };

/* Fills the squares of the distances between n corners, by pair, and returns their range. */
KERNEL feosm_interval find_squares(const feosm_mesh *mesh, feosm_index cell, int n, double *squares)
{
    const feosm_index first = mesh->cells.start[cell];
    double least = INFINITY, most = 0, d[3];
    UNROLLED (int a = 1; a < n; a++)
        UNROLLED (int b = 0; b < a; b++, squares++) {
            feosm_subtract(feosm_corner_position(mesh, first + a),
                           feosm_corner_position(mesh, first + b), d);
            *squares = feosm_dot(d, d);
            least = *squares < least ? *squares : least;
            most = *squares > most ? *squares : most;
        }
    return (feosm_interval){least, most};
}

KERNEL feosm_flattening flatten(const feosm_mesh *mesh, feosm_index cell, int n)
{
    double squares[FEOSM_MAX_CELL_CORNERS * FEOSM_MAX_CELL_CORNERS / 2];
    const feosm_interval range = find_squares(mesh, cell, n, squares);
    const double reach = NEAR * NEAR * range.low;
    if (range.low > THIN * THIN * range.high) return 0;
    unsigned meets[FEOSM_MAX_CELL_CORNERS] = {0}, corners = 0;
    UNROLLED (int a = 1; a < n; a++) {
        meets[a] = (unsigned)a;
        UNROLLED (int b = 0; b < a; b++)
            meets[a] = squares[feosm_pair_index(a, b)] <= reach ? meets[b] : meets[a];
        corners |= meets[a] << BITS * a;
    }
    return corners | (unsigned)mesh->cells.shape[cell] << SHAPE_SHIFT;
}

feosm_flattening feosm_cell_flattening(const feosm_mesh *mesh, feosm_index cell)
{
    const int n = feosm_shapes[mesh->cells.shape[cell]].n_corners;
    return n == 3   ? flatten(mesh, cell, 3)
           : n == 4 ? flatten(mesh, cell, 4)
                    : flatten(mesh, cell, n);
}

double feosm_cell_elongation(const feosm_mesh *mesh, feosm_index cell)
{
    double squares[FEOSM_MAX_CELL_CORNERS * FEOSM_MAX_CELL_CORNERS / 2];
    const feosm_interval range =
        find_squares(mesh, cell, feosm_shapes[mesh->cells.shape[cell]].n_corners, squares);
    return range.high / range.low;
}

bool feosm_mesh_has_thin_cells(const feosm_mesh *mesh)
{
    const int64_t count = mesh->cells.count < SAMPLES ? mesh->cells.count : SAMPLES;
    double thin = 0;
    for (int64_t i = 0; i < count; i++)
        thin += feosm_cell_elongation(mesh, (feosm_index)(i * mesh->cells.count / count)) >=
                4 / (THIN * THIN);
    return thin >= WORTH_TIES * (double)count;
}

void feosm_ties_list(feosm_flattening flattening, feosm_ties *ties)
{
    const feosm_shape shape = flattening >> SHAPE_SHIFT;
    unsigned between[FEOSM_MAX_NODES] = {0}; /* a bit for each corner of the flat cell */
    *ties = (feosm_ties){.flattening = flattening};
    for (int a = 0, pair = 0; flattening && a < feosm_shapes[shape].n_nodes; a++) {
        const feosm_parents *parents = feosm_shape_parents(shape, a);
        for (int i = 0; i < parents->count; i++)
            between[a] |= 1U << (flattening >> BITS * parents->corners[i]) % (1U << BITS);
        for (int b = 0; b < a; b++, pair++) {
            if (between[a] != between[b]) continue;
            ties->nodes[ties->count][0] = (uint8_t)a;
            ties->nodes[ties->count++][1] = (uint8_t)b;
            ties->pairs[pair / 64] |= UINT64_C(1) << pair % 64;
        }
    }
}
