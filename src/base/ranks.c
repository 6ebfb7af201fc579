#include "base/ranks.h"

#include "base/launcher.h"
#include "base/room.h"

#include <stdlib.h>
#include <string.h>

struct feosm_ranks {
    int index, count, count_here;
    bool started_mpi;
    feosm_error shared; /* the error that all ranks know of, until the next success */
    int offsets[];      /* [2 * count] workspace for an exchange */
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
#include <limits.h>
#include <math.h>
#include <mpi.h>

/* Open MPI never frees some of what it allocates as it starts and stops. It unloads its plug-ins
 * before the leak check, which then cannot tell those blocks by their origin. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define IGNORING_LEAKS(call) (__lsan_disable(), (call), __lsan_enable())
#else
#define IGNORING_LEAKS(call) (call)
#endif

/* Address space for MPI's plug-ins and threads. */
enum { MPI_BYTES = 128 << 20 };

static bool start_would_abort(void)
{
#ifdef OPEN_MPI
    return feosm_launcher_aborts_open_mpi();
#else
    return false;
#endif
}

/* Tells whether it was this call that started MPI. */
static bool start_mpi(feosm_error *err)
{
    int running = 0, finished = 0, provided = 0, result = MPI_SUCCESS;
    MPI_Initialized(&running);
    MPI_Finalized(&finished);
    if (finished)
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "MPI is needed, but has been finalised and cannot start again; finalise it "
                        "after the last solve");
    else if (!running && start_would_abort())
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "MPI is needed, but Open MPI cannot start under this srun; use srun "
                        "--mpi=pmix or mpirun, or for a process on its own unset SLURM_STEP_ID and "
                        "SLURM_STEP_NUM_TASKS");
    else if (!running && !feosm_room_check(MPI_BYTES, "MPI", err))
        IGNORING_LEAKS(result = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided));
    if (result != MPI_SUCCESS)
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "MPI did not start; check its installation");
    return !running && !err->status;
}

static void stop_mpi(void)
{
    int finished = 0;
    MPI_Finalized(&finished);
    if (!finished) IGNORING_LEAKS(MPI_Finalize());
}

feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err)
{
    feosm_error_clear(err);
    *out = NULL;
    const feosm_launch launch = feosm_launcher_read();
    if (launch.count <= 1) return FEOSM_OK;
    const bool started = start_mpi(err);
    if (err->status) return err->status;
    int count = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    if (count == 1) {
        if (started) stop_mpi();
        return FEOSM_BAD_INPUT(
            err,
            "a launcher started %ld copies (%s), but they cannot find each other, so each would "
            "solve the whole case into one folder; use the mpirun of the MPI that fe-osm was built "
            "with, or unset that variable if the copies are separate jobs",
            launch.count, launch.variable);
    }
    feosm_ranks *ranks = feosm_allocate(1, sizeof *ranks + 2 * (size_t)count * sizeof(int), err);
    if (!ranks) return err->status;
    ranks->started_mpi = started;
    ranks->count = count;
    MPI_Comm_rank(MPI_COMM_WORLD, &ranks->index);
    MPI_Comm here;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &here);
    MPI_Comm_size(here, &ranks->count_here);
    MPI_Comm_free(&here);
    *out = ranks;
    return FEOSM_OK;
}

void feosm_ranks_stop(feosm_ranks *ranks)
{
    if (ranks && ranks->started_mpi) stop_mpi();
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

feosm_status feosm_ranks_choose(feosm_ranks *ranks, double score, void *item, size_t size,
                                feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    struct {
        double score;
        int rank;
    } best = {isnan(score) ? -INFINITY : score, ranks->index};
    MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, MPI_COMM_WORLD);
    MPI_Bcast(item, (int)size, MPI_BYTE, best.rank, MPI_COMM_WORLD);
    return FEOSM_OK;
}

/* The caller frees it. */
static MPI_Datatype item_type(size_t size)
{
    MPI_Datatype type;
    MPI_Type_contiguous((int)size, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    return type;
}

/* Lays the ranks' items end to end. Returns their count, which MPI can address only in an int. */
static size_t lay_out(const feosm_ranks *ranks, const int *counts, int *offsets, feosm_error *err)
{
    size_t total = 0;
    for (int r = 0; r < ranks->count; total += (size_t)counts[r++])
        offsets[r] = (int)total;
    if (total > INT_MAX)
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "%zu items are too many for one MPI message",
                        total);
    return total;
}

