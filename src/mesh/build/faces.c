/* Finds the sides of cells that the file's faces lie on. */
#include "mesh/build/build.h"

#include "mesh/facets.h"

typedef struct {
    feosm_facet_table table;
    feosm_index *set; /* by facet; -1 if no face lies on it */
    double *measure;  /* by facet */
    feosm_index n_strays, stray_origin;
} matcher;

static feosm_status list_candidates(feosm_builder *b, matcher *m)
{
    feosm_msh_elements *list = &b->msh->elements[b->mesh->dimension - 1];
    uint8_t *marked = FEOSM_NEW(uint8_t, b->mesh->n_nodes, b->err);
    if (!marked) return b->err->status;
    for (feosm_index corner = 0; corner < list->n_corners; corner++) {
        feosm_index node = list->nodes[corner] = b->node_number[list->nodes[corner]];
        if (node >= 0) marked[node] = 1;
    }
    if (list->count) feosm_facet_table_fill(&m->table, marked, true, b->err);
    feosm_free(marked);
    m->set = feosm_indices_create(m->table.keys.count, -1, b->err);
    m->measure = FEOSM_NEW(double, m->table.keys.count, b->err);
    return b->err->status;
}

static void match(feosm_builder *b, matcher *m)
{
    const feosm_msh_elements *list = &b->msh->elements[b->mesh->dimension - 1];
    const feosm_index *nodes = list->nodes;
    for (feosm_index i = 0; i < list->count; i++) {
        int n = feosm_shapes[list->shape[i]].n_nodes;
        feosm_index set = b->origin_set[list->origin[i]];
        feosm_index f = feosm_facet_table_find(&m->table, nodes, n);
        nodes += n;
        if (f >= 0) {
            m->set[f] = m->set[f] < 0 ? set : feosm_build_unite(b, m->set[f], set);
            m->measure[f] = b->face_measure[i];
            continue;
        }
        feosm_build_tally(b, set, (feosm_tally){1, b->face_measure[i]});
        if (b->msh->origins[list->origin[i]].n_tags && m->n_strays++ == 0)
            m->stray_origin = list->origin[i];
    }
}

static void warn_of_strays(const feosm_builder *b, const matcher *m)
{
    const feosm_msh *msh = b->msh;
    int tag = msh->physical_tags[msh->origins[m->stray_origin].first_tag];
    const char *name = NULL;
    for (size_t i = 0; i < msh->n_names; i++)
        if (msh->names[i].tag == tag && msh->names[i].dimension == b->mesh->dimension - 1)
            name = msh->names[i].text;
    feosm_tell(b->options, FEOSM_WARNING,
               "%s: %d faces, the first in group %d%s%s%s, lie on no side of any cell, so no "
               "condition acts there; embed them in the body, or join them to it with "
               "BooleanFragments",
               b->mesh->path, m->n_strays, tag, name ? " (\"" : "", name ? name : "",
               name ? "\")" : "");
}

feosm_status feosm_build_faces(feosm_builder *b)
{
    feosm_mesh *mesh = b->mesh;
    matcher m = {.table = {.mesh = mesh}};
    if (list_candidates(b, &m) || !m.set || !m.measure) goto done;
    match(b, &m);
    size_t count = 0;
    for (feosm_index f = 0; f < m.table.keys.count; f++)
        count += m.set[f] >= 0;
    mesh->faces = FEOSM_NEW(feosm_facet, count, b->err);
    mesh->face_label = FEOSM_NEW(feosm_index, count, b->err);
    for (feosm_index f = 0; f < m.table.keys.count && !b->err->status; f++) {
        if (m.set[f] < 0) continue;
        feosm_build_tally(b, m.set[f], (feosm_tally){1, m.measure[f]});
        mesh->faces[mesh->n_faces] = m.table.facets[f];
        mesh->face_label[mesh->n_faces++] = m.set[f];
    }
    if (m.n_strays && !b->err->status) warn_of_strays(b, &m);
done:
    feosm_free(m.measure);
    feosm_free(m.set);
    feosm_facet_table_release(&m.table);
    return b->err->status;
}
