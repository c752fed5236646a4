#include "tables/file/layout.h"

#include "tables/lookup.h"
#include "tables/row.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REBUILD "make it again with 'rtpgauge table build'"

enum {
    CHECKSUM_DIGITS = 8,
    MAX_LOAD = 10
};

static const char BLANKS[] = " \t\r";
static const double LARGEST_NUMBER = 1e15;

struct stored_table {
    struct table table;
    struct table_row rows[];
};

// Walks the lines of a copy that ends in a zero byte.
struct reader {
    char *next;
    size_t line_number;
    const char *name;
    struct error *error;
};

static bool damaged(const struct reader *reader, const char *problem, const char *subject) {
    return error_fail(reader->error, ERROR_INPUT, "%s is damaged at line %zu: %s%s; " REBUILD,
                      reader->name, reader->line_number, problem, subject);
}

// What follows the key on the next line, or NULL.
static char *read_line(struct reader *reader, const char *key) {
    char *line = strsep(&reader->next, "\n");
    size_t length = strlen(key);
    reader->line_number++;
    if (line && strncmp(line, key, length) == 0 && line[length] == ' ')
        return line + length + 1;
    damaged(reader, "expected ", key);
    return NULL;
}

// How many there were; 0 on failure.
static size_t read_numbers(struct reader *reader, const char *key, size_t least, size_t most,
                           double *values) {
    char *rest = read_line(reader, key);
    if (!rest)
        return 0;
    size_t count = 0;
    for (char *end = rest; count < most; rest = end) {
        double value = strtod(rest, &end);
        if (end == rest || !(value >= 0 && value <= LARGEST_NUMBER))
            break;
        values[count++] = value;
    }
    if (count >= least && rest[strspn(rest, BLANKS)] == '\0')
        return count;
    return damaged(reader, "a missing, extra or impossible number in ", key);
}

static bool read_number(struct reader *reader, const char *key, double *value) {
    return read_numbers(reader, key, 1, 1, value) > 0;
}

static bool read_word(struct reader *reader, const char *key, char word[TABLE_NAME_BYTES]) {
    char *rest = read_line(reader, key);
    if (!rest)
        return false;
    rest[strcspn(rest, "\r")] = '\0';
    if (!table_is_name(rest))
        return damaged(reader, "an impossible ", key);
    memcpy(word, rest, strlen(rest) + 1);
    return true;
}

static bool read_sources(struct reader *reader, struct on_off_sources *sources) {
    double count = 0;
    if (!read_number(reader, "sources", &count))
        return false;
    if (count != floor(count) || count > ON_OFF_MAX_SOURCES)
        return damaged(reader, "an impossible number of sources", "");
    sources->count = (size_t)count;
    return read_number(reader, "on_bytes", &sources->on_bytes) &&
           read_number(reader, "off_bytes", &sources->off_bytes);
}

static bool read_recipe(struct reader *reader, struct table *table) {
    char solver[TABLE_NAME_BYTES];
    if (!read_line(reader, TABLE_FILE_MAGIC) || !read_word(reader, "name", table->name) ||
        !read_word(reader, "solver", solver))
        return false;
    while (table->solver < TABLE_SOLVER_COUNT &&
           strcmp(solver, table_solver_name(table->solver)) != 0)
        table->solver++;
    if (table->solver == TABLE_SOLVER_COUNT)
        return damaged(reader, "there is no solver ", solver);
    struct packet_mix *mix = &table->mix;
    if (!read_number(reader, "link_bps", &table->link_bps) ||
        !read_number(reader, "buffer_bytes", &table->buffer_bytes))
        return false;
    mix->count = read_numbers(reader, "packet_bytes", 1, WORKLOAD_MAX_SIZES, mix->bytes);
    if (mix->count == 0 ||
        !read_numbers(reader, "packet_weights", mix->count, mix->count, mix->weight) ||
        !read_number(reader, "mean_batch_packets", &table->mean_batch_packets))
        return false;
    table->largest_packet_bytes = packet_mix_largest_bytes(mix);
    if (table->solver == TABLE_SOLVER_MMDP &&
        !(read_number(reader, "period_s", &table->talker.period_s) &&
          read_number(reader, "talk_s", &table->talker.talk_s) &&
          read_number(reader, "silence_s", &table->talker.silence_s)))
        return false;
    if (table->solver == TABLE_SOLVER_QBD_PHASES && !read_sources(reader, &table->on_off))
        return false;
    struct error why;
    return table_check_recipe(table, &why) || damaged(reader, why.message, "");
}

