#include "capture/files/file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

enum {
    MAGIC_BYTES = 4,
    OPENING_READ_BYTES = 1 << 12,
    // Small enough to be still in the core's cache when it is decoded.
    READ_BYTES = 1 << 17,
};

static void fail_foreign(struct capture_file *file) {
    static const char convert[] = "convert it with editcap -F pcapng";
    static const struct {
        const char *magic;
        const char *kind;
        const char *cure;
    } known[] = {
        {"\3757zX", "xz data", "pipe it in with xzcat, giving - as the file"},
        {"BZh", "bzip2 data", "pipe it in with bzcat, giving - as the file"},
        {"\x04\x22\x4d\x18", "lz4 data", "pipe it in with lz4cat, giving - as the file"},
        {"PK\x03\x04", "a zip archive", "unpack it first"},
        {"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"},
        {"\x1f\x8b", "compressed twice", "pipe it in with zcat, giving - as the file"},
        {"snoo", "a snoop capture", convert},
        {"GMBU", "a Network Monitor capture", convert},
    };
    file->state = FILE_FAILED;
    for (size_t i = 0; i < sizeof known / sizeof known[0]; i++) {
        if (bytes_start_with(file->unparsed, known[i].magic, strlen(known[i].magic))) {
            error_fail(&file->trouble, ERROR_INPUT, "%s is %s, not pcap or pcapng; %s", file->name,
                       known[i].kind, known[i].cure);
            return;
        }
    }
    error_fail(&file->trouble, ERROR_INPUT,
               "%s is not a pcap or pcapng capture; record one with tcpdump -w, or %s", file->name,
               convert);
}

static void note_damage(struct capture_file *file, const char *what, const char *cure) {
    file->state = FILE_CUT_OFF;
    if (file->frames == 0)
        error_fail(&file->trouble, ERROR_INPUT, "%s is %s before its first packet; %s", file->name,
                   what, cure);
    else
        error_fail(&file->trouble, ERROR_INPUT,
                   "%s is %s after packet %" PRIu64 "; results hold up to there", file->name, what,
                   file->frames);
}

static void note_out_of_memory(struct capture_file *file) {
    file->state = FILE_FAILED;
    error_fail_memory(&file->trouble);
}

// No more bytes will come, and those at hand hold no whole record.
static void note_end(struct capture_file *file) {
    if (file->input_status == INPUT_FAILED) {
        file->state = FILE_FAILED;
        error_fail(&file->trouble, ERROR_INPUT, "cannot read %s: %s; try a copy of it", file->name,
                   strerror(file->input_errno));
    } else if (file->input_status == INPUT_DAMAGED) {
        note_damage(file, "damaged in its compression", "fetch it again");
    } else if (file->input_status == INPUT_CUT_OFF ||
               (file->parser.parse && file->unparsed.size > 0) || file->parser.in_zeros) {
        note_damage(file, "cut off", "fetch or record it again");
    } else if (file->parser.parse) {
        file->state = FILE_END;
    } else if (file->unparsed.size > 0) {
        fail_foreign(file);
    } else {
        file->state = FILE_EMPTY;
        error_fail(&file->trouble, ERROR_INPUT, "%s is empty; record a capture with tcpdump -w",
                   file->name);
    }
}

static bool input_has_ended(const struct capture_file *file) {
    return file->input_status != INPUT_MORE && file->input_status != INPUT_WAITING;
}

static void read_into(struct capture_file *file, struct byte_buffer *storage, size_t read_bytes) {
    size_t capacity = file->needed_bytes > read_bytes ? file->needed_bytes : read_bytes;
    if (file->unparsed.size >= capacity)
        capacity = file->unparsed.size + 1;
    if (!byte_buffer_assign(storage, file->unparsed, capacity)) {
        note_out_of_memory(file);
        return;
    }
    while (storage->size < file->needed_bytes && !input_has_ended(file)) {
        file->input_status = input_read(file->input, storage);
        file->input_errno = errno;
        if (file->input_status == INPUT_WAITING)
            break;
    }
    file->unparsed = byte_buffer_view(storage);
}

void capture_file_refill(struct capture_file *file, struct byte_buffer *storage) {
    if (file->state == FILE_MORE)
        read_into(file, storage, READ_BYTES);
}

static struct record recognise(struct capture_file *file) {
    if (!bytes_has(file->unparsed, MAGIC_BYTES))
        return (struct record){RECORD_INCOMPLETE, MAGIC_BYTES};
    if (!pcap_file_recognise(&file->parser, file->unparsed) &&
        !pcapng_file_recognise(&file->parser, file->unparsed))
        fail_foreign(file);
    return (struct record){RECORD_OTHER, 0};
}

// Passes over other records, and leaves the packet's own unparsed.
static bool find_packet(struct capture_file *file, struct frame *frame) {
    while (file->state == FILE_MORE) {
        struct record record = file->parser.parse
                                   ? file->parser.parse(&file->parser, file->unparsed, frame)
                                   : recognise(file);
        switch (record.kind) {
        case RECORD_PACKET:
            return true;
        case RECORD_OTHER:
            file->unparsed = bytes_after(file->unparsed, record.size);
            break;
        case RECORD_INCOMPLETE:
            file->needed_bytes = record.size;
            if (input_has_ended(file))
                note_end(file);
            return false;
        case RECORD_DAMAGED:
            note_damage(file, "damaged", "fetch it again, as binary data");
            break;
        case RECORD_OUT_OF_MEMORY:
            note_out_of_memory(file);
            break;
        }
    }
    return false;
}

size_t capture_file_next(struct capture_file *file, struct frame *frames, size_t room) {
    if (!find_packet(file, frames))
        return 0;
    size_t count = file->parser.parse_run(&file->parser, &file->unparsed, frames, room);
    file->frames += count;
    return count;
}

void capture_file_open(struct capture_file *file, const char *path, struct frame *first) {
    *file = (struct capture_file){.name = input_name(path)};
    file->input = input_open(path, &file->trouble);
    if (!file->input)
        file->state = FILE_FAILED;
    while (file->state == FILE_MORE && !find_packet(file, first)) {
        if (file->state != FILE_MORE)
            break;
        errno = 0;
        read_into(file, &file->opening_bytes, OPENING_READ_BYTES);
        if (file->input_status == INPUT_WAITING && file->input_errno == EINTR) {
            file->state = FILE_FAILED;
            error_fail(&file->trouble, ERROR_INPUT, "interrupted before %s gave a packet",
                       file->name);
        }
    }
    first->captured = bytes_of(NULL, 0);
}

void capture_file_close(struct capture_file *file) {
    input_close(file->input);
    free(file->parser.interfaces);
    byte_buffer_free(&file->opening_bytes);
    *file = (struct capture_file){0};
}
