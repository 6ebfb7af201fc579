#include "loaded_cube.h"

#include "fem/conduction.h"

#include <stdio.h>
#include <unistd.h>

enum { DIVISIONS = 3, SIDE = 2 * DIVISIONS + 1 };

/* How each shape fills a cube of the grid, by its corners as bits, and 8 for its centre. */
static const struct {
    int gmsh, count;
    int corners[6][8];
} FILLINGS[FEOSM_LINEAR_SHAPES] = {
    [FEOSM_LINE] = {.gmsh = 1},
    [FEOSM_TRIANGLE] = {2, 2, {{0, 1, 3}, {0, 3, 2}}},
    [FEOSM_QUADRANGLE] = {3, 1, {{0, 1, 3, 2}}},
    [FEOSM_TETRAHEDRON] =
        {4,
         6,
         {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}}},
    [FEOSM_HEXAHEDRON] = {5, 1, {{0, 1, 3, 2, 4, 5, 7, 6}}},
    [FEOSM_PRISM] = {6, 2, {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}}},
    [FEOSM_PYRAMID] = {7,
                       6,
                       {{0, 1, 3, 2, 8},
                        {4, 6, 7, 5, 8},
                        {0, 4, 5, 1, 8},
                        {2, 3, 7, 6, 8},
                        {0, 2, 6, 4, 8},
                        {1, 5, 7, 3, 8}}}};

static int write_element(FILE *file, int number, feosm_shape shape, int group, const int *nodes,
                         const uint8_t *which)
{
    if (file) fprintf(file, "%d %d 2 %d %d", number + 1, FILLINGS[shape].gmsh, group, group);
    for (int a = 0; file && a < feosm_shapes[shape].n_nodes; a++)
        fprintf(file, " %d", 1 + nodes[which ? which[a] : a]);
    if (file) fprintf(file, "\n");
    return number + 1;
}

/* Only counts them if `file` is NULL. */
static int write_elements(FILE *file, feosm_shape shape)
{
    const feosm_shape_info *info = &feosm_shapes[shape];
    int count = 0, layers = info->dimension == 3 ? DIVISIONS : 1;
    for (int i = 0; i < DIVISIONS * DIVISIONS * layers * FILLINGS[shape].count; i++) {
        int box = i / FILLINGS[shape].count, nodes[8];
        int origin = 2 * (box % DIVISIONS + SIDE * (box / DIVISIONS % DIVISIONS +
                                                    SIDE * (box / DIVISIONS / DIVISIONS)));
        for (int a = 0; a < info->n_nodes; a++) {
            int c = FILLINGS[shape].corners[i % FILLINGS[shape].count][a];
            nodes[a] = origin + (c == 8 ? 1 + SIDE + SIDE * SIDE
                                        : 2 * (c % 2 + SIDE * (c / 2 % 2 + SIDE * (c / 4))));
        }
        count = write_element(file, count, shape, 1, nodes, NULL);
        for (int side = 0; side < info->n_sides; side++) {
            bool top = true;
            for (int a = 0; a < feosm_shapes[info->side_shape[side]].n_nodes; a++)
                top = top && nodes[info->side_nodes[side][a]] / SIDE % SIDE == SIDE - 1;
            if (top)
                count = write_element(file, count, info->side_shape[side], 2, nodes,
                                      info->side_nodes[side]);
        }
    }
    return count;
}

