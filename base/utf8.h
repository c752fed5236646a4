// UTF-8 (RFC 3629), for text that comes from packets and files.
#ifndef BASE_UTF8_H
#define BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define UTF8_INVALID UINT32_MAX
#define UTF8_BYTE_ORDER_MARK "\xef\xbb\xbf"

// Reads one character from size bytes, at least one, and returns how many it took. A byte that
// starts no valid sequence is taken alone and gives UTF8_INVALID. It never reads past a zero byte.
size_t utf8_decode(const char *text, size_t size, uint32_t *code_point);

// Whether it would steer a terminal or reorder the text around it, rather than show.
bool utf8_is_control(uint32_t code_point);

#endif
