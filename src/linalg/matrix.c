#include "linalg/matrix.h"

#include "base/machine.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SLABS = 16, SHORT_ROW = 64 };

typedef struct {
    feosm_index n;
    const feosm_cliques *lists;
    int n_lists;
} couplings;

/* A range of rows, which one thread builds. */
typedef struct {
    feosm_index first, count;
    size_t *end;          /* [count + 1] where each row's cliques end */
    feosm_index *cliques; /* those that hold each row, numbered through all lists */
    feosm_index *column;
    size_t n_columns, capacity;
} row_slab;

static inline size_t clique_start(const feosm_cliques *list, feosm_index c)
{
    return list->width ? (size_t)c * (size_t)list->width : (size_t)list->start[c];
}

/* Advances each row's cursor past its cliques, and records them if there is a place to. */
static void scan_cliques(const couplings *all, const row_slab *slab, size_t *cursor)
{
    const uint32_t first = (uint32_t)slab->first, count = (uint32_t)slab->count;
    feosm_index number = 0, *cliques = slab->cliques;
    for (int l = 0; l < all->n_lists; l++) {
        const feosm_cliques list = all->lists[l];
        for (feosm_index c = 0; c < list.count; c++, number++)
            for (size_t k = clique_start(&list, c), end = clique_start(&list, c + 1); k < end;
                 k++) {
                uint32_t row = (uint32_t)list.members[k] - first;
                if (row >= count) continue;
                if (cliques) cliques[cursor[row]] = number;
                cursor[row]++;
            }
    }
}

static feosm_status list_cliques(const couplings *all, row_slab *slab, feosm_error *err)
{
    slab->end = FEOSM_NEW(size_t, slab->count + 1, err);
    if (!slab->end) return FEOSM_ERROR_SYSTEM;
    scan_cliques(all, slab, slab->end + 1);
    for (feosm_index i = 0; i < slab->count; i++)
        slab->end[i + 1] += slab->end[i];
    slab->cliques = FEOSM_NEW(feosm_index, slab->end[slab->count], err);
    if (!slab->cliques) return FEOSM_ERROR_SYSTEM;
    scan_cliques(all, slab, slab->end);
    return FEOSM_OK;
}

static int compare_indices(const void *a, const void *b)
{
    return *(const feosm_index *)a - *(const feosm_index *)b;
}

/* Counting the smaller ones takes no branches, which makes it the fastest way for a short row. */
FEOSM_VECTORISED static void sort_row(const feosm_index *from, int length, feosm_index *to)
{
    if (length > SHORT_ROW) {
        memcpy(to, from, (size_t)length * sizeof *to);
        qsort(to, (size_t)length, sizeof *to, compare_indices);
        return;
    }
    feosm_index place[SHORT_ROW];
    for (int block = 0; block < length; block += 8) {
        feosm_index smaller[8] = {0};
        for (int k = 0; k < length; k++)
#pragma omp simd
            for (int lane = 0; lane < 8; lane++)
                smaller[lane] += from[k] < from[block + lane];
        memcpy(place + block, smaller, sizeof smaller);
    }
    for (int k = 0; k < length; k++)
        to[place[k]] = from[k];
}

void feosm_indices_sort(const feosm_index *from, int length, feosm_index *to)
{
    sort_row(from, length, to);
}

/* Lists a row's columns once each. seen[j] is one more than the last row that listed j. */
static int gather_row(const couplings *all, const row_slab *slab, feosm_index i, feosm_index *seen,
                      feosm_index *found)
{
    const feosm_index row = slab->first + i;
    const uint32_t n = (uint32_t)all->n;
    const feosm_cliques *list = all->lists;
    feosm_index passed = 0;
    int length = 0;
    found[length++] = row;
    seen[row] = row + 1;
    for (size_t at = i ? slab->end[i - 1] : 0; at < slab->end[i]; at++) {
        while (slab->cliques[at] - passed >= list->count)
            passed += list++->count;
        feosm_index c = slab->cliques[at] - passed;
        for (size_t k = clique_start(list, c), end = clique_start(list, c + 1); k < end; k++) {
            feosm_index j = list->members[k];
            if ((uint32_t)j >= n) continue;
            found[length] = j;
            length += seen[j] != row + 1;
            seen[j] = row + 1;
        }
    }
    return length;
}

