#include "output/vtk.h"

#include "base/file.h"
#include "mesh/element/shape.h"
#include "output/escape.h"

#include <string.h>

enum { MOST_ARRAYS = 9 };

typedef enum { FLOAT64, INT32, UINT8 } number_type;
static const struct {
    const char *name;
    size_t size;
} NUMBER_TYPES[] = {{"Float64", 8}, {"Int32", 4}, {"UInt8", 1}};
_Static_assert(sizeof(feosm_index) == 4, "indices are written as Int32");

typedef enum { POINT_DATA, CELL_DATA, POINTS, CELLS } section;
static const char *const SECTION_NAMES[] = {"PointData", "CellData", "Points", "Cells"};

typedef struct {
    section section;
    const char *name;
    number_type type;
    int components;
    size_t count; /* of tuples */
    const void *values;
} array;

typedef struct {
    int count;
    array items[MOST_ARRAYS]; /* in the order of their sections; the first is shown by default */
} array_list;

static const uint8_t CELL_TYPES[FEOSM_SHAPES] = {
    [FEOSM_LINE] = 3,        [FEOSM_TRIANGLE] = 5, [FEOSM_QUADRANGLE] = 9, [FEOSM_TETRAHEDRON] = 10,
    [FEOSM_HEXAHEDRON] = 12, [FEOSM_PRISM] = 13,   [FEOSM_PYRAMID] = 14};

static void add(array_list *list, array item)
{
    list->items[list->count++] = item;
}

static array_list body_arrays(const feosm_field *field)
{
    size_t points = (size_t)field->body.n_points, cells = (size_t)field->body.n_elements;
    array_list list = {0};
    add(&list, (array){POINT_DATA, "temperature", FLOAT64, 1, points, field->temperature});
    add(&list, (array){CELL_DATA, "heat_flux", FLOAT64, 3, cells, field->heat_flux});
    add(&list, (array){CELL_DATA, "conductivity", FLOAT64, 1, cells, field->conductivity});
    add(&list, (array){CELL_DATA, "region", INT32, 1, cells, field->region});
    add(&list, (array){CELL_DATA, "subdomain", INT32, 1, cells, field->subdomain});
    add(&list, (array){POINTS, "points", FLOAT64, 3, points, field->body.xyz});
    return list;
}

static array_list contact_arrays(const feosm_field *field)
{
    size_t points = (size_t)field->contacts.n_points, cells = (size_t)field->contacts.n_elements;
    array_list list = {0};
    add(&list, (array){POINT_DATA, "jump", FLOAT64, 1, points, field->jump});
    add(&list, (array){POINT_DATA, "heat_flux", FLOAT64, 1, points, field->contact_flux});
    add(&list, (array){POINT_DATA, "resistance", FLOAT64, 1, points, field->resistance});
    add(&list, (array){POINT_DATA, "p", FLOAT64, 1, points, field->p});
    add(&list, (array){CELL_DATA, "contact", INT32, 1, cells, field->contact});
    add(&list, (array){POINTS, "points", FLOAT64, 3, points, field->contacts.xyz});
    return list;
}

static uint64_t bytes_of(const array *item)
{
    return item->count * (size_t)item->components * NUMBER_TYPES[item->type].size;
}

/* Blocks are stored last array first. meshio renumbers the offsets as it reads the blocks, and
 * takes the first array that has the offset it seeks: in this order that is never one it has
 * renumbered. */
static uint64_t offset_of(const array_list *list, int position)
{
    uint64_t offset = 0;
    for (int i = position + 1; i < list->count; i++)
        offset += sizeof(uint64_t) + bytes_of(&list->items[i]);
    return offset;
}

static void write_opening(feosm_writer *writer, const char *type, feosm_error *err)
{
    const uint16_t one = 1;
    feosm_writer_print(writer, err,
                       "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
                       "byte_order=\"%sEndian\" header_type=\"UInt64\">\n",
                       type, *(const uint8_t *)&one ? "Little" : "Big");
}

/* A parallel file only declares the arrays, under tags that begin with P. */
static void write_sections(feosm_writer *writer, const array_list *list, bool parallel,
                           feosm_error *err)
{
    const char *prefix = parallel ? "P" : "";
    for (int i = 0; i < list->count; i++) {
        const array *item = &list->items[i];
        const char *tag = SECTION_NAMES[item->section];
        if (i == 0)
            feosm_writer_print(writer, err, "<%s%s Scalars=\"%s\">\n", prefix, tag, item->name);
        else if (item[-1].section != item->section)
            feosm_writer_print(writer, err, "<%s%s>\n", prefix, tag);
        feosm_writer_print(writer, err, "  <%sDataArray type=\"%s\" Name=\"%s\"", prefix,
                           NUMBER_TYPES[item->type].name, item->name);
        if (item->components > 1)
            feosm_writer_print(writer, err, " NumberOfComponents=\"%d\"", item->components);
        if (!parallel)
            feosm_writer_print(writer, err, " format=\"appended\" offset=\"%llu\"",
                               (unsigned long long)offset_of(list, i));
        feosm_writer_print(writer, err, "/>\n");
        if (i + 1 == list->count || item[1].section != item->section)
            feosm_writer_print(writer, err, "</%s%s>\n", prefix, tag);
    }
}

/* The page cache may take huge pages for one large write, and a virtual machine can be slow to
 * supply them. In slices a large field was measured to be written about five times as fast. */
static void write_in_slices(feosm_writer *writer, const char *bytes, size_t size, feosm_error *err)
{
    const size_t slice = (size_t)256 << 10;
    for (size_t at = 0; at < size; at += slice)
        feosm_writer_bytes(writer, bytes + at, size - at < slice ? size - at : slice, err);
}

