#include "linalg/boomeramg.h"

#if FEOSM_HAS_MPI
#include "base/room.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <math.h>

_Static_assert(sizeof(HYPRE_BigInt) == sizeof(feosm_index), "hypre must have 32-bit indices");

enum { MOST_ITERATIONS = 200 };

/* A link counts as strong from this share of a row's largest. Quadratic and flat cells give large
 * positive entries, and negative ones that only offset them: the usual share takes those for paths
 * of heat, and needs five times the cycles. */
static const double STRONG = 0.25, STRONG_IF_OFFSET = 0.7;
/* That is so where the positive entries off the diagonal add up to this share of it. Linear
 * tetrahedra have 0.1, quadratic ones 0.3, and flat prisms 1. */
static const double OFFSET = 0.2;

/* Bounds on hypre's memory, which must be there beforehand: hypre aborts without it. */
enum { BYTES_PER_ENTRY = 48, BYTES_PER_ROW = 200, BYTES_TO_START = 4 << 20, CG_VECTORS = 5 };

/* hypre's codes for its methods. */
enum { PMIS = 8, EXTENDED_I_BY_PRODUCTS = 17 };
enum { FORWARD_SEIDEL = 13, BACKWARD_SEIDEL = 14, SYMMETRIC_SEIDEL = 8 };
enum { GOING_DOWN = 1, GOING_UP = 2 };

struct feosm_boomeramg {
    feosm_sharing *sharing;
    feosm_ranks *ranks;
    feosm_index n;
    feosm_index *number;  /* [n] hypre's number for each row */
    feosm_index range[2]; /* of the numbers that this rank owns */
    bool empty;           /* on every rank */
    double *owned;        /* [n] workspace */
    HYPRE_IJMatrix matrix;
    HYPRE_IJVector right_side, solution;
    HYPRE_Solver cycle;
};

static bool owns(const feosm_boomeramg *multigrid, feosm_index row)
{
    return multigrid->number[row] >= multigrid->range[0] &&
           multigrid->number[row] < multigrid->range[1];
}

/* hypre gathers its failures in one flag. Stopping short of a tolerance is none. */
static feosm_status check_hypre(feosm_error *err)
{
    HYPRE_Int flags = HYPRE_GetError() & ~HYPRE_ERROR_CONV;
    HYPRE_ClearAllErrors();
    if (!flags) return err->status;
    return FEOSM_SYSTEM_FAILURE(
        err, "multigrid failed (hypre's error %d); try solver.linear = \"cholmod\"", flags);
}

static feosm_status number_rows(feosm_boomeramg *multigrid, feosm_error *err)
{
    multigrid->number = FEOSM_NEW(feosm_index, multigrid->n, err);
    multigrid->owned = FEOSM_NEW(double, multigrid->n, err);
    if (err->status) return err->status;
    double most = multigrid->n;
    if (!feosm_sharing_number(multigrid->sharing, multigrid->number, multigrid->range, err))
        feosm_ranks_max(multigrid->ranks, &most, 1, err);
    multigrid->empty = most == 0;
    return err->status;
}

feosm_status feosm_boomeramg_create(feosm_index n, feosm_sharing *sharing, feosm_boomeramg **out,
                                    feosm_error *err)
{
    feosm_boomeramg *multigrid = FEOSM_NEW(feosm_boomeramg, 1, err);
    *out = NULL;
    if (!multigrid) return err->status;
    *multigrid =
        (feosm_boomeramg){.sharing = sharing, .ranks = feosm_sharing_ranks(sharing), .n = n};
    if (number_rows(multigrid, err)) {
        feosm_boomeramg_destroy(multigrid);
        return err->status;
    }
    HYPRE_Init();
    *out = multigrid;
    return FEOSM_OK;
}

static void release_hypre(feosm_boomeramg *multigrid)
{
    if (!multigrid->cycle) return;
    HYPRE_BoomerAMGDestroy(multigrid->cycle);
    HYPRE_IJVectorDestroy(multigrid->solution);
    HYPRE_IJVectorDestroy(multigrid->right_side);
    HYPRE_IJMatrixDestroy(multigrid->matrix);
    multigrid->cycle = NULL;
}

void feosm_boomeramg_destroy(feosm_boomeramg *multigrid)
{
    if (!multigrid) return;
    release_hypre(multigrid);
    feosm_free(multigrid->owned);
    feosm_free(multigrid->number);
    feosm_free(multigrid);
}

static HYPRE_ParCSRMatrix matrix_of(const feosm_boomeramg *multigrid)
{
    void *object = NULL;
    HYPRE_IJMatrixGetObject(multigrid->matrix, &object);
    return object;
}

