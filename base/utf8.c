#include "base/utf8.h"

enum {
    LAST_CODE_POINT = 0x10ffff,
    FIRST_SURROGATE = 0xd800,
    LAST_SURROGATE = 0xdfff,
};

size_t utf8_decode(const char *text, size_t size, uint32_t *code_point) {
    static const uint32_t least_of_length[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    if (bytes[0] < 0x80) {
        *code_point = bytes[0];
        return 1;
    }
    *code_point = UTF8_INVALID;
    size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8 || length > size)
        return 1;
    uint32_t value = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 1;
        value = value << 6 | (bytes[i] & 0x3fU);
    }
    if (value < least_of_length[length] || value > LAST_CODE_POINT ||
        (value >= FIRST_SURROGATE && value <= LAST_SURROGATE))
        return 1;
    *code_point = value;
    return length;
}

bool utf8_is_control(uint32_t code_point) {
    bool c0_or_c1 = code_point < 0x20 || (code_point >= 0x7f && code_point < 0xa0);
    bool separator_or_override = code_point >= 0x2028 && code_point <= 0x202e;
    bool directional_isolate = code_point >= 0x2066 && code_point <= 0x2069;
    return c0_or_c1 || separator_or_override || directional_isolate;
}
