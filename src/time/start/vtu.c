/* Raw appended data is not XML, so no XML library reads these files. */
#include "time/start/vtu.h"

#include "base/file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

feosm_status feosm_vtu_refuse(const feosm_vtu *vtu, const char *fault, feosm_error *err)
{
    return FEOSM_BAD_INPUT(
        err, "%s: %s %s; name a .vtu or .pvtu file of temperatures as fe-osm writes them",
        vtu->where, vtu->path, fault);
}

const char *feosm_vtu_tag(const char *from, const char *opening)
{
    size_t length = strlen(opening);
    const char *tag = strstr(from, opening);
    while (tag && isalnum((unsigned char)tag[length]))
        tag = strstr(tag + length, opening);
    return tag;
}

const char *feosm_vtu_attribute(const char *tag, const char *name, size_t *length)
{
    size_t size = strlen(name);
    for (const char *c = tag; *c && *c != '>'; c++)
        if (isspace((unsigned char)*c) && !strncmp(c + 1, name, size) &&
            !strncmp(c + 1 + size, "=\"", 2)) {
            *length = strcspn(c + size + 3, "\"");
            return c + size + 3;
        }
    return NULL;
}

static bool has(const char *tag, const char *name, const char *value)
{
    size_t length = 0;
    const char *found = feosm_vtu_attribute(tag, name, &length);
    return found && (!value || (length == strlen(value) && !strncmp(found, value, length)));
}

feosm_status feosm_vtu_open(const char *path, const char *where, feosm_vtu *vtu, feosm_error *err)
{
    *vtu = (feosm_vtu){.path = path, .where = where};
    if (feosm_file_read(path, where, SIZE_MAX / 2, &vtu->bytes, &vtu->size, err))
        return err->status;
    const char *file = feosm_vtu_tag(vtu->bytes, "<VTKFile");
    if (file && has(file, "type", "Collection"))
        return feosm_vtu_refuse(vtu, "lists a whole series", err);
    if (!file || !(has(file, "type", "UnstructuredGrid") || has(file, "type", "PUnstructuredGrid")))
        return feosm_vtu_refuse(vtu, "is no VTK file of a mesh", err);
    const uint16_t one = 1;
    if (has(file, "compressor", NULL)) return feosm_vtu_refuse(vtu, "is compressed", err);
    if (has(file, "byte_order", *(const uint8_t *)&one ? "BigEndian" : "LittleEndian"))
        return feosm_vtu_refuse(vtu, "has another machine's order of bytes", err);
    size_t length = 0;
    const char *version = feosm_vtu_attribute(file, "version", &length);
    vtu->version = length ? version[0] - '0' : 0;
    vtu->header_size = has(file, "header_type", "UInt64") ? 8 : 4;
    char *appended = (char *)feosm_vtu_tag(file, "<AppendedData");
    if (!appended) return FEOSM_OK;
    if (!has(appended, "encoding", "raw"))
        return feosm_vtu_refuse(vtu, "has encoded appended data", err);
    vtu->appended = strchr(appended, '_');
    if (vtu->appended) vtu->appended++;
    *appended = '\0'; /* so that searches for tags end here */
    return FEOSM_OK;
}

/* Decodes up to the next tag. Padding may stand anywhere, as the length may be encoded apart. */
static size_t decode_base64(const char *text, size_t length, unsigned char *bytes)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    signed char value[256];
    memset(value, -1, sizeof value);
    for (int i = 0; i < 64; i++)
        value[(unsigned char)DIGITS[i]] = (signed char)i;
    size_t count = 0;
    unsigned pending = 0, n_bits = 0;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '=') n_bits = 0;
        if (value[(unsigned char)text[i]] < 0) continue;
        pending = pending << 6 | (unsigned)value[(unsigned char)text[i]];
        n_bits += 6;
        if (n_bits < 8) continue;
        n_bits -= 8;
        bytes[count++] = (unsigned char)(pending >> n_bits);
    }
    return count;
}

