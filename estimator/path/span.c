#include "estimator/path/span.h"

static void add_scaled(struct span *sum, const struct span *part, double factor) {
    sum->duration_s += factor * part->duration_s;
    sum->rtp_bytes += factor * part->rtp_bytes;
    sum->rtp_packets += factor * part->rtp_packets;
    sum->other_bytes += factor * part->other_bytes;
    sum->other_packets += factor * part->other_packets;
    sum->unplaced_bytes += factor * part->unplaced_bytes;
    wait_cover_add(&sum->cover, &part->cover, factor);
    sum->sent_packets += factor * part->sent_packets;
    sum->lost_packets += factor * part->lost_packets;
    wait_counts_add(&sum->waits, &part->waits, factor, factor);
}

void span_add(struct span *sum, const struct span *part) {
    add_scaled(sum, part, 1);
}

void span_shrink(struct span *span, double kept_share) {
    struct span kept = {0};
    add_scaled(&kept, span, kept_share);
    *span = kept;
}

double span_rtp_bps(const struct span *span) {
    return span->duration_s > 0
               ? 8 * (span->rtp_bytes + span->rtp_packets * LINK_FRAMING_BYTES) / span->duration_s
               : 0;
}

double span_observed_bps(const struct span *span) {
    return span->duration_s > 0 ? 8 * (span->rtp_bytes + span->other_bytes) / span->duration_s : 0;
}

double span_loss_share(const struct span *span) {
    return span->sent_packets > 0 ? fmax(0, span->lost_packets) / span->sent_packets : NAN;
}
