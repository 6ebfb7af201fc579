/* Settings for the whole process, which the library leaves to its host program. */
#ifndef FEOSM_CLI_PROCESS_H
#define FEOSM_CLI_PROCESS_H

#include <stdbool.h>

/* Call it before any work. `alone` tells that feosm_ranks_start found no other ranks. */
void cli_process_prepare(bool alone);

#endif
