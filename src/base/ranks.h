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

/* Replaces the array that `address` points to, of *count items, by those of all ranks in order. */
feosm_status feosm_ranks_gather(feosm_ranks *ranks, void *address, size_t *count, size_t size,
                                feosm_error *err);

/* Gives all ranks the item of the one with the highest score; of equals, the first. */
feosm_status feosm_ranks_choose(feosm_ranks *ranks, double score, void *item, size_t size,
                                feosm_error *err);

/* Sends each rank r the next send_counts[r] items of `send`, and receives likewise. */
feosm_status feosm_ranks_exchange(feosm_ranks *ranks, size_t size, const void *send,
                                  const int *send_counts, void *receive, const int *receive_counts,
                                  feosm_error *err);
/* Finds the receive_counts that go with all ranks' send_counts. */
feosm_status feosm_ranks_announce(feosm_ranks *ranks, const int *send_counts, int *receive_counts,
                                  feosm_error *err);

/* For ranks in a row or a ring: sends sent[k] to rank sides[k], the one before or after this one,
 * and receives what that rank sent this way. A side of -1 is none. Sizes are in bytes. */
feosm_status feosm_ranks_swap(feosm_ranks *ranks, const int sides[2], const void *const sent[2],
                              const size_t sent_size[2], void *const received[2],
                              const size_t received_size[2], feosm_error *err);

#endif
