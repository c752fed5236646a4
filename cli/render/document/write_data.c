// A document as JSON, ndjson or CSV.
#include "cli/render/document/content.h"
#include "cli/render/record.h"

static void put_cell(struct record *record, const char *key, const struct document_cell *cell) {
    if (cell->kind == DOCUMENT_FLAG)
        record_flag(record, key, cell->flag);
    else if (cell->kind == DOCUMENT_TEXT)
        record_text(record, key, cell->text);
    else
        record_precise(record, key, cell->number);
}

static void put_values(struct record *record, const struct document *document) {
    const struct document_value *values = document->values.items;
    bool in_section = false;
    for (size_t i = 0; i < document->values.count; i++) {
        const char *key = values[i].column.key;
        if (values[i].cell.kind != DOCUMENT_SECTION) {
            put_cell(record, key, &values[i].cell);
            continue;
        }
        if (in_section)
            record_close_object(record);
        in_section = key != NULL;
        if (in_section)
            record_open_object(record, key);
    }
    if (in_section)
        record_close_object(record);
}

static void put_row(struct record *record, const struct document_table *table, size_t row) {
    record_open_object(record, NULL);
    for (size_t column = 0; column < table->column_count; column++)
        put_cell(record, table->columns[column].key, document_cell_at(table, row, column));
    record_close_object(record);
}

static void put_document(struct record *record, const struct document *document) {
    record_open_object(record, NULL);
    record_count(record, "version", RECORD_VERSION);
    if (document->summary)
        record_text(record, "summary", document->summary);
    put_values(record, document);
    const struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++) {
        record_open_list(record, tables[i].key);
        for (size_t row = 0; row < document_row_count(&tables[i]); row++)
            put_row(record, &tables[i], row);
        record_close_list(record);
    }
    const char *const *notes = document->notes.items;
    record_open_list(record, "notes");
    for (size_t i = 0; i < document->notes.count; i++)
        record_text(record, NULL, notes[i]);
    record_close_list(record);
    record_close_object(record);
}

static void put_lines(FILE *file, const struct document *document, enum record_style style) {
    struct record record = {.file = file, .style = style};
    if (document->tables.count == 0) {
        record_open_object(&record, NULL);
        put_values(&record, document);
        record_close_object(&record);
        return;
    }
    for (size_t row = 0; row < document_row_count(document->tables.items); row++) {
        put_row(&record, document->tables.items, row);
        if (style == RECORD_CSV_HEADER)
            return;
    }
}

void document_write_data(FILE *file, const struct document *document, enum output_format format) {
    if (format == FORMAT_JSON) {
        put_document(&(struct record){.file = file, .style = RECORD_JSON}, document);
    } else if (format == FORMAT_NDJSON) {
        put_lines(file, document, RECORD_JSON_LINE);
    } else {
        put_lines(file, document, RECORD_CSV_HEADER);
        put_lines(file, document, RECORD_CSV_ROW);
    }
}
