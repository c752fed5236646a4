#include "estimator/monitor.h"

#include "base/time.h"
#include "estimator/crew.h"
#include "estimator/intake.h"
#include "estimator/load_log.h"
#include "estimator/path/destinations.h"
#include "estimator/period_gate.h"

#include <stdlib.h>

static const int64_t PATH_IDLE_NS = 600 * NS_PER_S;
// Time that falls further back than this was set back, and is no mere disorder among packets.
static const int64_t CLOCK_SET_BACK_NS = 30 * NS_PER_S;
// A capture's last moments get no window of their own if they are less than this part of one.
static const int64_t LEAST_WINDOW_FRACTION = 10;
// Of a window: late enough for most of its packets, and early enough to be done by its end.
static const int64_t STUDY_AT_PERCENT = 70;

struct monitor {
    struct monitor_listener listener;
    struct rtp_tracker *tracker;
    struct intake intake;
    struct rate_conflict rate_conflict;
    struct path_set paths;
    struct destinations destinations;
    struct path_context context;
    struct crew *crew;
    struct load_log load_log;
    struct period_gate gate;
    int64_t window_ns;
    struct window window; // the open one; all zero before the first packet
    int64_t pause_ns;     // when senders are studied, and after that the window's end
    int64_t now_ns;
    uint64_t paths_refused;
    bool is_live;
    bool keep_idle_paths;
    bool out_of_memory;
};

static void end_path(struct monitor *monitor, struct path_entry *entry) {
    if (monitor->listener.path_ended && entry->path.packets > 0) {
        struct path_report report;
        intake_read_whole(&monitor->intake, &entry->path);
        path_report_whole(&entry->path, &monitor->context, crew_own_gauge(monitor->crew), &report);
        monitor->listener.path_ended(monitor->listener.context, &report);
    }
    path_set_remove(&monitor->paths, entry);
}

static void *stream_started(void *context, const struct rtp_stream *stream,
                            const struct flow *flow) {
    struct monitor *monitor = context;
    struct path *path = path_set_find(&monitor->paths, &flow->src);
    if (!path && monitor->paths.entries.count == MONITOR_MAX_PATHS) {
        monitor->paths_refused++;
        return NULL;
    }
    if (!path)
        path = path_set_add(&monitor->paths, &flow->src);
    struct member *member = path ? members_join(&path->members, stream) : NULL;
    monitor->out_of_memory |= !member;
    if (member) {
        path->streams_started++;
        path->has_new_stream = true;
        destinations_note(&monitor->destinations, &monitor->paths, flow);
    }
    return member;
}

static void arrivals(void *context, const struct rtp_arrival *batch, size_t count) {
    struct monitor *monitor = context;
    if (!intake_take(&monitor->intake, batch, count))
        monitor->out_of_memory = true;
}

static void far_reading(void *context, const struct address *sender, const struct address *reporter,
                        const struct rtp_far_reading *reading) {
    struct monitor *monitor = context;
    struct path *from = path_set_find(&monitor->paths, sender);
    struct path *to = path_set_find(&monitor->paths, reporter);
    if (from)
        reported_note(&from->reported[REPORT_OUTBOUND], reading);
    if (to && to != from)
        reported_note(&to->reported[REPORT_INBOUND], reading);
}

static void other_traffic(void *context, const struct datagram *datagram) {
    struct monitor *monitor = context;
    struct path *path = path_set_find(&monitor->paths, &datagram->flow.src);
    bool is_foreign = !path;
    if (is_foreign)
        path = destinations_find(&monitor->destinations, &monitor->paths, &datagram->flow);
    // What stays within a path's networks does not cross its link.
    if (!path || !(path_is_active(path) || path->has_new_stream) ||
        path_set_find(&monitor->paths, &datagram->flow.dst) == path)
        return;
    traffic_note_other(&path->traffic, &monitor->intake.traffic, datagram, is_foreign);
}

static struct rtp_crossing *crossing_of(void *context, const struct flow *flow, uint32_t ssrc) {
    struct upstream *upstream = ((struct monitor *)context)->intake.upstream;
    return upstream ? upstream_lend_crossing(upstream, flow, ssrc) : NULL;
}

