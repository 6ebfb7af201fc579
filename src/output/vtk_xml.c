#include "output/vtk_xml.h"

static const struct {
    const char *name;
    size_t size;
} NUMBER_TYPES[] = {{"Float64", 8}, {"Float32", 4}, {"Int32", 4}, {"UInt8", 1}};

static const char *const SECTION_NAMES[] = {"PointData", "CellData", "Points", "Cells"};

static size_t tuple_size(const feosm_vtk_array *item)
{
    return (size_t)item->components * NUMBER_TYPES[item->type].size;
}

/* Blocks are stored last array first. meshio renumbers the offsets as it reads the blocks, and
 * takes the first array that has the offset it seeks: in this order that is never one it has
 * renumbered. */
static uint64_t offset_of(const feosm_vtk_arrays *list, int position)
{
    uint64_t offset = 0;
    for (int i = position + 1; i < list->count; i++)
        offset += sizeof(uint64_t) + list->items[i].count * tuple_size(&list->items[i]);
    return offset;
}

void feosm_vtk_begin(feosm_writer *writer, const char *type, feosm_error *err)
{
    const uint16_t one = 1;
    feosm_writer_print(writer, err,
                       "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
                       "byte_order=\"%sEndian\" header_type=\"UInt64\">\n",
                       type, *(const uint8_t *)&one ? "Little" : "Big");
}

void feosm_vtk_declare(feosm_writer *writer, const feosm_vtk_arrays *list, bool parallel,
                       feosm_error *err)
{
    const char *prefix = parallel ? "P" : "";
    for (int i = 0; i < list->count; i++) {
        const feosm_vtk_array *item = &list->items[i];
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
static void write_block(feosm_writer *writer, const feosm_vtk_array *item, feosm_error *err)
{
    const size_t size = tuple_size(item), slice = ((size_t)256 << 10) / size;
    uint64_t length = item->count * size;
    feosm_writer_bytes(writer, &length, sizeof length, err);
    char *buffer = item->fill ? feosm_allocate(slice, size, err) : NULL;
    for (size_t first = 0; first < item->count && !err->status; first += slice) {
        size_t count = item->count - first < slice ? item->count - first : slice;
        if (item->fill) item->fill(item->source, first, count, buffer);
        feosm_writer_bytes(writer, item->fill ? buffer : (const char *)item->source + first * size,
                           count * size, err);
    }
    feosm_free(buffer);
}

/* Older VTK, as in ParaView 5.11, reads 4096 bytes at a time, and relies on expat to report
 * <AppendedData> before the raw bytes come. Expat 2.6, and older ones with its security patches,
 * may put that off until they are given more. Two reads' worth of blanks give them that, wherever
 * the tag falls. */
enum { BLANKS_BEFORE_DATA = 8192 };

void feosm_vtk_end(feosm_writer *writer, const feosm_vtk_arrays *list, feosm_error *err)
{
    if (list) {
        feosm_writer_print(writer, err, "<AppendedData encoding=\"raw\">%*s\n_", BLANKS_BEFORE_DATA,
                           "");
        for (int i = list->count - 1; i >= 0; i--)
            write_block(writer, &list->items[i], err);
        feosm_writer_print(writer, err, "\n</AppendedData>\n");
    }
    feosm_writer_print(writer, err, "</VTKFile>\n");
}
