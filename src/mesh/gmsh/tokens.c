#include "mesh/gmsh/tokens.h"

#include <ctype.h>
#include <string.h>

static bool is_word(char c)
{
    return isalnum((unsigned char)c) || c == '_';
}

feosm_token feosm_token_after(feosm_token t)
{
    const char *at = t.text + t.length;
    for (;;) {
        at += strspn(at, " \t\r\n\f");
        if (at[0] != '/' || (at[1] != '/' && at[1] != '*')) break;
        const char *close = at[1] == '/' ? "\n" : "*/", *end = strstr(at + 2, close);
        at = end ? end + strlen(close) : at + strlen(at);
    }
    const char *end = at + (*at != '\0');
    if (*at == '"' || *at == '\'') {
        const char *close = strchr(end, *at);
        if (close) end = close + 1;
    }
    while (is_word(*at) && is_word(*end))
        end++;
    return (feosm_token){at, (size_t)(end - at)};
}

bool feosm_token_is(feosm_token t, const char *text)
{
    return t.length == strlen(text) && !memcmp(t.text, text, t.length);
}

bool feosm_token_is_among(feosm_token t, const char *words)
{
    const char *at = words;
    while (t.length > 1 && (at = memmem(at + 1, strlen(at + 1), t.text, t.length)))
        if (at[-1] == ' ' && at[t.length] == ' ') return true;
    return false;
}

bool feosm_token_is_string(feosm_token t)
{
    return t.length >= 2 && (t.text[0] == '"' || t.text[0] == '\'');
}

bool feosm_token_is_name(feosm_token t)
{
    return is_word(t.text[0]) && !isdigit((unsigned char)t.text[0]);
}
