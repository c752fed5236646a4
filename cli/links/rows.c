#include "cli/links/rows.h"

#include "base/utf8.h"

#include <string.h>

struct cell {
    char *text;
    size_t used;
    bool owes_space;
};

static bool is_space(uint32_t code_point) {
    return code_point == ' ' || utf8_is_control(code_point) || code_point == 0xa0 ||
           (code_point >= 0x2000 && code_point <= 0x200a) || code_point == 0x202f ||
           code_point == 0x3000;
}

// Zero-width characters and soft hyphens come with text that was pasted from a page.
static bool is_invisible(uint32_t code_point) {
    return code_point == 0xad || code_point == 0x200b || code_point == 0x200e ||
           code_point == 0x200f || code_point == 0x2060;
}

static void take_character(struct links_reader *reader, struct cell *cell) {
    uint32_t code_point;
    size_t size = utf8_decode(reader->next, SIZE_MAX, &code_point);
    reader->lines_passed += code_point == '\n';
    if (is_space(code_point)) {
        cell->owes_space = cell->used > 0;
    } else if (!is_invisible(code_point) && cell->used + 1 + size < LINKS_CELL_BYTES) {
        if (cell->owes_space)
            cell->text[cell->used++] = ' ';
        cell->owes_space = false;
        memcpy(cell->text + cell->used, reader->next, size);
        cell->used += size;
    }
    reader->next += size;
}

// False if the quote is never closed.
static bool take_quoted(struct links_reader *reader, struct cell *cell) {
    for (reader->next++; *reader->next; take_character(reader, cell)) {
        if (*reader->next == '"' && *++reader->next != '"')
            return true;
    }
    return false;
}

static bool read_cell(struct links_reader *reader, char *text) {
    struct cell cell = {0};
    cell.text = text;
    bool closed = true;
    while (*reader->next && *reader->next != '\n' && *reader->next != reader->separator) {
        if (*reader->next == '"' && cell.used == 0)
            closed = take_quoted(reader, &cell);
        else
            take_character(reader, &cell);
    }
    text[cell.used] = '\0';
    return closed;
}

static void read_line(struct links_reader *reader, struct links_row *row) {
    row->line = reader->lines_passed + 1;
    row->count = 0;
    row->open_quote = false;
    for (size_t column = 0; column < LINKS_ROW_CELLS; column++)
        row->cells[column][0] = '\0';
    // A comment may hold a lone quote. "#1,..." is a name.
    const char *start = reader->next + strspn(reader->next, " ");
    if (start[0] == '#' && !(start[1] >= '0' && start[1] <= '9'))
        reader->next += strcspn(reader->next, "\n");
    for (size_t column = 0;; column++) {
        char surplus[LINKS_CELL_BYTES];
        char *text = column < LINKS_ROW_CELLS ? row->cells[column] : surplus;
        row->open_quote = !read_cell(reader, text);
        if (*text && text != surplus)
            row->count = column + 1;
        if (!*reader->next || *reader->next++ == '\n')
            break;
    }
    reader->lines_passed++;
}

bool links_read_row(struct links_reader *reader, struct links_row *row) {
    while (*reader->next) {
        read_line(reader, row);
        if (row->count > 0)
            return true;
    }
    return false;
}
