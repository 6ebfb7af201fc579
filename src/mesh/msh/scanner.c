#include "mesh/msh/scanner.h"

#include "mesh/msh/decimal.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>

enum { BUFFER_SIZE = 1 << 17 };

feosm_status feosm_scan_begin(feosm_scanner *in)
{
    in->at = in->end = in->buffer = FEOSM_NEW(char, BUFFER_SIZE + 1, in->err);
    in->line = 1;
    return in->err->status;
}

static uint64_t position(const feosm_scanner *in)
{
    return in->passed + (uint64_t)(in->at - in->buffer);
}

/* Leaves nothing more to read. */
static void stop(feosm_scanner *in)
{
    in->at = in->end;
    in->exhausted = true;
}

void feosm_scan_fail(feosm_scanner *in, const char *format, ...)
{
    if (in->err->status) return;
    char cause[1024];
    va_list args;
    va_start(args, format);
    vsnprintf(cause, sizeof cause, format, args);
    va_end(args);
    feosm_error_set(in->err, FEOSM_ERROR_INPUT, "%s%s%" PRIu64 ": %s", in->name,
                    in->binary_file ? ", byte " : ":", in->binary_file ? position(in) : in->line,
                    cause);
    stop(in);
}

static void refill(feosm_scanner *in)
{
    size_t kept = (size_t)(in->end - in->at);
    in->passed = position(in);
    memmove(in->buffer, in->at, kept);
    size_t size = kept + fread(in->buffer + kept, 1, BUFFER_SIZE - kept, in->file);
    in->at = in->buffer;
    in->end = in->buffer + size;
    *in->end = '\0';
    in->exhausted = size < BUFFER_SIZE;
    if (ferror(in->file))
        feosm_error_set(in->err, errno == EISDIR ? FEOSM_ERROR_INPUT : FEOSM_ERROR_SYSTEM,
                        "cannot read %s: %s; check the path", in->name, strerror(errno));
    if (in->err->status || feosm_poll(in->options, in->err)) stop(in);
}

bool feosm_scan_fetch(feosm_scanner *in, size_t count)
{
    if ((size_t)(in->end - in->at) < count && !in->exhausted) refill(in);
    return (size_t)(in->end - in->at) >= count;
}

void feosm_scan_jump(feosm_scanner *in, uint64_t bytes)
{
    if (bytes <= (uint64_t)(in->end - in->at)) {
        in->at += bytes;
        return;
    }
    const uint64_t goal = position(in) + bytes;
    if (goal > in->file_size || fseeko(in->file, (off_t)goal, SEEK_SET))
        feosm_scan_fail(in, "the file ends too early");
    if (in->err->status) return;
    in->passed = goal;
    in->at = in->end = in->buffer;
    refill(in);
}

size_t feosm_scan_backed(const feosm_scanner *in, uint64_t count, size_t bytes)
{
    uint64_t most = in->file_size > position(in) ? (in->file_size - position(in)) / bytes : 0;
    return (size_t)(count < most ? count : most);
}

static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

/* Afterwards the buffer holds the whole of the next word, unless that is too long. */
static inline void skip_space(feosm_scanner *in)
{
    for (;;) {
        char *at = in->at;
        uint64_t lines = 0;
        for (; is_space(*at); at++)
            lines += *at == '\n';
        in->at = at;
        in->line += lines;
        if (in->end - at >= FEOSM_WORD_SIZE || in->exhausted) return;
        refill(in);
    }
}

int feosm_scan_peek(feosm_scanner *in)
{
    skip_space(in);
    return in->at < in->end ? (unsigned char)*in->at : EOF;
}

void feosm_scan_word(feosm_scanner *in, char word[FEOSM_WORD_SIZE])
{
    skip_space(in);
    int length = 0;
    for (; in->at < in->end && !is_space(*in->at) && length < FEOSM_WORD_SIZE - 1; in->at++)
        word[length++] = *in->at > ' ' && *in->at <= '~' ? *in->at : '?';
    word[length] = '\0';
}

size_t feosm_scan_line(feosm_scanner *in, char *text, size_t size)
{
    size_t length = 0;
    while (feosm_scan_fetch(in, 1)) {
        char c = *in->at++;
        if (c == '\r' && !in->binary_file && feosm_scan_fetch(in, 1) && *in->at != '\n') c = '\n';
        if (c == '\n') {
            in->line++;
            break;
        }
        if (length + 1 < size) text[length] = c;
        length++;
    }
    if (size) text[length < size ? length : size - 1] = '\0';
    return length;
}

