// Several files read as one capture.
#include "base/time.h"
#include "capture/decode/decoder.h"
#include "capture/files/drop_search.h"
#include "capture/filter.h"
#include "capture/producer.h"
#include "capture/wire.h"

#include <stdlib.h>

// Rotation leaves no overlap, but a capture on several cores is slightly out of order.
#define OVERLAP_TOLERANCE_NS NS_PER_S

enum {
    RUN_FRAMES = 32 // parsed and then decoded, while their headers are in the nearest cache
};

struct member {
    const char *path;
    size_t position; // on the command line
    struct frame first;
    struct capture_file *file; // NULL until its turn, if it can be opened again
    enum drop_glance glance;
    uint64_t drops_at_end;
};

struct file_set {
    struct member *members;
    size_t count;
    size_t current;
    uint64_t finished_bytes;
    struct drop_search drop_search;
    size_t searched;            // members
    uint64_t dropped_on_frames; // of the current member
    uint64_t drops_untold;      // of those, since the last datagram
    struct frame_filter *filter;
    const struct capture_walk *walk; // NULL for a source
    struct decoder decoder;
};

static bool open_member(struct member *member, struct error *error) {
    member->file = malloc(sizeof *member->file);
    if (!member->file)
        return error_fail_memory(error);
    capture_file_open(member->file, member->path, &member->first);
    return true;
}

static void close_member(struct member *member) {
    if (member->file)
        capture_file_close(member->file);
    free(member->file);
    member->file = NULL;
}

static void warn_of_overlap(struct file_set *set) {
    const struct member *next = &set->members[set->current];
    struct capture_statistics *statistics = &set->decoder.statistics;
    if (next->first.time_ns != FRAME_NO_TIME &&
        next->first.time_ns < statistics->last_ns - OVERLAP_TOLERANCE_NS)
        capture_warn(statistics,
                     "%s begins before %s ends; join captures of the same time with "
                     "mergecap, or analyze each alone",
                     input_name(next->path), input_name(next[-1].path));
}

static void warn_of_late_drops(struct file_set *set, const struct member *member) {
    uint64_t dropped = member->file->parser.dropped;
    if (member->glance == DROPS_AT_END && dropped > member->drops_at_end &&
        dropped > set->dropped_on_frames)
        capture_warn(&set->decoder.statistics,
                     "%s told of its drops too late to excuse any gap, so the loss shown may be "
                     "the capture's own; analyze a copy that is %s",
                     member->file->name,
                     input_total_bytes(member->file->input) > 0 && strcmp(member->path, "-") != 0
                         ? "compressed with zstd, which is searched first"
                         : "saved as a file");
}

static enum capture_status finish_member(struct file_set *set, struct batch_store *store) {
    struct member *member = &set->members[set->current];
    const struct capture_file *file = member->file;
    struct capture_statistics *statistics = &set->decoder.statistics;
    if (file->state == FILE_FAILED) {
        store->error = file->trouble;
        return CAPTURE_FAILED;
    }
    if (file->state != FILE_END)
        capture_warn(statistics, "%s", file->trouble.message);
    statistics->cut_off |= file->state == FILE_CUT_OFF;
    warn_of_late_drops(set, member);
    // The statistics count those on the packets too.
    if (file->parser.dropped > set->dropped_on_frames)
        statistics->dropped += file->parser.dropped - set->dropped_on_frames;
    statistics->dropped_known |= file->parser.dropped_known || set->dropped_on_frames > 0;
    set->dropped_on_frames = 0;
    set->finished_bytes = statistics->read_bytes;
    close_member(member);
    if (++set->current == set->count)
        return CAPTURE_END;
    warn_of_overlap(set);
    return CAPTURE_MORE;
}

static size_t keep_passing(struct file_set *set, struct frame *frames, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (frame_filter_passes(set->filter, &frames[i], &set->decoder.statistics))
            frames[kept++] = frames[i];
    }
    set->decoder.statistics.filtered += count - kept;
    return kept;
}

