#include "linalg/frontal/front.h"

#include "base/machine.h"

#include <math.h>
#include <string.h>

enum {
    TILE = FEOSM_TILE,
    BAND = 6,         /* tiles that stay in the cache while the others pass them */
    SHARED_TILES = 48 /* a front of more is worth tasks */
};

/* A column of a tile. */
typedef double lanes[TILE];

/* Subtracts from a square the products of two tiles' first `depth` columns. The sums stay in
 * registers. */
FEOSM_KERNEL void subtract_products(const double *left, const double *right, int depth,
                                    lanes *square)
{
    lanes sum[TILE];
    for (int c = 0; c < TILE; c++)
#pragma omp simd
        for (int i = 0; i < TILE; i++)
            sum[c][i] = square[c][i];
    for (int k = 0; k < depth; k++, left += TILE, right += TILE)
#pragma GCC unroll 8
        for (int c = 0; c < TILE; c++)
#pragma omp simd
            for (int i = 0; i < TILE; i++)
                sum[c][i] -= left[i] * right[c];
    for (int c = 0; c < TILE; c++)
#pragma omp simd
        for (int i = 0; i < TILE; i++)
            square[c][i] = sum[c][i];
}

/* Eliminates the first `count` columns of a square, by the square on the diagonal above it, which
 * may be the same. */
FEOSM_KERNEL bool divide(lanes *square, lanes *pivots, int count, bool diagonal)
{
    bool definite = true;
#pragma GCC unroll 8
    for (int k = 0; k < TILE; k++) {
        if (k == count) break;
        double inverse = pivots[k][k];
        if (diagonal) {
            definite &= inverse > 0 && inverse < INFINITY;
            inverse = 1 / sqrt(inverse);
        }
        lanes column;
#pragma omp simd
        for (int i = 0; i < TILE; i++)
            column[i] = square[k][i] *= inverse;
#pragma GCC unroll 8
        for (int c = k + 1; c < TILE; c++) {
            const double factor = pivots[k][c];
#pragma omp simd
            for (int i = 0; i < TILE; i++)
                square[c][i] -= column[i] * factor;
        }
        if (diagonal) square[k][k] = inverse;
    }
    return definite;
}

/* Finishes the squares of the tiles [first, end) that lie in the columns of the tiles [left,
 * right). Those to their left, and those of the earlier tiles that hold pivots, are finished. */
FEOSM_VECTORISED_WIDE
static bool finish_squares(double *matrix, int width, int first, int end, int left, int right)
{
    bool definite = true;
    for (int s = left; s < right && s < end; s++) {
        double *above = matrix + feosm_tile_start(s);
        const int depth = TILE * s < width ? TILE * s : width;
        for (int r = first > s ? first : s; r < end; r++) {
            double *tile = matrix + feosm_tile_start(r);
            lanes *square = (lanes *)tile + TILE * s;
            subtract_products(tile, above, depth, square);
            if (depth == width) continue;
            if (r == s)
                definite &= divide(square, square, width - depth, true);
            else
                divide(square, (lanes *)above + TILE * s, width - depth, false);
        }
    }
    return definite;
}

static int band_end(int first, int end)
{
    return first + BAND < end ? first + BAND : end;
}

bool feosm_front_eliminate(const feosm_front *front, double *matrix)
{
    const int width = front->width, tiles = feosm_front_tiles(front);
    const int alone = tiles > SHARED_TILES ? (width + TILE - 1) / TILE : tiles;
    for (int r = 0; r < alone; r += BAND)
        if (!finish_squares(matrix, width, r, band_end(r, alone), 0, alone)) return false;
    for (int pass = 0; pass < 2 && alone < tiles; pass++) {
#pragma omp taskloop grainsize(2)
        for (int r = alone; r < tiles; r += BAND)
            finish_squares(matrix, width, r, band_end(r, tiles), pass * alone,
                           pass ? tiles : alone);
    }
    return true;
}

void feosm_front_pass_up(const feosm_front *front, const feosm_index *places,
                         const double *restrict matrix, double *restrict parent)
{
    const int width = front->width, height = front->height;
    for (int first = width / TILE * TILE; first < height; first += TILE) {
        const lanes *tile = (const lanes *)(matrix + feosm_tile_start(first / TILE));
        const int low = first < width ? width : first;
        const int end = first + TILE < height ? first + TILE : height;
        size_t row[TILE] = {0}; /* those past the height add their zeros to the last */
        for (int i = 0; i < TILE && low < end; i++) {
            int own = first + i < low ? low : first + i < end ? first + i : end - 1;
            row[i] = feosm_front_entry((unsigned)places[own - width], 0);
        }
        for (int j = width; j < first; j++) {
            double *column = parent + (size_t)TILE * (size_t)places[j - width];
            for (int i = 0; i < TILE; i++)
                column[row[i]] += tile[j][i];
        }
        for (int j = low; j < end; j++) {
            double *column = parent + (size_t)TILE * (size_t)places[j - width];
            for (int i = j - first; i < end - first; i++)
                column[row[i]] += tile[j][i];
        }
    }
}
