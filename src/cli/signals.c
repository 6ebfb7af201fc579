#include "cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>

static atomic_int noted;
static atomic_llong noted_at; /* ms */

static void die_by(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

/* timeout and mpirun may send one request twice, which is not a user insisting. */
static void note(int number)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long long now = 1000LL * time.tv_sec + time.tv_nsec / 1000000;
    if (!noted) {
        noted_at = now;
        noted = number;
    } else if (now - noted_at >= 1000) {
        die_by(number);
    }
}

/* Unlike SIG_IGN, a handler is not handed down to Gmsh. */
static void overlook(int number)
{
    (void)number;
}

static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void cli_signals_catch(void)
{
    handle(SIGINT, note);
    handle(SIGTERM, note);
    handle(SIGPIPE, overlook);
    handle(SIGXFSZ, overlook);
    struct sigaction hangup; /* which nohup ignores */
    if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN) handle(SIGHUP, note);
}

bool cli_signals_interrupted(void *context)
{
    (void)context;
    return noted != 0;
}

void cli_signals_obey(void)
{
    if (noted) die_by(noted);
}
