#include "voxel/image/file.h"

#include "base/text.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* Keeps sums of a few lengths within an int. */
static const double LONGEST_AXIS = 1 << 28;

feosm_extent_text feosm_extent_describe(feosm_extent extent)
{
    feosm_extent_text out;
    const int *n = extent.size;
    if (extent.dimension == 2)
        snprintf(out.text, sizeof out.text, "%d x %d", n[0], n[2]);
    else
        snprintf(out.text, sizeof out.text, "%d x %d x %d", n[0], n[1], n[2]);
    return out;
}

feosm_status feosm_image_set_extent(feosm_image *image, int dimension, const double *lengths,
                                    feosm_error *err)
{
    image->extent = (feosm_extent){dimension, {1, 1, 1}};
    for (int d = 0; d < dimension; d++) {
        if (lengths[d] < 1)
            return FEOSM_BAD_INPUT(err, "%s is empty along %c; save the image again", image->name,
                                   "xyz"[d]);
        if (lengths[d] > LONGEST_AXIS)
            return FEOSM_BAD_INPUT(err, "%s is %.0f voxels long, too large for memory; crop it",
                                   image->name, lengths[d]);
        image->extent.size[feosm_extent_axis(image->extent, d)] = (int)lengths[d];
    }
    return FEOSM_OK;
}

static feosm_status open_by_content(feosm_image *image, feosm_error *err)
{
    char magic[8] = "";
    size_t length = fread(magic, 1, sizeof magic - 1, image->file->stream);
    rewind(image->file->stream);
    if (!strncmp(magic, "\x93NUMPY", 6)) return feosm_npy_open(image, err);
    if (!strncmp(magic, "II", 2) || !strncmp(magic, "MM", 2)) return feosm_tiff_open(image, err);
    const char *what = !length                          ? "is empty"
                       : !strncmp(magic, "PK", 2)       ? "is a zip archive, as from numpy.savez"
                       : !strncmp(magic, "\x89PNG", 4)  ? "is a PNG file"
                       : !strncmp(magic, "\xff\xd8", 2) ? "is a JPEG file"
                                                        : "is neither a TIFF nor a .npy file";
    return FEOSM_BAD_INPUT(err, "%s %s; save the image as a grey TIFF, or with numpy.save",
                           image->name, what);
}

static feosm_status open_file(feosm_image *image, const char *path, const char *where,
                              feosm_error *err)
{
    struct feosm_image_file *file = image->file;
    struct stat info;
    bool found = !stat(path, &info);
    if (found && !S_ISREG(info.st_mode))
        return FEOSM_BAD_INPUT(err, "%s is not a file; save a folder of slices as one stack",
                               image->name);
    file->stream = found ? fopen(path, "rbe") : NULL;
    if (!file->stream)
        return FEOSM_BAD_INPUT(err, "%s%scannot read %s: %s; check the path", where ? where : "",
                               where ? ": " : "", path, strerror(errno));
    file->bytes = (double)info.st_size;
    if (open_by_content(image, err)) return err->status;
    if (file->sample.is_boolean)
        snprintf(image->type, sizeof image->type, "boolean");
    else
        snprintf(image->type, sizeof image->type, "%d-bit %s", file->sample.bits,
                 file->sample.is_signed ? "signed" : "unsigned");
    return FEOSM_OK;
}

feosm_status feosm_image_open(const char *path, const char *where, feosm_image **out,
                              feosm_error *err)
{
    feosm_image *image = FEOSM_NEW(feosm_image, 1, err);
    *out = NULL;
    if (!image) return err->status;
    image->name = feosm_string_format(err, "%s%s%s", where ? where : "", where ? ": " : "", path);
    image->file = FEOSM_NEW(struct feosm_image_file, 1, err);
    if (err->status || open_file(image, path, where, err))
        feosm_image_close(image);
    else
        *out = image;
    return err->status;
}

