#include "cli/dashboard/feed/archive.h"

#include <stdlib.h>

#define ITEM_OF(age_link) AGE_ENTRY(age_link, struct item, link)

// The monitor counts its paths off one by one, so an odd factor spreads them evenly.
static uint32_t hash_of(uint64_t id) {
    const uint32_t golden_ratio = 0x9e3779b1;
    return (uint32_t)id * golden_ratio;
}

static bool has_id(const void *item, const void *id) {
    return ((const struct item *)item)->id == *(const uint64_t *)id;
}

// Takes the path off the running ones, or makes a new one. What a snapshot holds must not change,
// so the result may be a copy.
static struct path_item *take_path(struct archive *archive, uint64_t id) {
    struct path_item *known = hash_index_find(&archive->path_index, hash_of(id), has_id, &id);
    bool is_ours = known && known->item.holders == 1;
    struct path_item *path = is_ours ? known : item_create(sizeof *path, id);
    archive->out_of_memory |= !path;
    if (!path || !known)
        return path;
    hash_index_remove(&archive->path_index, hash_of(id), known);
    age_list_remove(&archive->running_paths, &known->item.link);
    if (!is_ours) {
        path->history = known->history;
        item_release(&known->item);
    }
    return path;
}

static void window_closed(void *context, const struct path_report *report) {
    struct archive *archive = context;
    struct path_item *path = take_path(archive, report->id);
    if (!path)
        return;
    int64_t window = llround(report->start_s / ns_to_s(archive->window_ns));
    // Where a recording's clock was set back, the windows before that are still to be shown.
    if (archive->is_live || window >= archive->end_window)
        archive->end_window = window + 1;
    path->report = *report;
    history_add(&path->history, window, report, archive->is_live);
    if (hash_index_insert(&archive->path_index, hash_of(report->id), path)) {
        age_list_append(&archive->running_paths, &path->item.link);
    } else {
        archive->out_of_memory = true;
        item_release(&path->item);
    }
}

static void keep_ended(struct archive *archive, enum item_kind kind, struct item *item) {
    item->has_ended = true;
    item->ended_ns = archive->now_ns;
    age_list_append(&archive->ended[kind], &item->link);
}

static void path_ended(void *context, const struct path_report *whole) {
    struct path_item *path = take_path(context, whole->id);
    if (!path)
        return;
    path->report = *whole;
    keep_ended(context, ITEM_PATH, &path->item);
}

// NULL for a stream that --match leaves out, or without memory.
static struct item *describe_stream(struct archive *archive, const struct rtp_stream *stream,
                                    const char *path) {
    if (!rtp_stream_matched(stream))
        return NULL;
    struct stream_item *described = item_create(sizeof *described, 0);
    archive->out_of_memory |= !described;
    if (!described)
        return NULL;
    rtp_stream_report(stream, &described->result.report);
    snprintf(described->result.path, sizeof described->result.path, "%s", path ? path : "");
    described->item.id = described->result.report.id;
    return &described->item;
}

static void stream_ended(void *context, const struct rtp_stream *stream, const char *path) {
    struct item *item = describe_stream(context, stream, path);
    if (item)
        keep_ended(context, ITEM_STREAM, item);
}

// NULL for a call that --match leaves out, or without memory.
static struct item *describe_call(struct archive *archive, const struct call_report *call) {
    if (!call->matched)
        return NULL;
    struct call_item *described =
        item_create(offsetof(struct call_item, report) + call_report_bytes(call), call->id);
    archive->out_of_memory |= !described;
    if (!described)
        return NULL;
    call_report_copy_to(&described->report, call);
    return &described->item;
}

static void call_ended(void *context, const struct call_report *call) {
    struct item *item = describe_call(context, call);
    if (item)
        keep_ended(context, ITEM_CALL, item);
}

struct monitor_listener archive_listener(struct archive *archive) {
    return (struct monitor_listener){archive, window_closed, stream_ended, path_ended, call_ended};
}

static void drop_oldest(struct age_list *list) {
    struct item *item = ITEM_OF(list->oldest);
    age_list_remove(list, list->oldest);
    item_release(item);
}

