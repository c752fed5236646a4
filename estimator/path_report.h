// What is known of a path. Plain values, safe to copy to another thread. An unknown number is NAN.
#ifndef ESTIMATOR_PATH_REPORT_H
#define ESTIMATOR_PATH_REPORT_H

#include "capture/address.h"
#include "estimator/delay_bins.h"
#include "estimator/traffic/reading.h"
#include "rtp/report.h"
#include "tables/table.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    PATH_NAME_BYTES = 128,
    PATH_REASON_BYTES = 320,
    PATH_CODEC_BYTES = 24,
    PATH_DELAY_BINS = DELAY_BINS,
};

#define QUEUEING_PERCENTILE_SHARE 0.99 // the delay limit is for this share of the packets
#define USUAL_PACKET_INTERVAL_S 0.02   // RFC 3551's default for audio

enum load_method {
    LOAD_METHOD_AUTO, // a request, never a result
    LOAD_METHOD_JITTER,
    LOAD_METHOD_DISTRIBUTION,
    LOAD_METHOD_REPORTS,  // the jitter look-up, on the figures in RTCP reports
    LOAD_METHOD_OBSERVED, // nothing but the traffic in the capture
};

// Why there is no figure.
enum unknown_cause {
    UNKNOWN_CAUSE_NONE,
    UNKNOWN_CAUSE_FEW_SAMPLES,
    UNKNOWN_CAUSE_NO_CLOCK,
    UNKNOWN_CAUSE_NO_LINK_RATE,
    UNKNOWN_CAUSE_SENDER_NOISE,
    UNKNOWN_CAUSE_NO_FIT,
    UNKNOWN_CAUSE_SHAPER,
    UNKNOWN_CAUSE_STEADY_CALLS,
    UNKNOWN_CAUSE_STALE,
};

// What a packet's send time is taken from, the best last.
enum send_times {
    SEND_TIMES_TIMESTAMPS,
    SEND_TIMES_TICKS, // the RTP timestamp, and the tick of a sender that polls
    SEND_TIMES_EXTENSION,
    SEND_TIMES_UPSTREAM,
    SEND_TIMES_COUNT,
};

// What the user said of a link.
struct bottleneck {
    double link_bps;     // NAN if unknown
    double burst_bytes;  // 0 without a token bucket
    double priority_bps; // 0 unless voice is served first, and policed to this rate
};

struct load_reading {
    double utilization; // NAN when it cannot be told
    double low;         // a 90% interval; always numbers
    double high;
    enum load_method method;
    enum unknown_cause unknown_cause;
};

enum verdict {
    VERDICT_UNKNOWN,
    VERDICT_ADMIT,
    VERDICT_REJECT,
};

enum limit {
    LIMIT_NONE,
    LIMIT_PRIORITY_CLASS,
    LIMIT_UTILIZATION,
    LIMIT_LOSS,
    LIMIT_DELAY,
};

struct admission {
    enum verdict verdict;
    enum verdict quality_verdict; // by the delay and loss limits alone
    double calls_available;       // a whole number, or NAN
    enum limit refused_by;        // LIMIT_NONE unless the verdict rejects
    char reason[PATH_REASON_BYTES];
};

// All that an admission decision rests on.
struct path_condition {
    struct load_reading load;
    struct bottleneck link; // with the rate that the packets show, if none was given
    bool rate_is_given;
    double least_link_bps;     // as given, or the low end of what the delays allow
    double safe_link_bps;      // as given, or low enough to count many calls by
    bool looks_slower;         // the waits are those of a far slower link than the one given
    bool looks_prioritised;    // calls marked EF hardly wait, though the link is busy
    double loss_share;         // by the network
    double queueing_p99_s;     // what the queue added to the delay, without the senders' noise
    double sender_delay_s;     // as much of that as may be the senders' after all
    double voice_bps;          // of the captured streams that are there now
    double call_bps;           // the path's commonest call, with its headers
    const struct table *table; // the best fit; NULL if none
};

// Delay above the minimum. Bin i ends at upper_edge_s[i] and starts where the one before it ends.
struct delay_histogram {
    float upper_edge_s[PATH_DELAY_BINS];
    float measured_share[PATH_DELAY_BINS];
    float fitted_share[PATH_DELAY_BINS]; // all 0 without a fit
    uint64_t samples;
};

// One window of a path, or all of them together.
struct path_report {
    uint64_t id; // rises with each new path
    char name[PATH_NAME_BYTES];
    char codec[PATH_CODEC_BYTES]; // the commonest; empty if unknown
    double start_s;               // from the capture's first packet
    double duration_s;
    uint64_t streams;       // that sent a packet in this span
    uint64_t calls_started; // since the path began
    uint64_t packets;
    int64_t lost;
    double observed_bps; // IP packets seen from the path's networks
    double jitter_mean_s;
    double sender_noise_s; // the fitted mean, of the quietest senders
    enum send_times send_times;
    struct load_reading load;
    // From RTCP reports on traffic that left this path's networks, as its receivers saw it, and on
    // traffic that came to them. Without reports or a link rate: NAN, from 0 to 1.
    struct load_reading reported_outbound;
    struct load_reading reported_inbound;
    struct delay_histogram delays;
    struct path_condition condition; // as of the span's end
    struct admission admission;      // for one more call, as of the span's end
    enum rtp_direction direction;    // past a second capture point
    struct traffic_reading traffic;
};

// NAN if none was given.
double path_given_link_bps(const struct path_report *report);

// Whether the calls are counted on a guess of the link's rate, which errs on the slow side.
bool path_count_is_a_guess(const struct path_condition *condition);

const char *load_method_name(enum load_method method);
const char *send_times_name(enum send_times send_times);
const char *verdict_name(enum verdict verdict);

#endif
