#include "base/ranks.h"

#include <stdlib.h>
#include <string.h>

/* The number of processes that a launcher (Open MPI, MPICH, Slurm) says it started. */
static long launched_ranks(void)
{
    const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *value = getenv(names[i]);
        if (value) return strtol(value, NULL, 10);
    }
    return 1;
}

struct feosm_ranks {
    int index, count, count_here;
    bool started_mpi;
    feosm_error shared; /* the error that all ranks know of, until the next success */
};

int feosm_ranks_index(const feosm_ranks *ranks)
{
    return ranks ? ranks->index : 0;
}

int feosm_ranks_count(const feosm_ranks *ranks)
{
    return ranks ? ranks->count : 1;
}

int feosm_ranks_count_here(const feosm_ranks *ranks)
{
    return ranks ? ranks->count_here : 1;
}

#if FEOSM_HAS_MPI
#include <mpi.h>

feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err)
{
    feosm_error_clear(err);
    *out = NULL;
    if (launched_ranks() <= 1) return FEOSM_OK;
    feosm_ranks *ranks = FEOSM_NEW(feosm_ranks, 1, err);
    if (!ranks) return err->status;
    int running = 0, provided = 0;
    MPI_Initialized(&running);
    if (!running) MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    ranks->started_mpi = !running;
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks->index);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks->count);
    MPI_Comm here;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &here);
    MPI_Comm_size(here, &ranks->count_here);
    MPI_Comm_free(&here);
    *out = ranks;
    return FEOSM_OK;
}

void feosm_ranks_stop(feosm_ranks *ranks)
{
    if (ranks && ranks->started_mpi) MPI_Finalize();
    feosm_free(ranks);
}

feosm_status feosm_ranks_agree(feosm_ranks *ranks, feosm_error *err)
{
    if (!ranks) return err->status;
    if (err->status && ranks->shared.status && !strcmp(err->message, ranks->shared.message))
        return err->status;
    int first = err->status ? ranks->index : ranks->count;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    ranks->shared.status = FEOSM_OK;
    if (first == ranks->count) return FEOSM_OK;
    MPI_Bcast(err, sizeof *err, MPI_BYTE, first, MPI_COMM_WORLD);
    ranks->shared = *err;
    return err->status;
}

/* MPI counts are ints, and a reduction takes as much memory again as it reduces. */
enum { PIECE = 1 << 18 };

static int piece(size_t done, size_t count)
{
    return count - done < PIECE ? (int)(count - done) : PIECE;
}

static feosm_status reduce(feosm_ranks *ranks, double *values, size_t count, MPI_Op operation,
                           feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    for (size_t done = 0; done < count; done += PIECE)
        MPI_Allreduce(MPI_IN_PLACE, values + done, piece(done, count), MPI_DOUBLE, operation,
                      MPI_COMM_WORLD);
    return FEOSM_OK;
}

feosm_status feosm_ranks_sum(feosm_ranks *ranks, double *values, size_t count, feosm_error *err)
{
    return reduce(ranks, values, count, MPI_SUM, err);
}

feosm_status feosm_ranks_max(feosm_ranks *ranks, double *values, size_t count, feosm_error *err)
{
    return reduce(ranks, values, count, MPI_MAX, err);
}

feosm_status feosm_ranks_broadcast(feosm_ranks *ranks, int root, void *bytes, size_t size,
                                   feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    for (size_t done = 0; done < size; done += PIECE)
        MPI_Bcast((char *)bytes + done, piece(done, size), MPI_BYTE, root, MPI_COMM_WORLD);
    return FEOSM_OK;
}

#else

feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err)
{
    feosm_error_clear(err);
    *out = NULL;
    if (launched_ranks() <= 1) return FEOSM_OK;
    return FEOSM_BAD_INPUT(err, "this build has no MPI, so each rank would solve the whole case; "
                                "run without mpirun, or build with -DFEOSM_MPI=ON");
}

void feosm_ranks_stop(feosm_ranks *ranks)
{
    feosm_free(ranks);
}

feosm_status feosm_ranks_agree(feosm_ranks *ranks, feosm_error *err)
{
    (void)ranks;
    return err->status;
}

feosm_status feosm_ranks_sum(feosm_ranks *ranks, double *values, size_t count, feosm_error *err)
{
    (void)values;
    (void)count;
    return feosm_ranks_agree(ranks, err);
}

feosm_status feosm_ranks_max(feosm_ranks *ranks, double *values, size_t count, feosm_error *err)
{
    return feosm_ranks_sum(ranks, values, count, err);
}

feosm_status feosm_ranks_broadcast(feosm_ranks *ranks, int root, void *bytes, size_t size,
                                   feosm_error *err)
{
    (void)root;
    (void)bytes;
    (void)size;
    return feosm_ranks_agree(ranks, err);
}

#endif

feosm_status feosm_ranks_gather(feosm_ranks *ranks, void *address, size_t *count, size_t size,
                                feosm_error *err)
{
    if (!ranks) return err->status;
    char *mine = NULL, *all = NULL;
    memcpy(&mine, address, sizeof mine);
    double *counts = FEOSM_NEW(double, ranks->count, err);
    if (!counts) goto done;
    counts[ranks->index] = (double)*count;
    if (feosm_ranks_sum(ranks, counts, (size_t)ranks->count, err)) goto done;
    size_t total = 0;
    for (int r = 0; r < ranks->count; r++)
        total += (size_t)counts[r];
    all = feosm_allocate(total, size, err);
    if (!all) goto done;
    char *next = all;
    for (int r = 0; r < ranks->count; r++) {
        size_t bytes = (size_t)counts[r] * size;
        if (r == ranks->index && bytes) memcpy(next, mine, bytes);
        if (feosm_ranks_broadcast(ranks, r, next, bytes, err)) goto done;
        next += bytes;
    }
    memcpy(address, &all, sizeof all);
    *count = total;
    all = mine;
done:
    feosm_free(all);
    feosm_free(counts);
    return err->status;
}
