#include "base/buffer.h"

#include <stdlib.h>

bool byte_buffer_assign(struct byte_buffer *buffer, struct bytes content, size_t capacity) {
    capacity = capacity > content.size ? capacity : content.size;
    if (capacity > buffer->capacity) {
        uint8_t *data = malloc(capacity);
        if (!data)
            return false;
        bytes_copy(content, 0, data, content.size);
        free(buffer->data);
        buffer->data = data;
        buffer->capacity = capacity;
    } else if (content.size > 0 && content.data != buffer->data) {
        memmove(buffer->data, content.data, content.size);
    }
    buffer->size = content.size;
    return true;
}

bool byte_buffer_write(struct byte_buffer *buffer, size_t offset, struct bytes content) {
    if (content.size == 0)
        return true;
    size_t end = offset + content.size;
    if (end > buffer->capacity &&
        !byte_buffer_assign(buffer, byte_buffer_view(buffer), end + end / 2))
        return false;
    if (offset > buffer->size)
        memset(buffer->data + buffer->size, 0, offset - buffer->size);
    memcpy(buffer->data + offset, content.data, content.size);
    buffer->size = end > buffer->size ? end : buffer->size;
    return true;
}

void byte_buffer_free(struct byte_buffer *buffer) {
    free(buffer->data);
    *buffer = (struct byte_buffer){0};
}
