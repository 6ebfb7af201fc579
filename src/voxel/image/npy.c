/* The header of a .npy file: a magic string, a version, a length, and a Python dictionary such as
 * {'descr': '<u2', 'fortran_order': False, 'shape': (300, 500, 500), } */
#include "voxel/image/file.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_HEADER = 1 << 16, MAX_AXES = 8 };

static feosm_status refuse_header(const feosm_image *image, feosm_error *err)
{
    return FEOSM_BAD_INPUT(
        err, "%s has a damaged or truncated header; save it again with numpy.save", image->name);
}

/* What follows a key's colon; "" if the key is not there. */
static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    at = at ? strchr(at, ':') : NULL;
    return at ? at + 1 + strspn(at + 1, " ") : "";
}

static feosm_status read_type(feosm_image *image, const char *text, feosm_error *err)
{
    if (!*text) return refuse_header(image, err);
    const char *code = *text == '[' ? "record" : text + 1;
    char order = '=';
    if (*code && strchr("<>|=", *code)) order = *code++;
    if (*code == 'f')
        return FEOSM_BAD_INPUT(err,
                               "%s holds floating-point numbers, but materials are told by whole "
                               "ones; threshold it, or save image.astype(\"uint8\")",
                               image->name);
    long width = *code && strchr("iub", *code) ? strtol(code + 1, NULL, 10) : 0;
    if (width != 1 && (*code == 'b' || (width != 2 && width != 4 && width != 8)))
        return FEOSM_BAD_INPUT(err,
                               "%s holds neither integers nor booleans; save "
                               "image.astype(\"uint8\")",
                               image->name);
    image->file->sample =
        (feosm_sample){.bits = 8 * (int)width,
                       .is_signed = *code == 'i',
                       .is_boolean = *code == 'b',
                       .swapped = order == (feosm_machine_is_big_endian() ? '<' : '>')};
    return FEOSM_OK;
}

static feosm_status read_shape(feosm_image *image, const char *text, feosm_error *err)
{
    if (*text++ != '(') return refuse_header(image, err);
    double shape[MAX_AXES];
    int n = 0;
    for (char *end = NULL; n < MAX_AXES; text = end + strspn(end, "L, ")) {
        shape[n] = (double)strtoll(text, &end, 10);
        if (end == text) break;
        n++;
    }
    if (n < MAX_AXES && *text != ')') return refuse_header(image, err);
    if (n == 4 && (shape[3] == 3 || shape[3] == 4))
        return FEOSM_BAD_INPUT(err,
                               "%s is a colour image, with %.0f channels; save one grey value or "
                               "label for each voxel",
                               image->name, shape[3]);
    if (n != 2 && n != 3)
        return FEOSM_BAD_INPUT(err,
                               "%s has %d ax%cs, but an image has two or three; reshape it to "
                               "(y, x) or (z, y, x)",
                               image->name, n, n == 1 ? 'i' : 'e');
    const double lengths[3] = {shape[n - 1], shape[n - 2], shape[0]};
    return feosm_image_set_extent(image, n, lengths, err);
}

feosm_status feosm_npy_open(feosm_image *image, feosm_error *err)
{
    struct feosm_image_file *file = image->file;
    uint8_t lead[12] = {0};
    if (fread(lead, 1, 10, file->stream) != 10 || lead[6] < 1 || lead[6] > 3 ||
        (lead[6] > 1 && fread(lead + 10, 1, 2, file->stream) != 2))
        return refuse_header(image, err);
    size_t length =
        lead[8] | (size_t)lead[9] << 8 | (size_t)lead[10] << 16 | (size_t)lead[11] << 24;
    if (length > LONGEST_HEADER) return refuse_header(image, err);
    file->offset = (int64_t)length + (lead[6] > 1 ? 12 : 10);
    char *header = FEOSM_NEW(char, length + 1, err);
    if (!header) return err->status;
    bool whole = fread(header, 1, length, file->stream) == length;
    const char *order = value_of(header, "fortran_order");
    file->last_axis_fastest = *order == 'T';
    if (!whole || (*order != 'T' && *order != 'F'))
        refuse_header(image, err);
    else if (!read_type(image, value_of(header, "descr"), err))
        read_shape(image, value_of(header, "shape"), err);
    feosm_free(header);
    return err->status;
}
