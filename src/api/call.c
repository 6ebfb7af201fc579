#include "api/call.h"

#include "base/machine.h"
#include "base/ranks.h"
#include "base/room.h"

#include <omp.h>
#include <stdlib.h>

static int count_threads(const feosm_options *options)
{
    int threads = options->threads;
    if (threads == 0) {
        /* By convention OMP_NUM_THREADS counts the threads of one rank. */
        int sharing = getenv("OMP_NUM_THREADS") ? 1 : feosm_ranks_count_here(options->ranks);
        threads = omp_get_max_threads() / sharing;
    }
    return threads < 1 ? 1 : threads > FEOSM_MAX_THREADS ? FEOSM_MAX_THREADS : threads;
}

feosm_status feosm_call_begin(feosm_call *call, const feosm_options *options, feosm_error *err)
{
    feosm_error_clear(err);
    *call = (feosm_call){.caller_threads = omp_get_max_threads()};
    if (options) call->options = *options;
    if (call->options.threads < 0)
        return FEOSM_BAD_INPUT(err, "the thread count is %d; give 0 for one on each core, or more",
                               call->options.threads);
    if (feosm_ranks_index(call->options.ranks) != 0) call->options.message = NULL;
    call->options.threads = count_threads(&call->options);
    omp_set_num_threads(call->options.threads);
    if (feosm_ranks_agree(call->options.ranks, err) || feosm_room_start_threads(err))
        return err->status;
    call->locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!call->locale) return FEOSM_SYSTEM_FAILURE(err, "out of memory");
    call->caller_locale = uselocale(call->locale);
    return FEOSM_OK;
}

feosm_status feosm_call_end(feosm_call *call, feosm_error *err)
{
    if (call->locale) {
        uselocale(call->caller_locale);
        freelocale(call->locale);
    }
    omp_set_num_threads(call->caller_threads);
    return feosm_ranks_agree(call->options.ranks, err);
}
