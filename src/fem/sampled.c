#include "fem/sampled.h"

#include "fem/metric.h"

/* Fills the group's conductivity at all n points at once. */
KERNEL void sample_medium(int n, cell_group *g)
{
    UNROLLED (int q = 0; q < n; q++) {
        double l[4], N[10];
        UNROLLED (int i = 0; i < n; i++)
            l[i] = feosm_sampled_point(n, q, i);
        feosm_quadratic_basis(n, l, N);
        lanes x[3];
        interpolate_place(g, n, l, x);
        add_sample(g, q, n * (n + 1) / 2, N, x);
    }
    find_conductivities(g, n);
}

KERNEL void weigh_group(int n, cell_group *g, lanes *weights, lanes *shares)
{
    lanes tangent[3][3], metric[6], share = {0};
    UNROLLED (int i = 0; i < 3 * (n - 1); i++)
        tangent[i / 3][i % 3] = g->x[i % 3][i / 3 + 1];
    if (g->varies) sample_medium(n, g);
    UNROLLED (int q = 0; q < n; q++, weights += n * (n - 1) / 2) {
        share = (n == 3 ? 1.0 / 6 : 1.0 / 24) + (lanes){0};
        find_metric(g, q, n - 1, tangent, &share, metric);
        UNROLLED (int i = 1; i < n; i++) { /* l_0 is 1 less the others */
            lanes sum = metric[metric_index(i - 1, i - 1)];
            UNROLLED (int j = 1; j < n; j++) {
                if (j != i) sum += metric[metric_index(i - 1, j - 1)];
                if (j < i) weights[feosm_pair_index(i, j)] = -metric[metric_index(i - 1, j - 1)];
            }
            weights[feosm_pair_index(i, 0)] = sum;
        }
    }
    UNROLLED (int a = 0; a < n * (n + 1) / 2; a++)
        shares[a] = share * (4.0 / (n + 1) - (a < n));
}

KERNEL void weigh_cells(int n, cell_group *g, const feosm_index *cells, size_t count,
                        double *weights, double *shares)
{
    const int n_nodes = n * (n + 1) / 2, n_weights = n * n * (n - 1) / 2;
    for (size_t i = 0; i < count; i += LANES) {
        lanes own[24], own_shares[10];
        gather_places(g, n, cells, i, count);
        gather_temperatures(g, n_nodes, i);
        weigh_group(n, g, own, own_shares);
        store_lanes(g->count, n_weights, own, weights + i * n_weights);
        if (shares) store_lanes(g->count, n_nodes, own_shares, shares + i * n_nodes);
    }
}

FEOSM_VECTORISED_WIDE
static void weigh(const feosm_model *model, const feosm_index *cells, feosm_index count,
                  const feosm_medium *medium, double *weights, double *shares)
{
    cell_group g;
    begin_groups(&g, model, medium);
    if (model->mesh->dimension == 2)
        weigh_cells(3, &g, cells, (size_t)count, weights, shares);
    else
        weigh_cells(4, &g, cells, (size_t)count, weights, shares);
}

void feosm_sampled_weights(const feosm_model *model, const feosm_index *cells, feosm_index count,
                           const feosm_medium *medium, double *weights, double *shares)
{
    weigh(model, cells, count, medium, weights, shares);
}

/* Each lane takes a unit temperature at one node. */
KERNEL void raise_weights(int n, const double *kept, double *weights)
{
    const int n_nodes = n * (n + 1) / 2;
    lanes own[24];
    for (int i = 0; i < n * n * (n - 1) / 2; i++)
        own[i] = kept[i] + (lanes){0};
    for (int first = 0; first < n_nodes - 1; first += LANES) {
        lanes T[10] = {0}, gain[10];
        for (int k = 0; k < LANES && first + k < n_nodes; k++)
            T[first + k][k] = 1;
        feosm_sampled_gains(n, own, T, gain);
        for (int k = 0; k < LANES; k++)
            for (int a = first + k + 1; a < n_nodes; a++)
                weights[feosm_pair_index(a, first + k)] = gain[a][k];
    }
}

FEOSM_VECTORISED_WIDE
static void raise_cell(int n_corners, const double *kept, double *weights)
{
    if (n_corners == 3)
        raise_weights(3, kept, weights);
    else
        raise_weights(4, kept, weights);
}

void feosm_sampled_raise(int n_corners, const double *kept, double *weights)
{
    raise_cell(n_corners, kept, weights);
}
