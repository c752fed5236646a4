// The fields of docs/output.md. Each function writes members of an object that the caller has
// opened, in any style of record.
#ifndef CLI_REPORT_FIELDS_H
#define CLI_REPORT_FIELDS_H

#include "cli/render/record.h"
#include "cli/report/totals.h"

#define MS_PER_S 1e3

void fields_flow(struct record *record, const struct flow *flow);

// origin_ns is the time of the capture's first packet. path may be NULL.
void fields_stream(struct record *record, const struct rtp_stream_report *stream, const char *path,
                   int64_t origin_ns);

// The figures of one span of a path: small enough to keep for every window of a long capture.
struct span_figures {
    double start_s;
    double duration_s;
    uint64_t streams;
    uint64_t packets;
    int64_t lost;
    double loss_share;
    double jitter_mean_s;
    double queueing_p99_s;
    double observed_bps;
    struct load_reading load;
    enum verdict verdict;
    enum verdict quality_verdict;
    double calls_available;
};

struct span_figures span_figures_of(const struct path_report *report);

void fields_span(struct record *record, const struct span_figures *span);

// A whole path or one window: its name, its span's figures, and the rest.
void fields_path(struct record *record, const struct path_report *report);

// The answer to "may another call start?", as `admit` and /admit both give it.
void fields_answer(struct record *record, const struct path_report *path);

// JSON only.
void fields_capture(struct record *record, const struct totals *totals);

#endif
