/* The command line. */
#ifndef FEOSM_CLI_ARGUMENTS_H
#define FEOSM_CLI_ARGUMENTS_H

#include "feosm.h"

typedef enum { CLI_SOLVE, CLI_CHECK, CLI_INSPECT, CLI_INIT, CLI_HELP, CLI_VERSION } cli_command;

typedef struct {
    const char *key, *value;
} cli_setting;

typedef struct {
    cli_command command;
    const char *path; /* the case or the mesh */
    char *folder;     /* for the results; NULL unless solving */
    int n_settings;
    cli_setting *settings;
    int threads;
    bool quiet, json;
} cli_arguments;

extern const char cli_help[];

/* Borrows argv, and splits each KEY=VALUE in place. Release the arguments even after a failure. */
feosm_status cli_arguments_parse(int argc, char **argv, cli_arguments *arguments, feosm_error *err);
void cli_arguments_release(cli_arguments *arguments);

#endif
