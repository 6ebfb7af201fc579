#include "cli/arguments.h"

#include "case/image.h"
#include "cli/terminal.h"

#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char cli_help[] =
    "Heat conduction in composites with thermal contact resistance.\n"
    "\n"
    "Usage:\n"
    "  fe-osm CASE.toml [OPTION]...   solve a case\n"
    "  fe-osm check CASE.toml         read everything and say what would be solved\n"
    "  fe-osm inspect MESH [--json]   describe a mesh, .geo script, CAD file or image\n"
    "  fe-osm init MESH               print a starter case for that mesh\n"
    "\n"
    "Options:\n"
    "  -o, --output DIR      folder for the results (default: results/CASE)\n"
    "      --set KEY=VALUE   change a key of the case, as in --set parameters.Rc=1e-4\n"
    "      --threads N       threads in each process (default: one for each core)\n"
    "  -q, --quiet           print only warnings and errors when solving\n"
    "  -h, --help            print this text\n"
    "      --version         print the version\n"
    "\n"
    "Exit status: 0 solved, 1 system failure, 2 bad input or usage, 3 not converged\n"
    "(also: a tolerance not met, a fit or an optimum not found).\n"
    "See also fe-osm-report RESULTS_DIR, and man fe-osm.\n";

enum { WORD = 1, SET = 256, THREADS, JSON, VERSION };

static const struct option OPTIONS[] = {{"output", required_argument, NULL, 'o'},
                                        {"set", required_argument, NULL, SET},
                                        {"threads", required_argument, NULL, THREADS},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"json", no_argument, NULL, JSON},
                                        {"help", no_argument, NULL, 'h'},
                                        {"version", no_argument, NULL, VERSION},
                                        {0}};

static const char *const COMMANDS[] = {[CLI_CHECK] = "check",
                                       [CLI_INSPECT] = "inspect",
                                       [CLI_INIT] = "init",
                                       [CLI_HELP] = "help",
                                       [CLI_VERSION] = "version"};

#define MISUSE(err, ...) cli_fail(err, FEOSM_ERROR_INPUT, __VA_ARGS__)

/* The first "=" that is not inside a quoted part of the key. */
static char *find_equals(char *text)
{
    for (char quote = 0; *text; text++) {
        if (quote == '"' && text[0] == '\\' && text[1])
            text++;
        else if (quote ? *text == quote : *text == '"' || *text == '\'')
            quote = quote ? 0 : *text;
        else if (!quote && *text == '=')
            return text;
    }
    return NULL;
}

static void take_setting(cli_arguments *arguments, char *text, feosm_error *err)
{
    char *equals = find_equals(text);
    if (!equals || equals == text) {
        MISUSE(err, "--set takes KEY=VALUE, not \"%s\"; for example --set parameters.Rc=1e-4",
               text);
        return;
    }
    *equals = '\0';
    arguments->settings[arguments->n_settings++] = (cli_setting){text, equals + 1};
}

static void take_threads(cli_arguments *arguments, const char *text, feosm_error *err)
{
    char *end = NULL;
    long threads = strtol(text, &end, 10);
    if (*end || threads < 1 || threads > INT_MAX)
        MISUSE(err, "--threads takes a whole number from 1 up, not \"%s\"", text);
    else
        arguments->threads = (int)threads;
}

static void take_path(cli_arguments *arguments, const char *word, feosm_error *err)
{
    const char *first = arguments->path;
    if (!first)
        arguments->path = word;
    else if (arguments->command == CLI_SOLVE && !strpbrk(first, "./"))
        MISUSE(err,
               "unknown command \"%s\" (choose from: check, inspect, init); to solve, give the "
               "case alone: fe-osm %s",
               first, word);
    else if (strchr(word, '='))
        MISUSE(err, "unexpected \"%s\"; to change a key, write --set %s", word, word);
    else
        MISUSE(err, "unexpected \"%s\" after \"%s\"; give one file at a time", word, first);
}

static void take_word(cli_arguments *arguments, const char *word, feosm_error *err)
{
    for (int c = CLI_CHECK; c <= CLI_VERSION; c++)
        if (arguments->command == CLI_SOLVE && !arguments->path && !strcmp(word, COMMANDS[c])) {
            arguments->command = (cli_command)c;
            return;
        }
    take_path(arguments, word, err);
}

