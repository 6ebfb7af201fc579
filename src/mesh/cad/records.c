#include "mesh/cad/records.h"

#include <stdlib.h>
#include <string.h>

static const char *skip_blanks(const char *at)
{
    for (;;) {
        at += strspn(at, " \t\r\n");
        if (at[0] != '/' || at[1] != '*') return at;
        const char *close = strstr(at + 2, "*/");
        at = close ? close + 2 : at + strlen(at);
    }
}

/* The next of `marks` outside strings and comments, or the end. `marks` begins with '/. */
static const char *find_mark(const char *at, const char *marks)
{
    for (;;) {
        at += strcspn(at, marks);
        if (*at == '\'') {
            at = strchrnul(at + 1, '\'');
            at += *at != '\0';
        } else if (*at == '/') {
            at = at[1] == '*' ? skip_blanks(at) : at + 1;
        } else {
            return at;
        }
    }
}

/* The comma, bracket or semicolon that ends the item at `at`; with `whole`, the end of its first
 * brackets instead. */
static const char *find_end(const char *at, bool whole)
{
    for (int depth = 0;; at++) {
        at = find_mark(at, "'/(),;");
        if (!*at || *at == ';' || (depth == 0 && *at != '(')) return at;
        depth += (*at == '(') - (*at == ')');
        if (whole && depth == 0) return at + 1;
    }
}

feosm_status feosm_records_index(const char *text, feosm_records *records, feosm_error *err)
{
    for (const char *at = text; *(at = find_mark(at, "'/;"));) {
        at = skip_blanks(at + 1);
        if (*at != '#') continue;
        char *end = NULL;
        uint64_t number = strtoull(at + 1, &end, 10);
        at = skip_blanks(end);
        if (*at != '=') continue;
        feosm_index i = feosm_keys_add(&records->numbers, number, err);
        if (i < 0 || feosm_reserve(&records->values, &records->capacity, i + 1U, sizeof at, err))
            break;
        records->values[i] = skip_blanks(at + 1);
    }
    return err->status;
}

void feosm_records_release(feosm_records *records)
{
    feosm_keys_release(&records->numbers);
    feosm_free(records->values);
}

feosm_index feosm_record_position(const feosm_records *records, const char *reference)
{
    if (*reference != '#') return -1;
    return feosm_keys_find(&records->numbers, strtoull(reference + 1, NULL, 10));
}

const char *feosm_record_at(const feosm_records *records, const char *reference)
{
    feosm_index i = feosm_record_position(records, reference);
    return i < 0 ? "" : records->values[i];
}

bool feosm_record_is(const char *value, const char *type)
{
    while (*type && *type == *value) {
        type++;
        value++;
    }
    return !*type || (*type == '(' && *skip_blanks(value) == '(');
}

const char *feosm_record_part(const char *value, const char *type)
{
    if (*value != '(') return feosm_record_is(value, type) ? value : "";
    for (value = skip_blanks(value + 1); *value >= 'A' && *value <= 'Z';
         value = skip_blanks(find_end(value, true)))
        if (feosm_record_is(value, type)) return value;
    return "";
}

const char *feosm_record_item(const char *value, int position)
{
    const char *open = value + strcspn(value, "(),;'");
    if (*open != '(') return "";
    const char *item = skip_blanks(open + 1);
    for (; position > 0; position--)
        item = feosm_record_next(item);
    return *item == ')' ? "" : item;
}

const char *feosm_record_next(const char *item)
{
    const char *end = find_end(item, false);
    return *end == ',' ? skip_blanks(end + 1) : "";
}

static char *put_utf8(char *out, unsigned long code)
{
    if (code < ' ' || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = ' ';
    int n_more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(n_more ? 0xFF80U >> n_more | code >> 6 * n_more : code);
    while (n_more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * n_more & 0x3F));
    return out;
}

/* Returns false, and stays, unless there are that many hexadecimal digits. */
static bool read_hex(const char **at, size_t digits, unsigned long *code)
{
    char word[9] = "";
    if (strspn(*at, "0123456789ABCDEFabcdef") < digits) return false;
    memcpy(word, *at, digits);
    *code = strtoul(word, NULL, 16);
    *at += digits;
    return true;
}

/* \X2\ and \X4\ begin a run of codes of 4 or 8 digits, which \X0\ ends. */
static char *decode_run(const char **at, size_t digits, char *out)
{
    for (unsigned long code = 0, low = 0; read_hex(at, digits, &code); out = put_utf8(out, code))
        if (code >= 0xD800 && code < 0xDC00 && read_hex(at, digits, &low))
            code = 0x10000 + ((code - 0xD800) << 10) + (low & 0x3FF);
    if (!strncmp(*at, "\\X0\\", 4)) *at += 4;
    return out;
}

/* In place, as no escape is shorter than what it stands for. */
static void decode(char *text)
{
    char *out = text;
    unsigned long code = 0;
    for (const char *at = text; *at;) {
        if (!strncmp(at, "\\X2\\", 4) || !strncmp(at, "\\X4\\", 4)) {
            at += 4;
            out = decode_run(&at, at[-2] == '2' ? 4 : 8, out);
        } else if (!strncmp(at, "\\X\\", 3)) {
            at += 3;
            if (read_hex(&at, 2, &code)) out = put_utf8(out, code);
        } else if (!strncmp(at, "\\S\\", 3) && at[3]) {
            out = put_utf8(out, (unsigned char)at[3] | 0x80U);
            at += 4;
        } else {
            at += at[0] == '\\' && at[1] == '\\';
            *out++ = *at++;
        }
    }
    while (out > text && out[-1] == ' ')
        out--;
    *out = '\0';
}

const char *feosm_record_string(const char *value, feosm_pool *pool, feosm_error *err)
{
    if (*value != '\'') return "";
    char *text = feosm_pool_string(pool, value, (size_t)(find_end(value, false) - value), err);
    if (!text) return NULL;
    char *out = text;
    for (const char *at = text + 1; *at && (*at != '\'' || *++at == '\''); at++)
        if (*at != '\r' && *at != '\n') *out++ = *at;
    *out = '\0';
    decode(text);
    return text + strspn(text, " ");
}
