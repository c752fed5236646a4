// The hosts and ports that a path's other traffic belongs to, for people and for programs.
#ifndef CLI_REPORT_TOP_TALKERS_H
#define CLI_REPORT_TOP_TALKERS_H

#include "cli/render/phrase.h"
#include "cli/render/record.h"
#include "estimator/traffic/reading.h"

// from 10.1.0.7 (1.2 Mbit/s); to 10.9.0.2 (1.2 Mbit/s); port 443 (1.3 Mbit/s). Empty without any.
struct phrase top_talkers_phrase(const struct traffic_reading *traffic);

// The lists top_senders, top_receivers and top_ports.
void top_talkers_fields(struct record *record, const struct traffic_reading *traffic);

#endif
