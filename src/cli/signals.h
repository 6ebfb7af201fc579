/* Signals become errors, so that the library can leave its files whole. */
#ifndef FEOSM_CLI_SIGNALS_H
#define FEOSM_CLI_SIGNALS_H

#include <stdbool.h>

/* From now on a closed pipe or a file size limit fails the write, and a request to stop is noted.
 * A second request, a second or more later, ends the process at once. */
void cli_signals_catch(void);

/* The library's `interrupted` hook. */
bool cli_signals_interrupted(void *context);

/* Ends the process by the signal that was noted, if any, so that a shell's loop stops too. */
void cli_signals_obey(void);

#endif
