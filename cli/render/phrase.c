#include "cli/render/phrase.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct phrase phrase_of(const char *text) {
    struct phrase phrase;
    size_t length = strnlen(text, sizeof phrase.text - 1);
    memcpy(phrase.text, text, length);
    phrase.text[length] = '\0';
    return phrase;
}

struct phrase phrase_printf(const char *format, ...) {
    struct phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

void sentence_add(char sentence[SENTENCE_BYTES], const char *format, ...) {
    size_t used = strlen(sentence);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence + used, SENTENCE_BYTES - used, format, arguments);
    va_end(arguments);
}
