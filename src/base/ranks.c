#include "base/ranks.h"

#include "base/room.h"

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

static feosm_status start_mpi(feosm_error *err)
{
    int running = 0, finished = 0, provided = 0, result = 0;
    MPI_Finalized(&finished);
    if (finished)
        return FEOSM_SYSTEM_FAILURE(err, "MPI is needed, but has been finalised and cannot start "
                                         "again; finalise it after the last solve");
    MPI_Initialized(&running);
    if (running || feosm_room_check(MPI_BYTES, "MPI", err)) return err->status;
    IGNORING_LEAKS(result = MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided));
    if (result == MPI_SUCCESS) return FEOSM_OK;
    return FEOSM_SYSTEM_FAILURE(err, "MPI did not start; check its installation");
}

/* A process on its own needs no daemon, network, session folder or map of the machine's devices,
 * which would take Open MPI longer than many a solve. The user's own settings prevail. */
static feosm_status start_mpi_alone(feosm_error *err)
{
    static const char *const settings[][2] = {{"OMPI_MCA_ess_singleton_isolated", "1"},
                                              {"OMPI_MCA_orte_create_session_dirs", "0"},
                                              {"OMPI_MCA_pml", "ob1"},
                                              {"OMPI_MCA_btl", "self"},
                                              {"OMPI_MCA_osc", "^ucx,rdma"},
                                              {"OMPI_MCA_coll", "self,basic,libnbc"},
                                              {"OMPI_MCA_if", "^posix_ipv4,linux_ipv6"},
                                              {"HWLOC_PLUGINS_PATH", ""},
                                              {"HWLOC_COMPONENTS", "no_os,stop"}};
    enum { COUNT = sizeof settings / sizeof *settings };
    bool ours[COUNT];
    for (int i = 0; i < COUNT; i++)
        ours[i] = !getenv(settings[i][0]) && !setenv(settings[i][0], settings[i][1], 0);
    start_mpi(err);
    for (int i = 0; i < COUNT; i++)
        if (ours[i]) unsetenv(settings[i][0]);
    return err->status;
}

static void stop_mpi(void)
{
    int finished = 0;
    MPI_Finalized(&finished);
    if (!finished) IGNORING_LEAKS(MPI_Finalize());
}

feosm_status feosm_ranks_need_mpi(feosm_error *err)
{
    int started = 0;
    MPI_Initialized(&started);
    feosm_status status = started || launched_ranks() > 1 ? start_mpi(err) : start_mpi_alone(err);
    if (!status && !started) atexit(stop_mpi);
    return status;
}

feosm_status feosm_ranks_start(feosm_ranks **out, feosm_error *err)
{
    feosm_error_clear(err);
    *out = NULL;
    if (launched_ranks() <= 1) return FEOSM_OK;
    int running = 0, count = 0;
    MPI_Initialized(&running);
    if (start_mpi(err)) return err->status;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    feosm_ranks *ranks = feosm_allocate(1, sizeof *ranks + 2 * (size_t)count * sizeof(int), err);
    if (!ranks) return err->status;
    ranks->started_mpi = !running;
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

feosm_status feosm_ranks_broadcast(feosm_ranks *ranks, int root, void *bytes, size_t size,
                                   feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    for (size_t done = 0; done < size; done += PIECE)
        MPI_Bcast((char *)bytes + done, piece(done, size), MPI_BYTE, root, MPI_COMM_WORLD);
    return FEOSM_OK;
}

feosm_status feosm_ranks_exchange(feosm_ranks *ranks, const double *send, const int *send_counts,
                                  double *receive, const int *receive_counts, feosm_error *err)
{
    if (!ranks || feosm_ranks_agree(ranks, err)) return err->status;
    int *send_at = ranks->offsets, *receive_at = ranks->offsets + ranks->count;
    for (int r = 1; r < ranks->count; r++) {
        send_at[r] = send_at[r - 1] + send_counts[r - 1];
        receive_at[r] = receive_at[r - 1] + receive_counts[r - 1];
    }
    MPI_Alltoallv(send, send_counts, send_at, MPI_DOUBLE, receive, receive_counts, receive_at,
                  MPI_DOUBLE, MPI_COMM_WORLD);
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

feosm_status feosm_ranks_exchange(feosm_ranks *ranks, const double *send, const int *send_counts,
                                  double *receive, const int *receive_counts, feosm_error *err)
{
    (void)send;
    (void)send_counts;
    (void)receive;
    (void)receive_counts;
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
