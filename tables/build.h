// Solving whole tables, on several cores.
#ifndef TABLES_BUILD_H
#define TABLES_BUILD_H

#include "base/pool.h"
#include "tables/table.h"

enum {
    TABLE_MAX_WORKERS = 64
};

struct table_build_options {
    size_t workers;                              // 0 for one on each core
    void (*progress)(double done, double total); // in rows; may be NULL
};

// Gives each recipe its rows, from `pool`. The workers are processes, because a serial OpenBLAS
// is not safe to call from two threads; so call this before the program starts any thread.
bool table_build(struct table *tables, size_t count, const struct table_build_options *options,
                 struct pool *pool, struct error *error);

#endif