static void stream_ended(void *context, const struct rtp_stream *stream, void *owner) {
    struct monitor *monitor = context;
    if (monitor->listener.stream_ended)
        monitor->listener.stream_ended(monitor->listener.context, stream,
                                       owner ? path_of_member(owner)->name : NULL);
    intake_end_stream(&monitor->intake, stream, owner);
    if (owner)
        members_leave(owner);
}

static void explain_problem(void *context, struct call_problem *problem) {
    struct monitor *monitor = context;
    const struct path *path = path_set_find(&monitor->paths, &problem->source);
    if (path)
        load_log_explain(&monitor->load_log, path->id, problem);
}

static void problem_found(void *context, const struct call_report *call,
                          const struct call_problem *problem) {
    const struct monitor_listener *listener = &((struct monitor *)context)->listener;
    listener->problem_found(listener->context, call, problem);
}

static void call_ended(void *context, const struct call_report *call) {
    const struct monitor_listener *listener = &((struct monitor *)context)->listener;
    listener->call_ended(listener->context, call);
}

static bool follow_calls(struct monitor *monitor, struct error *error) {
    struct call_listener listener = {monitor, explain_problem,
                                     monitor->listener.problem_found ? problem_found : NULL,
                                     call_ended};
    return !monitor->listener.call_ended || rtp_tracker_follow_calls(monitor->tracker, &listener) ||
           error_fail_memory(error);
}

struct monitor *monitor_create(const struct monitor_settings *settings,
                               const struct monitor_listener *listener, struct error *error) {
    struct monitor *monitor = malloc(sizeof *monitor);
    if (!monitor) {
        error_fail_memory(error);
        return NULL;
    }
    *monitor = (struct monitor){
        .listener = *listener,
        .context = {.policy = settings->policy, .window_ns = settings->rtp.window_ns},
        .window_ns = settings->rtp.window_ns,
        .gate = period_gate_of(&settings->period),
        .is_live = settings->is_live,
        .keep_idle_paths = settings->keep_idle_paths,
    };
    path_set_init(
        &monitor->paths, settings->links,
        (struct bottleneck){settings->link_bps, settings->burst_bytes, settings->priority_bps});
    struct table_list tables = {settings->table ? settings->table : table_builtins,
                                settings->table ? 1 : table_builtin_count};
    intake_init(&monitor->intake, settings->upstream, settings->filtered);
    monitor->crew = crew_create(settings->method, tables, settings->threads);
    if (!monitor->crew) {
        monitor_destroy(monitor);
        error_fail_memory(error);
        return NULL;
    }
    crew_serve(monitor->crew, &monitor->paths.memory);
    struct rtp_observer observer = {monitor,       stream_started, arrivals,   far_reading,
                                    other_traffic, stream_ended,   crossing_of};
    monitor->tracker = rtp_tracker_create(&settings->rtp, &observer, error);
    if (monitor->tracker && follow_calls(monitor, error))
        return monitor;
    monitor_destroy(monitor);
    return NULL;
}

static bool is_over(const struct monitor *monitor, const struct path *path) {
    if (path->members.live_count > 0 || path_is_active(path))
        return false;
    if (monitor->paths.entries.count > MONITOR_MAX_PATHS / 2)
        return true;
    return !monitor->keep_idle_paths && monitor->now_ns - path->members.last_ns >= PATH_IDLE_NS;
}

static void log_load(struct monitor *monitor, const struct path_report *report) {
    const struct window *window = &monitor->window;
    struct logged_window entry = {window->start_ns,
                                  window->end_ns,
                                  report->id,
                                  {report->load.utilization, report->load.low, report->load.high}};
    monitor->out_of_memory |=
        monitor->listener.call_ended && !load_log_add(&monitor->load_log, &entry);
}

