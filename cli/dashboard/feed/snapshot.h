// What the measuring thread hands to the screen. Nothing in a snapshot changes, so it is read
// without a lock, and snapshots share the items that stayed the same between them.
#ifndef CLI_DASHBOARD_FEED_SNAPSHOT_H
#define CLI_DASHBOARD_FEED_SNAPSHOT_H

#include "base/age_list.h"
#include "cli/dashboard/feed/history.h"
#include "cli/report/results.h"

#include <stdatomic.h>

// The first member of a path_item, a stream_item or a call_item.
struct item {
    atomic_uint holders;
    uint64_t id;
    bool has_ended;
    int64_t ended_ns;
    struct age_link link; // the archive's own
};

struct path_item {
    struct item item;
    struct path_report report; // of its latest window, or once it has ended of all of them
    struct history history;
};

struct stream_item {
    struct item item;
    struct stream_result result;
};

struct call_item {
    struct item item;
    struct call_report report; // its lists follow it
};

enum item_kind {
    ITEM_PATH,
    ITEM_STREAM,
    ITEM_CALL,
    ITEM_KINDS
};

enum snapshot_phase {
    SNAPSHOT_READING, // a file at full speed; there are no items yet
    SNAPSHOT_RUNNING, // an interface, a pipe or a replay
    SNAPSHOT_WHOLE,   // the input has ended, and so has every item
};

struct snapshot {
    enum snapshot_phase phase;
    int64_t now_ns;   // packet time
    int64_t taken_ns; // on the monotonic clock
    int64_t window_ns;
    int64_t end_window; // one past the number of the latest that has closed
    uint64_t forgotten; // streams, calls and paths that ended, and aged out
    struct totals totals;
    struct array items[ITEM_KINDS]; // of struct item *
};

static inline const struct path_item *item_path(const struct item *item) {
    return (const struct path_item *)item;
}

static inline const struct stream_item *item_stream(const struct item *item) {
    return (const struct stream_item *)item;
}

static inline const struct call_report *item_call(const struct item *item) {
    return &((const struct call_item *)item)->report;
}

// size is that of the whole item, which starts as zeros with one holder. NULL without memory.
void *item_create(size_t size, uint64_t id);
void item_release(struct item *item);

// The snapshot becomes one more holder. False when memory ran out.
bool snapshot_hold(struct snapshot *snapshot, enum item_kind kind, struct item *item);

struct item *snapshot_item(const struct snapshot *snapshot, enum item_kind kind, size_t index);

// From the first packet; 0 before it.
double snapshot_elapsed_s(const struct snapshot *snapshot);

// NULL is allowed.
void snapshot_destroy(struct snapshot *snapshot);

#endif
