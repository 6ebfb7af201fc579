/* Names that stand for several regions. Among materials, a region goes to the narrowest name that
 * matches it: its own, or else the pattern whose matches lie within those of every other. */
#include "model/select/steps.h"

#include "model/groups.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const feosm_selection *given;
    int position; /* in the case */
    feosm_index n_labels, *labels;
} pattern;

typedef struct {
    feosm_mesh *mesh;
    int n_regions; /* the file's groups of cells, which come first */
    pattern *patterns;
    size_t count, capacity;
    bool *marked; /* by label; all false between uses */
    feosm_error *err;
} matcher;

static int count_namesakes(const matcher *m, const char *name)
{
    int count = 0;
    for (int g = 0; name[0] && g < m->n_regions; g++)
        count += !strcmp(m->mesh->groups[g].name, name);
    return count;
}

/* An assembly uses one part many times over, whereas namesakes in a mesh are a mistake. */
static bool is_pattern(const matcher *m, const char *name)
{
    bool wild = strpbrk(name, "*?[");
    if (!wild && !m->mesh->cad) return false;
    int count = count_namesakes(m, name);
    return count ? count > 1 && m->mesh->cad : wild;
}

static void mark(matcher *m, const pattern *p, bool value)
{
    for (feosm_index i = 0; i < p->n_labels; i++)
        m->marked[p->labels[i]] = value;
}

static void refuse_unmatched(const matcher *m, const feosm_reference *name)
{
    feosm_group_hint hint = feosm_group_hint_of(m->mesh, m->mesh->dimension, name->name, m->err);
    feosm_error_set(m->err, FEOSM_ERROR_INPUT,
                    "%s: the pattern \"%s\" matches no %s of %s (%s); * stands for any text and ? "
                    "for one letter, and capitals count",
                    name->where, name->name, m->mesh->cad ? "solid" : "region", m->mesh->path,
                    hint.text);
}

static void match(matcher *m, pattern *p)
{
    const char *text = p->given->group.name;
    bool literal = count_namesakes(m, text) > 0;
    size_t capacity = 0;
    for (const feosm_group *g = m->mesh->groups; g < m->mesh->groups + m->n_regions; g++) {
        if (literal ? strcmp(text, g->name) != 0
                    : fnmatch(text, feosm_group_name_of(g).text, FNM_NOESCAPE) != 0)
            continue;
        if (feosm_reserve(&p->labels, &capacity, (size_t)p->n_labels + g->n_labels,
                          sizeof *p->labels, m->err))
            return;
        for (const feosm_index *label = g->labels; label < g->labels + g->n_labels; label++) {
            if (!m->marked[*label]) p->labels[p->n_labels++] = *label;
            m->marked[*label] = true;
        }
    }
    mark(m, p, false);
    if (p->n_labels == 0) refuse_unmatched(m, &p->given->group);
}

/* Materials come first in the list, so a contact that repeats a material's name means that. */
static void list_patterns(matcher *m, const feosm_selection *first)
{
    for (const feosm_selection *s = first; s && !m->err->status; s = s->next) {
        bool wanted = s->kind != FEOSM_SELECT_FACETS && is_pattern(m, s->group.name);
        for (size_t i = 0; wanted && i < m->count; i++)
            wanted = strcmp(m->patterns[i].given->group.name, s->group.name) != 0;
        if (!wanted ||
            feosm_reserve(&m->patterns, &m->capacity, m->count + 1, sizeof(pattern), m->err))
            continue;
        m->patterns[m->count] = (pattern){.given = s, .position = (int)m->count};
        match(m, &m->patterns[m->count++]);
    }
}

static int widest_first(const void *left, const void *right)
{
    const pattern *a = left, *b = right;
    return a->n_labels != b->n_labels ? b->n_labels - a->n_labels : a->position - b->position;
}

static void refuse_tie(const matcher *m, const pattern *a, const pattern *b, feosm_index label)
{
    feosm_index cell = 0;
    while (m->mesh->cells.label[cell] != label)
        cell++;
    const feosm_group *region = feosm_cell_group(m->mesh, cell);
    feosm_error_set(m->err, FEOSM_ERROR_INPUT,
                    "%s: \"%s\" and \"%s\" (%s) both match \"%s\", and neither is the narrower; "
                    "change one of them, or give \"%s\" a material of its own",
                    a->given->group.where, a->given->group.name, b->given->group.name,
                    b->given->group.where, feosm_group_name_of(region).text,
                    feosm_group_name_of(region).text);
}

