#include "mesh/gmsh/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MS = 50, MAX_QUOTED = 4, LINE_SIZE = 400 };

typedef struct {
    const feosm_gmsh_job *job;
    const feosm_options *options;
    feosm_error *err;
    char line[LINE_SIZE], last[LINE_SIZE]; /* the one being read; the last of no known kind */
    size_t length;
    char errors[MAX_QUOTED * (LINE_SIZE + 4)];
    int n_errors, n_warnings;
    bool summing_up; /* Gmsh repeats its complaints at the end */
} transcript;

static void hear_line(transcript *t)
{
    const char *colon = strchr(t->line, ':');
    const char *text = colon ? colon + 1 + strspn(colon + 1, " ") : t->line;
    if (!strncmp(text, "-----", 5)) t->summing_up = true;
    if (!strncmp(t->line, "Error", 5) || !strncmp(t->line, "Fatal", 5)) {
        size_t used = strlen(t->errors);
        if ((!t->summing_up || !t->n_errors) && t->n_errors++ < MAX_QUOTED)
            snprintf(t->errors + used, sizeof t->errors - used, "\n  %s", text);
    } else if (!strncmp(t->line, "Warning", 7)) {
        if (t->summing_up ||
            (t->job->warnings && (strstr(text, "ill-shaped") || strstr(text, "distortion"))))
            return;
        if (t->n_warnings++ >= MAX_QUOTED && !strstr(text, "No elements")) return;
        if (t->job->warnings)
            feosm_text_add(t->job->warnings, t->err, "\n  %s", text);
        else
            feosm_tell(t->options, FEOSM_WARNING, "%s: Gmsh warns: %s", t->job->name, text);
    } else if (t->line[0]) {
        memcpy(t->last, t->line, sizeof t->last);
    }
}

static void hear(transcript *t, const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (bytes[i] != '\n') {
            if (t->length + 1 < LINE_SIZE && (unsigned char)bytes[i] >= ' ')
                t->line[t->length++] = bytes[i];
            continue;
        }
        t->line[t->length] = '\0';
        t->length = 0;
        hear_line(t);
    }
}

/* The list ends in NULL. The caller frees it, but not its strings. */
static const char **list_arguments(const feosm_gmsh_job *job, const char *threads,
                                   const char *epilogue, feosm_error *err)
{
    const char *const fixed[] = {
        "gmsh",     job->only_saves ? "-save" : "-3", "-format", "msh41", "-bin", "-v", "2", "-o",
        job->output};
    size_t count = sizeof fixed / sizeof *fixed;
    const char **list = FEOSM_NEW(const char *, count + (size_t)job->n_arguments + 6, err);
    if (!list) return NULL;
    memcpy(list, fixed, sizeof fixed);
    for (int i = 0; i < 4 && job->fast; i++)
        list[count++] = (const char *[]){"-algo", "hxt", "-nt", threads}[i];
    for (int i = 0; i < job->n_arguments; i++)
        list[count++] = job->arguments[i];
    list[count] = epilogue;
    return list;
}

/* Returns the file's path, or NULL. */
static char *save_epilogue(const feosm_gmsh_job *job, feosm_error *err)
{
    char *path = job->epilogue ? feosm_string_format(err, "%s%s.geo",
                                                     job->output[0] == '-' ? "./" : "", job->output)
                               : NULL;
    if (!path) return NULL;
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0 || dprintf(file, "%s", job->epilogue) < 0)
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "cannot write %s: %s; set XDG_CACHE_HOME to a folder with room", path,
                        strerror(errno));
    if (file >= 0) close(file);
    return path;
}

/* Gmsh may be built with MPI, and must not take itself for one of our ranks. */
static char **list_environment(feosm_error *err)
{
    size_t count = 0, kept = 0;
    while (environ && environ[count])
        count++;
    char **list = FEOSM_NEW(char *, count + 1, err);
    for (size_t i = 0; list && i < count; i++)
        if (strncmp(environ[i], "OMPI_", 5) != 0 && strncmp(environ[i], "PMIX_", 5) != 0 &&
            strncmp(environ[i], "PMI_", 4) != 0)
            list[kept++] = environ[i];
    return list;
}

