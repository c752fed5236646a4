// Strict priority for calls, hidden ones too, behind a policer. A packet that has started is
// finished. The buffer is that of the other traffic, without the packet being sent.
#include "models/simulator/link.h"

enum {
    MOST_HELD_PACKETS = 1 << 20
};

struct priority {
    double s_per_byte, free_s;
    double token_bytes, most_token_bytes, token_bytes_per_s, filled_s;
    struct passage *held; // a ring
    size_t places, first, count;
    double held_bytes, buffer_bytes;
};

static void *start(const struct simulation *simulation, double start_s, struct pool *pool) {
    const struct traffic *traffic = &simulation->traffic;
    double buffer_bytes = traffic_buffer_bytes(traffic);
    size_t places = (size_t)fmin(MOST_HELD_PACKETS, traffic->buffer.unit == BUFFER_PACKETS
                                                        ? traffic->buffer.size
                                                        : buffer_bytes / WORKLOAD_MIN_PACKET_BYTES);
    struct priority *link = pool_take(pool, 1, sizeof *link);
    struct passage *held = pool_take(pool, places, sizeof *held);
    if (!link || !held)
        return NULL;
    *link = (struct priority){.s_per_byte = BITS_PER_BYTE / traffic->link_bps,
                              .free_s = start_s,
                              .token_bytes = traffic_policer_bytes(traffic),
                              .most_token_bytes = traffic_policer_bytes(traffic),
                              .token_bytes_per_s = traffic->priority_bps / BITS_PER_BYTE,
                              .filled_s = start_s,
                              .held = held,
                              .places = places,
                              .buffer_bytes = buffer_bytes};
    return link;
}

static void transmit(struct priority *link, struct passage *passage) {
    passage->busy_from_s = later(passage->arrival_s, link->free_s);
    passage->wait_s = passage->busy_from_s - passage->arrival_s;
    link->free_s = passage->busy_from_s + passage->bytes * link->s_per_byte;
    passage->busy_to_s = passage->departure_s = link->free_s;
}

static bool conforms(struct priority *link, const struct passage *passage) {
    double earned_bytes = (passage->arrival_s - link->filled_s) * link->token_bytes_per_s;
    link->token_bytes = fmin(link->most_token_bytes, link->token_bytes + earned_bytes);
    link->filled_s = passage->arrival_s;
    if (link->token_bytes < passage->bytes)
        return false;
    link->token_bytes -= passage->bytes;
    return true;
}

static enum link_answer take(void *state, struct passage *passage) {
    struct priority *link = state;
    bool is_call = source_is_call(passage->source);
    if (is_call && !conforms(link, passage))
        return LINK_DROPPED;
    if (is_call || link->free_s <= passage->arrival_s) {
        transmit(link, passage);
        return LINK_SENT;
    }
    if (link->count == link->places || link->held_bytes + passage->bytes > link->buffer_bytes)
        return LINK_DROPPED;
    link->held[(link->first + link->count++) % link->places] = *passage;
    link->held_bytes += passage->bytes;
    return LINK_HELD;
}

static bool release(void *state, double now_s, struct passage *passage) {
    struct priority *link = state;
    if (link->count == 0 || link->free_s > now_s)
        return false;
    *passage = link->held[link->first];
    link->held_bytes -= passage->bytes;
    // An empty ring starts over, so that only as much of it is touched as a busy period needs.
    link->first = --link->count > 0 ? (link->first + 1) % link->places : 0;
    transmit(link, passage);
    return true;
}

const struct link_kind link_priority = {start, take, release};
