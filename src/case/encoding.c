#include "case/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <string.h>

static const char BYTE_ORDER_MARK[] = "\uFEFF", REPLACEMENT[] = "\uFFFD", LEGACY[] = "CP1252";

size_t feosm_prefix_length(const char *text, const char *prefix)
{
    size_t length = strlen(prefix);
    return strncmp(text, prefix, length) ? 0 : length;
}

size_t feosm_space_length(const char *text)
{
    if ((unsigned char)*text < 0x80) return *text == ' ' || *text == '\t';
    return feosm_prefix_length(text, "\u00A0") + feosm_prefix_length(text, "\u202F") +
           feosm_prefix_length(text, "\u2009");
}

size_t feosm_minus_length(const char *text)
{
    return (*text == '-') + feosm_prefix_length(text, "\u2212") +
           feosm_prefix_length(text, "\u2013");
}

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

/* `text` has room for 3 * size bytes. Returns whether all was converted. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *text,
                    size_t *length, feosm_error *err)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        feosm_error_set(err, FEOSM_ERROR_SYSTEM, "cannot convert from %s: %s; save files as UTF-8",
                        encoding, errno == ENOMEM ? "out of memory" : "the C library lacks it");
        return false;
    }
    char *from = (char *)bytes, *to = text;
    size_t room = 3 * size;
    while (iconv(converter, &from, &size, &to, &room) == (size_t)-1 && encoding == LEGACY) {
        /* Five bytes mean nothing in this code page, but do in others. */
        to = stpcpy(to, REPLACEMENT);
        room -= strlen(REPLACEMENT);
        from++;
        size--;
    }
    iconv_close(converter);
    *length = (size_t)(to - text);
    return size == 0;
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
    size_t length = size;
    if (!encoding) {
        memcpy(text, bytes, size);
    } else if (!convert(encoding, bytes, size, text, &length, err)) {
        *guessed = !strcmp(encoding, "UTF-8");
        size_t mark = begins(bytes, size, BYTE_ORDER_MARK, 3) ? 3 : 0;
        if (*guessed)
            convert(LEGACY, bytes + mark, size - mark, text, &length, err);
        else
            feosm_error_set(err, FEOSM_ERROR_INPUT,
                            "%s is damaged %s text; save it again, as UTF-8", path, encoding);
    }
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
