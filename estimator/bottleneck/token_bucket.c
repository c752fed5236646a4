// A shaper: one queue, whose first bytes pass at once while tokens last. Its wait is a plain
// queue's less the burst, so below about half load nothing waits at all.
#include "estimator/bottleneck/token_bucket.h"

#include "estimator/bottleneck/forecast.h"
#include "estimator/bottleneck/table_laws.h"

// A packet leaves once the bucket holds enough for the packet itself: G.711's, at 20 ms.
static const double CALL_PACKET_BYTES = 200;

double token_bucket_hidden_bytes(const struct bottleneck *link) {
    return fmax(0, link->burst_bytes - CALL_PACKET_BYTES);
}

enum unknown_cause token_bucket_hides_by(const struct bottleneck *link) {
    return link->burst_bytes > 0 ? UNKNOWN_CAUSE_SHAPER : UNKNOWN_CAUSE_NONE;
}

static double prior(const struct bottleneck *link) {
    return link->burst_bytes > 0 && !(link->priority_bps > 0);
}

static void list_laws(struct table_list tables, struct wait_laws *laws) {
    table_laws_list(tables, false, laws);
}

static void cumulative(const struct law_on_link *on, double bytes, float share[LOAD_STEPS]) {
    table_add_cumulative(on->places, token_bucket_hidden_bytes(on->link) + bytes, 1, share);
}

const struct bottleneck_kind bottleneck_token_bucket = {
    prior, list_laws, cumulative, forecast_shared_queue, token_bucket_hides_by};
