// Bytes in memory that grows. All zero is an empty buffer.
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "base/bytes.h"

struct byte_buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
};

static inline struct bytes byte_buffer_view(const struct byte_buffer *buffer) {
    return bytes_of(buffer->data, buffer->size);
}

// These return false, and change nothing, when memory runs out.

// Makes the buffer hold content, which may be a part of it, with room for capacity bytes in all.
bool byte_buffer_assign(struct byte_buffer *buffer, struct bytes content, size_t capacity);

// Puts content at offset. What lies between the old end and offset is zeros.
bool byte_buffer_write(struct byte_buffer *buffer, size_t offset, struct bytes content);

void byte_buffer_free(struct byte_buffer *buffer);

#endif
