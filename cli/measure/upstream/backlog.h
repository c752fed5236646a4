// The datagrams that wait for the second capture. All zero is none.
#ifndef CLI_MEASURE_UPSTREAM_BACKLOG_H
#define CLI_MEASURE_UPSTREAM_BACKLOG_H

#include "base/age_list.h"
#include "capture/source.h"

struct waiting_batch {
    struct capture_batch rest;
    int64_t since_ns; // on the monotonic clock
    size_t bytes;
    struct age_link age;
};

struct backlog {
    struct age_list copies;
    size_t bytes;
    struct waiting_batch latest; // still in its source's memory
    bool has_latest;
};

// The batch before must have been kept.
void backlog_add(struct backlog *backlog, const struct capture_batch *batch, int64_t clock_ns);

// Copies what is left of the latest batch, before its source is read again. False when memory ran
// out.
bool backlog_keep(struct backlog *backlog);

// The oldest batch, or NULL. The caller takes datagrams off its rest.
struct waiting_batch *backlog_oldest(struct backlog *backlog);

void backlog_drop_oldest(struct backlog *backlog);

#endif
