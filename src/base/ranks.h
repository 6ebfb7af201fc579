/* MPI. Every function accepts NULL for a single process, and then does nothing.
 *
 * Each collective call first agrees on errors. A rank that fails simply returns up to
 * feosm_ranks_agree; the others learn of it in their next collective call, and return the same
 * error. Once an error is shared, further calls with that error return at once. */
#ifndef FEOSM_BASE_RANKS_H
#define FEOSM_BASE_RANKS_H

#include "base/memory.h"

int feosm_ranks_count(const feosm_ranks *ranks);
/* Ranks that share this machine's cores with this one, itself included. */
int feosm_ranks_count_here(const feosm_ranks *ranks);

/* In place; every rank gets the same bits. */
feosm_status feosm_ranks_sum(feosm_ranks *ranks, double *values, size_t count, feosm_error *err);
feosm_status feosm_ranks_max(feosm_ranks *ranks, double *values, size_t count, feosm_error *err);

/* Copies bytes from rank `root` to all. */
feosm_status feosm_ranks_broadcast(feosm_ranks *ranks, int root, void *bytes, size_t size,
                                   feosm_error *err);

/* Replaces the array that `address` points to, of *count items, by those of all ranks in order. */
feosm_status feosm_ranks_gather(feosm_ranks *ranks, void *address, size_t *count, size_t size,
                                feosm_error *err);

/* Sends each rank r the next send_counts[r] values of `send`, and receives likewise. */
feosm_status feosm_ranks_exchange(feosm_ranks *ranks, const double *send, const int *send_counts,
                                  double *receive, const int *receive_counts, feosm_error *err);

/* For ranks in a row or a ring: sends sent[k] to rank sides[k], the one before or after this one,
 * and receives what that rank sent this way. A side of -1 is none. Sizes are in bytes. */
feosm_status feosm_ranks_swap(feosm_ranks *ranks, const int sides[2], const void *const sent[2],
                              const size_t sent_size[2], void *const received[2],
                              const size_t received_size[2], feosm_error *err);

/* Whether MPI is running, or could be started. */
bool feosm_ranks_have_mpi(void);

#if FEOSM_HAS_MPI
/* For a library that needs MPI even in a single process: starts it unless it is running, and then
 * stops it when the process exits. Any thread may call it. */
feosm_status feosm_ranks_need_mpi(feosm_error *err);

/* Threads take turns in such a library. */
void feosm_ranks_lock_mpi(void);
void feosm_ranks_unlock_mpi(void);
#endif

#endif