static void read_options(int argc, char **argv, cli_arguments *arguments, const char **folder,
                         feosm_error *err)
{
    while (!err->status && arguments->command < CLI_HELP) {
        const char *given = argv[optind];
        switch (getopt_long(argc, argv, "-:o:qh", OPTIONS, NULL)) {
        case -1:
            for (int i = optind; i < argc; i++)
                take_path(arguments, argv[i], err);
            return;
        case WORD:
            take_word(arguments, optarg, err);
            break;
        case SET:
            take_setting(arguments, optarg, err);
            break;
        case THREADS:
            take_threads(arguments, optarg, err);
            break;
        case 'o':
            *folder = optarg;
            break;
        case 'q':
            arguments->quiet = true;
            break;
        case JSON:
            arguments->json = true;
            break;
        case 'h':
            arguments->command = CLI_HELP;
            break;
        case VERSION:
            arguments->command = CLI_VERSION;
            break;
        case ':':
            MISUSE(err, "%s needs a value; see fe-osm --help", given);
            break;
        default:
            MISUSE(err,
                   "unknown option \"%s\" (choose from: -o, --set, --threads, --quiet, --json, "
                   "--help, --version)",
                   given);
        }
    }
}

static bool ends_in(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && !strcasecmp(dot, extension);
}

static feosm_status check_use(const cli_arguments *arguments, const char *folder, feosm_error *err)
{
    const char *path = arguments->path, *command = COMMANDS[arguments->command];
    bool on_mesh = arguments->command == CLI_INSPECT || arguments->command == CLI_INIT;
    if (!path)
        return MISUSE(err, "no %s given; usage: fe-osm %s%s%s, or see fe-osm --help",
                      on_mesh ? "mesh" : "case", command ? command : "", command ? " " : "",
                      on_mesh ? "MESH" : "CASE.toml");
    if (!on_mesh && (ends_in(path, ".msh") || ends_in(path, ".geo") || feosm_path_is_image(path)))
        return MISUSE(err,
                      "%s is a mesh, not a case; draft a case with: fe-osm init %s > case.toml",
                      path, path);
    if (on_mesh && ends_in(path, ".toml"))
        return MISUSE(err, "%s is a case, not a mesh; try: fe-osm check %s", path, path);
    if (on_mesh && (folder || arguments->n_settings))
        return MISUSE(err, "%s takes neither -o nor --set; it prints to standard output", command);
    if (arguments->json && arguments->command != CLI_INSPECT)
        return MISUSE(err, "--json belongs to inspect; a solve always writes summary.json");
    if (folder && !*folder) return MISUSE(err, "-o needs the name of a folder");
    return FEOSM_OK;
}

/* The given folder without final slashes, or else results/<case name>. NULL without memory. */
static char *choose_folder(const char *path, const char *given)
{
    if (given) {
        size_t length = strlen(given);
        while (length > 1 && given[length - 1] == '/')
            length--;
        return strndup(given, length);
    }
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    const char *dot = strrchr(name + strspn(name, "."), '.');
    int length = (int)(dot ? (size_t)(dot - name) : strlen(name));
    char *folder = NULL;
    return asprintf(&folder, "results/%.*s", length, name) < 0 ? NULL : folder;
}

feosm_status cli_arguments_parse(int argc, char **argv, cli_arguments *arguments, feosm_error *err)
{
    const char *folder = NULL;
    *arguments = (cli_arguments){.settings = calloc((size_t)argc + 1, sizeof(cli_setting))};
    if (!arguments->settings) return cli_fail(err, FEOSM_ERROR_SYSTEM, "out of memory");
    read_options(argc, argv, arguments, &folder, err);
    if (err->status || arguments->command >= CLI_HELP) return err->status;
    if (check_use(arguments, folder, err) || arguments->command != CLI_SOLVE) return err->status;
    arguments->folder = choose_folder(arguments->path, folder);
    return arguments->folder ? FEOSM_OK : cli_fail(err, FEOSM_ERROR_SYSTEM, "out of memory");
}

void cli_arguments_release(cli_arguments *arguments)
{
    free(arguments->settings);
    free(arguments->folder);
}
