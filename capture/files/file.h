// The frames of one capture file.
#ifndef CAPTURE_FILES_FILE_H
#define CAPTURE_FILES_FILE_H

#include "capture/files/input.h"
#include "capture/files/records.h"

enum file_state {
    FILE_MORE,
    FILE_END,
    FILE_EMPTY,   // from here on, the trouble says what is wrong
    FILE_CUT_OFF, // or damaged: the frames so far hold
    FILE_FAILED,
};

struct capture_file {
    const char *name;
    struct input *input;
    enum input_status input_status;
    int input_errno;
    struct record_parser parser;
    struct bytes unparsed;
    size_t needed_bytes; // by the record that unparsed begins with
    uint64_t frames;
    enum file_state state;
    struct error trouble;
    struct byte_buffer opening_bytes;
};

// Reads as far as the first frame and describes it in first, without its bytes. If the file has
// none, first is untouched and the state says why. The file must be closed in any case.
void capture_file_open(struct capture_file *file, const char *path, struct frame *first);

// Reads on into storage. The storage of the previous call must be unchanged, or the same.
void capture_file_refill(struct capture_file *file, struct byte_buffer *storage);

// Gives up to room frames; 0 when the storage holds no more: refill, if the state is FILE_MORE.
size_t capture_file_next(struct capture_file *file, struct frame *frames, size_t room);

void capture_file_close(struct capture_file *file);

#endif
