/* Reads the words and numbers of an MSH file, text or binary, through a small buffer.
 *
 * After a failure every number is 0, so a loop needs only to watch `err`. */
#ifndef FEOSM_MESH_MSH_SCANNER_H
#define FEOSM_MESH_MSH_SCANNER_H

#include "base/memory.h"

#include <stdio.h>

enum { FEOSM_WORD_SIZE = 128 };

typedef struct {
    FILE *file;
    const char *name;   /* for messages */
    uint64_t file_size; /* 0 if unknown */
    const feosm_options *options;
    feosm_error *err;
    char *buffer, *at, *end; /* a NUL follows the bytes at `end` */
    uint64_t passed, line;   /* bytes before the buffer; the line of `at` */
    bool exhausted;          /* the buffer holds the last byte */
    bool binary_file;
    bool binary;  /* the numbers that come next are binary */
    bool swapped; /* and in the other byte order */
    char section[FEOSM_WORD_SIZE];
} feosm_scanner;

/* The caller has set the fields up to `err`, and frees `buffer`. */
feosm_status feosm_scan_begin(feosm_scanner *in);

/* Fails as bad input, at the present line or byte. */
FEOSM_PRINTF(2, 3) void feosm_scan_fail(feosm_scanner *in, const char *format, ...);

/* Brings up to `count` bytes to `at`, and returns whether the file had that many. */
bool feosm_scan_fetch(feosm_scanner *in, size_t count);
/* Goes on by this many bytes, in a file that can seek. */
void feosm_scan_jump(feosm_scanner *in, uint64_t bytes);
/* At most `count`, and no more records of `bytes` bytes than the rest of the file can hold. */
size_t feosm_scan_backed(const feosm_scanner *in, uint64_t count, size_t bytes);

/* Skips white space, and returns the next byte without taking it; EOF at the end. */
int feosm_scan_peek(feosm_scanner *in);
/* The next word, cut short if need be; "" at the end. */
void feosm_scan_word(feosm_scanner *in, char word[FEOSM_WORD_SIZE]);
/* Takes the rest of the line with its newline, and returns its length. Keeps what fits of it. */
size_t feosm_scan_line(feosm_scanner *in, char *text, size_t size);
/* Takes the marker that ends `section`. The first wants it next; the second looks for it. */
void feosm_scan_end(feosm_scanner *in);
void feosm_scan_skip_section(feosm_scanner *in);

int feosm_scan_int(feosm_scanner *in);
/* A count or a tag, which takes `width` bytes, 4 or 8, in binary. */
uint64_t feosm_scan_size(feosm_scanner *in, int width);
/* These two read at most FEOSM_SCAN_BATCH numbers. */
enum { FEOSM_SCAN_BATCH = 2048 };
void feosm_scan_sizes(feosm_scanner *in, int width, size_t count, uint64_t *values);
void feosm_scan_reals(feosm_scanner *in, size_t count, double *values);

#endif
