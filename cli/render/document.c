#include "cli/render/document/content.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static bool is_usable(const struct document *document) {
    return document && !document->texts.failed;
}

static void *append(struct document *document, struct array *array, size_t item_size) {
    void *item = array_append(array, item_size);
    document->texts.failed |= !item;
    return item;
}

static const char *copy_of(struct document *document, const char *text) {
    char *copy = text ? pool_take(&document->texts, strlen(text) + 1, 1) : NULL;
    return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

#define COPY_PRINTED(document, result, format)                                                     \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        char *printed;                                                                             \
        printed = vasprintf(&printed, format, arguments) < 0 ? NULL : printed;                     \
        (document)->texts.failed |= !printed;                                                      \
        (result) = copy_of(document, printed);                                                     \
        free(printed);                                                                             \
        va_end(arguments);                                                                         \
    } while (0)

struct document *document_create(const char *title_format, ...) {
    struct document *document = calloc(1, sizeof *document);
    if (!document)
        return NULL;
    document->head.row_count = 1;
    COPY_PRINTED(document, document->title, title_format);
    return document;
}

void document_summary(struct document *document, const char *format, ...) {
    if (is_usable(document))
        COPY_PRINTED(document, document->summary, format);
}

void document_note(struct document *document, const char *format, ...) {
    const char **note =
        is_usable(document) ? append(document, &document->notes, sizeof *note) : NULL;
    if (note)
        COPY_PRINTED(document, *note, format);
}

static struct document_table *current_table(struct document *document) {
    struct document_table *tables = document->tables.items;
    return document->tables.count ? &tables[document->tables.count - 1] : &document->head;
}

static void add_value(struct document *document, struct document_value value) {
    struct document_value *place =
        is_usable(document) ? append(document, &current_table(document)->values, sizeof *place)
                            : NULL;
    if (!place)
        return;
    *place = value;
    place->label = value.label ? value.label : value.key;
    place->text = copy_of(document, value.text);
}

void document_section(struct document *document, const char *key, const char *title) {
    add_value(document, (struct document_value){DOCUMENT_SECTION, key, title, .number = NAN});
}

void document_number(struct document *document, const char *key, const char *label, enum unit unit,
                     double value) {
    add_value(document, (struct document_value){DOCUMENT_NUMBER, key, label, unit, value});
}

void document_text(struct document *document, const char *key, const char *label,
                   const char *text) {
    add_value(document,
              (struct document_value){DOCUMENT_TEXT, key, label, .number = NAN, .text = text});
}

void document_flag(struct document *document, const char *key, const char *label, bool flag) {
    add_value(document,
              (struct document_value){DOCUMENT_FLAG, key, label, .number = NAN, .flag = flag});
}

void document_table(struct document *document, const char *key, const char *title) {
    struct document_table *table =
        is_usable(document) ? append(document, &document->tables, sizeof *table) : NULL;
    if (table)
        *table = (struct document_table){key, title};
}

void document_row(struct document *document) {
    if (is_usable(document))
        current_table(document)->row_count++;
}

void document_chart(struct document *document, const struct document_chart *chart) {
    struct document_chart *place =
        is_usable(document) ? append(document, &current_table(document)->charts, sizeof *place)
                            : NULL;
    if (place)
        *place = *chart;
}

void document_hide_rows(struct document *document) {
    if (is_usable(document))
        current_table(document)->rows_hidden = true;
}

static int write_document(const struct document *document, struct output *output) {
    if (!output_open(output))
        return STATUS_FAILED;
    if (output->format & (FORMAT_TEXT | FORMAT_HTML))
        document_print(output->file, document, output->format == FORMAT_HTML);
    else
        document_write_data(output->file, document, output->format);
    return output_close(output);
}

int document_finish(struct document *document, struct output *output) {
    int status = is_usable(document) ? write_document(document, output) : message_no_memory();
    document_discard(document);
    return status;
}

void document_discard(struct document *document) {
    if (!document)
        return;
    struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++) {
        free(tables[i].values.items);
        free(tables[i].charts.items);
    }
    pool_free(&document->texts);
    free(tables);
    free(document->head.values.items);
    free(document->notes.items);
    free(document);
}