// frame is NULL at the end.
static bool take_step(struct file_set *set, const struct frame *frame) {
    struct batch_store *store = set->decoder.store;
    batch_store_clear(store);
    set->decoder.parts = (struct frame_parts){0};
    if (frame)
        decoder_take(&set->decoder, frame, 1);
    else
        decoder_finish(&set->decoder);
    struct capture_step step = {frame, set->decoder.parts, store->datagrams, store->count};
    return store->out_of_memory ? error_fail_memory(&store->error)
                                : set->walk->visit(set->walk->context, &step, &store->error);
}

static bool take_frames(struct file_set *set, struct frame *frames, size_t count) {
    if (set->filter)
        count = keep_passing(set, frames, count);
    if (!set->walk)
        decoder_take(&set->decoder, frames, count);
    for (size_t i = 0; set->walk && i < count; i++) {
        if (!take_step(set, &frames[i]))
            return false;
    }
    return true;
}

// Tells the first datagram that follows each drop of it.
static void take_frames_with_drops(struct file_set *set, struct frame *frames, size_t count) {
    struct batch_store *store = set->decoder.store;
    for (struct frame *frame = frames; frame < frames + count; frame++) {
        size_t next = store->count;
        set->dropped_on_frames += frame->dropped_before;
        set->decoder.statistics.dropped += frame->dropped_before;
        set->drops_untold += frame->dropped_before;
        take_frames(set, frame, 1);
        if (store->count > next) {
            store->datagrams[next].dropped_before =
                (uint16_t)(set->drops_untold < UINT16_MAX ? set->drops_untold : UINT16_MAX);
            set->drops_untold = 0;
        }
    }
}

static bool has_drops(const struct file_set *set, const struct frame *frames, size_t count) {
    uint64_t any = set->drops_untold;
    for (size_t i = 0; i < count; i++)
        any |= frames[i].dropped_before;
    return any != 0;
}

static enum capture_status read_member(struct file_set *set, struct batch_store *store) {
    struct member *member = &set->members[set->current];
    if (!member->file && !open_member(member, &store->error))
        return CAPTURE_FAILED;
    struct capture_file *file = member->file;
    struct capture_statistics *statistics = &set->decoder.statistics;
    capture_file_refill(file, &store->file_bytes);
    struct frame frames[RUN_FRAMES];
    for (size_t count; (count = capture_file_next(file, frames, RUN_FRAMES)) > 0;) {
        if (file->parser.is_pcapng && !set->walk && has_drops(set, frames, count))
            take_frames_with_drops(set, frames, count);
        else if (!take_frames(set, frames, count))
            return CAPTURE_FAILED;
    }
    if (file->input)
        statistics->read_bytes = set->finished_bytes + input_read_bytes(file->input);
    return file->state == FILE_MORE ? CAPTURE_MORE : finish_member(set, store);
}

// True once every member has been searched.
static bool search_drops(struct file_set *set) {
    for (; set->searched < set->count; set->searched++) {
        const struct member *member = &set->members[set->searched];
        if (member->glance == DROPS_TO_BE_FOUND &&
            !drop_search_step(&set->drop_search, member->path))
            return false;
    }
    return true;
}

static enum capture_status fill(void *context, struct batch_store *store) {
    struct file_set *set = context;
    set->decoder.store = store;
    enum capture_status status = CAPTURE_MORE;
    if (search_drops(set)) {
        store->drops.untimed_packets = set->drop_search.dropped;
        set->drop_search.dropped = 0;
        status = read_member(set, store);
    }
    if (status != CAPTURE_MORE)
        decoder_finish(&set->decoder);
    store->statistics = set->decoder.statistics;
    store->now_ns = store->statistics.last_ns;
    return status;
}

static void destroy(void *context) {
    struct file_set *set = context;
    for (size_t i = 0; i < set->count; i++)
        close_member(&set->members[i]);
    free(set->members);
    drop_search_free(&set->drop_search);
    frame_filter_destroy(set->filter);
    decoder_free(&set->decoder);
    free(set);
}

