#include "cli/measure/upstream/notices.h"

#include "base/time.h"

enum notice {
    NOTICE_NO_RTP,
    NOTICE_NOTHING_COMMON,
    NOTICE_SAME,
    NOTICE_REVERSED,
    NOTICE_REWRITTEN,
    NOTICE_ENDED,
    NOTICE_SILENT,
};

enum {
    MOST_INTERRUPTIONS_TOLD = 3 // the list of warnings is short
};

static const int64_t LASTING_NS = 10 * NS_PER_S;

static void tell(struct notices *notices, enum notice notice, const char *text) {
    if (!(notices->told >> notice & 1U))
        capture_warn(&notices->list, "%s", text);
    notices->told |= 1U << notice;
}

static void tell_of_nothing_common(struct notices *notices, const struct upstream_state *state) {
    if (state->payloads_here && state->payloads_there)
        tell(notices, NOTICE_NOTHING_COMMON,
             "the upstream capture has no packet in common with this one, by RTP header or by "
             "payload, so delays are measured from one point; capture the same calls at the same "
             "time, with no relay between that transcodes or encrypts");
    else
        tell(notices, NOTICE_NOTHING_COMMON,
             "the upstream capture has no packet in common with this one, so delays are measured "
             "from one point; capture the same calls at the same time, and if a relay or SBC "
             "rewrote the RTP headers, capture the payload too (tcpdump -s 128, or more to keep "
             "SIP)");
}

static void tell_of_mismatch(struct notices *notices, const struct upstream_state *state) {
    if (state->matches == 0 && state->packets_here > 0 && state->packets_there > 0)
        tell_of_nothing_common(notices, state);
    if (state->same_times)
        tell(notices, NOTICE_SAME,
             "the upstream capture has the same packets at the same times, so it is the same "
             "capture or from the same place, and delays are measured from one point; give one "
             "from the link's other side");
    if (state->reversed)
        tell(notices, NOTICE_REVERSED,
             "the captures are the wrong way round: packets pass the upstream one later, so "
             "delays are measured from one point; swap them, and give --upstream the one from "
             "before the link");
}

void notices_update(struct notices *notices, const struct upstream_state *state,
                    bool there_has_ended, bool all_has_ended) {
    if (all_has_ended || (notices->is_live && state->compared_ns >= LASTING_NS))
        tell_of_mismatch(notices, state);
    if (state->packets_there == 0 && (there_has_ended || all_has_ended) &&
        !(notices->told >> NOTICE_SILENT & 1U))
        tell(notices, NOTICE_NO_RTP,
             "the upstream capture has given no RTP, so delays are measured from one point; "
             "capture where the calls pass before the link");
    if (state->rewritten)
        tell(notices, NOTICE_REWRITTEN,
             "a relay or SBC between the two points rewrote the RTP headers, so packets are "
             "matched by payload; the relay's own delay counts as the link's");
    if (state->outlasted && !state->same_times && !state->reversed)
        tell(notices, NOTICE_ENDED,
             "the upstream capture has ended; measuring goes on from one point");
    if (state->interruptions > notices->interruptions_told &&
        notices->interruptions_told < MOST_INTERRUPTIONS_TOLD)
        capture_warn(&notices->list,
                     "the upstream feed has stalled or lags too far; measuring goes on from one "
                     "point until it catches up");
    notices->interruptions_told = state->interruptions;
}

void notices_tell_of_silence(struct notices *notices, const struct upstream_state *state) {
    if (state->packets_there == 0)
        tell(notices, NOTICE_SILENT,
             "the upstream feed has stalled before its first RTP packet; measuring goes on from "
             "one point until it sends some (tcpdump needs -U)");
}

void notices_tell_of_failure(struct notices *notices, const struct error *error) {
    capture_warn(&notices->list,
                 "the upstream feed has ended, and measuring goes on from one point: %s",
                 error->message);
    notices->told |= 1U << NOTICE_NO_RTP | 1U << NOTICE_ENDED;
}