static HYPRE_ParVector vector_of(HYPRE_IJVector vector)
{
    void *object = NULL;
    HYPRE_IJVectorGetObject(vector, &object);
    return object;
}

static HYPRE_IJVector create_vector(const feosm_boomeramg *multigrid)
{
    HYPRE_IJVector vector = NULL;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, multigrid->range[0], multigrid->range[1] - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorAssemble(vector);
    return vector;
}

/* Multigrid has no pivots to show a matrix indefinite; this is what can be seen without them. */
static feosm_status check_entries(const feosm_boomeramg *multigrid, const feosm_matrix *matrix,
                                  bool *definite, feosm_error *err)
{
    double *diagonal = multigrid->owned, faults = 0;
    for (feosm_index i = 0; i < matrix->n; i++) {
        diagonal[i] = matrix->value[feosm_matrix_find(matrix, i, i)];
        for (feosm_index k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            if (!isfinite(matrix->value[k])) faults = 1;
    }
    if (feosm_sharing_sum(multigrid->sharing, diagonal, err)) return err->status;
    for (feosm_index i = 0; i < matrix->n; i++)
        if (diagonal[i] <= 0) faults = 1;
    if (!feosm_ranks_max(multigrid->ranks, &faults, 1, err)) *definite = faults == 0;
    return err->status;
}

static double choose_strength(const feosm_boomeramg *multigrid, const feosm_matrix *matrix,
                              feosm_error *err)
{
    double sums[2] = {0, matrix->n};
    for (feosm_index i = 0; i < matrix->n; i++) {
        double positive = 0, diagonal = matrix->value[feosm_matrix_find(matrix, i, i)];
        for (feosm_index k = matrix->start[i]; k < matrix->start[i + 1]; k++)
            positive += matrix->value[k] > 0 ? matrix->value[k] : 0;
        if (diagonal > 0) sums[0] += positive / diagonal - 1;
    }
    feosm_ranks_sum(multigrid->ranks, sums, 2, err);
    return sums[0] > OFFSET * sums[1] ? STRONG_IF_OFFSET : STRONG;
}

/* Hands hypre this rank's part of the sum. workspace[n] comes as zeros; it holds row lengths,
 * then columns. */
static void copy_matrix(feosm_boomeramg *multigrid, const feosm_matrix *matrix,
                        feosm_index *workspace)
{
    const feosm_index first = multigrid->range[0], last = multigrid->range[1] - 1;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, first, last, first, last, &multigrid->matrix);
    HYPRE_IJMatrixSetObjectType(multigrid->matrix, HYPRE_PARCSR);
    for (feosm_index i = 0; i < matrix->n; i++)
        if (owns(multigrid, i))
            workspace[multigrid->number[i] - first] = matrix->start[i + 1] - matrix->start[i];
    HYPRE_IJMatrixSetRowSizes(multigrid->matrix, workspace);
    HYPRE_IJMatrixInitialize(multigrid->matrix);
    for (feosm_index i = 0; i < matrix->n; i++) {
        HYPRE_Int length = matrix->start[i + 1] - matrix->start[i];
        for (feosm_index k = 0; k < length; k++)
            workspace[k] = multigrid->number[matrix->column[matrix->start[i] + k]];
        HYPRE_IJMatrixAddToValues(multigrid->matrix, 1, &length, multigrid->number + i, workspace,
                                  matrix->value + matrix->start[i]);
    }
    HYPRE_IJMatrixAssemble(multigrid->matrix);
}

/* One symmetric V-cycle from a zero start, as conjugate gradients need. */
static HYPRE_Solver create_cycle(double strength)
{
    HYPRE_Solver cycle = NULL;
    HYPRE_BoomerAMGCreate(&cycle);
    HYPRE_BoomerAMGSetMaxIter(cycle, 1);
    HYPRE_BoomerAMGSetTol(cycle, 0);
    HYPRE_BoomerAMGSetCoarsenType(cycle, PMIS);
    HYPRE_BoomerAMGSetInterpType(cycle, EXTENDED_I_BY_PRODUCTS);
    HYPRE_BoomerAMGSetPMaxElmts(cycle, 4);
    HYPRE_BoomerAMGSetStrongThreshold(cycle, strength);
    HYPRE_BoomerAMGSetRelaxType(cycle, SYMMETRIC_SEIDEL); /* where coarsening ends early */
    HYPRE_BoomerAMGSetCycleRelaxType(cycle, FORWARD_SEIDEL, GOING_DOWN);
    HYPRE_BoomerAMGSetCycleRelaxType(cycle, BACKWARD_SEIDEL, GOING_UP);
    /* Smaller coarse levels save memory and messages for a few more cycles. */
    HYPRE_BoomerAMGSetAggNumLevels(cycle, 1);
    HYPRE_BoomerAMGSetAggPMaxElmts(cycle, 4);
    return cycle;
}

