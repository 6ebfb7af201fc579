#include "maker.h"

#include "mesh/build/build.h"

#include <inttypes.h>
#include <stdio.h>

double maker_random(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) / 9007199254740992.0;
}

maker *maker_create(void)
{
    maker *m = calloc(1, sizeof *m);
    CHECK(m);
    return m;
}

/* `corners` spells the element's nodes as digits, which are positions in `box`. */
static void add_element(maker *m, feosm_shape shape, int group, const int *box, const char *corners)
{
    CHECK(m->n_elements < MAKER_ELEMENTS);
    m->elements[m->n_elements].shape = shape;
    m->elements[m->n_elements].group = group;
    for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
        m->elements[m->n_elements].nodes[a] = box[corners[a] - '0'];
    m->n_elements++;
}

static void add_all(maker *m, feosm_shape shape, int group, const int *box, const char *list)
{
    CHECK(list);
    for (size_t at = 0; at < strlen(list); at += feosm_shapes[shape].n_nodes + 1U)
        add_element(m, shape, group, box, list + at);
}

/* Bit d of a corner's digit tells its end of axis d; 8 is the centre. */
static void fill_box(maker *m, maker_block b, int *box, int i)
{
    static const struct {
        const char *cells;
        feosm_shape face;
        const char *low, *high;
    } CUTS[FEOSM_LINEAR_SHAPES] = {
        [FEOSM_TRIANGLE] = {"013 023", FEOSM_LINE, "02", "13"},
        [FEOSM_QUADRANGLE] = {"0132", FEOSM_LINE, "02", "31"},
        [FEOSM_TETRAHEDRON] = {"0137 0157 0237 0267 0457 0467", FEOSM_TRIANGLE, "026 046",
                               "137 157"},
        [FEOSM_HEXAHEDRON] = {"02314675", FEOSM_QUADRANGLE, "0264", "1375"},
        [FEOSM_PRISM] = {"013457 023467", FEOSM_QUADRANGLE, "0264", "1375"},
        [FEOSM_PYRAMID] = {"01328 45768 01548 23768 02648 13758", FEOSM_QUADRANGLE, "0264",
                           "1375"}};
    if (b.shape == FEOSM_PYRAMID) {
        CHECK(m->n_nodes < MAKER_NODES);
        box[8] = m->n_nodes++;
        for (int c = 0; c < 24; c++)
            m->xyz[box[8]][c % 3] += m->xyz[box[c / 3]][c % 3] / 8;
    }
    add_all(m, b.shape, b.group, box, CUTS[b.shape].cells);
    if (i == 0) add_all(m, CUTS[b.shape].face, 10 * b.group + 1, box, CUTS[b.shape].low);
    if (i == b.n - 1) add_all(m, CUTS[b.shape].face, 10 * b.group + 2, box, CUTS[b.shape].high);
}

void maker_add(maker *m, maker_block b)
{
    const int first = m->n_nodes, side = b.n + 1, solid = feosm_shapes[b.shape].dimension == 3;
    uint64_t state = (uint64_t)b.group;
    for (int node = 0; node < side * side * (solid ? side : 1); node++) {
        CHECK(m->n_nodes < MAKER_NODES);
        double *x = m->xyz[m->n_nodes++];
        for (int k = 0, rest = node; k < 3; k++, rest /= side) {
            int at = rest % side;
            x[k] = (at + (at > 0 && at < b.n ? b.jog * (2 * maker_random(&state) - 1) : 0)) / b.n;
        }
        x[0] += b.x;
        if (b.bend) b.bend(x);
    }
    for (int cell = 0; cell < b.n * b.n * (solid ? b.n : 1); cell++) {
        int i = cell % b.n, j = cell / b.n % b.n, k = cell / b.n / b.n, box[9] = {0};
        for (int c = 0; c < 8; c++)
            box[c] = first + i + (c & 1) + side * (j + (c >> 1 & 1) + side * (k + (c >> 2)));
        fill_box(m, b, box, i);
    }
}

typedef struct {
    const maker *m;
    maker_form form;
    FILE *file;
    int dimension_of[100]; /* by group; 0 if there is none */
} writer;

static void put_bytes(const writer *w, const void *value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fputc(((const char *)value)[w->form.swapped ? size - 1 - i : i], w->file);
}

static void put_whole(const writer *w, uint64_t value, int width)
{
    uint32_t narrow = (uint32_t)value;
    if (!w->form.binary)
        fprintf(w->file, "%" PRIu64 "\n", value);
    else
        put_bytes(w, width == 4 ? (const void *)&narrow : &value, width);
}

/* `kinds` has a letter for each number: i for an int, s for a size, t for a tag. */
static void put(const writer *w, const char *kinds, const uint64_t *values)
{
    for (int i = 0; kinds[i]; i++) {
        bool narrow = kinds[i] == 'i' || (kinds[i] == 't' && w->form.version != 41);
        put_whole(w, values[i], narrow ? 4 : w->form.width);
    }
}
#define PUT(w, kinds, ...) put(w, kinds, (const uint64_t[]){__VA_ARGS__})

static void put_point(const writer *w, const double *x)
{
    for (int k = 0; k < 3; k++)
        if (w->form.binary)
            put_bytes(w, &x[k], sizeof *x);
        else
            fprintf(w->file, "%.17g ", x[k]);
}

static void put_tag(const writer *w, int node)
{
    PUT(w, "t",
        1 + (w->form.stride ? w->form.stride * (w->m->n_nodes - 1 - node) : (uint64_t)node));
}