// Finds each file's first packet, so that a wrong name stops the run before any work is done.
static bool survey(struct file_set *set, struct error *error) {
    uint64_t total_bytes = 0;
    bool sizes_known = true;
    bool any_readable = false;
    for (size_t i = 0; i < set->count; i++) {
        struct member *member = &set->members[i];
        if (!open_member(member, error))
            return false;
        const struct capture_file *file = member->file;
        any_readable |= file->state == FILE_MORE || file->state == FILE_END ||
                        (file->state == FILE_CUT_OFF && file->parser.has_link);
        if (file->state == FILE_FAILED || (!any_readable && i + 1 == set->count)) {
            *error = file->trouble;
            return false;
        }
        member->glance = drop_search_glance(&set->drop_search, file, member->path,
                                            member->first.time_ns, &member->drops_at_end);
        uint64_t file_bytes = input_total_bytes(file->input);
        total_bytes += file_bytes;
        sizes_known &= file_bytes > 0 || file->state == FILE_EMPTY;
        // A set may have more files than a process can keep open.
        if (file_bytes > 0 && set->count > 1 && strcmp(member->path, "-") != 0)
            close_member(member);
    }
    set->decoder.statistics.total_bytes = sizes_known ? total_bytes : 0;
    return true;
}

// Files without a packet come last.
static int compare_members(const void *left, const void *right) {
    const struct member *a = left;
    const struct member *b = right;
    if (a->first.time_ns != b->first.time_ns)
        return (uint64_t)a->first.time_ns < (uint64_t)b->first.time_ns ? -1 : 1;
    return a->position < b->position ? -1 : 1;
}

static bool list_members(struct file_set *set, const char *const *paths, size_t count,
                         struct error *error) {
    size_t stdin_count = 0;
    for (size_t i = 0; i < count; i++)
        stdin_count += strcmp(paths[i], "-") == 0;
    if (count == 0 || stdin_count > 1) {
        error_fail(error, ERROR_INPUT, "name one or more capture files, and - at most once");
        error->kind = ERROR_USAGE;
        return false;
    }
    set->members = calloc(count, sizeof *set->members);
    if (!set->members)
        return error_fail_memory(error);
    set->count = count;
    for (size_t i = 0; i < count; i++)
        set->members[i] = (struct member){
            paths[i], i, {.time_ns = FRAME_NO_TIME, .link_type = LINK_ETHERNET}, NULL};
    if (!survey(set, error))
        return false;
    qsort(set->members, count, sizeof *set->members, compare_members);
    return true;
}

static struct file_set *open_set(const char *const *paths, size_t path_count, const char *filter,
                                 struct error *error) {
    struct file_set *set = calloc(1, sizeof *set);
    if (!set) {
        error_fail_memory(error);
        return NULL;
    }
    decoder_init(&set->decoder);
    bool ready = list_members(set, paths, path_count, error);
    if (ready && filter) {
        set->filter = frame_filter_create(filter, set->members[0].first.link_type, error);
        ready = set->filter != NULL;
    }
    if (!ready) {
        destroy(set);
        return NULL;
    }
    return set;
}

struct capture_source *capture_open_files(const char *const *paths, size_t path_count,
                                          const char *filter, struct error *error) {
    struct file_set *set = open_set(paths, path_count, filter, error);
    return set ? capture_source_create(&(struct producer){set, fill, NULL, destroy, true}, error)
               : NULL;
}

bool capture_walk_files(const struct capture_walk *walk, struct error *error) {
    struct file_set *set = open_set(walk->paths, walk->path_count, walk->filter, error);
    if (!set)
        return false;
    struct batch_store store = {0};
    set->walk = walk;
    set->decoder.store = &store;
    enum capture_status status = CAPTURE_MORE;
    while (status == CAPTURE_MORE)
        status = read_member(set, &store);
    bool done = status == CAPTURE_END && take_step(set, NULL);
    if (!done)
        *error = store.error;
    destroy(set);
    batch_store_free(&store);
    return done;
}
