// The bytes of a file or pipe, decompressed if they begin as gzip or zstd does.
#ifndef CAPTURE_FILES_INPUT_H
#define CAPTURE_FILES_INPUT_H

#include "base/buffer.h"
#include "base/error.h"

struct input;

enum input_status {
    INPUT_MORE,
    INPUT_WAITING, // a pipe had nothing for a while
    INPUT_END,
    INPUT_CUT_OFF, // in the middle of compressed data
    INPUT_DAMAGED, // compressed data that makes no sense
    INPUT_FAILED,  // errno says why
};

// "-" is standard input.
struct input *input_open(const char *path, struct error *error);

// Appends to the buffer, up to its capacity. Bytes may come with any status.
enum input_status input_read(struct input *input, struct byte_buffer *buffer);

// The size as stored; 0 for what is no regular file, and so can be read only once.
uint64_t input_total_bytes(const struct input *input);

// Of a regular file that is not compressed, its last bytes, up to room; else false.
bool input_read_tail(const struct input *input, uint8_t *to, size_t room, struct bytes *tail);

uint64_t input_read_bytes(const struct input *input);

const char *input_name(const char *path);

void input_close(struct input *input);

#endif