/* Returns 0, or the cause as an errno. */
static int spawn(char **arguments, char **environment, int speech, pid_t *child)
{
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause) return cause;
    cause = posix_spawn_file_actions_adddup2(&actions, speech, STDOUT_FILENO);
    if (!cause) cause = posix_spawn_file_actions_adddup2(&actions, speech, STDERR_FILENO);
    if (!cause)
        cause = posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!cause) cause = posix_spawnp(child, "gmsh", &actions, NULL, arguments, environment);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

/* Returns how the child ended, as waitpid does. Something that it started may keep the pipe open,
 * so the pipe's end is not waited for. */
static int attend(pid_t child, int speech, transcript *t, feosm_error *err)
{
    struct pollfd watch = {.fd = speech, .events = POLLIN};
    int ending = 0;
    for (bool ended = false;;) {
        char bytes[4096];
        ssize_t count = 0;
        if (poll(&watch, 1, ended ? 0 : watch.fd < 0 ? 2 : POLL_MS) > 0) {
            count = read(speech, bytes, sizeof bytes);
            if (count <= 0) watch.fd = -1;
        }
        if (count > 0) hear(t, bytes, (size_t)count);
        if (feosm_poll(t->options, err)) {
            if (!ended) kill(child, SIGKILL);
            while (!ended && waitpid(child, &ending, 0) < 0 && errno == EINTR) {
            }
            return ending;
        }
        if (count > 0) continue;
        if (ended) return ending;
        ended = waitpid(child, &ending, WNOHANG) != 0;
    }
}

static void report_ending(const transcript *t, int ending, feosm_error *err)
{
    bool unwritable = strstr(t->errors, "Unable to open file") && strstr(t->errors, ".part.msh");
    if (t->n_errors)
        feosm_error_set(err, unwritable ? FEOSM_ERROR_SYSTEM : FEOSM_ERROR_INPUT,
                        "%s: Gmsh could not mesh it; correct what Gmsh reports:%s", t->job->name,
                        t->errors);
    else if (WIFSIGNALED(ending))
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "%s: Gmsh was ended by a signal (%s); it may have run out of memory or "
                        "disk, so try a coarser mesh",
                        t->job->name, strsignal(WTERMSIG(ending)));
    else if (WEXITSTATUS(ending))
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "%s: Gmsh failed with status %d; check that `gmsh -3` runs on it%s%s",
                        t->job->name, WEXITSTATUS(ending), t->last[0] ? ":\n  " : "", t->last);
}

feosm_status feosm_gmsh_run(const feosm_gmsh_job *job, const feosm_options *options,
                            feosm_error *err)
{
    char *epilogue = save_epilogue(job, err);
    char threads[16];
    snprintf(threads, sizeof threads, "%d", options ? options->threads : 0);
    const char **arguments = list_arguments(job, threads, epilogue, err);
    char **environment = list_environment(err);
    int ends[2] = {-1, -1};
    pid_t child = 0;
    if (!arguments || !environment || err->status) goto done;
    int cause =
        pipe2(ends, O_CLOEXEC) ? errno : spawn((char **)arguments, environment, ends[1], &child);
    if (ends[1] >= 0) close(ends[1]);
    if (cause) {
        feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                        "%s: cannot start gmsh to mesh it: %s; install Gmsh (apt install gmsh) and "
                        "put it on the PATH, or name a .msh file",
                        job->name, strerror(cause));
        goto done;
    }
    feosm_tell(options, FEOSM_PROGRESS, "meshing %s with Gmsh", job->name);
    transcript t = {.job = job, .options = options, .err = err};
    int ending = attend(child, ends[0], &t, err);
    hear(&t, "\n", 1);
    report_ending(&t, ending, err);
done:
    if (ends[0] >= 0) close(ends[0]);
    feosm_free(arguments);
    feosm_free(environment);
    if (epilogue) unlink(epilogue);
    feosm_free(epilogue);
    return err->status;
}
