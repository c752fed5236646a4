// The one way to read untrusted bytes. Nothing here touches memory beyond the end: a number that
// lies there reads as 0, and a slice is shortened. Test bytes_has first, and the compiler drops the
// checks that follow from it.
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct bytes {
    const uint8_t *data;
    size_t size;
};

static inline struct bytes bytes_of(const void *data, size_t size) {
    return (struct bytes){.data = data, .size = size};
}

static inline bool bytes_has(struct bytes bytes, size_t count) {
    return bytes.size >= count;
}

static inline bool bytes_has_at(struct bytes bytes, size_t offset, size_t count) {
    return bytes.size >= count && bytes.size - count >= offset;
}

// What follows the first count bytes.
static inline struct bytes bytes_after(struct bytes bytes, size_t count) {
    return count < bytes.size ? bytes_of(bytes.data + count, bytes.size - count)
                              : bytes_of(bytes.data, 0);
}

static inline struct bytes bytes_first(struct bytes bytes, size_t count) {
    return bytes_of(bytes.data, count < bytes.size ? count : bytes.size);
}

static inline struct bytes bytes_slice(struct bytes bytes, size_t offset, size_t count) {
    return bytes_first(bytes_after(bytes, offset), count);
}

static inline uint8_t bytes_u8(struct bytes bytes, size_t offset) {
    return offset < bytes.size ? bytes.data[offset] : 0;
}

static inline uint16_t bytes_be16(struct bytes bytes, size_t offset) {
    if (!bytes_has_at(bytes, offset, 2))
        return 0;
    const uint8_t *at = bytes.data + offset;
    return (uint16_t)(at[0] << 8 | at[1]);
}

static inline uint32_t bytes_be32(struct bytes bytes, size_t offset) {
    if (!bytes_has_at(bytes, offset, 4))
        return 0;
    const uint8_t *at = bytes.data + offset;
    return (uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 | (uint32_t)at[2] << 8 | at[3];
}

static inline uint64_t bytes_be64(struct bytes bytes, size_t offset) {
    if (!bytes_has_at(bytes, offset, 8))
        return 0;
    return (uint64_t)bytes_be32(bytes, offset) << 32 | bytes_be32(bytes, offset + 4);
}

static inline uint16_t bytes_le16(struct bytes bytes, size_t offset) {
    return __builtin_bswap16(bytes_be16(bytes, offset));
}

static inline uint32_t bytes_le32(struct bytes bytes, size_t offset) {
    return __builtin_bswap32(bytes_be32(bytes, offset));
}

// False, with nothing copied, unless all count bytes are there.
static inline bool bytes_copy(struct bytes bytes, size_t offset, void *to, size_t count) {
    if (!bytes_has_at(bytes, offset, count))
        return false;
    if (count > 0)
        memcpy(to, bytes.data + offset, count);
    return true;
}

static inline bool bytes_start_with(struct bytes bytes, const void *prefix, size_t count) {
    return bytes_has(bytes, count) && (count == 0 || memcmp(bytes.data, prefix, count) == 0);
}

#endif
