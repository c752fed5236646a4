#include "capture/files/input.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

enum {
    STORED_BUFFER_BYTES = 1 << 16,
    PIPE_BUFFER_BYTES = 1 << 20,
    PIPE_WAIT_MS = 100,
    MAGIC_BYTES = 4,
    GZIP_MAGIC = 0x1f8b,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

enum coding {
    CODING_UNKNOWN,
    CODING_PLAIN,
    CODING_GZIP,
    CODING_ZSTD,
};

struct input {
    int descriptor;
    uint64_t total_bytes;
    uint64_t read_bytes;
    enum coding coding;
    z_stream gzip;
    ZSTD_DStream *zstd;
    bool within_member;     // the compressed data cannot end here
    bool output_was_filled; // so the decompressor may hold more
    struct bytes unused;    // of stored
    uint8_t stored[STORED_BUFFER_BYTES];
};

const char *input_name(const char *path) {
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static const char *cure_for_opening(int cause) {
    switch (cause) {
    case EACCES:
        return "run as its owner, or make it readable";
    case EISDIR:
        return "name the capture files in it";
    case EMFILE:
    case ENOMEM:
        return "raise the process's limits";
    default:
        return "check the name";
    }
}

// Opening /dev/fd/N anew would check rights that the program may have given up since. Returns -1
// for any other path.
static int inherited_descriptor(const char *path) {
    static const char prefix[] = "/dev/fd/";
    if (strncmp(path, prefix, strlen(prefix)) != 0)
        return -1;
    char *end;
    long number = strtol(path + strlen(prefix), &end, 10);
    struct stat status;
    bool is_pipe = !*end && number > 0 && number <= INT_MAX && fstat((int)number, &status) == 0 &&
                   !S_ISREG(status.st_mode);
    return is_pipe ? (int)number : -1;
}

static int open_descriptor(const char *path, struct stat *status, struct error *error) {
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && isatty(STDIN_FILENO)) {
        error_fail(error, ERROR_INPUT,
                   "standard input is a terminal; pipe a capture into it, or name a file");
        return -1;
    }
    int inherited = is_stdin ? STDIN_FILENO : inherited_descriptor(path);
    int descriptor = inherited >= 0 ? dup(inherited) : open(path, O_RDONLY | O_CLOEXEC);
    int cause = descriptor < 0 || fstat(descriptor, status) != 0 ? errno : 0;
    if (descriptor >= 0 && cause == 0 && S_ISDIR(status->st_mode))
        cause = EISDIR;
    if (cause == 0)
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
    error_fail(error, ERROR_INPUT, "cannot open %s: %s; %s", input_name(path), strerror(cause),
               cure_for_opening(cause));
    return -1;
}

struct input *input_open(const char *path, struct error *error) {
    struct stat status = {0};
    int descriptor = open_descriptor(path, &status, error);
    if (descriptor < 0)
        return NULL;
    struct input *input = calloc(1, sizeof *input);
    if (!input) {
        close(descriptor);
        error_fail_memory(error);
        return NULL;
    }
    input->descriptor = descriptor;
    // Both are hints, and may fail.
    if (S_ISREG(status.st_mode)) {
        input->total_bytes = (uint64_t)status.st_size;
        posix_fadvise(descriptor, 0, 0, POSIX_FADV_SEQUENTIAL);
    } else {
        fcntl(descriptor, F_SETPIPE_SZ, PIPE_BUFFER_BYTES);
    }
    return input;
}

// Reading rather than mapping: a file that shrinks meanwhile then just ends early.
static enum input_status read_stored(struct input *input, uint8_t *to, size_t room, size_t *size) {
    struct pollfd readable = {.fd = input->descriptor, .events = POLLIN};
    if (input->total_bytes == 0 && poll(&readable, 1, PIPE_WAIT_MS) <= 0)
        return INPUT_WAITING;
    ssize_t count = read(input->descriptor, to, room);
    if (count < 0)
        return errno == EINTR || errno == EAGAIN ? INPUT_WAITING : INPUT_FAILED;
    input->read_bytes += (uint64_t)count;
    *size += (size_t)count;
    return count > 0 ? INPUT_MORE : INPUT_END;
}

static enum input_status find_coding(struct input *input) {
    struct bytes *magic = &input->unused;
    magic->data = input->stored;
    while (magic->size < MAGIC_BYTES) {
        enum input_status status = read_stored(input, input->stored + magic->size,
                                               MAGIC_BYTES - magic->size, &magic->size);
        if (status == INPUT_END)
            break;
        if (status != INPUT_MORE)
            return status;
    }
    uint32_t word = bytes_le32(*magic, 0);
    bool ready = true;
    input->coding = CODING_PLAIN;
    if (bytes_be16(*magic, 0) == GZIP_MAGIC) {
        input->coding = CODING_GZIP;
        ready = inflateInit2(&input->gzip, GZIP_WINDOW_BITS) == Z_OK;
    } else if (word == ZSTD_MAGICNUMBER ||
               (word & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START) {
        input->coding = CODING_ZSTD;
        input->zstd = ZSTD_createDStream();
        ready = input->zstd != NULL;
        // The default refuses what zstd --long writes. A window takes only the memory that it
        // fills.
        if (ready)
            ZSTD_DCtx_setParameter(input->zstd, ZSTD_d_windowLogMax,
                                   ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    if (!ready)
        errno = ENOMEM;
    return ready ? INPUT_MORE : INPUT_FAILED;
}

static enum input_status read_plain(struct input *input, struct byte_buffer *buffer) {
    struct bytes magic = bytes_first(input->unused, buffer->capacity - buffer->size);
    if (magic.size == 0)
        return read_stored(input, buffer->data + buffer->size, buffer->capacity - buffer->size,
                           &buffer->size);
    byte_buffer_write(buffer, buffer->size, magic);
    input->unused = bytes_after(input->unused, magic.size);
    return INPUT_MORE;
}

static enum input_status expand_gzip(struct input *input, struct byte_buffer *buffer) {
    // Tapes and some uploaders pad with zeros after a member.
    while (!input->within_member && input->unused.size > 0 && bytes_u8(input->unused, 0) == 0)
        input->unused = bytes_after(input->unused, 1);
    if (!input->within_member && input->unused.size == 0)
        return INPUT_MORE;
    z_stream *stream = &input->gzip;
    stream->next_in = input->unused.data;
    stream->avail_in = (uInt)input->unused.size;
    stream->next_out = buffer->data + buffer->size;
    stream->avail_out = (uInt)(buffer->capacity - buffer->size);
    int result = inflate(stream, Z_NO_FLUSH);
    input->unused = bytes_of(stream->next_in, stream->avail_in);
    buffer->size = buffer->capacity - stream->avail_out;
    input->within_member = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        result = inflateReset(stream);
    if (result == Z_MEM_ERROR) {
        errno = ENOMEM;
        return INPUT_FAILED;
    }
    return result == Z_OK || result == Z_BUF_ERROR ? INPUT_MORE : INPUT_DAMAGED;
}

static enum input_status expand_zstd(struct input *input, struct byte_buffer *buffer) {
    ZSTD_inBuffer from = {.src = input->unused.data, .size = input->unused.size};
    ZSTD_outBuffer to = {.dst = buffer->data, .size = buffer->capacity, .pos = buffer->size};
    size_t result = ZSTD_decompressStream(input->zstd, &to, &from);
    input->unused = bytes_after(input->unused, from.pos);
    buffer->size = to.pos;
    input->within_member = result != 0;
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) {
        errno = ENOMEM;
        return INPUT_FAILED;
    }
    return ZSTD_isError(result) ? INPUT_DAMAGED : INPUT_MORE;
}

static enum input_status read_compressed(struct input *input, struct byte_buffer *buffer) {
    if (input->unused.size == 0 && !(input->within_member && input->output_was_filled)) {
        input->unused.data = input->stored;
        enum input_status status =
            read_stored(input, input->stored, sizeof input->stored, &input->unused.size);
        if (status != INPUT_MORE)
            return status == INPUT_END && input->within_member ? INPUT_CUT_OFF : status;
    }
    enum input_status status =
        input->coding == CODING_GZIP ? expand_gzip(input, buffer) : expand_zstd(input, buffer);
    input->output_was_filled = buffer->size == buffer->capacity;
    return status;
}

enum input_status input_read(struct input *input, struct byte_buffer *buffer) {
    if (input->coding == CODING_UNKNOWN)
        return find_coding(input);
    return input->coding == CODING_PLAIN ? read_plain(input, buffer)
                                         : read_compressed(input, buffer);
}

uint64_t input_total_bytes(const struct input *input) {
    return input->total_bytes;
}

bool input_read_tail(const struct input *input, uint8_t *to, size_t room, struct bytes *tail) {
    if (input->coding != CODING_PLAIN || input->total_bytes == 0)
        return false;
    size_t size = input->total_bytes < room ? (size_t)input->total_bytes : room;
    ssize_t count = pread(input->descriptor, to, size, (off_t)(input->total_bytes - size));
    *tail = bytes_of(to, count > 0 ? (size_t)count : 0);
    return true;
}

uint64_t input_read_bytes(const struct input *input) {
    return input->read_bytes;
}

void input_close(struct input *input) {
    if (!input)
        return;
    if (input->coding == CODING_GZIP)
        inflateEnd(&input->gzip);
    ZSTD_freeDStream(input->zstd);
    close(input->descriptor);
    free(input);
}
