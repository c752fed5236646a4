#include "cli/render/output.h"

#include "base/array.h"
#include "cli/message.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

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

bool output_open(struct output *output) {
    output->file = output->path ? fopen(output->path, "we") : stdout;
    if (!output->file)
        report_failure(output, errno);
    return output->file != NULL;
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