static void build_slab(const couplings *all, row_slab *slab, feosm_index *lengths, feosm_error *err)
{
    feosm_index *seen = FEOSM_NEW(feosm_index, all->n, err);
    feosm_index *found = FEOSM_NEW(feosm_index, (size_t)all->n + FEOSM_SORT_ROOM, err);
    if (!seen || !found || list_cliques(all, slab, err)) goto done;
    /* Enough for simplices. An array that need not grow can lie on huge pages. */
    slab->capacity = slab->end[slab->count] + 2 * (size_t)slab->count;
    slab->column = FEOSM_NEW(feosm_index, slab->capacity, err);
    if (!slab->column) goto done;
    for (feosm_index i = 0; i < slab->count; i++) {
        int length = gather_row(all, slab, i, seen, found);
        size_t needed = slab->n_columns + (size_t)length;
        if (needed > slab->capacity &&
            feosm_reserve(&slab->column, &slab->capacity, needed, sizeof *slab->column, err))
            break;
        sort_row(found, length, slab->column + slab->n_columns);
        slab->n_columns = needed;
        lengths[slab->first + i] = length;
    }
done:
    feosm_free(slab->cliques);
    feosm_free(slab->end);
    feosm_free(found);
    feosm_free(seen);
}

static feosm_status too_large(feosm_error *err)
{
    return FEOSM_SYSTEM_FAILURE(err, "a matrix has more than 2^31 entries; use a coarser mesh, "
                                     "more subdomains, or several ranks under mpirun");
}

/* Turns the row lengths in `start` into positions, and strings the slabs' columns together. */
static feosm_status join_slabs(const row_slab *slabs, int n_slabs, feosm_matrix *matrix,
                               feosm_error *err)
{
    size_t total = 0;
    for (int s = 0; s < n_slabs; s++)
        total += slabs[s].n_columns;
    if (total > FEOSM_INDEX_MAX) return too_large(err);
    matrix->column = FEOSM_NEW(feosm_index, total, err);
    if (!matrix->column) return err->status;
    for (feosm_index i = 0; i < matrix->n; i++)
        matrix->start[i + 1] += matrix->start[i];
#pragma omp parallel for if (n_slabs > 1)
    for (int s = 0; s < n_slabs; s++)
        if (slabs[s].column)
            memcpy(matrix->column + matrix->start[slabs[s].first], slabs[s].column,
                   slabs[s].n_columns * sizeof *matrix->column);
    return FEOSM_OK;
}

feosm_status feosm_matrix_pattern(feosm_index n, const feosm_cliques *lists, int n_lists,
                                  feosm_matrix *matrix, feosm_error *err)
{
    *matrix = (feosm_matrix){0};
    size_t n_cliques = 0;
    for (int l = 0; l < n_lists; l++)
        n_cliques += (size_t)lists[l].count;
    if (n_cliques > FEOSM_INDEX_MAX) return too_large(err);
    matrix->start = FEOSM_NEW(feosm_index, (size_t)n + 1, err);
    if (!matrix->start) return err->status;
    matrix->n = n;

    const couplings all = {n, lists, n_lists};
    row_slab slabs[MOST_SLABS] = {0};
    int n_slabs = n < FEOSM_PARALLEL_WORK || omp_in_parallel() ? 1 : omp_get_max_threads();
    if (n_slabs > MOST_SLABS) n_slabs = MOST_SLABS;
#pragma omp parallel for if (n_slabs > 1)
    for (int s = 0; s < n_slabs; s++) {
        row_slab slab = {.first = (feosm_index)((int64_t)n * s / n_slabs)};
        slab.count = (feosm_index)((int64_t)n * (s + 1) / n_slabs) - slab.first;
        build_slab(&all, &slab, matrix->start + 1, err);
        slabs[s] = slab;
    }
    if (err->status || join_slabs(slabs, n_slabs, matrix, err)) feosm_matrix_release(matrix);
    for (int s = 0; s < n_slabs; s++)
        feosm_free(slabs[s].column);
    return err->status;
}

void feosm_matrix_release(feosm_matrix *matrix)
{
    feosm_free(matrix->start);
    feosm_free(matrix->column);
    feosm_free(matrix->value);
    *matrix = (feosm_matrix){0};
}
