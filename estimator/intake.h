// The way of an arrival to its path: past the sources of true send times, and past the sample of
// the path's whole traffic. Where there are none, it costs a glance at its flags.
#ifndef ESTIMATOR_INTAKE_H
#define ESTIMATOR_INTAKE_H

#include "estimator/path/path.h"
#include "estimator/sender/extension.h"
#include "estimator/sender/upstream.h"
#include "rtp/tracker.h"

struct intake {
    struct upstream *upstream; // or NULL
    struct extension_clocks extensions;
    struct traffic_context traffic;
    // What the tracker is being fed.
    const struct datagram *datagrams;
    uint32_t count;
    uint32_t first_serial;
};

static inline struct path *path_of_member(const struct member *member) {
    return (struct path *)(void *)((char *)member->members - offsetof(struct path, members));
}

void intake_init(struct intake *intake, struct upstream *upstream, bool filtered);
void intake_free(struct intake *intake);

// Feeds the tracker, whose observer hands its arrivals to intake_take. False when memory ran out.
bool intake_feed(struct intake *intake, struct rtp_tracker *tracker,
                 const struct datagram *datagrams, size_t count);

// False when memory ran out.
bool intake_take(struct intake *intake, const struct rtp_arrival *arrivals, size_t count);

// member may be NULL.
void intake_end_stream(struct intake *intake, const struct rtp_stream *stream,
                       const struct member *member);

// These set the path's traffic_reading, for the window that is about to close or for the whole.
void intake_read_window(struct intake *intake, struct path *path, const struct window *window);
void intake_read_whole(const struct intake *intake, struct path *path);

#endif
