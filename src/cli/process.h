/* Settings for the whole process, which the library leaves to its host program. */
#ifndef FEOSM_CLI_PROCESS_H
#define FEOSM_CLI_PROCESS_H

/* Call it before any work, and before feosm_ranks_start. */
void cli_process_prepare(void);

#endif
