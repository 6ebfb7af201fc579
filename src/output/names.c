#include "output/names.h"

#include "output/escape.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_STEM = 100 }; /* bytes, which leaves room for suffixes within NAME_MAX */

static bool is_safe(const char *character, int length, bool first)
{
    if (length == 0) return false;
    /* U+FFFE and U+FFFF are not allowed in XML. */
    if (length > 1)
        return strncmp(character, "\xEF\xBF", 2) != 0 || (unsigned char)character[2] < 0xBE;
    if (first && strchr(".- ", *character)) return false;
    return *character >= ' ' && !strchr("/\\:*?\"<>|&~\x7F", *character);
}

static feosm_stem make_safe(const char *name)
{
    feosm_stem stem = {"_"};
    for (size_t at = 0; *name && at < LONGEST_STEM;) {
        int length = feosm_utf8_length(name);
        bool safe = is_safe(name, length, at == 0);
        size_t bytes = safe ? (size_t)length : 1;
        memcpy(stem.text + at, safe ? name : "_", bytes);
        at += bytes;
        name += length ? length : 1;
    }
    return stem;
}

/* Whether b is a, or the stem of a's contact files. */
static bool covers(const char *a, const char *b)
{
    size_t length = strlen(a);
    return !strncasecmp(a, b, length) &&
           (!b[length] || !strcasecmp(b + length, FEOSM_CONTACTS_SUFFIX));
}

static bool is_taken(const feosm_stem *stem, const feosm_stem *stems, int count)
{
    for (int i = 0; i < count; i++)
        if (stems[i].text[0] &&
            (covers(stems[i].text, stem->text) || covers(stem->text, stems[i].text)))
            return true;
    return false;
}

feosm_stem *feosm_stems_create(const char *const *names, int count, feosm_error *err)
{
    feosm_stem *stems = FEOSM_NEW(feosm_stem, count, err);
    /* Names that need no change choose first. */
    for (int changed = 0; stems && changed < 2; changed++)
        for (int i = 0; i < count; i++) {
            feosm_stem stem = make_safe(names[i]);
            if ((strcmp(stem.text, names[i]) != 0) != changed) continue;
            size_t length = strlen(stem.text);
            if (is_taken(&stem, stems, count))
                snprintf(stem.text + length, sizeof stem.text - length, "~%d", i + 1);
            stems[i] = stem;
        }
    return stems;
}