typedef enum { FLOAT64, FLOAT32, INT64, INT32, UINT8, UINT32, NUMBER_TYPES } number_type;
static const struct {
    const char *name;
    size_t size;
} TYPES[NUMBER_TYPES] = {{"Float64", 8}, {"Float32", 4}, {"Int64", 8},
                         {"Int32", 4},   {"UInt8", 1},   {"UInt32", 4}};

static double number_at(const unsigned char *bytes, number_type type)
{
    union {
        double f64;
        float f32;
        int64_t i64;
        int32_t i32;
        uint32_t u32;
    } number = {0};
    memcpy(&number, bytes, TYPES[type].size);
    switch (type) {
    case FLOAT64:
        return number.f64;
    case FLOAT32:
        return number.f32;
    case INT64:
        return (double)number.i64;
    case INT32:
        return number.i32;
    case UINT32:
        return number.u32;
    default:
        return *bytes;
    }
}

/* A length in bytes and then the numbers, somewhere in `room` bytes. */
static double *read_block(const feosm_vtu *vtu, const char *tag, const unsigned char *block,
                          size_t room, size_t *count, feosm_error *err)
{
    number_type type = 0;
    while (type < NUMBER_TYPES && !has(tag, "type", TYPES[type].name))
        type++;
    double length =
        room < vtu->header_size ? -1 : number_at(block, vtu->header_size == 8 ? INT64 : UINT32);
    if (type == NUMBER_TYPES || length < 0 || length > (double)(room - vtu->header_size)) {
        feosm_vtu_refuse(vtu, "is damaged or cut short", err);
        return NULL;
    }
    *count = (size_t)length / TYPES[type].size;
    double *numbers = FEOSM_NEW(double, *count, err);
    for (size_t i = 0; numbers && i < *count; i++)
        numbers[i] = number_at(block + vtu->header_size + i * TYPES[type].size, type);
    return numbers;
}

static double *read_text(const char *text, size_t length, size_t *count, feosm_error *err)
{
    double *numbers = FEOSM_NEW(double, length / 2 + 1, err);
    for (char *end = NULL; numbers && *count <= length / 2; text = end, ++*count) {
        numbers[*count] = strtod(text, &end);
        if (end == text) break;
    }
    return numbers;
}

static double *read_array(const feosm_vtu *vtu, const char *tag, size_t *count, feosm_error *err)
{
    size_t length = 0;
    const char *offset = feosm_vtu_attribute(tag, "offset", &length);
    if (offset && vtu->appended) {
        size_t room = (size_t)(vtu->bytes + vtu->size - vtu->appended),
               at = strtoull(offset, NULL, 10);
        if (at > room) at = room;
        return read_block(vtu, tag, (const unsigned char *)vtu->appended + at, room - at, count,
                          err);
    }
    const char *text = tag + strcspn(tag, ">");
    text += *text != '\0';
    length = strcspn(text, "<");
    if (has(tag, "format", "ascii")) return read_text(text, length, count, err);
    unsigned char *block = FEOSM_NEW(unsigned char, length, err);
    double *numbers =
        block ? read_block(vtu, tag, block, decode_base64(text, length, block), count, err) : NULL;
    feosm_free(block);
    return numbers;
}

double *feosm_vtu_array(const feosm_vtu *vtu, const char *section, const char *name, size_t *count,
                        feosm_error *err)
{
    char opening[32], closing[32];
    (void)snprintf(opening, sizeof opening, "<%s", section);
    (void)snprintf(closing, sizeof closing, "</%s", section);
    *count = 0;
    const char *tag = feosm_vtu_tag(vtu->bytes, opening),
               *end = tag ? feosm_vtu_tag(tag, closing) : NULL;
    while (end && !err->status && (tag = feosm_vtu_tag(tag + 1, "<DataArray")) && tag < end)
        if (!name || has(tag, "Name", name)) return read_array(vtu, tag, count, err);
    return NULL;
}
