#include "mesh/middles.h"

#include <string.h>

feosm_status feosm_middles_add(feosm_middles *middles, uint64_t key, const double x[3],
                               feosm_error *err)
{
    feosm_index count = middles->keys.count;
    if (!feosm_reserve(&middles->xyz, &middles->capacity, count + 1U, 3 * sizeof *x, err) &&
        feosm_keys_add(&middles->keys, key, err) == count)
        memcpy(&middles->xyz[3 * (size_t)count], x, 3 * sizeof *x);
    return err->status;
}

void feosm_middles_release(feosm_middles *middles)
{
    feosm_keys_release(&middles->keys);
    feosm_free(middles->xyz);
    *middles = (feosm_middles){0};
}
