#include "output/escape.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REPLACEMENT "\xEF\xBF\xBD"

int feosm_utf8_length(const char *string)
{
    const unsigned char *s = (const unsigned char *)string;
    if (s[0] < 0x80) return 1;
    if (s[0] < 0xC2 || s[0] > 0xF4) return 0;
    int length = s[0] < 0xE0 ? 2 : s[0] < 0xF0 ? 3 : 4;
    uint32_t code = s[0] & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((s[i] & 0xC0) != 0x80) return 0;
        code = code << 6 | (s[i] & 0x3FU);
    }
    const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

/* Copies the character at `string`, and returns the next one. */
static const char *add_character(feosm_text *text, feosm_error *err, const char *string)
{
    int length = feosm_utf8_length(string);
    feosm_text_add(text, err, "%.*s", length ? length : 3, length ? string : REPLACEMENT);
    return string + (length ? length : 1);
}

void feosm_text_add_json(feosm_text *text, feosm_error *err, const char *string)
{
    feosm_text_add(text, err, "\"");
    while (*string) {
        unsigned char c = (unsigned char)*string;
        if (c < 0x20 || c == 0x7F) {
            feosm_text_add(text, err, "\\u%04x", c);
            string++;
            continue;
        }
        if (c == '"' || c == '\\') feosm_text_add(text, err, "\\");
        string = add_character(text, err, string);
    }
    feosm_text_add(text, err, "\"");
}

void feosm_text_add_csv(feosm_text *text, feosm_error *err, const char *string)
{
    /* Spreadsheets skip leading blanks, and some split cells at semicolons or tabs. */
    char first = string[strspn(string, " \t\r\n")];
    bool formula = first && strchr("=+-@", first);
    const char *quote = strpbrk(string, ",;\"\t\r\n") ? "\"" : "";
    feosm_text_add(text, err, "%s%s", quote, formula ? "'" : "");
    while (*string) {
        if (*string == '"') feosm_text_add(text, err, "\"");
        string = add_character(text, err, string);
    }
    feosm_text_add(text, err, "%s", quote);
}

void feosm_text_add_number(feosm_text *text, feosm_error *err, double value)
{
    if (!isfinite(value)) {
        feosm_text_add(text, err, "null");
        return;
    }
    char digits[48];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value) break;
    }
    /* The locale's decimal sign, of any length, is whatever is no other part of a number. */
    int whole = (int)strspn(digits, "0123456789+-e");
    const char *fraction = digits + whole + strcspn(digits + whole, "0123456789");
    feosm_text_add(text, err, "%.*s%s%s", whole, digits, *fraction ? "." : "", fraction);
}