// Closes the window of some paths from `link` on. Returns the first that is left for another round.
static struct age_link *close_round(struct monitor *monitor, struct age_link *link) {
    struct crew *crew = monitor->crew;
    for (crew_start_round(crew); link && crew_has_room(crew); link = link->newer) {
        struct path *path = &PATH_ENTRY(link)->path;
        if (path_is_active(path)) {
            intake_read_window(&monitor->intake, path, &monitor->window);
            monitor->out_of_memory |= !crew_add_path(crew, path);
        }
    }
    monitor->out_of_memory |= !crew_close_window(crew, &monitor->context, &monitor->window);
    return link;
}

static void announce_window(struct monitor *monitor, const struct path *path,
                            const struct path_report *report) {
    const struct window *window = &monitor->window;
    bool sliver = LEAST_WINDOW_FRACTION * (window->end_ns - window->start_ns) < monitor->window_ns;
    bool has_earlier_packets = path->packets > report->packets;
    log_load(monitor, report);
    rate_conflict_note(&monitor->rate_conflict, report);
    if (!(sliver && has_earlier_packets) && monitor->listener.window_closed)
        monitor->listener.window_closed(monitor->listener.context, report);
}

// Returns whether any path will have something to say in the next window, packets or not.
static bool close_window(struct monitor *monitor) {
    const struct crew *crew = monitor->crew;
    bool any_active = false;
    for (struct age_link *link = monitor->paths.entries.oldest; link;) {
        const struct age_link *end = close_round(monitor, link);
        for (size_t closed = 0; link != end;) {
            struct path_entry *entry = PATH_ENTRY(link);
            struct path *path = &entry->path;
            link = link->newer;
            if (closed < crew->path_count && crew->paths[closed] == path) {
                members_start_window(&path->members);
                announce_window(monitor, path, &crew->reports[closed++]);
                any_active |= path_is_active(path);
            } else if (is_over(monitor, path)) {
                end_path(monitor, entry);
            }
        }
    }
    return any_active;
}

static void open_window_at(struct monitor *monitor, int64_t time_ns) {
    int64_t into_ns = (time_ns - monitor->context.capture_start_ns) % monitor->window_ns;
    int64_t start_ns = time_ns - (into_ns < 0 ? into_ns + monitor->window_ns : into_ns);
    monitor->window = (struct window){start_ns, start_ns + monitor->window_ns, false};
    monitor->pause_ns = monitor->is_live ? start_ns + monitor->window_ns / 100 * STUDY_AT_PERCENT
                                         : monitor->window.end_ns;
}

static bool is_before_pause(const struct monitor *monitor, int64_t time_ns) {
    return time_ns < monitor->pause_ns && time_ns >= monitor->window.start_ns - CLOCK_SET_BACK_NS;
}

static void move_to(struct monitor *monitor, int64_t time_ns) {
    while (!is_before_pause(monitor, time_ns)) {
        int64_t end_ns = monitor->window.end_ns;
        if (monitor->pause_ns < end_ns) {
            monitor->out_of_memory |= !crew_study_senders(monitor->crew, &monitor->paths);
            monitor->pause_ns = end_ns;
            continue;
        }
        monitor->now_ns = end_ns;
        rtp_tracker_advance(monitor->tracker, end_ns);
        bool any_active = close_window(monitor);
        rtp_tracker_review_calls(monitor->tracker);
        open_window_at(monitor, any_active && time_ns >= end_ns ? end_ns : time_ns);
    }
}

static bool measure_batch(struct monitor *monitor, const struct capture_batch *batch,
                          struct error *error) {
    const struct datagram *datagrams = batch->datagrams;
    if (monitor->window.end_ns == 0 && batch->count > 0) {
        monitor->context.capture_start_ns =
            batch->first_ns ? batch->first_ns : datagrams[0].time_ns;
        open_window_at(monitor, datagrams[0].time_ns);
    }
    if (monitor->window.end_ns == 0)
        return true;
    for (size_t first = 0, end; first < batch->count && !monitor->out_of_memory; first = end) {
        move_to(monitor, datagrams[first].time_ns);
        for (end = first + 1;
             end < batch->count && is_before_pause(monitor, datagrams[end].time_ns);)
            end++;
        monitor->out_of_memory |=
            !intake_feed(&monitor->intake, monitor->tracker, datagrams + first, end - first);
        monitor->now_ns = datagrams[end - 1].time_ns;
    }
    if (batch->now_ns > monitor->now_ns) {
        move_to(monitor, batch->now_ns);
        monitor->now_ns = batch->now_ns;
    }
    rtp_tracker_advance(monitor->tracker, monitor->now_ns);
    if (monitor->out_of_memory)
        return error_fail_memory(error);
    return true;
}