static bool oldest_is_due(const struct archive *archive, const struct age_list *ended) {
    if (!archive->is_live)
        return ended->count > ARCHIVE_MAX_ENDED_RECORDED;
    return ended->count > ARCHIVE_MAX_ENDED_LIVE ||
           (ended->oldest &&
            archive->now_ns - ITEM_OF(ended->oldest)->ended_ns > ARCHIVE_LIVE_EXPIRY_NS);
}

void archive_advance(struct archive *archive, int64_t now_ns) {
    archive->now_ns = now_ns;
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++) {
        for (; oldest_is_due(archive, &archive->ended[kind]); archive->forgotten++)
            drop_oldest(&archive->ended[kind]);
    }
}

struct gathering {
    struct archive *archive;
    struct snapshot *snapshot;
};

// item may be NULL.
static void hand_over(const struct gathering *gathering, enum item_kind kind, struct item *item) {
    if (!item)
        return;
    gathering->archive->out_of_memory |= !snapshot_hold(gathering->snapshot, kind, item);
    item_release(item);
}

static void gather_stream(void *context, const struct rtp_stream *stream, const char *path) {
    const struct gathering *gathering = context;
    hand_over(gathering, ITEM_STREAM, describe_stream(gathering->archive, stream, path));
}

static void gather_call(void *context, const struct call_report *call) {
    const struct gathering *gathering = context;
    hand_over(gathering, ITEM_CALL, describe_call(gathering->archive, call));
}

// Later calls may have shown what the probe can see. An earlier snapshot may still hold the item,
// so a changed judgement takes its place as a new one.
static void reconsider_calls(struct archive *archive, const struct call_vantage *vantage) {
    struct age_list *ended = &archive->ended[ITEM_CALL];
    for (size_t left = ended->count; left > 0; left--) {
        struct item *item = ITEM_OF(ended->oldest);
        struct call_report call = *item_call(item);
        age_list_remove(ended, ended->oldest);
        call_report_reconsider(&call, vantage);
        struct item *changed = call.first_withheld == item_call(item)->first_withheld
                                   ? NULL
                                   : describe_call(archive, &call);
        if (changed) {
            changed->has_ended = true;
            changed->ended_ns = item->ended_ns;
            item_release(item);
        }
        age_list_append(ended, changed ? &changed->link : &item->link);
    }
}

static void gather_list(const struct gathering *gathering, enum item_kind kind,
                        const struct age_list *list) {
    for (struct age_link *link = list->oldest; link; link = link->newer)
        gathering->archive->out_of_memory |=
            !snapshot_hold(gathering->snapshot, kind, ITEM_OF(link));
}

struct snapshot *archive_snapshot(struct archive *archive, struct monitor *monitor,
                                  enum snapshot_phase phase) {
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    archive->out_of_memory |= !snapshot;
    if (!snapshot)
        return NULL;
    *snapshot = (struct snapshot){.phase = phase,
                                  .now_ns = archive->now_ns,
                                  .taken_ns = time_now_ns(CLOCK_MONOTONIC),
                                  .window_ns = archive->window_ns,
                                  .end_window = archive->end_window,
                                  .forgotten = archive->forgotten};
    if (phase == SNAPSHOT_READING)
        return snapshot;
    struct gathering gathering = {archive, snapshot};
    gather_list(&gathering, ITEM_PATH, &archive->running_paths);
    monitor_each_stream(monitor, gather_stream, &gathering);
    monitor_each_call(monitor, gather_call, &gathering);
    reconsider_calls(archive, &rtp_tracker_counters(monitor_tracker(monitor))->vantage);
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++)
        gather_list(&gathering, kind, &archive->ended[kind]);
    return snapshot;
}

static void drop_all(struct age_list *list) {
    while (list->oldest)
        drop_oldest(list);
}

void archive_free(struct archive *archive) {
    drop_all(&archive->running_paths);
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++)
        drop_all(&archive->ended[kind]);
    hash_index_free(&archive->path_index);
}
