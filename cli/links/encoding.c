#include "cli/links/encoding.h"

#include "base/bytes.h"
#include "base/utf8.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#define ASSUMED_ENCODING "WINDOWS-1252"
#define DOS_END_OF_FILE '\x1a'

enum {
    MOST_UTF8_BYTES = 4 // for one byte of any other encoding
};

static bool is_workbook(struct bytes file) {
    return bytes_start_with(file, "PK\3\4", 4) || bytes_start_with(file, "\xd0\xcf\x11\xe0", 4);
}

static const char *marked_encoding(const char *bytes, size_t size) {
    static const struct {
        const char *mark;
        size_t size;
        const char *encoding;
    } marks[] = {{UTF8_BYTE_ORDER_MARK, 3, "UTF-8"},
                 {"\xff\xfe\0\0", 4, "UTF-32LE"},
                 {"\0\0\xfe\xff", 4, "UTF-32BE"},
                 {"\xff\xfe", 2, "UTF-16LE"},
                 {"\xfe\xff", 2, "UTF-16BE"}};
    for (size_t i = 0; i < sizeof marks / sizeof marks[0]; i++) {
        if (bytes_start_with(bytes_of(bytes, size), marks[i].mark, marks[i].size))
            return marks[i].encoding;
    }
    return NULL;
}

// Addresses and rates are ASCII, so UTF-16 has a zero in many of its pairs.
static const char *unmarked_utf16(const char *bytes, size_t size) {
    size_t zeros[2] = {0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[0] + zeros[1] <= size / 8)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

static size_t valid_utf8_bytes(const char *bytes, size_t size) {
    size_t used = 0;
    while (used < size) {
        uint32_t code_point;
        size_t length = utf8_decode(bytes + used, size - used, &code_point);
        if (code_point == UTF8_INVALID)
            break;
        used += length;
    }
    return used;
}

// Whether a line ends at text[i]: with LF, or with a CR that no LF or second CR follows.
static bool ends_line(const char *text, size_t size, size_t i) {
    return text[i] == '\n' ||
           (text[i] == '\r' && (i + 1 == size || (text[i + 1] != '\n' && text[i + 1] != '\r')));
}

static size_t line_at(const char *text, size_t offset) {
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += ends_line(text, offset, i);
    return line;
}

// text has room for MOST_UTF8_BYTES times size.
static bool convert(const char *bytes, size_t size, const char *encoding, char *text,
                    size_t *text_size, struct error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return error_fail(error, ERROR_INPUT, "the encoding '%s' is unknown; 'iconv -l' lists them",
                          encoding);
    // iconv does not write to its input, but is declared as if it did.
    union {
        const char *given;
        char *taken;
    } input = {bytes};
    char *end = text;
    size_t room = MOST_UTF8_BYTES * size;
    iconv(converter, &input.taken, &size, &end, &room);
    iconv_close(converter);
    *text_size = valid_utf8_bytes(text, (size_t)(end - text));
    if (size > 0 || text + *text_size < end)
        return error_fail(error, ERROR_INPUT,
                          "line %zu: this is not %s text; save the file as CSV UTF-8, or give "
                          "--links-encoding",
                          line_at(text, *text_size), encoding);
    return true;
}

static bool tidy(char *text, size_t size, struct error *error) {
    if (memchr(text, 0, size))
        return error_fail(error, ERROR_INPUT, "this is not a text file; save the list as CSV");
    size_t used = 0;
    for (size_t i = 0; i < size; i++) {
        // Files that were joined have a mark in the middle too.
        if (bytes_start_with(bytes_of(text + i, size - i), UTF8_BYTE_ORDER_MARK,
                             strlen(UTF8_BYTE_ORDER_MARK)))
            i += strlen(UTF8_BYTE_ORDER_MARK) - 1;
        else if (ends_line(text, size, i))
            text[used++] = '\n';
        else if (text[i] != '\r' && text[i] != DOS_END_OF_FILE)
            text[used++] = text[i];
    }
    text[used] = '\0';
    return true;
}

bool links_decode(const char *bytes, size_t size, const char *encoding, struct links_text *result,
                  struct error *error) {
    *result = (struct links_text){0};
    if (is_workbook(bytes_of(bytes, size)))
        return error_fail(error, ERROR_INPUT, "this is a workbook; save its sheet as CSV");
    const char *marked = marked_encoding(bytes, size);
    if (marked || !encoding)
        encoding = marked ? marked : unmarked_utf16(bytes, size);
    if (!encoding) {
        size_t valid = valid_utf8_bytes(bytes, size);
        encoding = valid == size ? "UTF-8" : ASSUMED_ENCODING;
        result->assumed_line = valid == size ? 0 : line_at(bytes, valid);
    }
    char *text = malloc(MOST_UTF8_BYTES * size + 1);
    if (!text)
        return error_fail_memory(error);
    size_t text_size = 0;
    if (!convert(bytes, size, encoding, text, &text_size, error) || !tidy(text, text_size, error)) {
        free(text);
        return false;
    }
    result->text = text;
    return true;
}
