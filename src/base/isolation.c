#include "base/isolation.h"

#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

enum { STACK_BYTES = 1 << 20 };
enum { RANDOM_STATE_BYTES = 128 }; /* as rand() has by default, so a seed gives the same numbers */

typedef struct {
    void (*work)(void *context);
    void *context;
    bool done;
} job;

static int do_job(void *argument)
{
    job *j = argument;
    j->work(j->context);
    j->done = true;
    return 0;
}

/* Threads share their signal handlers, and a forked process shares no memory. As posix_spawn does,
 * this uses a child that has our memory but handlers of its own, while the caller waits. Returns
 * the signal that ended it, or 0. */
static int run_with_own_handlers(job *j, char *stack)
{
    sigset_t blocked, before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGABRT); /* by which a library jumps out of its own failures */
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int status = 0;
    const pid_t child = clone(do_job, stack + STACK_BYTES, CLONE_VM | CLONE_VFORK, j);
    if (child > 0) waitpid(child, &status, __WALL);
    /* There is no such child at the limit of processes, nor under Valgrind or QEMU. */
    if (!j->done && !WIFSIGNALED(status)) do_job(j);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return WIFSIGNALED(status) ? WTERMSIG(status) : 0;
}

feosm_status feosm_isolation_run(void (*work)(void *context), void *context, feosm_error *err)
{
    static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
    char *stack = FEOSM_NEW(char, STACK_BYTES, err);
    if (!stack) return err->status;
    int32_t random_state[RANDOM_STATE_BYTES / sizeof(int32_t)];
    pthread_mutex_lock(&turn);
    char *host_state = initstate(1, (char *)random_state, sizeof random_state);
    const int ending = run_with_own_handlers(&(job){work, context, false}, stack);
    setstate(host_state);
    pthread_mutex_unlock(&turn);
    feosm_free(stack);
    if (!ending) return err->status;
    return FEOSM_SYSTEM_FAILURE(err, "a helper process ended early (%s)", strsignal(ending));
}
