#include "case/tables/numeral.h"

#include "base/characters.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMERAL = 100 };
static const char DIGITS[] = "0123456789";

/* What is left to read, and the end of the same number in C's spelling. */
typedef struct {
    const char *from;
    char *to;
} copier;

static size_t copy_digits(copier *c)
{
    size_t count = strspn(c->from, DIGITS);
    c->to = mempcpy(c->to, c->from, count);
    c->from += count;
    return count;
}

static void copy_sign(copier *c)
{
    size_t minus = feosm_minus_length(c->from);
    if (minus) *c->to++ = '-';
    c->from += minus + (*c->from == '+');
}

/* Copies the groups of three that follow the leading digits. Returns whether `other` parts them. */
static bool copy_groups(copier *c, char other)
{
    bool grouped = false;
    for (;;) {
        size_t separator = (*c->from == other || *c->from == '\'') +
                           (*c->from == '\t' ? 0 : feosm_space_length(c->from)) +
                           feosm_prefix_length(c->from, "\u2019");
        if (!separator || strspn(c->from + separator, DIGITS) != 3) return grouped;
        grouped |= *c->from == other;
        c->from += separator;
        copy_digits(c);
    }
}

feosm_numeral feosm_numeral_read(const char *text, char mark)
{
    feosm_numeral numeral = {0};
    char plain[LONGEST_NUMERAL + 1];
    copier c = {text, plain};
    if (strnlen(text, sizeof plain) == sizeof plain) return numeral;
    copy_sign(&c);
    bool leading_zero = *c.from == '0';
    size_t n_digits = copy_digits(&c);
    if (n_digits >= 1 && n_digits <= 3 && !leading_zero)
        numeral.grouped = copy_groups(&c, mark == '.' ? ',' : '.');
    /* A comma with no digit after it is a separator. */
    if (*c.from == mark && (mark == '.' || isdigit((unsigned char)c.from[1]))) {
        numeral.fraction = true;
        *c.to++ = '.';
        c.from++;
        n_digits += copy_digits(&c);
    }
    if (*c.from && strchr("eEdD", *c.from)) {
        *c.to++ = 'e';
        c.from++;
        copy_sign(&c);
        if (!copy_digits(&c) || numeral.grouped) return numeral;
    }
    *c.to = '\0';
    if (n_digits == 0 || *c.from) return numeral;
    numeral.value = strtod(plain, NULL);
    numeral.valid = isfinite(numeral.value);
    return numeral;
}

bool feosm_is_numeral(const char *text)
{
    return feosm_numeral_read(text, '.').valid || feosm_numeral_read(text, ',').valid;
}

bool feosm_resembles_numeral(const char *text)
{
    text += feosm_minus_length(text);
    text += strspn(text, "+.,<>~'");
    int n_letters = 0;
    for (const char *c = text; *c; c++)
        n_letters += isalpha((unsigned char)*c) != 0;
    return isdigit((unsigned char)*text) && n_letters < 3;
}