void feosm_image_close(feosm_image *image)
{
    if (!image) return;
    if (image->file) {
        feosm_tiff_close(image->file->tiff);
        if (image->file->stream) fclose(image->file->stream);
    }
    feosm_free(image->file);
    feosm_free(image->name);
    feosm_free(image);
}

static double wide_value(feosm_sample sample, const uint8_t *bytes)
{
    int n = sample.bits / 8;
    bool big_endian = feosm_machine_is_big_endian() != sample.swapped;
    uint64_t word = 0, sign = UINT64_C(1) << (sample.bits - 1);
    for (int b = 0; b < n; b++)
        word = word << 8 | bytes[big_endian ? b : n - 1 - b];
    if (sample.is_signed && (word & sign)) return -1 - (double)(~word & (sign - 1));
    return (double)word;
}

feosm_status feosm_line_deliver(const feosm_line_sink *sink, feosm_sample sample,
                                const void *stored, feosm_image_line line, feosm_error *err)
{
    const uint8_t *bytes = stored;
    double *values = sink->values;
    size_t count = (size_t)line.count, bits = (size_t)sample.bits;
    if (bits < 8)
        for (size_t i = 0; i < count; i++)
            values[i] = bytes[i * bits / 8] >> (8 - bits - i * bits % 8) & ((1 << bits) - 1);
    else if (bits == 8 && !sample.is_signed)
        for (size_t i = 0; i < count; i++)
            values[i] = sample.is_boolean ? bytes[i] != 0 : bytes[i];
    else
        for (size_t i = 0; i < count; i++)
            values[i] = wide_value(sample, bytes + i * (bits / 8));
    line.values = values;
    return sink->reader(sink->context, &line, err);
}

/* Values that lie in one piece, with x or else z running fastest. */
static feosm_status read_array(feosm_image *image, int first, int count,
                               const feosm_line_sink *sink, feosm_error *err)
{
    const struct feosm_image_file *file = image->file;
    const int *n = image->extent.size;
    int width = file->sample.bits / 8;
    double needed = (double)file->offset + feosm_extent_voxels(image->extent) * width;
    if (file->bytes < needed)
        return FEOSM_BAD_INPUT(err,
                               "%s is truncated: %s voxels need %.0f bytes, but it has %.0f; copy "
                               "or save it again",
                               image->name, feosm_extent_describe(image->extent).text, needed,
                               file->bytes);
    bool by_z = file->last_axis_fastest;
    feosm_image_line line = {.axis = by_z ? 2 : 0, .count = by_z ? count : n[0]};
    char *stored = feosm_allocate((size_t)line.count, (size_t)width, err);
    int64_t n_lines = (int64_t)n[1] * (by_z ? n[0] : count), position = -1;
    for (int64_t k = 0; k < n_lines && !err->status; k++) {
        line.start[0] = by_z ? (int)(k / n[1]) : 0;
        line.start[1] = (int)(k % n[1]);
        line.start[2] = first + (by_z ? 0 : (int)(k / n[1]));
        int64_t at = by_z ? k * n[2] + first : (k + (int64_t)first * n[1]) * n[0];
        if ((at != position && fseeko(file->stream, file->offset + at * width, SEEK_SET)) ||
            fread(stored, (size_t)width, (size_t)line.count, file->stream) != (size_t)line.count)
            feosm_error_set(err, FEOSM_ERROR_SYSTEM, "%s could not be read to its end; try again",
                            image->name);
        else
            feosm_line_deliver(sink, file->sample, stored, line, err);
        position = at + line.count;
    }
    feosm_free(stored);
    return err->status;
}

feosm_status feosm_image_read(feosm_image *image, int first, int count, feosm_line_reader *reader,
                              void *context, feosm_error *err)
{
    int longest = image->file->last_axis_fastest ? count : image->extent.size[0];
    feosm_line_sink sink = {reader, context, FEOSM_NEW(double, longest, err)};
    if (sink.values)
        (image->file->tiff ? feosm_tiff_read : read_array)(image, first, count, &sink, err);
    feosm_free(sink.values);
    return err->status;
}
