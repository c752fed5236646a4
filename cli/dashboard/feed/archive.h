// What the measuring thread keeps of a monitor's news: each path with its history, and the streams,
// calls and paths that have ended.
#ifndef CLI_DASHBOARD_FEED_ARCHIVE_H
#define CLI_DASHBOARD_FEED_ARCHIVE_H

#include "base/hash_index.h"
#include "base/time.h"
#include "cli/dashboard/feed/snapshot.h"

// Of the streams that have ended, and again of the calls and of the paths.
enum {
    ARCHIVE_MAX_ENDED_LIVE = 10000,
    ARCHIVE_MAX_ENDED_RECORDED = 250000,
};
#define ARCHIVE_LIVE_EXPIRY_NS (S_PER_DAY * NS_PER_S)

// Set the first two members, and leave the rest zero.
struct archive {
    bool is_live;
    int64_t window_ns;

    int64_t now_ns;
    int64_t end_window;
    struct hash_index path_index;
    struct age_list running_paths;
    struct age_list ended[ITEM_KINDS];
    uint64_t forgotten;
    bool out_of_memory;
};

struct monitor_listener archive_listener(struct archive *archive);

// Forgets what is beyond the limits.
void archive_advance(struct archive *archive, int64_t now_ns);

// With the monitor's running streams and calls. The totals are left to the caller. NULL without
// memory.
struct snapshot *archive_snapshot(struct archive *archive, struct monitor *monitor,
                                  enum snapshot_phase phase);

void archive_free(struct archive *archive);

#endif
