// The phrases of the reports, so that a screen and a page say the same. They are not escaped,
// and empty if there is nothing to say.
#ifndef CLI_REPORT_WORDING_H
#define CLI_REPORT_WORDING_H

#include "cli/report/results.h"

struct phrase wording_endpoint(const struct address *address, uint16_t port); // [2001:db8::1]:5004
struct phrase wording_flow(const struct flow *flow, const char *arrow); // its ends, and the arrow
struct phrase wording_codec(const struct rtp_stream_report *stream);    // PCMU, or PT 96
struct phrase wording_mos(const struct rtp_quality *quality);           // 4.41, or ~4.41
struct phrase wording_interval(const struct load_reading *load);        // 58% to 66%
struct phrase wording_range(const struct load_reading *load);           // 58-66%
struct phrase wording_load(const struct load_reading *load);            // 62% (58% to 66%)

// How many more calls fit: 3, or 3+ for "at least", where the link's rate was not given.
struct phrase wording_room(const struct path_report *path);
// Where the room is unknown: "1?" if one more call fits by delay and loss alone, or else "?".
struct phrase wording_room_by_quality(const struct admission *admission);

// The reason, to stand beside its verdict, which it does not repeat; and the two together.
struct phrase wording_reason(const struct admission *admission);
struct phrase wording_verdict(const struct admission *admission);

// For a table without the reason. A refusal by quality is a refusal, so only an admission is added.
const char *wording_verdict_cell(const struct admission *admission);

// What there is to know beyond a stream's figures and a path's load.
typedef void wording_listener(void *context, const char *label, const char *text);
void wording_each_stream_fact(const struct rtp_stream_report *stream, wording_listener *listener,
                              void *context);
void wording_each_path_fact(const struct path_report *path, wording_listener *listener,
                            void *context);

// The files' names, and what they hold.
struct phrase wording_files(const struct results *results);
struct phrase wording_capture(const struct results *results);

// The policy that the verdicts answer to.
struct phrase wording_policy(const struct results *results);

// A sentence on the paths' load and verdicts, or on why there is none; and one on the streams.
struct phrase wording_conclusion(const struct results *results);
struct phrase wording_stream_conclusion(const struct results *results);

// Whatever makes the results less than whole, but for the source's own warnings.
void wording_each_warning(const struct results *results, totals_listener *listener, void *context);

#endif
