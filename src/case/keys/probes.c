/* [probes]. */
#include "case/keys/sections.h"

void feosm_read_probes(feosm_reader *r, const feosm_node *table)
{
    if (!feosm_read_table(r, table, NULL)) return;
    feosm_setup *setup = r->setup;
    setup->probes = FEOSM_POOL_NEW(r->pool, feosm_probe, table->count, r->err);
    for (const feosm_node *node = table->first;
         feosm_read_array(r, node, 2, 3, "[x, y] or [x, y, z], in metres"); node = node->next) {
        feosm_probe *probe = &setup->probes[setup->n_probes++];
        *probe = (feosm_probe){node->key, feosm_read_where(r, node), node->count, {0}};
        for (int k = 0; k < node->count; k++)
            probe->x[k] = feosm_read_number(r, node->items[k], FEOSM_FINITE, 0);
    }
}
