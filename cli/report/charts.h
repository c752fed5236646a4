// What was measured, as charts and their series.
#ifndef CLI_REPORT_CHARTS_H
#define CLI_REPORT_CHARTS_H

#include "cli/render/printer.h"
#include "cli/report/results.h"

// Over the seconds of the stream's life. They point into the report.
typedef struct chart_series stream_series(const struct rtp_stream_report *stream, enum tone tone);
stream_series charts_jitter_series, charts_loss_series;

enum tone charts_verdict_tone(enum verdict verdict);

// The measured delays against the fitted model's, with the axes left open.
struct chart charts_delays(const struct delay_histogram *delays);
double charts_lower_edge_s(const struct delay_histogram *delays, size_t bin);

// A path's utilization over time, and its delays.
void charts_print_path(struct printer *printer, const struct path_result *path, double limit);

#endif
