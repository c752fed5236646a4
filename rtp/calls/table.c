#include "rtp/calls/table.h"

#include "capture/flow_hash.h"
#include "rtp/sip/text.h"
#include "rtp/stream/stream.h"

#include <stdlib.h>

// Time for a border controller to find a route and pass an INVITE on.
static const int64_t LEGS_APART_NS = 2 * NS_PER_S;

static struct call *call_of(struct age_link *link) {
    return AGE_ENTRY(link, struct call, age);
}

static struct age_list *list_of(struct call_table *table, const struct call *call) {
    return !call->signalling && call->live_legs == 0 ? &table->idle : &table->all;
}

// The same in both directions.
static uint32_t hash_of(const struct call_table *table, const struct flow *flow) {
    const struct hash_key *key = &table->signalling->directory.key;
    struct flow back = flow_reversed(flow);
    return hash_flow(key, memcmp(flow, &back, sizeof back) < 0 ? flow : &back, 0);
}

static bool is_between_same_ends(const void *entry, const void *wanted) {
    struct flow back = flow_reversed(wanted);
    return flow_equal(entry, wanted) || flow_equal(entry, &back);
}

static void destroy_call(struct call_table *table, struct call *call) {
    struct call_leg *legs = call->legs.items;
    for (size_t i = 0; i < call->legs.count; i++)
        free(legs[i].track);
    free(legs);
    if (!call->signalling)
        hash_index_remove(&table->by_flow, hash_of(table, &call->flow), call);
    age_list_remove(list_of(table, call), &call->age);
    free(call);
}

static bool has_news(const struct call *call, const struct call_report *report) {
    unsigned counts[CALL_PROBLEM_KINDS] = {0};
    for (size_t i = 0; i < report->problem_count; i++) {
        enum call_problem_kind kind = report->problems[i].kind;
        if (++counts[kind] > call->told[kind])
            return true;
    }
    return false;
}

static void tell_news(const struct call_listener *listener, struct call *call,
                      const struct call_report *report) {
    unsigned counts[CALL_PROBLEM_KINDS] = {0};
    for (size_t i = 0; i < report->problem_count; i++) {
        enum call_problem_kind kind = report->problems[i].kind;
        if (++counts[kind] <= call->told[kind])
            continue;
        call->told[kind]++;
        listener->problem_found(listener->context, report, &report->problems[i]);
    }
}

static void end_call(struct call_table *table, struct call *call) {
    const struct call_listener *listener = &table->desk->listener;
    struct call_report report;
    if (call_report(call, table->desk, CALL_LOOK_FINAL, &report)) {
        if (listener->problem_found)
            tell_news(listener, call, &report);
        if (listener->call_ended)
            listener->call_ended(listener->context, &report);
    }
    destroy_call(table, call);
}

static struct call *add_call(struct call_table *table, const struct sip_call *signalling,
                             struct flow flow) {
    struct call *call = malloc(sizeof *call);
    if (!call ||
        (!signalling && !hash_index_insert(&table->by_flow, hash_of(table, &flow), call))) {
        free(call);
        return NULL;
    }
    *call = (struct call){.flow = flow, .signalling = signalling, .id = table->next_id++};
    age_list_append(list_of(table, call), &call->age);
    return call;
}

static void *dialog_began(void *context, struct sip_call *signalling) {
    return add_call(context, signalling, signalling->dialog.first_hop);
}

static void dialog_ended(void *context, const struct sip_call *signalling) {
    end_call(context, signalling->owner);
}

bool call_table_start(struct call_table *table, struct sip_calls *signalling,
                      const struct call_listener *listener, bool matches_unsignalled) {
    table->desk = calloc(1, sizeof *table->desk);
    if (!table->desk)
        return false;
    table->signalling = signalling;
    table->desk->vantage = table->vantage = &signalling->counters->vantage;
    table->desk->listener = *listener;
    table->desk->matches_unsignalled = matches_unsignalled;
    signalling->listener = (struct sip_listener){table, dialog_began, dialog_ended};
    return true;
}

static void set_live_legs(struct call_table *table, struct call *call, size_t count) {
    struct age_list *before = list_of(table, call);
    call->live_legs = count;
    if (list_of(table, call) == before)
        return;
    age_list_remove(before, &call->age);
    age_list_append(list_of(table, call), &call->age);
}

// NULL finds the oldest that has ended. The count of legs if there is none.
static size_t find_leg(const struct call *call, const struct rtp_stream *stream) {
    const struct call_leg *legs = call->legs.items;
    size_t index = 0;
    while (index < call->legs.count && legs[index].stream != stream)
        index++;
    return index;
}

static void remove_leg(struct call *call, size_t index) {
    struct call_leg *legs = call->legs.items;
    free(legs[index].track);
    memmove(legs + index, legs + index + 1, (--call->legs.count - index) * sizeof *legs);
}

static bool make_room(struct call *call) {
    if (call->legs.count < RTP_MAX_CALL_STREAMS)
        return true;
    size_t index = find_leg(call, NULL);
    if (index == call->legs.count)
        return false;
    int64_t end_ns = ((struct call_leg *)call->legs.items)[index].track->stream.end_ns;
    call->forgotten_ns = end_ns > call->forgotten_ns ? end_ns : call->forgotten_ns;
    remove_leg(call, index);
    return true;
}

static void leave(struct call_table *table, struct rtp_stream *stream) {
    struct call *call = stream->link.call;
    remove_leg(call, find_leg(call, stream));
    set_live_legs(table, call, call->live_legs - 1);
}