static void fail_at_end(feosm_scanner *in)
{
    feosm_scan_fail(in, "the file ends inside $%s, so it was cut short; save or copy it again",
                    in->section);
}

static void fail_at_word(feosm_scanner *in, const char *wanted)
{
    char word[FEOSM_WORD_SIZE];
    feosm_scan_word(in, word);
    if (in->at == in->end) fail_at_end(in);
    feosm_scan_fail(in, "found \"%.40s\" in $%s where %s should be; %s", word, in->section, wanted,
                    strchr(word, ',')
                        ? "write numbers with a decimal point, and spaces between"
                        : "a count is wrong or the file is damaged, so save it again");
}

/* Takes the section's end marker if it is at `at`. */
static bool take_marker(feosm_scanner *in)
{
    size_t length = strlen(in->section);
    feosm_scan_fetch(in, length + 5);
    if ((size_t)(in->end - in->at) < length + 4 || memcmp(in->at, "$End", 4) != 0 ||
        memcmp(in->at + 4, in->section, length) != 0)
        return false;
    char *after = in->at + length + 4;
    if (after < in->end && !is_space(*after)) return false;
    in->at = after;
    return true;
}

void feosm_scan_end(feosm_scanner *in)
{
    skip_space(in);
    if (!take_marker(in)) fail_at_word(in, "its end");
}

void feosm_scan_skip_section(feosm_scanner *in)
{
    while (feosm_scan_fetch(in, 1)) {
        if (*in->at == '$' && take_marker(in)) return;
        if (in->at < in->end) in->line += *in->at++ == '\n';
    }
    fail_at_end(in);
}

/* Copies binary numbers of `width` bytes, in this machine's order. */
static void read_binary(feosm_scanner *in, size_t width, size_t count, void *values)
{
    if (!feosm_scan_fetch(in, width * count)) {
        fail_at_end(in);
        memset(values, 0, width * count);
        return;
    }
    if (in->swapped)
        for (size_t i = 0; i < width * count; i++)
            ((char *)values)[i] = in->at[i ^ (width - 1)];
    else
        memcpy(values, in->at, width * count);
    in->at += width * count;
}

/* Digits that begin `lead` bytes on. */
static inline uint64_t read_digits(feosm_scanner *in, int lead, uint64_t limit)
{
    char *first = in->at + lead, *at = first;
    uint64_t value = 0;
    for (; *at >= '0' && *at <= '9'; at++)
        value = 10 * value + (uint64_t)(*at - '0');
    if (at == first || at - first > 19 || value > limit || !is_space(*at)) {
        fail_at_word(in, "a whole number");
        return 0;
    }
    in->at = at;
    return value;
}

int feosm_scan_int(feosm_scanner *in)
{
    if (in->binary) {
        int32_t value = 0;
        read_binary(in, sizeof value, 1, &value);
        return value == INT32_MIN ? -INT32_MAX : value; /* so that it can be negated */
    }
    skip_space(in);
    bool negative = *in->at == '-';
    int value = (int)read_digits(in, negative || *in->at == '+', INT_MAX);
    return negative ? -value : value;
}

void feosm_scan_sizes(feosm_scanner *in, int width, size_t count, uint64_t *values)
{
    if (!in->binary) {
        for (size_t i = 0; i < count; i++) {
            skip_space(in);
            values[i] = read_digits(in, 0, UINT64_MAX);
        }
    } else if (width == 8) {
        read_binary(in, 8, count, values);
    } else {
        uint32_t narrow[FEOSM_SCAN_BATCH];
        read_binary(in, 4, count, narrow);
        for (size_t i = 0; i < count; i++)
            values[i] = narrow[i];
    }
}

uint64_t feosm_scan_size(feosm_scanner *in, int width)
{
    uint64_t value = 0;
    feosm_scan_sizes(in, width, 1, &value);
    return value;
}

void feosm_scan_reals(feosm_scanner *in, size_t count, double *values)
{
    if (in->binary) {
        read_binary(in, sizeof *values, count, values);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        skip_space(in);
        size_t length = feosm_decimal_parse(in->at, &values[i]);
        if (length > 0 && is_space(in->at[length])) {
            in->at += length;
        } else {
            values[i] = 0;
            fail_at_word(in, "a number");
        }
    }
}
