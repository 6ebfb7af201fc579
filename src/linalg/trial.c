#include "linalg/trial.h"

#include <math.h>

/* In a row of flat cells, the positive entries off the diagonal add up to more than this share of
 * it. A trial is needed if that holds for more than a few of the rows sampled. */
static const double OFFSET = 0.85, FEW = 0.003;
enum { STRIDE = 7 };
/* Of values up to 1, a sound cycle leaves errors of 1e-4 to 4e-3, and a weak one 0.3 or more. */
static const double MISSED = 1e-2;

static bool has_flat_cells(const feosm_matrix *a, feosm_ranks *ranks, feosm_error *err)
{
    double flat = 0;
    for (feosm_index i = 0; i < a->n; i += STRIDE) {
        double positive = 0;
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            positive += a->value[k] > 0 ? a->value[k] : 0;
        flat += positive > (1 + OFFSET) * a->value[feosm_matrix_find(a, i, i)];
    }
    double surplus = STRIDE * flat - FEW * a->n;
    return !feosm_ranks_sum(ranks, &surplus, 1, err) && surplus > 0;
}

/* From 0 to 1, without any pattern. */
static double scatter(feosm_index i)
{
    uint64_t bits = (uint64_t)i * 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15U;
    return 0x1p-24 * (double)(bits >> 40);
}

bool feosm_trial_begin(const feosm_matrix *matrix, feosm_sharing *sharing, feosm_trial *trial,
                       feosm_error *err)
{
    if (!has_flat_cells(matrix, feosm_sharing_ranks(sharing), err)) return false;
    double *answer = FEOSM_NEW(double, 2 * (size_t)matrix->n, err);
    for (feosm_index i = 0; answer && i < matrix->n; i++)
        answer[i] = scatter(i);
    if (feosm_ranks_agree(feosm_sharing_ranks(sharing), err) || !answer ||
        feosm_sharing_copy(sharing, answer, err)) {
        feosm_free(answer);
        return false;
    }
    *trial = (feosm_trial){sharing, matrix->n, answer, answer + matrix->n};
    for (feosm_index i = 0; i < matrix->n; i++)
        for (feosm_index k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            trial->x[i] += matrix->value[k] * answer[matrix->column[k]];
    return true;
}

bool feosm_trial_end(feosm_trial *trial, feosm_error *err)
{
    double error = 0;
    for (feosm_index i = 0; i < trial->n; i++)
        error = fmax(error, fabs(trial->x[i] - trial->answer[i]));
    feosm_free(trial->answer);
    feosm_ranks_max(feosm_sharing_ranks(trial->sharing), &error, 1, err);
    return error > MISSED;
}