feosm_status feosm_ranks_gather(feosm_ranks *ranks, void *address, size_t *count, size_t size,
                                feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    int *counts = ranks->offsets, *offsets = counts + ranks->count, own = (int)*count;
    MPI_Allgather(&own, 1, MPI_INT, counts, 1, MPI_INT, MPI_COMM_WORLD);
    size_t total = lay_out(ranks, counts, offsets, err);
    void *mine = NULL, *all = err->status ? NULL : feosm_allocate(total, size, err);
    if (feosm_ranks_agree(ranks, err)) {
        feosm_free(all);
        return err->status;
    }
    MPI_Datatype type = item_type(size);
    memcpy(&mine, address, sizeof mine);
    MPI_Allgatherv(mine, own, type, all, counts, offsets, type, MPI_COMM_WORLD);
    MPI_Type_free(&type);
    feosm_free(mine);
    memcpy(address, &all, sizeof all);
    *count = total;
    return FEOSM_OK;
}

feosm_status feosm_ranks_exchange(feosm_ranks *ranks, size_t size, const void *send,
                                  const int *send_counts, void *receive, const int *receive_counts,
                                  feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    int *send_at = ranks->offsets, *receive_at = ranks->offsets + ranks->count;
    lay_out(ranks, send_counts, send_at, err);
    lay_out(ranks, receive_counts, receive_at, err);
    MPI_Datatype type = item_type(size);
    MPI_Alltoallv(send, send_counts, send_at, type, receive, receive_counts, receive_at, type,
                  MPI_COMM_WORLD);
    MPI_Type_free(&type);
    return FEOSM_OK;
}

feosm_status feosm_ranks_announce(feosm_ranks *ranks, const int *send_counts, int *receive_counts,
                                  feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    MPI_Alltoall(send_counts, 1, MPI_INT, receive_counts, 1, MPI_INT, MPI_COMM_WORLD);
    lay_out(ranks, receive_counts, ranks->offsets, err);
    return err->status;
}

feosm_status feosm_ranks_swap(feosm_ranks *ranks, const int sides[2], const void *const sent[2],
                              const size_t sent_size[2], void *const received[2],
                              const size_t received_size[2], feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    for (int to = 0, from = 1; to < 2; to++, from--) {
        size_t out = sides[to] < 0 ? 0 : sent_size[to];
        size_t in = sides[from] < 0 ? 0 : received_size[from];
        for (size_t done = 0; done < out || done < in; done += PIECE) {
            bool sends = done < out, receives = done < in;
            MPI_Sendrecv(sends ? (const char *)sent[to] + done : NULL, sends ? piece(done, out) : 0,
                         MPI_BYTE, sends ? sides[to] : MPI_PROC_NULL, to,
                         receives ? (char *)received[from] + done : NULL,
                         receives ? piece(done, in) : 0, MPI_BYTE,
                         receives ? sides[from] : MPI_PROC_NULL, to, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
        }
    }
    return FEOSM_OK;
}

#else

feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err)
{
    feosm_error_clear(err);
    *out = NULL;
    if (feosm_launcher_read().count <= 1) return FEOSM_OK;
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

feosm_status feosm_ranks_choose(feosm_ranks *ranks, double score, void *item, size_t size,
                                feosm_error *err)
{
    (void)score, (void)item, (void)size;
    return feosm_ranks_agree(ranks, err);
}

feosm_status feosm_ranks_gather(feosm_ranks *ranks, void *address, size_t *count, size_t size,
                                feosm_error *err)
{
    (void)address, (void)count, (void)size;
    return feosm_ranks_agree(ranks, err);
}

feosm_status feosm_ranks_exchange(feosm_ranks *ranks, size_t size, const void *send,
                                  const int *send_counts, void *receive, const int *receive_counts,
                                  feosm_error *err)
{
    (void)size, (void)send, (void)send_counts, (void)receive, (void)receive_counts;
    return feosm_ranks_agree(ranks, err);
}

feosm_status feosm_ranks_announce(feosm_ranks *ranks, const int *send_counts, int *receive_counts,
                                  feosm_error *err)
{
    (void)send_counts, (void)receive_counts;
    return feosm_ranks_agree(ranks, err);
}

feosm_status feosm_ranks_swap(feosm_ranks *ranks, const int sides[2], const void *const sent[2],
                              const size_t sent_size[2], void *const received[2],
                              const size_t received_size[2], feosm_error *err)
{
    (void)sides, (void)sent, (void)sent_size, (void)received, (void)received_size;
    return feosm_ranks_agree(ranks, err);
}

#endif
