#include "linalg/multigrid/coarsest.h"

/* Row i of the factor ends up with that of D L', from the diagonal on. */
bool feosm_coarsest_factor(const feosm_sparse *a, double *factor)
{
    const size_t n = (size_t)a->n_rows;
    for (size_t i = 0; i < n; i++) {
        double *row = factor + i * n;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            row[a->column[k]] = a->value[k];
        for (size_t k = 0; k < i; k++) {
            const double *above = factor + k * n, share = above[i] / above[k];
            for (size_t j = i; j < n; j++)
                row[j] -= share * above[j];
        }
        if (!(row[i] > 0)) return false;
    }
    return true;
}

void feosm_coarsest_solve(feosm_index n, const double *factor, double *x)
{
    for (feosm_index i = 0; i < n; i++) {
        const double *row = factor + (size_t)i * (size_t)n, share = x[i] / row[i];
        for (feosm_index j = i + 1; j < n; j++)
            x[j] -= share * row[j];
    }
    for (feosm_index i = n - 1; i >= 0; i--) {
        const double *row = factor + (size_t)i * (size_t)n;
        double rest = x[i];
        for (feosm_index j = n - 1; j > i; j--)
            rest -= row[j] * x[j];
        x[i] = rest / row[i];
    }
}
