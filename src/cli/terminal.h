/* Progress, warnings and errors, on standard error. */
#ifndef FEOSM_CLI_TERMINAL_H
#define FEOSM_CLI_TERMINAL_H

#include "feosm.h"

#include <stddef.h>

typedef struct {
    bool quiet;
    bool interactive; /* progress rewrites one line */
    bool line_open;   /* that line is on the screen */
    double started;   /* s */
    double due;       /* seconds from the start until progress is next shown */
} cli_terminal;

cli_terminal cli_terminal_create(bool quiet);

/* The library's message handler. `context` is a cli_terminal. */
void cli_terminal_show(void *context, feosm_level level, const char *text);

/* Takes the progress line off the screen. */
void cli_terminal_clear(cli_terminal *terminal);

/* Prints "label: text". Control characters from users' files do not reach the terminal. */
void cli_say(const char *label, const char *text);

/* Copies at most `width` characters, ending in "..." if some are lost, with "?" for control
 * characters. `out` needs 4 * width + 1 bytes. Returns the count of characters. */
int cli_fit(char *out, const char *text, int width);

/* Records a failure unless one is there already, and returns the status. */
__attribute__((format(printf, 3, 4))) feosm_status cli_fail(feosm_error *err, feosm_status status,
                                                            const char *format, ...);

#endif
