// Tables in files. rtpgauge-table(5) describes the format.
#ifndef TABLES_FILE_H
#define TABLES_FILE_H

#include "base/error.h"
#include "tables/table.h"

enum {
    TABLE_FILE_VERSION = 2, // the newest
    TABLE_FILE_MAX_BYTES = 4 << 20
};

// What users give: a file, or else the name of a built-in table. The result is as table_load's.
struct table *table_open(const char *name_or_path, struct error *error);

// One block with its rows, for free(). NULL on failure, with a message that names the file.
struct table *table_load(const char *path, struct error *error);

// The same from memory; `name` is for the messages.
struct table *table_parse(const char *text, size_t length, const char *name, struct error *error);

// The file is replaced whole or not at all.
bool table_save(const struct table *table, const char *path, struct error *error);

// The file's text, for free(). NULL if memory ran out.
char *table_format(const struct table *table, size_t *length);

#endif