enum { FREE = -1, NAMED = -2 };

static void claim_by_name(const matcher *m, const feosm_selection *first, feosm_index *owner)
{
    for (const feosm_selection *s = first; s; s = s->next) {
        if (s->kind != FEOSM_SELECT_MATERIAL || is_pattern(m, s->group.name)) continue;
        const feosm_group *group = feosm_group_find(m->mesh, m->mesh->dimension, s->group.name);
        for (feosm_index i = 0; group && i < group->n_labels; i++)
            owner[group->labels[i]] = NAMED;
    }
}

/* A narrower pattern takes its labels from one wider pattern, or from none. */
static void claim_by_pattern(matcher *m, feosm_index k, feosm_index *owner)
{
    const pattern *p = &m->patterns[k];
    for (feosm_index i = 0, checked = FREE; i < p->n_labels; i++) {
        feosm_index label = p->labels[i], before = owner[label];
        if (before >= 0 && before != checked) {
            const pattern *wider = &m->patterns[checked = before];
            bool within = wider->n_labels > p->n_labels;
            mark(m, wider, true);
            for (feosm_index j = 0; j < p->n_labels; j++)
                within = within && m->marked[p->labels[j]];
            mark(m, wider, false);
            if (!within) refuse_tie(m, p, wider, label);
        }
        if (before != NAMED) owner[label] = k;
    }
}

static void keep_own(matcher *m, feosm_index k, const feosm_index *owner)
{
    pattern *p = &m->patterns[k];
    feosm_index kept = 0;
    for (feosm_index i = 0; i < p->n_labels; i++)
        if (owner[p->labels[i]] == k) p->labels[kept++] = p->labels[i];
    p->n_labels = kept;
    if (kept == 0)
        feosm_error_set(m->err, FEOSM_ERROR_INPUT,
                        "%s: all that \"%s\" matches has a material of its own; remove it",
                        p->given->group.where, p->given->group.name);
}

static void share_out(matcher *m, const feosm_selection *first)
{
    feosm_index *owner = feosm_indices_create(m->mesh->n_labels, FREE, m->err);
    if (!owner) return;
    qsort(m->patterns, m->count, sizeof(pattern), widest_first);
    claim_by_name(m, first, owner);
    for (size_t k = 0; k < m->count; k++)
        if (m->patterns[k].given->kind == FEOSM_SELECT_MATERIAL)
            claim_by_pattern(m, (feosm_index)k, owner);
    for (size_t k = 0; k < m->count; k++)
        if (m->patterns[k].given->kind == FEOSM_SELECT_MATERIAL) keep_own(m, (feosm_index)k, owner);
    feosm_free(owner);
}

static void add_groups(matcher *m)
{
    feosm_mesh *mesh = m->mesh;
    feosm_index *n_cells = FEOSM_NEW(feosm_index, mesh->n_labels, m->err);
    for (feosm_index cell = 0; n_cells && cell < mesh->cells.count; cell++)
        n_cells[mesh->cells.label[cell]]++;
    for (size_t k = 0; n_cells && k < m->count; k++) {
        const pattern *p = &m->patterns[k];
        feosm_group *group = feosm_group_add(mesh, mesh->dimension, p->given->group.name, m->err);
        if (!group) break;
        group->labels = feosm_duplicate(p->labels, p->n_labels, sizeof *p->labels, m->err);
        group->n_labels = p->n_labels;
        for (feosm_index i = 0; i < p->n_labels; i++)
            group->n_elements += n_cells[p->labels[i]];
    }
    feosm_free(n_cells);
}

feosm_status feosm_select_regions(const feosm_setup *setup, feosm_mesh *mesh, feosm_error *err)
{
    matcher m = {.mesh = mesh, .marked = FEOSM_NEW(bool, mesh->n_labels, err), .err = err};
    while (m.n_regions < mesh->n_groups && mesh->groups[m.n_regions].dimension == mesh->dimension)
        m.n_regions++;
    list_patterns(&m, setup->mesh.selections.first);
    if (m.count && !err->status) share_out(&m, setup->mesh.selections.first);
    if (m.count && !err->status) add_groups(&m);
    for (size_t k = 0; k < m.count; k++)
        feosm_free(m.patterns[k].labels);
    feosm_free(m.patterns);
    feosm_free(m.marked);
    return err->status;
}
