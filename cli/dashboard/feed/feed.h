// Reads and measures on a thread of its own. It shares no lock with the screen, so a terminal that
// is slow or blocked cannot hold up the capture.
#ifndef CLI_DASHBOARD_FEED_FEED_H
#define CLI_DASHBOARD_FEED_FEED_H

#include "cli/dashboard/feed/snapshot.h"
#include "cli/measure/live.h"

struct feed;

enum feed_input {
    FEED_INTERFACES,
    FEED_FILES,
    FEED_PIPE, // can be read only once, and may be slow
};

// What the pointers refer to must outlive the feed.
struct feed_settings {
    enum feed_input input;
    const struct monitor_settings *monitor;
    const struct live_options *live;
};

// Takes the source over, even if it fails. speed is as for feed_set_speed.
struct feed *feed_start(const struct feed_settings *settings, struct capture_source *source,
                        double speed, struct error *error);

// Of a replay, against real time; 0 holds it. INFINITY reads on without waiting, and is final.
void feed_set_speed(struct feed *feed, double speed);

// A snapshot is made when one was asked for, and when the input ends. The descriptor is then
// readable until feed_take is called.
void feed_ask(struct feed *feed);
int feed_descriptor(const struct feed *feed);

// The newest snapshot, which the caller then owns. NULL if there is no new one.
struct snapshot *feed_take(struct feed *feed);

// True once the last snapshot has been made.
bool feed_has_ended(const struct feed *feed);

// Ends the reading, and waits for the last snapshot. False, with the error, if reading failed.
bool feed_finish(struct feed *feed, struct error *error);

// NULL is allowed.
void feed_destroy(struct feed *feed);

#endif
