#include "cli/measure/upstream/scout.h"

#include "base/time.h"

enum {
    ENOUGH_MATCHES = 20000
};

static bool take_there(struct upstream *upstream, struct upstream_feed *there) {
    struct capture_statistics unheard = {0};
    struct error error;
    enum feed_outcome outcome = upstream_feed_take(there, upstream, NS_PER_S, &unheard, &error);
    return outcome == FEED_TAKEN || outcome == FEED_NOT_YET;
}

bool scout_captures(struct upstream *upstream, struct capture_source *here,
                    struct upstream_feed *there) {
    if (!upstream_begin(upstream, UPSTREAM_SCOUTING))
        return false;
    bool more_there = true;
    struct capture_batch batch;
    struct error error;
    while (upstream_state(upstream).matches < ENOUGH_MATCHES &&
           !upstream_state(upstream).outlasted &&
           capture_read(here, &batch, &error) == CAPTURE_MORE) {
        upstream_show_here(upstream, batch.datagrams, batch.count, batch.now_ns);
        for (size_t done = 0; done < batch.count;) {
            size_t count = upstream_match(upstream, batch.datagrams + done, batch.count - done);
            if (count == 0)
                more_there = take_there(upstream, there);
            done += count;
        }
    }
    while (more_there && !upstream_state(upstream).aligned)
        more_there = take_there(upstream, there);
    return !upstream_state(upstream).out_of_memory;
}
