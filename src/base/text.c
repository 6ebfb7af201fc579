#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_COMPARED = 64, MOST_LISTED = 24 };

static void add_list(feosm_text *text, feosm_error *err, const char *format, va_list args)
{
    if (err->status) return;
    va_list again;
    va_copy(again, args);
    size_t added = (size_t)vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (feosm_reserve(&text->data, &text->capacity, text->length + added + 1, 1, err)) return;
    vsnprintf(text->data + text->length, added + 1, format, args);
    text->length += added;
}

void feosm_text_add(feosm_text *text, feosm_error *err, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_list(text, err, format, args);
    va_end(args);
}

char *feosm_string_format(feosm_error *err, const char *format, ...)
{
    feosm_text text = {0};
    va_list args;
    va_start(args, format);
    add_list(&text, err, format, args);
    va_end(args);
    return text.data;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edits from a to b, ignoring letter case. Swapping two neighbours is one edit. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t m = strnlen(a, LONGEST_COMPARED), n = strnlen(b, LONGEST_COMPARED);
    unsigned char d[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= m; i++)
        for (size_t j = 0; j <= n; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]);
                if (d[i - 1][j] + 1U < best) best = d[i - 1][j] + 1U;
                if (d[i][j - 1] + 1U < best) best = d[i][j - 1] + 1U;
            }
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]) && d[i - 2][j - 2] + 1U < best)
                best = d[i - 2][j - 2] + 1U;
            d[i][j] = (unsigned char)best;
        }
    return d[m][n];
}

static const char *nearest_name(const char *wrong, const char *const *names, size_t count)
{
    const char *nearest = NULL;
    size_t least = 2 + strlen(wrong) / 3;
    for (size_t i = 0; i < count; i++) {
        size_t distance = edit_distance(wrong, names[i]);
        if (distance >= least) continue;
        least = distance;
        nearest = names[i];
    }
    return nearest;
}

void feosm_name_hint(const char *wrong, const char *const *names, size_t count, char *hint,
                     size_t size)
{
    const char *nearest = nearest_name(wrong, names, count);
    size_t at = nearest ? (size_t)snprintf(hint, size, "did you mean \"%s\"? ", nearest) : 0;
    if (count == 0) snprintf(hint, size, "there are none");
    for (size_t i = 0; i < count && i < MOST_LISTED && at < size; i++)
        at += (size_t)snprintf(hint + at, size - at, "%s%s", i ? ", " : "choose from: ", names[i]);
    if (count > MOST_LISTED && at < size)
        snprintf(hint + at, size - at, " and %zu more", count - MOST_LISTED);
}