static void write_blocks(feosm_writer *writer, const array_list *list, feosm_error *err)
{
    feosm_writer_print(writer, err, "<AppendedData encoding=\"raw\">\n_");
    for (int i = list->count - 1; i >= 0; i--) {
        uint64_t bytes = bytes_of(&list->items[i]);
        feosm_writer_bytes(writer, &bytes, sizeof bytes, err);
        write_in_slices(writer, list->items[i].values, bytes, err);
    }
    feosm_writer_print(writer, err, "\n</AppendedData>\n");
}

static uint8_t *cell_types_create(const feosm_grid *grid, feosm_error *err)
{
    uint8_t *types = FEOSM_NEW(uint8_t, grid->n_elements, err);
    for (feosm_index e = 0; types && e < grid->n_elements; e++)
        types[e] = CELL_TYPES[grid->shape[e]];
    return types;
}

/* VTK's wedge winds its triangles the other way round from Gmsh's prism. All other shapes agree, so
 * this is NULL for a grid without prisms. */
static feosm_index *turn_prisms(const feosm_grid *grid, feosm_error *err)
{
    if (!grid->n_elements || !memchr(grid->shape, FEOSM_PRISM, (size_t)grid->n_elements))
        return NULL;
    feosm_index *points =
        feosm_duplicate(grid->points, (size_t)grid->start[grid->n_elements], sizeof *points, err);
    const int order[6] = {0, 2, 1, 3, 5, 4};
    for (feosm_index e = 0; points && e < grid->n_elements; e++)
        for (int a = 0; grid->shape[e] == FEOSM_PRISM && a < 6; a++)
            points[grid->start[e] + a] = grid->points[grid->start[e] + order[a]];
    return points;
}

static feosm_status write_grid(const char *path, const feosm_grid *grid, array_list list,
                               bool converged, feosm_error *err)
{
    feosm_writer *writer = NULL;
    uint8_t *types = cell_types_create(grid, err);
    feosm_index *turned = turn_prisms(grid, err);
    if (err->status || feosm_writer_open(path, &writer, err)) goto done;

    size_t cells = (size_t)grid->n_elements, corners = cells ? (size_t)grid->start[cells] : 0;
    add(&list, (array){CELLS, "connectivity", INT32, 1, corners, turned ? turned : grid->points});
    add(&list, (array){CELLS, "offsets", INT32, 1, cells, cells ? grid->start + 1 : NULL});
    add(&list, (array){CELLS, "types", UINT8, 1, cells, types});

    write_opening(writer, "UnstructuredGrid", err);
    feosm_writer_print(writer, err,
                       "<UnstructuredGrid>\n<FieldData>\n  <DataArray type=\"Int32\" "
                       "Name=\"converged\" NumberOfTuples=\"1\" format=\"ascii\">%d</DataArray>\n"
                       "</FieldData>\n<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%zu\">\n",
                       converged, grid->n_points, cells);
    write_sections(writer, &list, false, err);
    feosm_writer_print(writer, err, "</Piece>\n</UnstructuredGrid>\n");
    write_blocks(writer, &list, err);
    feosm_writer_print(writer, err, "</VTKFile>\n");
done:
    feosm_free(turned);
    feosm_free(types);
    return feosm_writer_finish(writer, err);
}

feosm_status feosm_vtk_write_body(const char *path, const feosm_field *field, feosm_error *err)
{
    return write_grid(path, &field->body, body_arrays(field), field->converged, err);
}

feosm_status feosm_vtk_write_contacts(const char *path, const feosm_field *field, feosm_error *err)
{
    return write_grid(path, &field->contacts, contact_arrays(field), field->converged, err);
}

feosm_status feosm_vtk_write_parallel(const char *path, const char *name, int n_ranks,
                                      feosm_error *err)
{
    feosm_writer *writer = NULL;
    if (feosm_writer_open(path, &writer, err)) return err->status;
    array_list list = body_arrays(&(feosm_field){0});
    write_opening(writer, "PUnstructuredGrid", err);
    feosm_writer_print(writer, err, "<PUnstructuredGrid GhostLevel=\"0\">\n");
    write_sections(writer, &list, true, err);
    for (int rank = 0; rank < n_ranks; rank++)
        feosm_writer_print(writer, err, "<Piece Source=\"" FEOSM_VTK_PIECE "\"/>\n", name, rank);
    feosm_writer_print(writer, err, "</PUnstructuredGrid>\n</VTKFile>\n");
    return feosm_writer_finish(writer, err);
}

feosm_status feosm_vtk_write_series(const char *path, const feosm_frame *frames, size_t count,
                                    feosm_error *err)
{
    feosm_writer *writer = NULL;
    if (feosm_writer_open(path, &writer, err)) return err->status;
    feosm_text text = {0};
    for (size_t i = 0; i < count; i++) {
        if (!frames[i].file) continue;
        feosm_text_add(&text, err, "  <DataSet timestep=\"");
        feosm_text_add_number(&text, err, frames[i].time);
        feosm_text_add(&text, err, "\" file=\"%s\"/>\n", frames[i].file);
    }
    write_opening(writer, "Collection", err);
    feosm_writer_print(writer, err, "<Collection>\n");
    feosm_writer_bytes(writer, text.data, text.length, err);
    feosm_writer_print(writer, err, "</Collection>\n</VTKFile>\n");
    feosm_free(text.data);
    return feosm_writer_finish(writer, err);
}
