// Send times from a second capture, taken on the link's other side. "Here" is the capture that is
// measured, and "there" the second one. The caller reads both: each datagram from here is matched
// before the monitor is fed with it, and more is read from there whenever that is wanted.
#ifndef ESTIMATOR_SENDER_UPSTREAM_H
#define ESTIMATOR_SENDER_UPSTREAM_H

#include "estimator/sender/upstream/sighting.h"
#include "rtp/arrival.h"
#include "rtp/report.h"

enum {
    UPSTREAM_MOST_MATCHED_AT_ONCE = 8192
};

enum upstream_mode {
    UPSTREAM_SCOUTING, // a first pass over two files, to find where they overlap and which way
    UPSTREAM_RECORDED, // the packets here can wait as long as it takes
    UPSTREAM_LIVE,     // they come as they happen, and those from there may lag
};

// What has been learnt so far.
struct upstream_state {
    uint64_t packets_here; // that had the form of RTP
    uint64_t packets_there;
    uint64_t matches;
    bool aligned;       // the captures have packets in common
    bool payloads_here; // the capture holds enough of them to match by
    bool payloads_there;
    bool rewritten;         // some stream was matched by payload
    bool same_times;        // every match had one time in both captures
    bool reversed;          // some streams surely lead there, and none surely come from there
    bool outlasted;         // matched streams went on after the second capture had ended
    uint64_t interruptions; // times that they went without it before
    int64_t compared_ns;    // for how long both have shown RTP, about
    bool out_of_memory;
};

struct upstream;

// NULL when memory ran out.
struct upstream *upstream_create(void);
void upstream_destroy(struct upstream *upstream);

// Before both captures are read from their start. What scouting found is kept. No monitor may have
// streams that were matched before. False when memory ran out.
bool upstream_begin(struct upstream *upstream, enum upstream_mode mode);

// now_ns is how far that capture has been read, or 0 if unknown.
void upstream_add_there(struct upstream *upstream, const struct sighting *sightings, size_t count,
                        int64_t now_ns);
void upstream_end_there(struct upstream *upstream);

// Packets here are no longer held up for the second capture, until it has caught up.
void upstream_stop_waiting(struct upstream *upstream);

// Each datagram from here is shown once, as soon as it has been read.
void upstream_show_here(struct upstream *upstream, const struct datagram *datagrams, size_t count,
                        int64_t now_ns);

// Then it is matched, in order. Returns how many were; the next must wait for more from there.
size_t upstream_match(struct upstream *upstream, const struct datagram *datagrams, size_t count);

// Whether the second capture has fallen behind, even if no datagram is waiting for it.
bool upstream_is_behind(const struct upstream *upstream);

// Says where the datagrams that were matched last are, as the monitor will be fed with them.
void upstream_hand_on(struct upstream *upstream, const struct datagram *datagrams, size_t count);

struct upstream_state upstream_state(const struct upstream *upstream);

// The rest is for the monitor.

// This datagram, of those that were handed on, is the one with this serial.
void upstream_number(struct upstream *upstream, const struct datagram *datagram, uint32_t serial);

struct upstream_news {
    enum rtp_direction direction; // unknown unless the packet got a send time
    int32_t newly_lost; // by its stream, between the two points; negative if a late packet came
};

struct upstream_news upstream_rewrite(const struct upstream *upstream, struct rtp_arrival *arrival);

// The result, which may be NULL, has its direction kept up to date until it is given back.
struct rtp_crossing *upstream_lend_crossing(struct upstream *upstream, const struct flow *flow,
                                            uint32_t ssrc);
void upstream_return_crossing(struct rtp_crossing *crossing);

#endif
