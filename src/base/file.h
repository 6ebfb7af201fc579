/* Files read whole, and files written whole or not at all. */
#ifndef FEOSM_BASE_FILE_H
#define FEOSM_BASE_FILE_H

#include "base/memory.h"

/* Reads a file of at most `limit` bytes, and puts a NUL after them. The caller frees *bytes. A file
 * that is missing, unreadable, a folder or too long is bad input; `where`, unless NULL, begins the
 * message. */
feosm_status feosm_file_read(const char *path, const char *where, size_t limit, char **bytes,
                             size_t *size, feosm_error *err);

/* Creates a folder and its parents. */
feosm_status feosm_folder_create(const char *path, feosm_error *err);

/* Writes beside the target, which changes only in feosm_writer_finish. */
typedef struct feosm_writer feosm_writer;

feosm_status feosm_writer_open(const char *path, feosm_writer **out, feosm_error *err);
/* These two do nothing once `err` holds a failure, so a series of calls needs one check. */
void feosm_writer_bytes(feosm_writer *writer, const void *bytes, size_t size, feosm_error *err);
FEOSM_PRINTF(3, 4)
void feosm_writer_print(feosm_writer *writer, feosm_error *err, const char *format, ...);
/* Puts the file in place, or discards it if `err` holds a failure. Frees the writer; accepts NULL.
 */
feosm_status feosm_writer_finish(feosm_writer *writer, feosm_error *err);

#endif