feosm_status feosm_boomeramg_setup(feosm_boomeramg *multigrid, const feosm_matrix *matrix,
                                   bool *definite, feosm_error *err)
{
    release_hypre(multigrid);
    *definite = multigrid->empty;
    if (multigrid->empty || check_entries(multigrid, matrix, definite, err) || !*definite)
        return err->status;
    const size_t n = (size_t)matrix->n, n_entries = n ? (size_t)matrix->start[n] : 0;
    double strength = choose_strength(multigrid, matrix, err);
    feosm_index *workspace = FEOSM_NEW(feosm_index, n, err);
    feosm_room_check(BYTES_TO_START + BYTES_PER_ROW * n + BYTES_PER_ENTRY * n_entries, "multigrid",
                     err);
    if (!feosm_ranks_agree(multigrid->ranks, err) && workspace) {
        HYPRE_ClearAllErrors();
        copy_matrix(multigrid, matrix, workspace);
        multigrid->right_side = create_vector(multigrid);
        multigrid->solution = create_vector(multigrid);
        multigrid->cycle = create_cycle(strength);
        HYPRE_BoomerAMGSetup(multigrid->cycle, matrix_of(multigrid),
                             vector_of(multigrid->right_side), vector_of(multigrid->solution));
        check_hypre(err);
    }
    feosm_free(workspace);
    return err->status;
}

/* Stands in for the cycle's setup, which conjugate gradients would repeat. */
static HYPRE_Int keep_setup(HYPRE_Solver cycle, HYPRE_ParCSRMatrix a, HYPRE_ParVector b,
                            HYPRE_ParVector x)
{
    (void)cycle;
    (void)a;
    (void)b;
    (void)x;
    return 0;
}

static void run_hypre(const feosm_boomeramg *multigrid, double reduction)
{
    HYPRE_ParCSRMatrix a = matrix_of(multigrid);
    HYPRE_ParVector b = vector_of(multigrid->right_side), x = vector_of(multigrid->solution);
    HYPRE_ParVectorSetConstantValues(x, 0);
    if (reduction >= 1) {
        HYPRE_BoomerAMGSolve(multigrid->cycle, a, b, x);
        return;
    }
    HYPRE_Solver gradients = NULL;
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &gradients);
    HYPRE_ParCSRPCGSetTol(gradients, fmax(reduction, 1e-15));
    HYPRE_ParCSRPCGSetTwoNorm(gradients, 1);
    HYPRE_ParCSRPCGSetMaxIter(gradients, MOST_ITERATIONS);
    HYPRE_ParCSRPCGSetPrecond(gradients, HYPRE_BoomerAMGSolve, keep_setup, multigrid->cycle);
    HYPRE_ParCSRPCGSetup(gradients, a, b, x);
    HYPRE_ParCSRPCGSolve(gradients, a, b, x);
    HYPRE_ParCSRPCGDestroy(gradients);
    /* A breakdown, or a right side that is not finite, shows in the caller's next residual. */
    HYPRE_ClearError(HYPRE_ERROR_GENERIC);
}

feosm_status feosm_boomeramg_solve(feosm_boomeramg *multigrid, double *x, double reduction,
                                   feosm_error *err)
{
    if (multigrid->empty) return err->status;
    const feosm_index first = multigrid->range[0], n_owned = multigrid->range[1] - first;
    if (reduction < 1) feosm_room_check(CG_VECTORS * sizeof *x * (size_t)n_owned, "multigrid", err);
    if (err->status || feosm_sharing_sum(multigrid->sharing, x, err)) return err->status;
    for (feosm_index i = 0; i < multigrid->n; i++)
        if (owns(multigrid, i)) multigrid->owned[multigrid->number[i] - first] = x[i];
    HYPRE_IJVectorSetValues(multigrid->right_side, n_owned, NULL, multigrid->owned);
    run_hypre(multigrid, reduction);
    HYPRE_IJVectorGetValues(multigrid->solution, n_owned, NULL, multigrid->owned);
    check_hypre(err);
    for (feosm_index i = 0; i < multigrid->n; i++)
        if (owns(multigrid, i)) x[i] = multigrid->owned[multigrid->number[i] - first];
    return err->status ? err->status : feosm_sharing_copy(multigrid->sharing, x, err);
}

#endif
