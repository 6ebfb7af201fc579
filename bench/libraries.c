/* Times our dissection, factor, triangular solves and number parser against the libraries that
 * could replace them, in CPU time on one thread:  bench-libraries FLAT_MESH */
#include "linalg/blas.h"
#include "linalg/dissection.h"
#include "linalg/linear.h"
#include "linalg/partition.h"
#include "mesh/mesh.h"
#include "mesh/msh/decimal.h"

#include <cholmod.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

enum { REPEATS = 5, NUMBER_WIDTH = 32 };

typedef struct {
    const feosm_mesh *mesh;
    feosm_matrix matrix;
    feosm_index *order, *ends;
    double *x;
    char *numbers;           /* the coordinates as Gmsh writes them */
    feosm_linear *linear[2]; /* CHOLMOD's, and the built-in one */
    cholmod_common common;
    cholmod_sparse sparse;
    cholmod_factor *factor;
    feosm_error err;
} problem;

/* Unit conductances between the nodes of each cell, and to ground. */
static feosm_status build_problem(problem *p)
{
    const feosm_mesh *mesh = p->mesh;
    const size_t n = (size_t)mesh->n_nodes;
    feosm_matrix *a = &p->matrix;
    const feosm_cliques cells = {mesh->cells.count, 0, mesh->cells.start, mesh->cells.nodes};
    if (feosm_matrix_pattern(mesh->n_nodes, &cells, 1, a, &p->err)) return p->err.status;
    a->value = FEOSM_NEW(double, a->start[n], &p->err);
    p->order = FEOSM_NEW(feosm_index, n, &p->err);
    p->ends = FEOSM_NEW(feosm_index, n, &p->err);
    p->x = FEOSM_NEW(double, n, &p->err);
    p->numbers = FEOSM_NEW(char, 3 * n * NUMBER_WIDTH, &p->err);
    if (p->err.status) return p->err.status;
    for (feosm_index i = 0; i < a->n; i++)
        for (feosm_index k = a->start[i]; k < a->start[i + 1]; k++)
            a->value[k] = a->column[k] == i ? a->start[i + 1] - a->start[i] - 0.999 : -1;
    for (size_t i = 0; i < 3 * n; i++)
        snprintf(p->numbers + i * NUMBER_WIDTH, NUMBER_WIDTH, "%.16g", mesh->xyz[i]);
    p->sparse = (cholmod_sparse){.nrow = n,
                                 .ncol = n,
                                 .nzmax = (size_t)a->start[n],
                                 .p = a->start,
                                 .i = a->column,
                                 .x = a->value,
                                 .stype = 1,
                                 .itype = CHOLMOD_INT,
                                 .xtype = CHOLMOD_REAL,
                                 .sorted = true,
                                 .packed = true};
    for (int ours = 0; ours < 2 && !p->err.status; ours++)
        feosm_linear_create(a, mesh->xyz, 2, ours ? FEOSM_BUILTIN : FEOSM_CHOLMOD, NULL,
                            &p->linear[ours], &p->err);
    return p->err.status;
}

/* Each task is done by a library if `ours` is 0. */

static void analyse_and_factor(problem *p, feosm_index *order)
{
    cholmod_free_factor(&p->factor, &p->common);
    p->common.nmethods = 1;
    p->common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    p->factor = cholmod_analyze_p(&p->sparse, order, NULL, 0, &p->common);
    cholmod_factorize(&p->sparse, p->factor, &p->common);
}

static void order_against_amd(problem *p, int ours)
{
    if (ours) feosm_dissection_order(&p->matrix, p->mesh->xyz, p->order, p->ends, &p->err);
    analyse_and_factor(p, ours ? p->order : NULL);
}

static void order_against_metis(problem *p, int ours)
{
    if (ours)
        feosm_dissection_order(&p->matrix, p->mesh->xyz, p->order, p->ends, &p->err);
    else
        feosm_graph_order(&p->matrix, p->order, &p->err);
    analyse_and_factor(p, p->order);
}

static void factor(problem *p, int ours)
{
    bool definite = false;
    feosm_linear_factor(p->linear[ours], &p->matrix, &definite, &p->err);
}

static void solve(problem *p, int ours)
{
    const size_t n = p->sparse.nrow;
    for (size_t i = 0; i < n; i++)
        p->x[i] = 1;
    if (ours) {
        feosm_linear_solve(p->linear[1], p->x, 1, &p->err);
        return;
    }
    cholmod_dense b = {.nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = p->x, .xtype = CHOLMOD_REAL};
    cholmod_dense *x = cholmod_solve(CHOLMOD_A, p->factor, &b, &p->common);
    cholmod_free_dense(&x, &p->common);
}

static void parse(problem *p, int ours)
{
    for (size_t i = 0; i < 3 * p->sparse.nrow; i++) {
        const char *text = p->numbers + i * NUMBER_WIDTH;
        if (ours)
            feosm_decimal_parse(text, &p->x[i / 3]);
        else
            p->x[i / 3] = strtod(text, NULL);
    }
}

/* The children's time holds that of METIS. */
static double cpu_seconds(void)
{
    struct rusage children;
    getrusage(RUSAGE_CHILDREN, &children);
    return (double)clock() / CLOCKS_PER_SEC +
           (double)(children.ru_utime.tv_sec + children.ru_stime.tv_sec) +
           1e-6 * (double)(children.ru_utime.tv_usec + children.ru_stime.tv_usec);
}

static void print_race(problem *p, const char *title, void (*task)(problem *p, int ours))
{
    double least[2] = {INFINITY, INFINITY};
    for (int k = 0; k < 2 * REPEATS; k++) {
        const double start = cpu_seconds();
        task(p, k % 2);
        least[k % 2] = fmin(least[k % 2], cpu_seconds() - start);
    }
    printf("| %s | %.1f | %.1f | %.1f |\n", title, 1e3 * least[0], 1e3 * least[1],
           least[0] / least[1]);
}

int main(int argc, char **argv)
{
    static problem p;
    feosm_mesh *mesh = NULL;
    omp_set_num_threads(1);
    omp_set_max_active_levels(0); /* CHOLMOD asks for four threads */
    feosm_mesh_load(&(feosm_mesh_source){.path = argv[argc - 1], .scale = 1}, NULL, &mesh, &p.err);
    p.mesh = mesh;
    if (mesh && !build_problem(&p)) {
        cholmod_start(&p.common);
        feosm_blas_enter();
        printf("| %d nodes | Library, ms | Ours, ms | Ratio |\n| --- | --- | --- | --- |\n",
               mesh->n_nodes);
        print_race(&p, "Dissection against AMD, each with CHOLMOD's factor", order_against_amd);
        print_race(&p, "Dissection against METIS, likewise", order_against_metis);
        print_race(&p, "The `builtin` factor against CHOLMOD's", factor);
        print_race(&p, "A solve with it against `cholmod_solve`", solve);
        print_race(&p, "Reading the coordinates against `strtod`", parse);
        feosm_blas_leave();
    }
    if (p.err.status) fprintf(stderr, "error: %s\n", p.err.message);
    return (int)p.err.status;
}
