/* What every public function sets up on entry, and puts back on return. */
#ifndef FEOSM_API_CALL_H
#define FEOSM_API_CALL_H

#include "base/error.h"

#include <locale.h>

typedef struct {
    feosm_options options; /* the caller's, with the threads counted; silent but on rank 0 */
    locale_t locale, caller_locale;
    int caller_threads;
} feosm_call;

/* Clears `err`, and switches to the "C" locale and the thread count asked for. `options` may be
 * NULL. Follow it with feosm_call_end even if it fails. */
feosm_status feosm_call_begin(feosm_call *call, const feosm_options *options, feosm_error *err);

/* Restores the caller's settings, and gives all ranks the same status. */
feosm_status feosm_call_end(feosm_call *call, feosm_error *err);

#endif