static bool read_row(struct reader *reader, const struct table_row *before, struct table_row *row) {
    for (size_t line = 0; line < TABLE_ROW_LINES; line++) {
        const struct table_row_line *layout = &table_row_lines[line];
        double values[TABLE_WAIT_POINTS] = {0};
        if (!read_numbers(reader, layout->key, layout->count, layout->count, values))
            return false;
        for (size_t i = 0; i < layout->count; i++)
            ((float *)((char *)row + layout->offset))[i] = (float)values[i];
    }
    if (before ? row->load <= before->load || row->load > MAX_LOAD : row->load > 0)
        return damaged(reader, "loads must rise from 0", "");
    if (row->utilization > 1 || row->loss_share > 1 || row->loss_low_share > row->loss_share)
        return damaged(reader, "the row's utilization or loss is impossible", "");
    for (size_t i = 0; i < TABLE_WAIT_POINTS; i++)
        if (row->wait_tail[i] > (i > 0 ? row->wait_tail[i - 1] : row->utilization))
            return damaged(reader, "wait_tail must fall from the utilization", "");
    return true;
}

static struct table *no_memory(const char *name, struct error *error) {
    error_fail(error, ERROR_INPUT, "out of memory while reading %s; free some and try again", name);
    return NULL;
}

static struct table *read_table(struct reader *reader) {
    struct table table = {0};
    double rows = 0;
    if (!read_recipe(reader, &table) || !read_number(reader, "rows", &rows))
        return NULL;
    if (rows < 2 || rows > TABLE_MAX_ROWS || rows != floor(rows)) {
        damaged(reader, "an impossible number of rows", "");
        return NULL;
    }
    table.row_count = (size_t)rows;
    struct stored_table *stored = calloc(1, sizeof *stored + table.row_count * sizeof *table.rows);
    if (!stored)
        return no_memory(reader->name, reader->error);
    table.rows = stored->rows;
    stored->table = table;
    bool ok = true;
    for (size_t i = 0; ok && i < table.row_count; i++)
        ok = read_row(reader, i > 0 ? &stored->rows[i - 1] : NULL, &stored->rows[i]);
    if (ok && read_line(reader, TABLE_FILE_END))
        return &stored->table;
    free(stored);
    return NULL;
}

// The version comes first, as a newer file may end in some other way.
static bool check_frame(const char *text, size_t length, const char *name, struct error *error) {
    static const char start[] = TABLE_FILE_MAGIC " ";
    static const char end_mark[] = "\n" TABLE_FILE_END " ";
    if (length == 0)
        return error_fail(error, ERROR_INPUT, "%s is empty; " REBUILD, name);
    if (strncmp(text, start, length < strlen(start) ? length : strlen(start)) != 0)
        return error_fail(error, ERROR_INPUT,
                          "%s is not a table; make one with 'rtpgauge table build'", name);
    long version = length > strlen(start) ? strtol(text + strlen(start), NULL, 10) : 0;
    if (version > TABLE_FILE_VERSION)
        return error_fail(error, ERROR_INPUT,
                          "%s has table format %ld, which is newer than this program's %d; "
                          "upgrade rtpgauge, or " REBUILD,
                          name, version, TABLE_FILE_VERSION);
    const char *end = memmem(text, length, end_mark, strlen(end_mark));
    const char *digits = end ? end + strlen(end_mark) : text + length;
    if (!end || text + length - digits < CHECKSUM_DIGITS)
        return error_fail(error, ERROR_INPUT, "%s is cut off before its end mark; " REBUILD, name);
    char expected[CHECKSUM_DIGITS + 1];
    snprintf(expected, sizeof expected, "%08" PRIx32,
             table_file_checksum(text, (size_t)(end + 1 - text)));
    const char *rest = digits + CHECKSUM_DIGITS;
    if (version < 1 || memcmp(digits, expected, CHECKSUM_DIGITS) != 0 ||
        rest + strspn(rest, "\r\n") != text + length)
        return error_fail(error, ERROR_INPUT,
                          "%s is damaged: it does not match its checksum; " REBUILD, name);
    return true;
}

