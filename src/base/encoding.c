#include "base/encoding.h"

#include "base/characters.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

static const char BYTE_ORDER_MARK[] = "\uFEFF", REPLACEMENT[] = "\uFFFD";

static bool begins(const char *bytes, size_t size, const char *mark, size_t length)
{
    return size >= length && !memcmp(bytes, mark, length);
}

/* Without a mark, UTF-16 shows by the zero byte in each ASCII character. NULL for plain ASCII. */
static const char *detect(const char *bytes, size_t size)
{
    if (begins(bytes, size, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
    if (begins(bytes, size, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
    if (begins(bytes, size, "\xFF\xFE", 2)) return "UTF-16LE";
    if (begins(bytes, size, "\xFE\xFF", 2)) return "UTF-16BE";
    size_t zeros[2] = {0, 0};
    bool ascii = true;
    for (size_t i = 0; i < size; i++) {
        zeros[i % 2] += !bytes[i];
        ascii = ascii && (unsigned char)bytes[i] < 0x80;
    }
    if (zeros[1] > size / 8 && zeros[0] < zeros[1] / 4) return "UTF-16LE";
    if (zeros[0] > size / 8 && zeros[1] < zeros[0] / 4) return "UTF-16BE";
    return ascii ? NULL : "UTF-8";
}

/* What is left to convert, and the room that is left for it. */
typedef struct {
    char *from, *to;
    size_t size, room;
} stream;

static bool open_converter(const char *encoding, iconv_t *converter, feosm_error *err)
{
    *converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)*converter != -1) return true;
    feosm_error_set(err, FEOSM_ERROR_SYSTEM, "cannot convert from %s: %s; save files as UTF-8",
                    encoding, errno == ENOMEM ? "out of memory" : "the C library lacks it");
    return false;
}

/* Stops at the first byte that does not belong. Returns whether it reached the end. */
static bool advance(iconv_t converter, stream *s)
{
    iconv(converter, &s->from, &s->size, &s->to, &s->room);
    return s->size == 0;
}

/* Reads each byte that is not UTF-8 as Windows-1252, which also suits a file edited in both. */
static void finish_legacy(iconv_t utf8, stream *s, feosm_error *err)
{
    iconv_t legacy;
    if (!open_converter("CP1252", &legacy, err)) return;
    do {
        stream byte = {s->from, s->to, 1, s->room};
        if (!advance(legacy, &byte)) byte.to = stpcpy(byte.to, REPLACEMENT);
        *s = (stream){s->from + 1, byte.to, s->size - 1, s->room - (size_t)(byte.to - s->to)};
    } while (!advance(utf8, s));
    iconv_close(legacy);
}

/* Returns whether some of it was read as Windows-1252. */
static bool convert(const char *encoding, stream *s, const char *path, feosm_error *err)
{
    iconv_t converter;
    if (!open_converter(encoding, &converter, err)) return false;
    bool stuck = !advance(converter, s);
    if (stuck && !strcmp(encoding, "UTF-8"))
        finish_legacy(converter, s, err);
    else if (stuck)
        feosm_error_set(err, FEOSM_ERROR_INPUT, "%s is damaged %s text; save it again, as UTF-8",
                        path, encoding);
    iconv_close(converter);
    return stuck;
}

/* Drops byte-order marks and DOS's end-of-file mark, and ends each line in LF. */
static void tidy(char *text, size_t length)
{
    const char *from = text, *end = text + length;
    while (feosm_prefix_length(from, BYTE_ORDER_MARK))
        from += strlen(BYTE_ORDER_MARK);
    if (end > from && end[-1] == '\x1A') end--;
    for (; from < end; from++)
        if (*from != '\r')
            *text++ = *from;
        else if (from[1] != '\n')
            *text++ = '\n';
    *text = '\0';
}

char *feosm_encoding_decode(const char *bytes, size_t size, const char *path, bool *guessed,
                            feosm_error *err)
{
    *guessed = false;
    char *text = FEOSM_NEW(char, 3 * size + 1, err);
    if (!text) return NULL;
    const char *encoding = detect(bytes, size);
    stream s = {(char *)bytes, text, size, 3 * size};
    if (encoding)
        *guessed = convert(encoding, &s, path, err);
    else
        s.to = mempcpy(text, bytes, size);
    size_t length = (size_t)(s.to - text);
    text[length] = '\0';
    if (strlen(text) < length)
        feosm_error_set(
            err, FEOSM_ERROR_INPUT,
            "%s is not a text file; save a case as plain text, and a spreadsheet as CSV", path);
    if (err->status) {
        feosm_free(text);
        return NULL;
    }
    tidy(text, length);
    return text;
}
