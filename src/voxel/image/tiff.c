/* Multi-page TIFF, through libtiff. */
#include "voxel/image/file.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>
#include <unistd.h>

struct feosm_tiff {
    TIFF *handle;
    uint64_t *pages; /* the offset of each page's directory */
    size_t n_pages, capacity;
    char complaint[256]; /* libtiff's first error */
};

typedef struct {
    uint32_t width, height;
    feosm_sample sample;
} page_form;

/* The file is not mapped, and the places of a page's strips are read when needed. */
static const char MODE[] = "rmO";

#if TIFFLIB_VERSION >= 20221213
FEOSM_PRINTF(4, 0)
static int on_error(TIFF *handle, void *context, const char *module, const char *format,
                    va_list args)
{
    (void)handle, (void)module;
    struct feosm_tiff *tiff = context;
    if (tiff && !*tiff->complaint) vsnprintf(tiff->complaint, sizeof tiff->complaint, format, args);
    return 1;
}

static TIFF *open_silently(int descriptor, struct feosm_tiff *tiff)
{
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options) return NULL;
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, tiff);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_error, NULL);
    TIFF *handle = TIFFFdOpenExt(descriptor, "TIFF", MODE, options);
    TIFFOpenOptionsFree(options);
    return handle;
}
#else
/* Before version 4.5, libtiff can only be silenced for the whole process. */
static TIFF *open_silently(int descriptor, struct feosm_tiff *tiff)
{
    (void)tiff;
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    return TIFFFdOpen(descriptor, "TIFF", MODE);
}
#endif

static feosm_status refuse_damage(const feosm_image *image, size_t page, feosm_error *err)
{
    const char *complaint = image->file->tiff->complaint;
    return FEOSM_BAD_INPUT(err,
                           "%s is truncated or damaged at page %zu (%s); copy or save it again",
                           image->name, page + 1, *complaint ? complaint : "it cannot be read");
}

static feosm_status open_handle(feosm_image *image, feosm_error *err)
{
    struct feosm_tiff *tiff = image->file->tiff;
    int descriptor = fcntl(fileno(image->file->stream), F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) return FEOSM_SYSTEM_FAILURE(err, "%s: too many open files", image->name);
    if (!lseek(descriptor, 0, SEEK_SET)) tiff->handle = open_silently(descriptor, tiff);
    if (tiff->handle) return FEOSM_OK;
    close(descriptor);
    return refuse_damage(image, 0, err);
}

static uint16_t short_field(TIFF *handle, uint32_t tag)
{
    uint16_t value = 0;
    TIFFGetFieldDefaulted(handle, tag, &value);
    return value;
}

static uint32_t long_field(TIFF *handle, uint32_t tag)
{
    uint32_t value = 0;
    TIFFGetFieldDefaulted(handle, tag, &value);
    return value;
}

/* A page with a palette passes: its indices are the labels. */
static feosm_status read_form(const feosm_image *image, page_form *form, feosm_error *err)
{
    TIFF *handle = image->file->tiff->handle;
    int channels = short_field(handle, TIFFTAG_SAMPLESPERPIXEL);
    int bits = short_field(handle, TIFFTAG_BITSPERSAMPLE);
    int format = short_field(handle, TIFFTAG_SAMPLEFORMAT);
    *form = (page_form){long_field(handle, TIFFTAG_IMAGEWIDTH),
                        long_field(handle, TIFFTAG_IMAGELENGTH),
                        {.bits = bits, .is_signed = format == SAMPLEFORMAT_INT}};
    if (channels != 1)
        return FEOSM_BAD_INPUT(err,
                               "%s is a colour image, with %d channels; save it in grey, with one "
                               "value for each material (in Fiji: Image > Type > 8-bit)",
                               image->name, channels);
    if (format != SAMPLEFORMAT_UINT && format != SAMPLEFORMAT_INT && format != SAMPLEFORMAT_VOID)
        return FEOSM_BAD_INPUT(err,
                               "%s holds floating-point numbers, but materials are told by whole "
                               "ones; threshold it, or save it with 8 or 16 bits",
                               image->name);
    if (bits < 1 || bits > 64 || (bits & (bits - 1)))
        return FEOSM_BAD_INPUT(err, "%s has %d bits a voxel; save it with 8 or 16", image->name,
                               bits);
    if (long_field(handle, TIFFTAG_IMAGEDEPTH) > 1)
        return FEOSM_BAD_INPUT(
            err, "%s has several slices in one page; save it as a stack of pages", image->name);
    if (!TIFFIsCODECConfigured(short_field(handle, TIFFTAG_COMPRESSION)))
        return FEOSM_BAD_INPUT(err,
                               "%s is compressed in a way that libtiff does not read; save it "
                               "plain, or with LZW or Deflate",
                               image->name);
    return FEOSM_OK;
}

