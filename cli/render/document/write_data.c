// A document as JSON, ndjson or CSV.
#include "cli/render/document/content.h"
#include "cli/render/record.h"

static void put_value(struct record *record, const struct document_value *value) {
    if (value->kind == DOCUMENT_FLAG)
        record_flag(record, value->key, value->flag);
    else if (value->kind == DOCUMENT_TEXT)
        record_text(record, value->key, value->text);
    else
        record_precise(record, value->key, value->number);
}

static void put_values(struct record *record, const struct document_table *table, size_t row) {
    bool in_section = false;
    for (size_t i = 0; i < document_column_count(table); i++) {
        const struct document_value *value = &document_row_at(table, row)[i];
        if (value->kind != DOCUMENT_SECTION) {
            put_value(record, value);
            continue;
        }
        if (in_section)
            record_close_object(record);
        in_section = value->key != NULL;
        if (in_section)
            record_open_object(record, value->key);
    }
    if (in_section)
        record_close_object(record);
}

static void put_rows(struct record *record, const struct document_table *table, size_t count) {
    for (size_t row = 0; row < count; row++) {
        record_open_object(record, NULL);
        put_values(record, table, row);
        record_close_object(record);
    }
}

static void put_document(struct record *record, const struct document *document) {
    record_open_object(record, NULL);
    record_count(record, "version", RECORD_VERSION);
    if (document->summary)
        record_text(record, "summary", document->summary);
    put_values(record, &document->head, 0);
    const struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++) {
        record_open_list(record, tables[i].key);
        put_rows(record, &tables[i], tables[i].row_count);
        record_close_list(record);
    }
    const char *const *notes = document->notes.items;
    record_open_list(record, "notes");
    for (size_t i = 0; i < document->notes.count; i++)
        record_text(record, NULL, notes[i]);
    record_close_list(record);
    record_close_object(record);
}

void document_write_data(FILE *file, const struct document *document, enum output_format format) {
    const struct document_table *table =
        document->tables.count ? document->tables.items : &document->head;
    if (format == FORMAT_JSON) {
        put_document(&(struct record){file, RECORD_JSON}, document);
    } else if (format == FORMAT_NDJSON) {
        put_rows(&(struct record){file, RECORD_JSON_LINE}, table, table->row_count);
    } else {
        put_rows(&(struct record){file, RECORD_CSV_HEADER}, table, 1);
        put_rows(&(struct record){file, RECORD_CSV_ROW}, table, table->row_count);
    }
}