bool monitor_feed(struct monitor *monitor, const struct capture_batch *batch, struct error *error) {
    struct period_gate *gate = &monitor->gate;
    rtp_tracker_note_drops(monitor->tracker, &batch->drops);
    if (!period_is_set(&gate->period))
        return measure_batch(monitor, batch, error);
    struct capture_batch rest = *batch;
    do {
        struct capture_batch part;
        enum period_place place = period_gate_take(gate, &rest, &part);
        rtp_tracker_begin_at(monitor->tracker, gate->span.from_ns);
        if (place == PERIOD_WITHIN && !measure_batch(monitor, &part, error))
            return false;
        if (place == PERIOD_BEFORE &&
            !rtp_tracker_feed_signalling(monitor->tracker, part.datagrams, part.count))
            return error_fail_memory(error);
    } while (rest.count > 0);
    return true;
}

struct time_span monitor_span(const struct monitor *monitor) {
    return monitor->gate.span;
}

bool monitor_is_past_span(const struct monitor *monitor) {
    return monitor->gate.is_past;
}

void monitor_finish(struct monitor *monitor) {
    struct window *window = &monitor->window;
    window->last = true;
    window->end_ns = (monitor->now_ns > window->start_ns ? monitor->now_ns : window->start_ns) + 1;
    for (struct age_link *link = monitor->paths.entries.oldest; link; link = link->newer)
        usual_call_update(&PATH_ENTRY(link)->path.usual_call, &PATH_ENTRY(link)->path.members);
    // Streams give up the packets that they still hold as they end, so they end first.
    rtp_tracker_finish(monitor->tracker);
    close_window(monitor);
    rtp_tracker_finish_calls(monitor->tracker);
    for (struct age_link *link = monitor->paths.entries.oldest, *next; link; link = next) {
        next = link->newer;
        end_path(monitor, PATH_ENTRY(link));
    }
}

struct stream_visit {
    void (*visit)(void *context, const struct rtp_stream *stream, const char *path);
    void *context;
};

static void visit_stream(void *context, const struct rtp_stream *stream, void *owner) {
    const struct stream_visit *visit = context;
    visit->visit(visit->context, stream, owner ? path_of_member(owner)->name : NULL);
}

void monitor_each_stream(struct monitor *monitor,
                         void (*visit)(void *context, const struct rtp_stream *stream,
                                       const char *path),
                         void *context) {
    struct stream_visit stream_visit = {visit, context};
    rtp_tracker_each_stream(monitor->tracker, visit_stream, &stream_visit);
}

void monitor_each_call(struct monitor *monitor,
                       void (*visit)(void *context, const struct call_report *call),
                       void *context) {
    rtp_tracker_each_call(monitor->tracker, visit, context);
}

const struct rtp_tracker *monitor_tracker(const struct monitor *monitor) {
    return monitor->tracker;
}

uint64_t monitor_paths_refused(const struct monitor *monitor) {
    return monitor->paths_refused;
}

const struct rate_conflict *monitor_rate_conflict(const struct monitor *monitor) {
    return &monitor->rate_conflict;
}

const char *monitor_unlisted_path(const struct monitor *monitor) {
    return monitor->paths.unlisted_path;
}

void monitor_path_name(const struct links *links, const struct address *source,
                       char name[PATH_NAME_BYTES]) {
    struct path_key key = path_key_of(links, source);
    path_key_name(&key, name);
}

void monitor_destroy(struct monitor *monitor) {
    if (!monitor)
        return;
    rtp_tracker_destroy(monitor->tracker);
    intake_free(&monitor->intake);
    free(monitor->load_log.windows.items);
    path_set_free(&monitor->paths);
    crew_destroy(monitor->crew);
    free(monitor);
}
