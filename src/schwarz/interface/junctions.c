#include "schwarz/interface/junctions.h"

#include "base/sets.h"
#include "model/links.h"

#include <stdlib.h>
#include <string.h>

/* A larger junction keeps its own links. */
enum { MOST = 16 };

/* Floors that keep conductances finite, and the weights of existing terms negative. */
static const double LEAST_RESISTANCE = 1e-40, LEAST_WEIGHT = 1e-100;

/* g[k][i][j], for k <= i < j, is the conductance between i and j once those before k are gone. */
typedef double levels[MOST][MOST][MOST];

static double conductance_of(const feosm_links *links, const double *resistance, feosm_index link)
{
    return resistance ? links->links[link].area / fmax(resistance[link], LEAST_RESISTANCE) : 1;
}

/* Star-mesh transforms, which subtract nothing. Fills total[k], the sum of row k of level k. */
static void eliminate(const feosm_junctions *all, const feosm_junction *junction,
                      const feosm_links *links, const double *resistance, levels g, double *total)
{
    int n = junction->n;
    memset(g[0], 0, sizeof g[0]);
    for (const feosm_spoke *s = all->spokes + junction->first; s < all->spokes + junction->end;
         s++) {
        int low = s->end[0] > s->end[1];
        g[0][s->end[low]][s->end[!low]] += conductance_of(links, resistance, s->link);
    }
    for (int k = 0; k + 1 < n; k++) {
        total[k] = 0;
        for (int j = k + 1; j < n; j++)
            total[k] += g[k][k][j];
        for (int i = k + 1; i < n; i++)
            for (int j = i + 1; j < n; j++)
                g[k + 1][i][j] = g[k][i][j] + g[k][k][i] / total[k] * g[k][k][j];
    }
}

/* Fixed unknowns are the best conductors of all. */
static bool is_poorer(const feosm_model *model, const feosm_copy *a, const feosm_copy *b)
{
    if (model->fixed[a->dof] != model->fixed[b->dof]) return model->fixed[b->dof];
    return a->kappa != b->kappa ? a->kappa < b->kappa : a->dof < b->dof;
}

/* Orders the unknowns of some spokes, and fills in their ends. Returns their count; 0 if too many.
 */
static int order_unknowns(feosm_spoke *spokes, size_t count, const feosm_links *links,
                          const feosm_copies *copies, const feosm_copy *order[MOST])
{
    int n = 0;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < 2 * count; i++) {
            const feosm_term *term = &links->terms[links->links[spokes[i / 2].link].start + i % 2];
            const feosm_copy *copy = feosm_copies_best(copies, term->corner);
            int at = 0;
            while (at < n && is_poorer(copies->model, order[at], copy))
                at++;
            spokes[i / 2].end[i % 2] = at;
            if (at < n && order[at] == copy) continue;
            if (n == MOST) return 0;
            memmove(order + at + 1, order + at, (size_t)(n++ - at) * sizeof(const feosm_copy *));
            order[at] = copy;
        }
    return n;
}

static feosm_status add_stand_ins(const feosm_junctions *all, const feosm_junction *junction,
                                  const feosm_copy *const *order, const feosm_model *model,
                                  feosm_links *links, feosm_error *err)
{
    levels g;
    double total[MOST];
    eliminate(all, junction, links, NULL, g, total);
    for (int k = 0; k + 1 < junction->n && !err->status; k++) {
        feosm_link link = {0};
        for (feosm_index s = junction->first; s < junction->end; s++) {
            if (all->spokes[s].end[0] != k && all->spokes[s].end[1] != k) continue;
            double area = link.area;
            link = links->links[all->spokes[s].link];
            link.area += area;
        }
        link.owner = FEOSM_JUNCTION;
        feosm_term terms[MOST];
        for (int j = junction->n - 1; j >= k; j--) {
            terms[j - k] = feosm_term_at(model, order[j]->cell, order[j]->corner,
                                         j == k ? 1 : -g[k][k][j] / total[k], j != k);
            if (terms[j - k].coefficient != 0)
                link.region[j != k] = feosm_model_region_of(model, order[j]->cell);
        }
        feosm_links_add(links, link, terms, (size_t)(junction->n - k), err);
    }
    return err->status;
}

/* Until they are ordered, a spoke's first end names its network. */
static int compare_spokes(const void *left, const void *right)
{
    const feosm_spoke *a = left, *b = right;
    if (a->end[0] != b->end[0]) return a->end[0] < b->end[0] ? -1 : 1;
    return (a->link > b->link) - (a->link < b->link);
}

