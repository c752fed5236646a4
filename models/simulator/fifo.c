// A drop-tail FIFO link. A token bucket is one whose packets leave a burst's time early, but not
// before they came.
#include "models/simulator/link.h"

struct fifo {
    double s_per_byte, burst_s, buffer_s;
    double free_s;        // when the FIFO link would have sent all that it holds
    double *departures_s; // of the last `places` packets, in a ring
    size_t places, oldest;
};

static void *start(const struct simulation *simulation, double start_s, struct pool *pool) {
    const struct traffic *traffic = &simulation->traffic;
    size_t places = traffic->buffer.unit == BUFFER_PACKETS ? (size_t)traffic->buffer.size : 0;
    struct fifo *link = pool_take(pool, 1, sizeof *link);
    double *departures_s = pool_doubles(pool, places);
    if (!link || !departures_s)
        return NULL;
    double s_per_byte = BITS_PER_BYTE / traffic->link_bps;
    *link = (struct fifo){.s_per_byte = s_per_byte,
                          .burst_s = simulation->burst_bytes * s_per_byte,
                          .buffer_s = traffic_buffer_bytes(traffic) * s_per_byte,
                          .free_s = start_s,
                          .departures_s = departures_s,
                          .places = places};
    for (size_t place = 0; place < places; place++)
        departures_s[place] = start_s;
    return link;
}

static bool has_room(const struct fifo *link, double now_s, double service_s) {
    if (link->places > 0)
        return link->departures_s[link->oldest] <= now_s;
    return link->free_s - link->burst_s + service_s <= now_s + link->buffer_s;
}

static enum link_answer take(void *state, struct passage *passage) {
    struct fifo *link = state;
    double now_s = passage->arrival_s, service_s = passage->bytes * link->s_per_byte;
    if (!has_room(link, now_s, service_s))
        return LINK_DROPPED;
    passage->busy_from_s = later(now_s, link->free_s);
    passage->busy_to_s = link->free_s = passage->busy_from_s + service_s;
    passage->departure_s = later(now_s, link->free_s - link->burst_s);
    passage->wait_s = (link->burst_s > 0 ? passage->departure_s : passage->busy_from_s) - now_s;
    if (link->places > 0) {
        link->departures_s[link->oldest++] = passage->departure_s;
        if (link->oldest == link->places)
            link->oldest = 0;
    }
    return LINK_SENT;
}

const struct link_kind link_fifo = {start, take, NULL};
