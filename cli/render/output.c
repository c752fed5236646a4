#include "cli/render/output.h"

#include "base/array.h"
#include "cli/message.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

const char *const output_format_names[OUTPUT_FORMATS] = {"text", "json", "ndjson", "csv", "html"};

const char *output_format_ending(const char *path) {
    static const char *const endings[] = {"json", "ndjson", "csv", "html", "pdf",
                                          "png",  "svg",    "xls", "xlsx"};
    const char *dot = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; dot && i < COUNT_OF(endings); i++) {
        if (strcasecmp(dot + 1, endings[i]) == 0)
            return dot + 1;
    }
    return NULL;
}

static const char *cure_for(int error_number) {
    switch (error_number) {
    case EPIPE:
        return "the program that read them has ended";
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return "free some space, or write elsewhere with -o";
    case ENOENT:
        return "create its folder first";
    default:
        return "name another file with -o";
    }
}

static int report_failure(const struct output *output, int error_number) {
    return message_failure("cannot write the results to %s: %s; %s",
                           output->path ? output->path : "standard output", strerror(error_number),
                           cure_for(error_number));
}

static off_t size_of(FILE *file) {
    struct stat status;
    return fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

// A line that a crash or a full disk cut short must not swallow the next one.
static FILE *open_to_append(const char *path) {
    FILE *file = fopen(path, "ae");
    FILE *earlier = file && size_of(file) > 0 ? fopen(path, "re") : NULL;
    if (earlier && fseek(earlier, -1, SEEK_END) == 0 && getc(earlier) != '\n')
        putc('\n', file);
    if (earlier)
        fclose(earlier);
    return file;
}

bool output_open(struct output *output) {
    output->file = !output->path     ? stdout
                   : output->appends ? open_to_append(output->path)
                                     : fopen(output->path, "we");
    if (!output->file)
        report_failure(output, errno);
    return output->file != NULL;
}

bool output_is_empty(const struct output *output) {
    return !output->appends || size_of(output->file) == 0;
}

bool output_reopen(struct output *output) {
    FILE *file = output_flush(output) ? open_to_append(output->path) : NULL;
    if (file) {
        fclose(output->file);
        output->file = file;
    } else if (!output->write_errno) {
        message_warning("cannot open %s again: %s; writing goes on in the old file, so let the "
                        "account of --user write the new one",
                        output->path, strerror(errno));
    }
    return file != NULL;
}

bool output_flush(struct output *output) {
    if ((fflush(output->file) != 0 || ferror(output->file)) && !output->write_errno)
        output->write_errno = errno ? errno : EIO;
    return !output->write_errno;
}

int output_close(struct output *output) {
    bool written = output_flush(output);
    if (output->path && fclose(output->file) != 0 && written)
        output->write_errno = errno;
    output->file = NULL;
    return output->write_errno ? report_failure(output, output->write_errno) : STATUS_DONE;
}

int output_close_stdout(void) {
    return output_close(&(struct output){.file = stdout});
}