static feosm_status add_page(feosm_image *image, page_form *first, feosm_error *err)
{
    struct feosm_tiff *tiff = image->file->tiff;
    page_form form;
    if (read_form(image, &form, err)) return err->status;
    if (!tiff->n_pages) *first = form;
    if (form.width != first->width || form.height != first->height)
        return FEOSM_BAD_INPUT(err,
                               "%s has pages of unequal size: page %zu is %u x %u, but page 1 is "
                               "%u x %u; crop them all alike",
                               image->name, tiff->n_pages + 1, form.width, form.height,
                               first->width, first->height);
    if (form.sample.bits != first->sample.bits || form.sample.is_signed != first->sample.is_signed)
        return FEOSM_BAD_INPUT(err,
                               "%s has pages of unequal type: page %zu differs from page 1 in its "
                               "bits or sign; save them all alike",
                               image->name, tiff->n_pages + 1);
    if (!feosm_reserve(&tiff->pages, &tiff->capacity, tiff->n_pages + 1, sizeof *tiff->pages, err))
        tiff->pages[tiff->n_pages++] = TIFFCurrentDirOffset(tiff->handle);
    return err->status;
}

/* Thumbnails are passed over. */
static feosm_status list_pages(feosm_image *image, page_form *form, feosm_error *err)
{
    struct feosm_tiff *tiff = image->file->tiff;
    for (;;) {
        bool is_thumbnail = long_field(tiff->handle, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE;
        if (!is_thumbnail && add_page(image, form, err)) return err->status;
        if (TIFFLastDirectory(tiff->handle)) break;
        if (!TIFFReadDirectory(tiff->handle)) return refuse_damage(image, tiff->n_pages, err);
    }
    if (!tiff->n_pages || !TIFFSetSubDirectory(tiff->handle, tiff->pages[0]))
        return refuse_damage(image, 0, err);
    return FEOSM_OK;
}

/* The number after `key` in the text that ImageJ or OME puts on the first page. */
static double described(const char *text, const char *key, double fallback)
{
    const char *at = strstr(text, key);
    return at ? strtod(at + strlen(key), NULL) : fallback;
}

/* ImageJ names the unit of the resolution, and gives the distance between pages in it. */
static void read_calibration(feosm_image *image, const char *text)
{
    static const struct {
        const char *line;
        double metres;
    } units[] = {{"\nunit=nm\n", 1e-9},
                 {"\nunit=um\n", 1e-6},
                 {"\nunit=micron", 1e-6},
                 {"\nunit=\\u00B5m\n", 1e-6},
                 {"\nunit=mm\n", 1e-3}};
    float per_unit[2] = {0, 0};
    TIFFGetField(image->file->tiff->handle, TIFFTAG_XRESOLUTION, &per_unit[0]);
    TIFFGetField(image->file->tiff->handle, TIFFTAG_YRESOLUTION, &per_unit[1]);
    for (size_t u = 0; u < sizeof units / sizeof *units; u++) {
        if (!strstr(text, units[u].line) || !(per_unit[0] > 0 && per_unit[1] > 0)) continue;
        image->voxel[0] = units[u].metres / per_unit[0];
        image->voxel[1] = units[u].metres / per_unit[1];
        image->voxel[2] = units[u].metres * fabs(described(text, "\nspacing=", 1));
    }
}

/* Past 4 GB ImageJ writes one directory, and then the values of all pages in one piece. */
static bool take_as_array(struct feosm_image_file *file)
{
    TIFF *handle = file->tiff->handle;
    if (file->tiff->n_pages > 1 || file->sample.bits < 8 || TIFFIsTiled(handle) ||
        short_field(handle, TIFFTAG_COMPRESSION) != COMPRESSION_NONE)
        return false;
    file->offset = (int64_t)(TIFFGetStrileOffset(handle, 0) & (UINT64_MAX >> 2));
    file->sample.swapped = TIFFIsByteSwapped(handle);
    feosm_tiff_close(file->tiff);
    file->tiff = NULL;
    return true;
}

/* Holds the pages against what their writer says of them, and returns the count of slices. */
static double count_slices(feosm_image *image, feosm_error *err)
{
    const char *text = "";
    double pages = (double)image->file->tiff->n_pages;
    TIFFGetField(image->file->tiff->handle, TIFFTAG_IMAGEDESCRIPTION, &text);
    double channels = described(text, "\nchannels=", described(text, " SizeC=\"", 1));
    double times = described(text, "\nframes=", described(text, " SizeT=\"", 1));
    double depth = described(text, "\nslices=", described(text, " SizeZ=\"", 1));
    double promised = described(text, "\nimages=", depth);
    bool from_imagej = !strncmp(text, "ImageJ=", 7);
    read_calibration(image, text);
    /* A plain stack is often labelled as channels or as times; two such axes are no volume. */
    if ((channels > 1) + (times > 1) + (depth > 1) > 1 || (channels > 1 && channels <= 4))
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s has %g colour channels at %g times; save one channel at one time",
                        image->name, channels, times);
    else if (strstr(text, "\"truncated\": true"))
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s lists only the first of its pages; save it without truncate=True",
                        image->name);
    else if (promised > pages && !(from_imagej && take_as_array(image->file)))
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s is truncated: it has %.0f of the %.0f pages that it announces; copy or "
                        "save it again, as one file",
                        image->name, pages, promised);
    return fmax(pages, promised);
}