static bool join(struct call_table *table, struct rtp_stream *stream) {
    const struct flow *flow = &stream->key.flow;
    stream->link = (struct call_link){.signalling = stream->call, .settled = true};
    struct call *call = stream->call ? stream->call->owner
                                     : hash_index_find(&table->by_flow, hash_of(table, flow),
                                                       is_between_same_ends, flow);
    if (!call)
        call = add_call(table, NULL, *flow);
    if (!call)
        return false;
    bool has_room = make_room(call);
    struct call_leg *leg = has_room ? array_append(&call->legs, sizeof *leg) : NULL;
    if (!leg) {
        call->streams_elsewhere = true;
        return !has_room;
    }
    leg->stream = stream;
    if (stream->call)
        leg->sender = sip_call_sender(stream->call, flow);
    else
        leg->sender = flow_equal(flow, &call->flow) ? CALL_CALLER : CALL_CALLEE;
    set_live_legs(table, call, call->live_legs + 1);
    stream->link.call = call;
    stream->link.settled = false;
    return true;
}

static bool have_same_user(const char *party, const char *other) {
    struct bytes user = sip_party_user(party);
    struct bytes other_user = sip_party_user(other);
    return user.size == other_user.size && memcmp(user.data, other_user.data, user.size) == 0;
}

// A border controller passes a call on under a new Call-ID, and the probe may see the signalling of
// both legs but the audio of one. The other began at about the same time, and so is near in the
// list.
static void tell_other_legs(const struct call *call, bool older) {
    const struct sip_call *own = call->signalling;
    struct age_link *link = older ? call->age.older : call->age.newer;
    for (size_t i = 0; link && i < RTP_MAX_CALLS_BETWEEN_LEGS;
         i++, link = older ? link->older : link->newer) {
        struct call *neighbour = call_of(link);
        const struct sip_call *other = neighbour->signalling;
        neighbour->other_leg_has_audio |=
            other && llabs(other->dialog.started_ns - own->dialog.started_ns) < LEGS_APART_NS &&
            !address_equal(&other->dialog.first_hop.src, &own->dialog.first_hop.src) &&
            have_same_user(other->from, own->from) && have_same_user(other->to, own->to);
    }
}

// Early media is one-way by nature, and tells nothing of what the probe can see.
static void count_in_vantage(struct call_table *table, struct call_link *link) {
    struct call *call = link->call;
    if (!call->counted_two_way && call_is_two_way(call)) {
        call->counted_two_way = true;
        table->vantage->two_way++;
    }
    link->settled = !call->signalling || call->signalling->dialog.established;
    if (link->settled && call->signalling && !call->counted_audio) {
        call->counted_audio = true;
        table->vantage->with_audio++;
        tell_other_legs(call, true);
        tell_other_legs(call, false);
    }
}

// A tester may play one recording, SSRC and all, in call after call on the same ports.
static void note_successor(const struct call_table *table, const struct rtp_stream *stream) {
    int64_t latest_ns = rtp_stream_latest(stream).time_ns;
    const struct sip_call *next =
        sip_calls_find(table->signalling, &stream->key.flow, latest_ns, latest_ns);
    if (next && next != stream->call && next->dialog.established &&
        latest_ns > next->dialog.established_ns)
        ((struct call *)next->owner)->streams_elsewhere = true;
}

bool call_table_place(struct call_table *table, struct rtp_stream *stream) {
    struct call_link *link = &stream->link;
    bool is_new = !link->call && !link->settled;
    if (is_new || link->signalling != stream->call) {
        if (link->call)
            leave(table, stream);
        if (!join(table, stream))
            return false;
    }
    if (!link->settled)
        count_in_vantage(table, link);
    if (stream->call && stream->call->dialog.ended)
        note_successor(table, stream);
    return true;
}

bool call_table_end_stream(struct call_table *table, struct rtp_stream *stream) {
    bool placed = call_table_follow(table, stream, &stream->link, stream->call);
    struct call *call = stream->link.call;
    if (!call)
        return placed;
    struct call_leg *leg = (struct call_leg *)call->legs.items + find_leg(call, stream);
    leg->track = malloc(sizeof *leg->track);
    if (!leg->track) {
        call->streams_elsewhere = true;
        leave(table, stream);
        return false;
    }
    call_track_take(leg->track, stream, leg->sender, true);
    leg->stream = NULL;
    set_live_legs(table, call, call->live_legs - 1);
    return placed;
}

void call_table_review(struct call_table *table) {
    struct call_desk *desk = table->desk;
    if (!desk || !desk->listener.problem_found)
        return;
    for (struct age_link *link = table->all.oldest; link; link = link->newer) {
        struct call *call = call_of(link);
        struct call_report report;
        if (call_report(call, desk, CALL_LOOK_PROBLEMS, &report) && has_news(call, &report) &&
            call_report(call, desk, CALL_LOOK_SO_FAR, &report))
            tell_news(&desk->listener, call, &report);
    }
}

void call_table_each(struct call_table *table,
                     void (*visit)(void *context, const struct call_report *call), void *context) {
    for (struct age_link *link = table->all.oldest; link; link = link->newer) {
        struct call_report report;
        if (call_report(call_of(link), table->desk, CALL_LOOK_SO_FAR, &report))
            visit(context, &report);
    }
}

void call_table_end_idle(struct call_table *table) {
    for (struct age_link *link = table->idle.oldest, *next; link; link = next) {
        next = link->newer;
        end_call(table, call_of(link));
    }
}

static void destroy_each(struct call_table *table, const struct age_list *list) {
    for (struct age_link *link = list->oldest, *next; link; link = next) {
        next = link->newer;
        destroy_call(table, call_of(link));
    }
}

void call_table_free(struct call_table *table) {
    destroy_each(table, &table->all);
    destroy_each(table, &table->idle);
    hash_index_free(&table->by_flow);
    free(table->desk);
}
