/* How much memory is left. METIS, hypre, MPI and OpenBLAS print, abort or hang when an allocation
 * fails, so their callers ask first. */
#ifndef FEOSM_BASE_ROOM_H
#define FEOSM_BASE_ROOM_H

#include "base/error.h"

#include <stddef.h>

/* Fails, as out of memory, unless this much could be allocated now. `purpose` ends the phrase
 * "needed for". */
feosm_status feosm_room_check(size_t bytes, const char *purpose, feosm_error *err);

/* Under a memory limit, starts OpenMP's threads now or fails as out of memory. OpenMP ends the
 * process when it finds no room for a thread's stack. */
feosm_status feosm_room_start_threads(feosm_error *err);

/* The bytes that `ulimit -v` or `ulimit -d` allows this process; HUGE_VAL if neither is set. */
double feosm_room_limit(void);

/* The lesser of the container's and the machine's memory, which all processes here share. */
double feosm_room_shared(void);

/* The lesser of those two, in bytes. */
double feosm_room_total(void);

#endif
