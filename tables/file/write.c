#include "tables/file/layout.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAME_ATTEMPTS = 100,
    READ_WRITE_FOR_ALL = 0666
};

static void print_doubles(FILE *file, const char *key, const double *values, size_t count) {
    fputs(key, file);
    for (size_t i = 0; i < count; i++)
        fprintf(file, " %.15g", values[i]);
    fputc('\n', file);
}

static void print_recipe(FILE *file, const struct table *table) {
    // The oldest version that can hold it, so that older programs can read it too.
    int version = table->solver == TABLE_SOLVER_QBD_PHASES ? 2 : 1;
    fprintf(file, TABLE_FILE_MAGIC " %d\nname %s\nsolver %s\n", version, table->name,
            table_solver_name(table->solver));
    print_doubles(file, "link_bps", &table->link_bps, 1);
    print_doubles(file, "buffer_bytes", &table->buffer_bytes, 1);
    print_doubles(file, "packet_bytes", table->mix.bytes, table->mix.count);
    print_doubles(file, "packet_weights", table->mix.weight, table->mix.count);
    print_doubles(file, "mean_batch_packets", &table->mean_batch_packets, 1);
    if (table->solver == TABLE_SOLVER_MMDP) {
        print_doubles(file, "period_s", &table->talker.period_s, 1);
        print_doubles(file, "talk_s", &table->talker.talk_s, 1);
        print_doubles(file, "silence_s", &table->talker.silence_s, 1);
    }
    if (table->solver == TABLE_SOLVER_QBD_PHASES) {
        fprintf(file, "sources %zu\n", table->on_off.count);
        print_doubles(file, "on_bytes", &table->on_off.on_bytes, 1);
        print_doubles(file, "off_bytes", &table->on_off.off_bytes, 1);
    }
    fprintf(file, "rows %zu\n", table->row_count);
}

static void print_row(FILE *file, const struct table_row *row) {
    for (size_t line = 0; line < TABLE_ROW_LINES; line++) {
        const float *values = (const float *)((const char *)row + table_row_lines[line].offset);
        fputs(table_row_lines[line].key, file);
        for (size_t i = 0; i < table_row_lines[line].count; i++)
            fprintf(file, " %.7g", values[i]);
        fputc('\n', file);
    }
}

char *table_format(const struct table *table, size_t *length) {
    char *text = NULL;
    FILE *file = open_memstream(&text, length);
    if (!file)
        return NULL;
    print_recipe(file, table);
    for (size_t i = 0; i < table->row_count; i++)
        print_row(file, &table->rows[i]);
    bool ok =
        fflush(file) == 0 && !ferror(file) &&
        fprintf(file, TABLE_FILE_END " %08" PRIx32 "\n", table_file_checksum(text, *length)) > 0;
    if (fclose(file) == 0 && ok)
        return text;
    free(text);
    return NULL;
}

// Closes the descriptor. A device or a pipe cannot be synchronized, and need not be.
static bool write_and_close(int descriptor, const char *text, size_t length) {
    ssize_t written = 0;
    for (size_t done = 0; done < length && written >= 0; done += (size_t)written)
        written = write(descriptor, text + done, length - done);
    bool ok = written >= 0 && (fsync(descriptor) == 0 || errno == EINVAL);
    int reason = errno;
    if (close(descriptor) != 0)
        return false;
    errno = reason;
    return ok;
}

// Not mkstemp, whose file only its owner could read.
static int create_beside(const char *path, char temporary[PATH_MAX]) {
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        if (snprintf(temporary, PATH_MAX, "%s.%d.new", path, getpid() + attempt) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            break;
        }
        int descriptor =
            open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, READ_WRITE_FOR_ALL);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
    return -1;
}

static bool replace_file(const char *path, const char *text, size_t length) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) { // renaming would destroy a device or a pipe
        int descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return descriptor >= 0 && write_and_close(descriptor, text, length);
    }
    char resolved[PATH_MAX];
    char temporary[PATH_MAX];
    if (exists && realpath(path, resolved)) // a symbolic link stays one
        path = resolved;
    int descriptor = create_beside(path, temporary);
    if (descriptor < 0)
        return false;
    if (exists)
        fchmod(descriptor, old.st_mode & ACCESSPERMS);
    if (write_and_close(descriptor, text, length) && rename(temporary, path) == 0)
        return true;
    int reason = errno;
    unlink(temporary);
    errno = reason;
    return false;
}

bool table_save(const struct table *table, const char *path, struct error *error) {
    size_t length = 0;
    char *text = table_format(table, &length);
    bool ok = text && replace_file(path, text, length);
    if (!ok)
        error_fail(error, ERROR_INPUT, "cannot write %s: %s; choose another place for the table",
                   path, strerror(errno));
    free(text);
    return ok;
}
