#include "cli/render/text.h"

#include "base/array.h"
#include "base/utf8.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#define REPLACEMENT "\xef\xbf\xbd"
#define ELLIPSIS "..."

struct character {
    const char *bytes;
    size_t size;
    uint32_t code_point;
    bool shows; // valid, and no control character
};

static bool next_character(const char **text, struct character *character) {
    if (!**text)
        return false;
    character->bytes = *text;
    character->size = utf8_decode(*text, SIZE_MAX, &character->code_point);
    character->shows =
        character->code_point != UTF8_INVALID && !utf8_is_control(character->code_point);
    *text += character->size;
    return true;
}

static void put_character(FILE *file, const struct character *character, const char *substitute) {
    if (!character->shows)
        fputs_unlocked(substitute, file);
    for (size_t i = 0; character->shows && i < character->size; i++)
        putc_unlocked(character->bytes[i], file);
}

// Each of the special characters is written as the escape in the same place.
static void put_escaped(FILE *file, const char *text, const char *specials,
                        const char *const *escapes) {
    for (struct character character; next_character(&text, &character);) {
        const char *special = strchr(specials, character.bytes[0]);
        if (special)
            fputs_unlocked(escapes[special - specials], file);
        else
            put_character(file, &character, REPLACEMENT);
    }
}

static bool is_plain_in_json(char byte) {
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

void text_put_json(FILE *file, const char *text) {
    putc_unlocked('"', file);
    const char *start = text;
    while (is_plain_in_json(*text))
        text++;
    fwrite_unlocked(start, 1, (size_t)(text - start), file);
    for (struct character character; next_character(&text, &character);) {
        if (character.code_point == '"' || character.code_point == '\\')
            putc_unlocked('\\', file);
        if (!character.shows && character.code_point != UTF8_INVALID)
            fprintf(file, "\\u%04" PRIx32, character.code_point);
        else
            put_character(file, &character, REPLACEMENT);
    }
    putc_unlocked('"', file);
}

// Some locales split at semicolons whatever the quotes say, so a cell may start after one.
static bool starts_formula(const char *text) {
    text += strspn(text, " \"");
    return *text && strchr("=+-@", *text);
}

void text_put_csv(FILE *file, const char *text) {
    bool quoted = strpbrk(text, "\",;");
    if (quoted)
        putc_unlocked('"', file);
    bool may_start_cell = true;
    for (struct character character; next_character(&text, &character);) {
        if (may_start_cell && starts_formula(character.bytes))
            putc_unlocked('\'', file);
        if (character.code_point == '"')
            putc_unlocked('"', file);
        put_character(file, &character, REPLACEMENT);
        may_start_cell = character.code_point == ';';
    }
    if (quoted)
        putc_unlocked('"', file);
}

void text_put_html(FILE *file, const char *text) {
    static const char *const escapes[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    put_escaped(file, text, "&<>\"'", escapes);
}

void text_put_label(FILE *file, const char *text) {
    static const char *const escapes[] = {"\\\\", "\\\"", "\\n"};
    put_escaped(file, text, "\\\"\n", escapes);
}

static size_t character_width(const struct character *character) {
    int width = character->shows ? wcwidth((wchar_t)character->code_point) : 1;
    return width < 0 ? 1 : (size_t)width;
}

static size_t span_width(const char *text, const char *end) {
    size_t width = 0;
    for (struct character character; text < end && next_character(&text, &character);)
        width += character_width(&character);
    return width;
}

static void put_span(FILE *file, const char *text, const char *end) {
    for (struct character character; text < end && next_character(&text, &character);)
        put_character(file, &character, "?");
}

size_t text_width(const char *text) {
    return span_width(text, text + strlen(text));
}

void text_put_screen(FILE *file, const char *text) {
    put_span(file, text, text + strlen(text));
}

const char *text_fit(const char *text, size_t columns, char *fitted, size_t size) {
    bool whole = text_width(text) <= columns && strlen(text) < size;
    size_t reserved = whole || columns < sizeof ELLIPSIS ? 0 : strlen(ELLIPSIS);
    size_t used = 0;
    size_t width = 0;
    for (struct character character; next_character(&text, &character);) {
        size_t bytes = character.shows ? character.size : 1;
        width += character_width(&character);
        if (width + reserved > columns || used + bytes + reserved >= size)
            break;
        memcpy(fitted + used, character.shows ? character.bytes : "?", bytes);
        used += bytes;
    }
    snprintf(fitted + used, size - used, "%s", reserved ? ELLIPSIS : "");
    return fitted;
}

void text_put_padded(FILE *file, const char *text, int width) {
    int fill = abs(width) - (int)text_width(text);
    if (fill > 0 && width > 0)
        fprintf(file, "%*s", fill, "");
    text_put_screen(file, text);
    if (fill > 0 && width < 0)
        fprintf(file, "%*s", fill, "");
}

// A number and its unit are one word.
static const char *end_of_word(const char *word) {
    static const char *const units[] = {" us",     " ms",     " s",     " min",
                                        " kbit/s", " Mbit/s", " Gbit/s"};
    const char *end = word + strcspn(word, " \n");
    bool after_number = end > word && isdigit((unsigned char)end[-1]);
    for (size_t i = 0; after_number && i < COUNT_OF(units); i++) {
        size_t length = strlen(units[i]);
        if (strncmp(end, units[i], length) == 0 && !isalpha((unsigned char)end[length]))
            return end + length + strcspn(end + length, " \n");
    }
    return end;
}

static size_t start_line(FILE *file, size_t indent) {
    fprintf(file, "\n%*s", (int)indent, "");
    return indent;
}

static void put_wrapped_line(FILE *file, const char *text, const char *end, size_t column,
                             size_t indent) {
    for (const char *next = text; next < end;) {
        const char *word = next + strspn(next, " ");
        const char *after = end_of_word(word);
        if (next > text && column + span_width(next, after) > TEXT_COLUMNS) {
            column = start_line(file, indent);
            next = word;
        }
        // Only a word that is wider than a whole line is broken.
        for (struct character character; next < after && next_character(&next, &character);) {
            if (column + character_width(&character) > TEXT_COLUMNS)
                column = start_line(file, indent);
            put_character(file, &character, "?");
            column += character_width(&character);
        }
    }
}

void text_put_wrapped(FILE *file, const char *text, size_t column, size_t indent) {
    for (;; column = indent) {
        const char *end = text + strcspn(text, "\n");
        if (*text == ' ')
            put_span(file, text, end);
        else
            put_wrapped_line(file, text, end, column, indent);
        putc('\n', file);
        if (!*end || !end[1])
            return;
        text = end + 1;
        if (*text != '\n')
            fprintf(file, "%*s", (int)indent, "");
    }
}
