#include "cli/arguments.h"
#include "cli/print/results.h"
#include "cli/process.h"
#include "cli/signals.h"
#include "cli/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_NOT_CONVERGED = 3 };

/* What a command leaves to be printed. */
typedef struct {
    char *text;
    feosm_results *results;
} outcome;

static feosm_case *load_case(const cli_arguments *arguments, const feosm_options *options,
                             feosm_error *err)
{
    feosm_case *c = NULL;
    feosm_case_load(arguments->path, &c, err);
    for (int i = 0; i < arguments->n_settings && !err->status; i++)
        feosm_case_set(c, arguments->settings[i].key, arguments->settings[i].value, err);
    if (!feosm_ranks_agree(options->ranks, err)) return c;
    feosm_results_withdraw(options, err->message);
    feosm_case_destroy(c);
    return NULL;
}

static outcome carry_out(const cli_arguments *arguments, feosm_ranks *ranks, feosm_error *err)
{
    cli_terminal terminal = cli_terminal_create(arguments->quiet);
    feosm_options options = {.output_folder = arguments->folder,
                             .threads = arguments->threads,
                             .ranks = ranks,
                             .message = feosm_ranks_index(ranks) == 0 ? cli_terminal_show : NULL,
                             .interrupted = cli_signals_interrupted,
                             .context = &terminal};
    outcome done = {0};
    if (arguments->command == CLI_INSPECT) {
        feosm_mesh_inspect(arguments->path, arguments->json, &options, &done.text, err);
    } else if (arguments->command == CLI_INIT) {
        feosm_case_draft(arguments->path, &options, &done.text, err);
    } else if (arguments->command == CLI_CHECK || arguments->command == CLI_SOLVE) {
        feosm_case *c = load_case(arguments, &options, err);
        if (c && arguments->command == CLI_CHECK) feosm_case_check(c, &options, &done.text, err);
        if (c && arguments->command == CLI_SOLVE) feosm_case_solve(c, &options, &done.results, err);
        feosm_case_destroy(c);
    }
    cli_terminal_clear(&terminal);
    return done;
}

static void print_outcome(const cli_arguments *arguments, const outcome *done, feosm_error *err)
{
    const feosm_results *results = done->results;
    if (arguments->command == CLI_HELP) fputs(cli_help, stdout);
    if (arguments->command == CLI_VERSION) printf("fe-osm %s\n", feosm_version());
    if (done->text) fputs(done->text, stdout);
    if (results && !err->status && !arguments->quiet) cli_print_results(results, arguments->folder);
    if (results && err->status && !arguments->quiet) cli_print_remains(results);
    /* A reader such as head may have all that it wants. */
    if ((fflush(stdout) || ferror(stdout)) && errno != EPIPE)
        cli_fail(err, FEOSM_ERROR_SYSTEM, "cannot write to standard output: %s", strerror(errno));
    if (results) cli_print_failures(results);
    if (err->status) cli_say("error", err->message);
    if (results && results->n_runs > 0 && results->n_runs < results->n_planned)
        fprintf(stderr, "note: %d of %d runs had finished; see %s/\n", results->n_runs,
                results->n_planned, arguments->folder);
}

int main(int argc, char **argv)
{
    feosm_error err = {0};
    feosm_ranks *ranks = NULL;
    cli_arguments arguments = {0};
    outcome done = {0};

    cli_signals_catch();
    cli_process_prepare();
    if (!feosm_ranks_start(&ranks, &err)) cli_arguments_parse(argc, argv, &arguments, &err);
    if (!feosm_ranks_agree(ranks, &err)) done = carry_out(&arguments, ranks, &err);
    if (feosm_ranks_index(ranks) == 0) print_outcome(&arguments, &done, &err);
    bool converged = !done.results || done.results->converged;

    feosm_results_destroy(done.results);
    free(done.text);
    cli_arguments_release(&arguments);
    feosm_ranks_stop(ranks);
    cli_signals_obey();
    return err.status ? (int)err.status : converged ? EXIT_SUCCESS : EXIT_NOT_CONVERGED;
}
