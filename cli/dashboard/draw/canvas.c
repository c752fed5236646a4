#include "cli/dashboard/draw/canvas.h"

#include "base/utf8.h"

#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum {
    ASCII_END = 0x80
};

static const struct {
    wchar_t unicode;
    char ascii;
} glyphs[GLYPHS] = {
    [GLYPH_BLANK] = {L' ', ' '},
    {L'▁', '_'},
    {L'▂', '_'},
    {L'▃', '.'},
    {L'▄', '.'},
    {L'▅', ':'},
    {L'▆', ':'},
    {L'▇', '#'},
    [GLYPH_FULL] = {L'█', '#'},
    [GLYPH_DARK] = {L'▓', '='},
    [GLYPH_LIGHT] = {L'░', '~'},
    [GLYPH_DOT] = {L'·', '.'},
    [GLYPH_MARK] = {L'●', 'o'},
    [GLYPH_RULE] = {L'─', '-'},
    [GLYPH_DASHES] = {L'╌', '-'},
    [GLYPH_UPRIGHT] = {L'│', '|'},
    [GLYPH_TICK] = {L'┤', '+'},
    [GLYPH_TICK_DOWN] = {L'┬', '+'},
    [GLYPH_UP] = {L'▲', '^'},
    [GLYPH_DOWN] = {L'▼', 'v'},
    [GLYPH_CUT] = {L'…', '>'},
};

bool canvas_reset(struct canvas *canvas, int width, int height) {
    size_t count = (size_t)width * (size_t)height;
    struct cell *cells = realloc(canvas->cells, (count + 1) * sizeof *cells);
    if (!cells)
        return false;
    for (size_t i = 0; i < count; i++)
        cells[i] = (struct cell){' ', STYLE_PLAIN};
    *canvas = (struct canvas){canvas->has_unicode, width, height, 0, height, cells};
    return true;
}

static struct cell *cell_at(const struct canvas *canvas, int x, int y) {
    bool inside = x >= 0 && x < canvas->width && y >= 0 && y < canvas->height &&
                  y >= canvas->clip_top && y < canvas->clip_end;
    return inside ? &canvas->cells[(size_t)y * (size_t)canvas->width + (size_t)x] : NULL;
}

static void put(struct canvas *canvas, int x, int y, int width, struct cell content) {
    struct cell *first = cell_at(canvas, x, y);
    struct cell *last = cell_at(canvas, x + width - 1, y);
    if (!first || !last)
        return;
    // Half of a wide character cannot stay behind.
    if (first->code_point == 0)
        first[-1].code_point = ' ';
    if (x + width < canvas->width && last[1].code_point == 0)
        last[1].code_point = ' ';
    *last = (struct cell){0, content.style};
    *first = content;
}

void canvas_glyphs(struct canvas *canvas, int x, int y, int count, enum glyph glyph,
                   enum style style) {
    uint32_t code_point =
        canvas->has_unicode ? (uint32_t)glyphs[glyph].unicode : (uint32_t)glyphs[glyph].ascii;
    for (int i = 0; i < count; i++)
        put(canvas, x + i, y, 1, (struct cell){code_point, style});
}

void canvas_restyle(struct canvas *canvas, int x, int y, int count, enum style style) {
    for (int i = 0; i < count; i++) {
        struct cell *cell = cell_at(canvas, x + i, y);
        if (cell)
            cell->style = style;
    }
}

// Returns its width. One that cannot be shown becomes a question mark.
static int next_character(const struct canvas *canvas, const char **text, uint32_t *code_point) {
    *text += utf8_decode(*text, SIZE_MAX, code_point);
    bool shows = *code_point != UTF8_INVALID && !utf8_is_control(*code_point) &&
                 (canvas->has_unicode || *code_point < ASCII_END);
    int width = shows ? wcwidth((wchar_t)*code_point) : -1;
    if (width < 0)
        *code_point = '?';
    return width < 0 ? 1 : width;
}

// The end of as much of the text as fits. used is the width of that.
static const char *fit(const struct canvas *canvas, const char *text, int width, int *used) {
    uint32_t code_point;
    *used = 0;
    for (const char *next = text; *text; text = next) {
        int character_width = next_character(canvas, &next, &code_point);
        if (*used + character_width > width)
            break;
        *used += character_width;
    }
    return text;
}

// Characters without a width, such as combining accents, are left out.
static int put_span(struct canvas *canvas, int x, int y, const char *text, const char *end,
                    enum style style) {
    for (uint32_t code_point; text < end;) {
        int width = next_character(canvas, &text, &code_point);
        if (width > 0)
            put(canvas, x, y, width, (struct cell){code_point, style});
        x += width;
    }
    return x;
}

int canvas_text(struct canvas *canvas, int x, int y, int width, const char *text,
                enum style style) {
    int used;
    const char *end = fit(canvas, text, width, &used);
    if (!*end || width <= 0)
        return put_span(canvas, x, y, text, end, style);
    x = put_span(canvas, x, y, text, fit(canvas, text, width - 1, &used), style);
    canvas_glyphs(canvas, x, y, 1, GLYPH_CUT, style);
    return x + 1;
}

int canvas_text_before(struct canvas *canvas, int end, int y, int width, const char *text,
                       enum style style) {
    int used;
    fit(canvas, text, width, &used);
    canvas_text(canvas, end - used, y, used, text, style);
    return end - used;
}

int canvas_paragraph(struct canvas *canvas, struct area area, const char *text, enum style style) {
    int rows = 0;
    for (int used; *text && rows < area.height; rows++) {
        const char *end = fit(canvas, text, area.width, &used);
        if (!*end || end == text || rows == area.height - 1) {
            canvas_text(canvas, area.x, area.y + rows, area.width, text, style);
            return rows + 1;
        }
        const char *space = memrchr(text, ' ', (size_t)(end - text) + 1);
        end = space && space > text ? space : end;
        put_span(canvas, area.x, area.y + rows, text, end, style);
        text = end + strspn(end, " ");
    }
    return rows;
}