feosm_status feosm_tiff_open(feosm_image *image, feosm_error *err)
{
    page_form form = {0};
    image->file->tiff = FEOSM_NEW(struct feosm_tiff, 1, err);
    if (err->status || open_handle(image, err) || list_pages(image, &form, err)) return err->status;
    image->file->sample = form.sample;
    const double lengths[3] = {form.width, form.height, count_slices(image, err)};
    if (err->status) return err->status;
    return feosm_image_set_extent(image, lengths[2] > 1 ? 3 : 2, lengths, err);
}

void feosm_tiff_close(struct feosm_tiff *tiff)
{
    if (!tiff) return;
    if (tiff->handle) TIFFClose(tiff->handle);
    feosm_free(tiff->pages);
    feosm_free(tiff);
}

/* The rows [from, to) of a page. */
typedef struct {
    feosm_image *image;
    const feosm_line_sink *sink;
    int page, from, to;
} page_rows;

static void deliver(const page_rows *rows, int x, int row, int count, const void *stored,
                    feosm_error *err)
{
    if (row < rows->from || row >= rows->to) return;
    bool flat = rows->image->extent.dimension == 2;
    feosm_image_line line = {{x, flat ? 0 : row, flat ? row : rows->page}, 0, count, NULL};
    feosm_line_deliver(rows->sink, rows->image->file->sample, stored, line, err);
}

/* A compressed strip can only be read from its start. */
static void read_strips(const page_rows *rows, feosm_error *err)
{
    TIFF *handle = rows->image->file->tiff->handle;
    uint32_t height = long_field(handle, TIFFTAG_ROWSPERSTRIP);
    char *stored = FEOSM_NEW(char, TIFFScanlineSize64(handle), err);
    int start = height ? (int)((uint32_t)rows->from / height * height) : 0;
    for (int row = start; row < rows->to && !err->status; row++)
        if (TIFFReadScanline(handle, stored, (uint32_t)row, 0) < 0)
            refuse_damage(rows->image, (size_t)rows->page, err);
        else
            deliver(rows, 0, row, rows->image->extent.size[0], stored, err);
    feosm_free(stored);
}

static void read_tiles(const page_rows *rows, feosm_error *err)
{
    TIFF *handle = rows->image->file->tiff->handle;
    int64_t width = long_field(handle, TIFFTAG_TILEWIDTH);
    int64_t height = long_field(handle, TIFFTAG_TILELENGTH), nx = rows->image->extent.size[0];
    tmsize_t size = TIFFTileSize(handle), row_size = TIFFTileRowSize(handle);
    if (size <= 0 || row_size <= 0 || !width || !height) {
        refuse_damage(rows->image, (size_t)rows->page, err);
        return;
    }
    char *stored = FEOSM_NEW(char, size, err);
    for (int64_t y = rows->from / height * height; y < rows->to; y += height)
        for (int64_t x = 0; x < nx && !err->status; x += width) {
            if (TIFFReadTile(handle, stored, (uint32_t)x, (uint32_t)y, 0, 0) != size)
                refuse_damage(rows->image, (size_t)rows->page, err);
            for (int64_t j = 0; j < height && y + j < rows->to && !err->status; j++)
                deliver(rows, (int)x, (int)(y + j), (int)(x + width < nx ? width : nx - x),
                        stored + j * row_size, err);
        }
    feosm_free(stored);
}

feosm_status feosm_tiff_read(feosm_image *image, int first, int count, const feosm_line_sink *sink,
                             feosm_error *err)
{
    struct feosm_tiff *tiff = image->file->tiff;
    bool flat = image->extent.dimension == 2;
    for (int k = 0; k < (flat ? 1 : count) && !err->status; k++) {
        page_rows rows = {image, sink, first + k, 0, image->extent.size[1]};
        if (flat) rows = (page_rows){image, sink, 0, first, first + count};
        *tiff->complaint = '\0';
        if (!TIFFSetSubDirectory(tiff->handle, tiff->pages[rows.page]))
            return refuse_damage(image, (size_t)rows.page, err);
        (TIFFIsTiled(tiff->handle) ? read_tiles : read_strips)(&rows, err);
    }
    return err->status;
}