static void put_groups(const writer *w)
{
    int counts[4] = {0};
    for (int g = 0; g < 100; g++)
        counts[w->dimension_of[g]]++;
    fprintf(w->file, "$PhysicalNames\n%d\n", 100 - counts[0]);
    for (int g = 0; g < 100; g++)
        if (w->dimension_of[g]) fprintf(w->file, "%d %d \"g%d\"\n", w->dimension_of[g], g, g);
    fputs("$EndPhysicalNames\n", w->file);
    if (w->form.version == 22) return;
    fputs("$Entities\n", w->file);
    PUT(w, "ssss", 0, counts[1], counts[2], counts[3]);
    for (int i = 100; i < 400; i++) {
        if (w->dimension_of[i % 100] != i / 100) continue;
        PUT(w, "i", i % 100);
        put_point(w, w->m->xyz[0]);
        put_point(w, w->m->xyz[0]);
        PUT(w, "sis", 1, i % 100, 0);
    }
    fputs("\n$EndEntities\n", w->file);
}

static void put_nodes(const writer *w)
{
    int n = w->m->n_nodes;
    fputs("$Nodes\n", w->file);
    if (w->form.version == 22) fprintf(w->file, "%d\n", n);
    if (w->form.version == 40) PUT(w, "ssiiis", 1, n, 7, 2, 0, n);
    if (w->form.version == 41) PUT(w, "ssssiiis", 1, n, 1, n, 2, 7, 0, n);
    for (int i = 0; i < n && w->form.version == 41; i++)
        put_tag(w, i);
    for (int i = 0; i < n; i++) {
        if (w->form.version != 41) put_tag(w, i);
        put_point(w, w->m->xyz[i]);
    }
    fputs("\n$EndNodes\n", w->file);
}

static int run_length(const maker *m, int first)
{
    int end = first;
    while (end < m->n_elements && m->elements[end].group == m->elements[first].group)
        end++;
    return end - first;
}

static void put_run(const writer *w, int first, int count)
{
    const feosm_shape shape = w->m->elements[first].shape;
    const int type = (int)shape + 1, group = w->m->elements[first].group;
    if (w->form.version == 22 && w->form.binary) PUT(w, "iii", type, count, 2);
    if (w->form.version == 40) PUT(w, "iiis", group, w->dimension_of[group], type, count);
    if (w->form.version == 41) PUT(w, "iiis", w->dimension_of[group], group, type, count);
    for (int e = first; e < first + count; e++) {
        PUT(w, "t", e + 1);
        if (w->form.version == 22 && !w->form.binary) PUT(w, "ii", type, 2);
        if (w->form.version == 22) PUT(w, "ii", group, group);
        for (int a = 0; a < feosm_shapes[shape].n_nodes; a++)
            put_tag(w, w->m->elements[e].nodes[a]);
    }
}

static void put_elements(const writer *w)
{
    int n = w->m->n_elements, n_runs = 0;
    for (int e = 0; e < n; e += run_length(w->m, e))
        n_runs++;
    fputs("$Elements\n", w->file);
    if (w->form.version == 22) fprintf(w->file, "%d\n", n);
    if (w->form.version >= 40) PUT(w, "ss", n_runs, n);
    if (w->form.version == 41) PUT(w, "ss", 1, n);
    for (int e = 0; e < n; e += run_length(w->m, e))
        put_run(w, e, run_length(w->m, e));
    fputs("\n$EndElements", w->file);
}

char *maker_write(const maker *m, maker_form form, size_t *size)
{
    char *bytes = NULL;
    writer w = {.m = m, .form = form, .file = open_memstream(&bytes, size)};
    CHECK(w.file);
    for (int e = 0; e < m->n_elements; e++)
        w.dimension_of[m->elements[e].group] = feosm_shapes[m->elements[e].shape].dimension;
    fprintf(w.file, "$MeshFormat\n%g %d %d\n", form.version / 10.0, form.binary, form.width);
    if (form.binary) PUT(&w, "i", 1);
    fputs("\n$EndMeshFormat\n", w.file);
    put_groups(&w);
    put_nodes(&w);
    put_elements(&w);
    fclose(w.file);
    return bytes;
}

feosm_status maker_read(const char *bytes, size_t size, const feosm_options *options,
                        feosm_mesh **mesh, feosm_error *err)
{
    const feosm_mesh_source source = {.path = "made.msh", .scale = 1};
    feosm_msh msh = {0};
    FILE *file = fmemopen((void *)bytes, size, "rb");
    CHECK(file);
    *mesh = NULL;
    if (!feosm_msh_read(file, size, source.path, options, &msh, err))
        feosm_mesh_build(&msh, &source, options, mesh, err);
    feosm_msh_release(&msh);
    fclose(file);
    return err->status;
}

feosm_mesh *maker_finish(maker *m)
{
    size_t size = 0;
    char *bytes = maker_write(m, (maker_form){.version = 41, .binary = true, .width = 8}, &size);
    feosm_mesh *mesh = NULL;
    feosm_error err = {0};
    CHECK_OK(maker_read(bytes, size, NULL, &mesh, &err), err);
    CHECK(mesh);
    CHECK_THAT(!mesh->flaw, "%s", mesh->flaw);
    free(bytes);
    free(m);
    return mesh;
}

const feosm_group *maker_group(const feosm_mesh *mesh, int dimension, int tag)
{
    int g = 0;
    while (g < mesh->n_groups &&
           (mesh->groups[g].dimension != dimension || mesh->groups[g].tag != tag))
        g++;
    CHECK_THAT(g < mesh->n_groups, "no group %d of dimension %d", tag, dimension);
    return &mesh->groups[g];
}
