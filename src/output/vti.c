#include "output/vti.h"

#include "base/text.h"
#include "output/vtk_xml.h"

#define PIECE "%s~rank%d.vti"

static void fill_temperature(const void *source, size_t first, size_t count, void *tuples)
{
    const feosm_image_field *field = source;
    feosm_voxel_temperatures(field->solver, first, count, field->temperature, tuples);
}

static void fill_flux(const void *source, size_t first, size_t count, void *tuples)
{
    feosm_voxel_fluxes(((const feosm_image_field *)source)->solver, first, count, tuples);
}

static void fill_material(const void *source, size_t first, size_t count, void *tuples)
{
    feosm_voxel_materials(((const feosm_image_field *)source)->solver, first, count, tuples);
}

static feosm_vtk_arrays list_arrays(const feosm_image_field *field)
{
    const int *n = field->slab->extent.size;
    size_t count = (size_t)n[0] * (size_t)n[1] * (size_t)field->slab->count;
    return (feosm_vtk_arrays){
        3,
        {{FEOSM_CELL_DATA, "temperature", FEOSM_FLOAT32, 1, count, field, fill_temperature},
         {FEOSM_CELL_DATA, "heat_flux", FEOSM_FLOAT32, 3, count, field, fill_flux},
         {FEOSM_CELL_DATA, "material", FEOSM_UINT8, 1, count, field, fill_material}}};
}

/* Of the layers from `first` to before `end`. */
static void print_extent(feosm_writer *writer, const char *lead, feosm_extent extent, int first,
                         int end, feosm_error *err)
{
    if (extent.dimension == 2)
        feosm_writer_print(writer, err, "%s=\"0 %d %d %d 0 0\"", lead, extent.size[0], first, end);
    else
        feosm_writer_print(writer, err, "%s=\"0 %d 0 %d %d %d\"", lead, extent.size[0],
                           extent.size[1], first, end);
}

static feosm_writer *begin_file(char *path, const char *type, const feosm_image_field *field,
                                int first, int end, feosm_error *err)
{
    feosm_writer *writer = NULL;
    if (path && !feosm_writer_open(path, &writer, err)) {
        feosm_vtk_begin(writer, type, err);
        feosm_writer_print(writer, err, "<%s Origin=\"0 0 0\" Spacing=\"%.15g %.15g %.15g\"", type,
                           field->voxel[0], field->voxel[1], field->voxel[2]);
        print_extent(writer, " WholeExtent", field->slab->extent, first, end, err);
        feosm_writer_print(writer, err, ">\n");
    }
    feosm_free(path);
    return writer;
}

/* These two take over `path`. */
static void write_piece(char *path, const feosm_image_field *field, feosm_error *err)
{
    const feosm_slab *slab = field->slab;
    const feosm_vtk_arrays arrays = list_arrays(field);
    int end = slab->first + slab->count;
    feosm_writer *writer = begin_file(path, "ImageData", field, slab->first, end, err);
    if (!writer) return;
    print_extent(writer, "<Piece Extent", slab->extent, slab->first, end, err);
    feosm_writer_print(writer, err, ">\n");
    feosm_vtk_declare(writer, &arrays, false, err);
    feosm_writer_print(writer, err, "</Piece>\n</ImageData>\n");
    feosm_vtk_end(writer, &arrays, err);
    feosm_writer_finish(writer, err);
}

static void write_parallel(char *path, const char *name, const feosm_image_field *field,
                           feosm_error *err)
{
    const feosm_extent extent = field->slab->extent;
    const feosm_vtk_arrays arrays = list_arrays(field);
    feosm_writer *writer = begin_file(path, "PImageData", field, 0, extent.size[2], err);
    if (!writer) return;
    feosm_vtk_declare(writer, &arrays, true, err);
    for (int rank = 0, n = feosm_ranks_count(field->slab->ranks); rank < n; rank++) {
        print_extent(writer, "<Piece Extent", extent, feosm_slab_start(extent, rank, n),
                     feosm_slab_start(extent, rank + 1, n), err);
        feosm_writer_print(writer, err, " Source=\"" PIECE "\"/>\n", name, rank);
    }
    feosm_writer_print(writer, err, "</PImageData>\n");
    feosm_vtk_end(writer, NULL, err);
    feosm_writer_finish(writer, err);
}

char *feosm_vti_write(const char *folder, const char *name, const feosm_image_field *field,
                      feosm_ranks *ranks, feosm_error *err)
{
    int rank = feosm_ranks_index(ranks);
    bool pieces = field->slab->ranks;
    char *file = feosm_string_format(err, "%s.%s", name, pieces ? "pvti" : "vti");
    if (pieces)
        write_piece(feosm_string_format(err, "%s/" PIECE, folder, name, rank), field, err);
    else if (rank == 0)
        write_piece(feosm_string_format(err, "%s/%s", folder, file), field, err);
    if (!feosm_ranks_agree(ranks, err) && pieces && rank == 0)
        write_parallel(feosm_string_format(err, "%s/%s", folder, file), name, field, err);
    if (!err->status) return file;
    feosm_free(file);
    return NULL;
}
