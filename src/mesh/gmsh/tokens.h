/* The words of a .geo script. */
#ifndef FEOSM_MESH_GMSH_TOKENS_H
#define FEOSM_MESH_GMSH_TOKENS_H

#include <stdbool.h>
#include <stddef.h>

/* A word, a string with its quotes, or one other character; empty at the end. */
typedef struct {
    const char *text;
    size_t length;
} feosm_token;

/* The next token, past blanks and comments. The text ends in NUL. */
feosm_token feosm_token_after(feosm_token t);

bool feosm_token_is(feosm_token t, const char *text);
/* `words` has a space before and after each. */
bool feosm_token_is_among(feosm_token t, const char *words);
bool feosm_token_is_string(feosm_token t);
bool feosm_token_is_name(feosm_token t);

#endif
