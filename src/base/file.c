#include "base/file.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

feosm_status feosm_file_read(const char *path, const char *where, size_t limit, char **bytes,
                             size_t *size, feosm_error *err)
{
    const char *place = where ? where : "", *colon = where ? ": " : "";
    size_t capacity = 0;
    *bytes = NULL;
    *size = 0;
    FILE *file = fopen(path, "rbe");
    while (file && *size <= limit && !feof(file) && !ferror(file) &&
           !feosm_reserve(bytes, &capacity, *size + 4096, 1, err)) {
        *size += fread(*bytes + *size, 1, capacity - *size - 1, file);
        (*bytes)[*size] = '\0';
    }
    if (!file || ferror(file))
        feosm_error_set(err, errno == ENOMEM ? FEOSM_ERROR_SYSTEM : FEOSM_ERROR_INPUT,
                        "%s%scannot read %s: %s; check the path", place, colon, path,
                        strerror(errno));
    if (*size > limit)
        feosm_error_set(err, FEOSM_ERROR_INPUT,
                        "%s%s%s is longer than the limit of %zu bytes; check that it is the right "
                        "file",
                        place, colon, path, limit);
    if (file) fclose(file);
    if (err->status) {
        feosm_free(*bytes);
        *bytes = NULL;
    }
    return err->status;
}

feosm_status feosm_folder_create(const char *path, feosm_error *err)
{
    char *copy = feosm_string_copy(path, err);
    if (!copy) return err->status;
    size_t length = strlen(copy);
    for (size_t i = 1; i <= length && !err->status; i++) {
        if (path[i] != '/' && path[i] != '\0') continue;
        copy[i] = '\0';
        struct stat info;
        int cause = mkdir(copy, 0777) ? errno : 0;
        if (cause && (stat(copy, &info) || !S_ISDIR(info.st_mode)))
            feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                            "cannot create the folder %s: %s; choose another place", copy,
                            strerror(cause));
        copy[i] = path[i];
    }
    feosm_free(copy);
    return err->status;
}

struct feosm_writer {
    FILE *file;
    char *path, *temporary;
};

static void write_failed(const char *path, feosm_error *err)
{
    feosm_error_set(err, FEOSM_ERROR_SYSTEM,
                    "cannot write %s: %s; free some space or choose another folder", path,
                    strerror(errno));
}

/* Opens a hidden file in the target's folder, under a name that nothing else has. */
static void open_temporary(feosm_writer *writer, feosm_error *err)
{
    const char *slash = strrchr(writer->path, '/');
    int folder = slash ? (int)(slash - writer->path) + 1 : 0;
    for (int attempt = 0; !writer->file && !err->status; attempt++) {
        feosm_free(writer->temporary);
        writer->temporary = feosm_string_format(err, "%.*s.fe-osm-%ld-%d.part", folder,
                                                writer->path, (long)getpid(), attempt);
        if (!writer->temporary) return;
        writer->file = fopen(writer->temporary, "wbxe");
        if (!writer->file && errno != EEXIST) write_failed(writer->path, err);
    }
}

feosm_status feosm_writer_open(const char *path, feosm_writer **out, feosm_error *err)
{
    feosm_writer *writer = FEOSM_NEW(feosm_writer, 1, err);
    *out = NULL;
    if (!writer) return err->status;
    writer->path = feosm_string_copy(path, err);
    if (writer->path) open_temporary(writer, err);
    if (err->status) return feosm_writer_finish(writer, err);
    *out = writer;
    return FEOSM_OK;
}

void feosm_writer_bytes(feosm_writer *writer, const void *bytes, size_t size, feosm_error *err)
{
    if (err->status || size == 0) return;
    if (fwrite(bytes, 1, size, writer->file) != size) write_failed(writer->path, err);
}

void feosm_writer_print(feosm_writer *writer, feosm_error *err, const char *format, ...)
{
    if (err->status) return;
    va_list args;
    va_start(args, format);
    if (vfprintf(writer->file, format, args) < 0) write_failed(writer->path, err);
    va_end(args);
}

feosm_status feosm_writer_finish(feosm_writer *writer, feosm_error *err)
{
    if (!writer) return err->status;
    if (writer->file) {
        if (fclose(writer->file)) write_failed(writer->path, err);
        if (!err->status && rename(writer->temporary, writer->path))
            write_failed(writer->path, err);
        if (err->status) unlink(writer->temporary);
    }
    feosm_free(writer->temporary);
    feosm_free(writer->path);
    feosm_free(writer);
    return err->status;
}