// Windows saves "Unicode" as UTF-16 behind a byte-order mark. False if it goes beyond ASCII.
static bool narrow_utf16(char *text, size_t *length) {
    bool big_endian = *length >= 2 && memcmp(text, "\xfe\xff", 2) == 0;
    if (!big_endian && (*length < 2 || memcmp(text, "\xff\xfe", 2) != 0))
        return true;
    *length = *length / 2 - 1;
    for (size_t i = 0; i < *length; i++) {
        const char *unit = text + 2 * (i + 1);
        if (unit[!big_endian] != 0 || !isascii(unit[big_endian]))
            return false;
        text[i] = unit[big_endian];
    }
    return true;
}

static struct table *parse_in_place(char *text, size_t length, const char *name,
                                    struct error *error) {
    static const char byte_order_mark[] = "\xef\xbb\xbf"; // some editors put it before UTF-8
    if (!narrow_utf16(text, &length)) {
        error_fail(error, ERROR_INPUT, "%s is in UTF-16; save it as UTF-8", name);
        return NULL;
    }
    text[length] = '\0';
    if (length >= strlen(byte_order_mark) &&
        memcmp(text, byte_order_mark, strlen(byte_order_mark)) == 0) {
        text += strlen(byte_order_mark);
        length -= strlen(byte_order_mark);
    }
    struct reader reader = {.next = text, .name = name, .error = error};
    return check_frame(text, length, name, error) ? read_table(&reader) : NULL;
}

struct table *table_parse(const char *text, size_t length, const char *name, struct error *error) {
    char *copy = malloc(length + 1);
    if (!copy)
        return no_memory(name, error);
    struct table *table = parse_in_place(memcpy(copy, text, length), length, name, error);
    free(copy);
    return table;
}

struct table *table_load(const char *path, struct error *error) {
    char *text = malloc(TABLE_FILE_MAX_BYTES + 1);
    if (!text)
        return no_memory(path, error);
    struct table *table = NULL;
    FILE *file = fopen(path, "rbe");
    size_t length = file ? fread(text, 1, TABLE_FILE_MAX_BYTES + 1, file) : 0;
    if (!file || ferror(file))
        error_fail(error, ERROR_INPUT,
                   "cannot read the table %s: %s; 'rtpgauge table show' lists those built in", path,
                   strerror(errno));
    else if (length > TABLE_FILE_MAX_BYTES)
        error_fail(error, ERROR_INPUT,
                   "%s is too large to be a table; make one with 'rtpgauge table build'", path);
    else
        table = parse_in_place(text, length, path, error);
    if (file)
        fclose(file);
    free(text);
    return table;
}

struct table *table_open(const char *name_or_path, struct error *error) {
    const struct table *builtin = table_builtin_named(name_or_path);
    if (!builtin || access(name_or_path, F_OK) == 0)
        return table_load(name_or_path, error);
    struct table *copy = malloc(sizeof *copy);
    return copy ? memcpy(copy, builtin, sizeof *copy) : no_memory(name_or_path, error);
}