static feosm_status list_spokes(feosm_junctions *all, const feosm_copies *copies, feosm_error *err)
{
    const feosm_model *model = copies->model;
    const feosm_links *links = &model->links;
    feosm_index *network = feosm_sets_create((feosm_index)copies->count, err);
    all->spokes = FEOSM_NEW(feosm_spoke, links->count, err);
    for (size_t l = 0; l < links->count && !err->status; l++) {
        if (links->links[l].end - links->links[l].start != 2) continue;
        feosm_spoke *spoke = &all->spokes[all->n_spokes++];
        spoke->link = (feosm_index)l;
        for (int side = 0; side < 2; side++)
            spoke->end[side] =
                (int)(feosm_copies_best(copies, links->terms[links->links[l].start + side].corner) -
                      copies->copies);
        feosm_sets_join(network, spoke->end[0], spoke->end[1]);
    }
    for (size_t s = 0; s < all->n_spokes; s++)
        all->spokes[s].end[0] = feosm_sets_find(network, all->spokes[s].end[0]);
    if (all->n_spokes) qsort(all->spokes, all->n_spokes, sizeof *all->spokes, compare_spokes);
    feosm_free(network);
    return err->status;
}

feosm_status feosm_junctions_find(feosm_junctions *all, feosm_links *links,
                                  const feosm_copies *copies, feosm_error *err)
{
    list_spokes(all, copies, err);
    for (size_t first = 0, end = 0; first < all->n_spokes && !err->status; first = end) {
        while (end < all->n_spokes && all->spokes[end].end[0] == all->spokes[first].end[0])
            end++;
        if (end - first < 2) continue;
        const feosm_copy *order[MOST];
        feosm_junction junction = {
            order_unknowns(all->spokes + first, end - first, links, copies, order),
            (feosm_index)links->count, (feosm_index)first, (feosm_index)end};
        if (junction.n > 0 &&
            !feosm_reserve(&all->junctions, &all->capacity, all->count + 1, sizeof junction, err) &&
            !add_stand_ins(all, &junction, order, copies->model, links, err))
            all->junctions[all->count++] = junction;
    }
    return err->status;
}

void feosm_junctions_release(feosm_junctions *all)
{
    feosm_free(all->junctions);
    feosm_free(all->spokes);
}

void feosm_junctions_reduce(const feosm_junctions *all, feosm_links *links, double *resistance,
                            double *shift)
{
    for (size_t i = 0; i < all->count; i++) {
        const feosm_junction *junction = &all->junctions[i];
        levels g;
        double total[MOST];
        eliminate(all, junction, links, resistance, g, total);
        for (int k = 0; k + 1 < junction->n; k++) {
            feosm_index l = junction->first_link + k;
            feosm_term *terms = links->terms + links->links[l].start;
            resistance[l] = links->links[l].area / total[k];
            shift[l] = 0;
            for (int j = k + 1; j < junction->n; j++) {
                if (terms[j - k].coefficient == 0) continue;
                double coefficient = -fmax(g[k][k][j] / total[k], LEAST_WEIGHT);
                shift[l] += fabs(coefficient - terms[j - k].coefficient);
                terms[j - k].coefficient = coefficient;
            }
        }
    }
}

/* Undoes each transform on the heats themselves: a difference of temperatures across a tight link
 * would be lost in rounding. heat[i][j], for i < j, goes from i to j. */
static void restore(levels g, const double *total, int n, const double *leaving,
                    double heat[MOST][MOST])
{
    for (int k = n - 2; k >= 0; k--) {
        for (int j = k + 1; j < n; j++)
            heat[k][j] = leaving[k] * (g[k][k][j] / total[k]);
        for (int i = k + 1; i < n; i++)
            for (int j = i + 1; j < n; j++) {
                if (g[k + 1][i][j] == 0) continue;
                double through = heat[i][j] * (g[k][k][i] / total[k] * g[k][k][j] / g[k + 1][i][j]);
                heat[i][j] *= g[k][i][j] / g[k + 1][i][j];
                heat[k][i] -= through;
                heat[k][j] += through;
            }
    }
}

void feosm_junctions_recover(const feosm_junctions *all, const feosm_links *links,
                             const double *resistance, double *q)
{
    for (size_t i = 0; i < all->count; i++) {
        const feosm_junction *junction = &all->junctions[i];
        levels g;
        double total[MOST], leaving[MOST], heat[MOST][MOST];
        eliminate(all, junction, links, resistance, g, total);
        for (int k = 0; k + 1 < junction->n; k++)
            leaving[k] = links->links[junction->first_link + k].area * q[junction->first_link + k];
        restore(g, total, junction->n, leaving, heat);
        for (feosm_index s = junction->first; s < junction->end; s++) {
            const feosm_spoke *spoke = &all->spokes[s];
            int low = spoke->end[0] > spoke->end[1], a = spoke->end[low], b = spoke->end[!low];
            double share = conductance_of(links, resistance, spoke->link) / g[0][a][b];
            q[spoke->link] = (low ? -share : share) * heat[a][b] / links->links[spoke->link].area;
        }
    }
}
