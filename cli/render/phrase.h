// Words that are put together piece by piece, in a buffer of a fixed size. They are not escaped.
#ifndef CLI_RENDER_PHRASE_H
#define CLI_RENDER_PHRASE_H

enum {
    SENTENCE_BYTES = 768
};

// A value, so that a function can return one and its caller needs no buffer.
struct phrase {
    char text[SENTENCE_BYTES];
};

struct phrase phrase_of(const char *text);
struct phrase phrase_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Adds to the end of a sentence, as far as it has room.
void sentence_add(char sentence[SENTENCE_BYTES], const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
