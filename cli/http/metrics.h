// Prometheus's text format, version 0.0.4. rtpgauge-http(7) lists the metrics.
#ifndef CLI_HTTP_METRICS_H
#define CLI_HTTP_METRICS_H

#include "cli/http/live_state.h"

void metrics_put(FILE *file, const struct live_state_view *view);
void metrics_put_calls(FILE *file, const struct path_tally *paths, size_t count);

#endif
