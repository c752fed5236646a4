#include "cli/commands/extract/inputs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct spool {
    FILE *file;
    char path[sizeof "/dev/fd/2147483647"];
};

static bool look_at(const char *path, int standard_descriptor, struct stat *status) {
    return (strcmp(path, "-") == 0 ? fstat(standard_descriptor, status) : stat(path, status)) == 0;
}

bool extract_would_overwrite(const char *const *paths, size_t count, const char *output_path) {
    struct stat output;
    if (!look_at(output_path, STDOUT_FILENO, &output) || !S_ISREG(output.st_mode))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct stat input;
        if (look_at(paths[i], STDIN_FILENO, &input) && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return true;
    }
    return false;
}

static bool can_be_read_only_once(const char *path) {
    struct stat status;
    return strcmp(path, "-") == 0 || (stat(path, &status) == 0 && S_ISFIFO(status.st_mode));
}

static bool copy_all(FILE *from, FILE *to) {
    char block[BUFSIZ];
    for (size_t size; (size = fread(block, 1, sizeof block, from)) > 0;) {
        if (fwrite(block, 1, size, to) != size)
            return false;
    }
    return !ferror(from) && fflush(to) == 0;
}

static bool fill_spool(struct spool *spool, const char *path, struct error *error) {
    bool is_standard = strcmp(path, "-") == 0;
    FILE *source = is_standard ? stdin : fopen(path, "re");
    spool->file = source ? tmpfile() : NULL;
    bool copied = spool->file && copy_all(source, spool->file);
    int cause = errno;
    if (source && !is_standard)
        fclose(source);
    if (!copied)
        return error_fail(error, ERROR_INPUT,
                          "cannot keep a temporary copy of %s: %s; save it to a file first",
                          is_standard ? "standard input" : path, strerror(cause));
    snprintf(spool->path, sizeof spool->path, "/dev/fd/%d", fileno(spool->file));
    return true;
}

bool extract_inputs_open(struct extract_inputs *inputs, const char *const *paths, size_t count,
                         struct error *error) {
    *inputs = (struct extract_inputs){.paths = calloc(count, sizeof *inputs->paths),
                                      .spools = calloc(count, sizeof *inputs->spools)};
    if (!inputs->paths || !inputs->spools)
        return error_fail_memory(error);
    inputs->count = count;
    for (size_t i = 0; i < count; i++) {
        bool spooled = can_be_read_only_once(paths[i]);
        inputs->paths[i] = spooled ? inputs->spools[i].path : paths[i];
        if (spooled && !fill_spool(&inputs->spools[i], paths[i], error))
            return false;
    }
    return true;
}

void extract_inputs_close(struct extract_inputs *inputs) {
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->spools[i].file)
            fclose(inputs->spools[i].file);
    }
    free(inputs->paths);
    free(inputs->spools);
}