static void write_mesh(const char *path, feosm_shape shape)
{
    FILE *file = fopen(path, "w");
    CHECK(file);
    int dimension = feosm_shapes[shape].dimension, n = SIDE * SIDE * (dimension == 3 ? SIDE : 1);
    fprintf(file,
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n%d 1 \"body\"\n%d 2 \"top\"\n"
            "$EndPhysicalNames\n$Nodes\n%d\n",
            dimension, dimension - 1, n);
    for (int i = 0; i < n; i++) {
        const int at[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        fprintf(file, "%d %.17g %.17g %.17g\n", i + 1, at[0] / (SIDE - 1.0), at[1] / (SIDE - 1.0),
                at[2] / (SIDE - 1.0));
    }
    fprintf(file, "$EndNodes\n$Elements\n%d\n", write_elements(NULL, shape));
    write_elements(file, shape);
    fprintf(file, "$EndElements\n");
    fclose(file);
}

void cube_release(cube *c)
{
    feosm_part_destroy(c->part);
    bound_case_release(&c->bound);
    memset(c, 0, sizeof *c);
}

static void cube_load(cube *c, feosm_shape shape, const char *text, double p)
{
    char folder[] = "/tmp/fe-osm-test-XXXXXX", mesh[64], toml[64];
    CHECK(mkdtemp(folder));
    snprintf(mesh, sizeof mesh, "%s/a.msh", folder);
    snprintf(toml, sizeof toml, "%s/a.toml", folder);
    write_mesh(mesh, feosm_shapes[shape].linear);
    FILE *file = fopen(toml, "w");
    CHECK(file);
    fprintf(file, "mesh.file = 'a.msh'\nparameters.p = %.17g\n%s\n%s\n", p,
            strstr(text, "conductivity") ? "" : "materials.body.conductivity = 1", text);
    fclose(file);
    c->bound = bound_case_load(toml, mesh, feosm_shapes[shape].order);
    unlink(mesh);
    unlink(toml);
    rmdir(folder);
}

/* Makes the part, whose nodes are at 300 K. */
static feosm_status cube_bind(cube *c, feosm_error *err)
{
    static feosm_index cells[MOST_NODES], all_here[MOST_NODES], local[MOST_NODES];
    CHECK(c->bound.model->dofs.count <= MOST_NODES);
    for (feosm_index i = 0; i < MOST_NODES; i++) {
        cells[i] = i;
        local[i] = -1;
        c->level[i] = c->T_old[i] = c->T_older[i] = 300;
    }
    feosm_part_source source = {.numbering = &c->bound.model->dofs,
                                .n_cells = c->bound.mesh->cells.count,
                                .cells = cells,
                                .cell_part = all_here,
                                .few_points = c->few_points};
    c->bound.physics->properties[0].measure = c->bound.model->axisymmetric ? M_PI : 1;
    c->bound.physics->reach = FEOSM_ALL_NUMBERS;
    return feosm_part_create(c->bound.model, c->bound.setup, &source, local, &c->part, err);
}

void cube_create(cube *c, feosm_shape shape, const char *text, double p)
{
    const bool few_points = c->few_points;
    cube_release(c);
    cube_load(c, shape, text, p);
    c->few_points = few_points;
    CHECK_OK(cube_bind(c, &c->err), c->err);
}

feosm_temperature cube_temperature(cube *c)
{
    return (feosm_temperature){c->level, c->u};
}

void cube_step(cube *c, double before, double start, double time)
{
    double size = time - start, ratio = before < start ? size / (start - before) : 0;
    c->bound.physics->step = (feosm_step){
        .time = time,
        .start = start,
        .before = before,
        .T_old = c->T_old,
        .T_older = c->T_older,
        .rate = {(1 + 2 * ratio) / ((1 + ratio) * size), -ratio * ratio / ((1 + ratio) * size)}};
}

double cube_heat(cube *c)
{
    memset(c->inflow, 0, sizeof c->inflow);
    c->source = c->storage = c->boundary[0] = (feosm_flow){0};
    CHECK_OK(feosm_loads_prepare(c->part, c->bound.physics, false, &c->err), c->err);
    feosm_loads_inflow(c->part, c->bound.physics, cube_temperature(c), c->inflow,
                       &(feosm_tally){&c->source, &c->storage, c->boundary});
    CHECK_OK(c->bound.physics->mistake.status, c->bound.physics->mistake);
    CHECK_OK(c->bound.physics->fault.status, c->bound.physics->fault);
    return c->source.net + c->boundary[0].net;
}
