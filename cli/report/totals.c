#include "cli/report/totals.h"

#include "base/array.h"
#include "base/time.h"
#include "cli/message.h"
#include "cli/render/figure.h"

#include <stdlib.h>

enum {
    MOST_KINDS_NAMED = 6
};

struct tally {
    uint64_t count;
    const char *words;
};

void totals_take(struct totals *totals, const struct capture_source *source,
                 const struct monitor *monitor) {
    totals->capture = *capture_statistics(source);
    totals->rtp = *rtp_tracker_counters(monitor_tracker(monitor));
    totals->span = monitor_span(monitor);
    totals->paths_refused = monitor_paths_refused(monitor);
    totals->rate_conflict = *monitor_rate_conflict(monitor);
    totals->unused_links = totals_unused_links(monitor);
}

double totals_duration_s(const struct totals *totals) {
    const struct capture_statistics *capture = &totals->capture;
    bool known = capture->packets && capture->last_ns >= capture->first_ns;
    return known ? ns_to_s(capture->last_ns - capture->first_ns) : NAN;
}

bool totals_limit(const struct totals *totals, size_t index, struct totals_limit *limit) {
    const struct rtp_counters *rtp = &totals->rtp;
    const struct totals_limit limits[] = {
        {"streams_evicted", "idle streams ended early", rtp->streams_evicted},
        {"streams_refused", "times no room for a new stream", rtp->streams_refused},
        {"flows_evicted", "unconfirmed flows forgotten", rtp->flows_evicted},
        {"calls_evicted", "calls forgotten", rtp->calls_evicted},
        {"paths_refused", "times no room for a new path", totals->paths_refused},
        {"fragments_evicted", "fragmented datagrams given up", totals->capture.evicted_fragments},
        {"connections_evicted", "TCP connections forgotten", totals->capture.evicted_connections},
        {"sip_oversized", "SIP messages read only in part", rtp->sip_oversized},
        {"searches_abandoned", "regular-expression searches given up", rtp->regex_limit_reached},
    };
    if (index >= COUNT_OF(limits))
        return false;
    *limit = limits[index];
    return true;
}

struct phrase totals_rate_conflict(const struct rate_conflict *conflict) {
    if (conflict->given_bps == 0)
        return phrase_of("");
    return phrase_printf(conflict->is_found
                             ? "The link rate given for %s is %s, but its packets show a link of "
                               "%s; correct the rate, or leave it out."
                             : "The link rate given for %s is %s, but its packets alone make %s; "
                               "check the rate, and that they all cross the link.",
                         conflict->path, figure_rate(conflict->given_bps).text,
                         figure_rate(conflict->shown_bps).text);
}

struct phrase totals_unused_links(const struct monitor *monitor) {
    const char *path = monitor_unlisted_path(monitor);
    if (!*path)
        return phrase_of("");
    return phrase_printf("No stream has come from a network of the links file, but one came from "
                         "%s; list the senders' addresses as the probe sees them.",
                         path);
}

void totals_each_warning(const struct totals *totals, totals_listener *listener, void *context) {
    struct phrase conflict = totals_rate_conflict(&totals->rate_conflict);
    if (conflict.text[0])
        listener(context, conflict.text);
    if (totals->unused_links.text[0])
        listener(context, totals->unused_links.text);
    uint64_t dropped = totals->capture.dropped;
    if (dropped)
        listener(
            context,
            phrase_printf(
                "The capturing machine dropped %s packet%s, which may show as loss in streams.",
                figure_count(dropped).text, figure_plural(dropped))
                .text);
    char sentence[SENTENCE_BYTES] = "";
    struct totals_limit limit;
    for (size_t i = 0; totals_limit(totals, i, &limit); i++) {
        if (limit.count)
            sentence_add(sentence, "%s %s %s",
                         *sentence ? "," : "Limits were reached:", figure_count(limit.count).text,
                         limit.words);
    }
    if (*sentence) {
        sentence_add(sentence, "; a filter (-f) keeps other traffic out.");
        listener(context, sentence);
    }
}

void totals_warn_of(void *context, const char *sentence) {
    (void)context;
    message_warning("%s", sentence);
}

void totals_warn(const struct totals *totals) {
    totals_each_warning(totals, totals_warn_of, NULL);
}

static int compare_tallies(const void *first, const void *second) {
    const struct tally *a = first;
    const struct tally *b = second;
    return a->count == b->count ? strcmp(a->words, b->words) : a->count < b->count ? 1 : -1;
}

// The commonest first. False if every count is 0.
static bool add_tallies(char sentence[SENTENCE_BYTES], const char *lead, struct tally *tallies,
                        size_t count) {
    qsort(tallies, count, sizeof *tallies, compare_tallies);
    if (tallies[0].count == 0)
        return false;
    size_t named = 0;
    for (; named < count && named < MOST_KINDS_NAMED && tallies[named].count; named++)
        sentence_add(sentence, "%s %s (%s)", named ? "," : lead, tallies[named].words,
                     figure_count(tallies[named].count).text);
    sentence_add(sentence, "%s.", named < count && tallies[named].count ? " and others" : "");
    return true;
}

static bool add_skipped(char sentence[SENTENCE_BYTES], const char *lead,
                        const struct totals *totals) {
    struct tally skips[CAPTURE_SKIPS];
    for (enum capture_skip skip = 0; skip < CAPTURE_SKIPS; skip++)
        skips[skip] = (struct tally){totals->capture.skipped[skip], capture_skip_text(skip)};
    return add_tallies(sentence, lead, skips, CAPTURE_SKIPS);
}

static void note_packets(uint64_t count, const char *lead, totals_listener *listener,
                         void *context) {
    char sentence[SENTENCE_BYTES] = "";
    sentence_add(sentence, "%s %s packet%s.", lead, figure_count(count).text, figure_plural(count));
    if (count)
        listener(context, sentence);
}

void totals_each_note(const struct totals *totals, totals_listener *listener, void *context) {
    char sentence[SENTENCE_BYTES] = "";
    if (add_skipped(sentence, "Packets skipped:", totals))
        listener(context, sentence);
    note_packets(totals->rtp.sip_cut,
                 "Calls may lack their names and problems, since the snap length cut off SIP in",
                 listener, context);
    note_packets(totals->rtp.hep_skipped,
                 "HEP was malformed, oversized or compressed, and was skipped, in", listener,
                 context);
    note_packets(totals->capture.filtered, "The filter left out", listener, context);
    note_packets(totals->capture.time_steps_back, "Time stamps are out of order at", listener,
                 context);
}

static const char *advice_without_rtp(const struct totals *totals) {
    const struct capture_statistics *capture = &totals->capture;
    const uint64_t *protocols = capture->protocols;
    if (capture->skipped[CAPTURE_SKIP_TRUNCATED] > capture->packets / 2)
        return "Capture more of each packet: tcpdump -s 128 is enough for RTP headers, but cuts "
               "SIP off.";
    if (totals->span.from_ns > 0 || (totals->span.to_ns > 0 && totals->span.to_ns < TIME_LIMIT_NS))
        return "Only the time within --since and --until was measured; widen it.";
    if (totals->rtp.sip_messages)
        return "Calls are signalled here, but their media takes another way or was filtered out; "
               "capture where it passes.";
    if (protocols[CAPTURE_PROTOCOL_IPSEC] || protocols[CAPTURE_PROTOCOL_WIREGUARD] ||
        protocols[CAPTURE_PROTOCOL_OPENVPN] || capture->skipped[CAPTURE_SKIP_ENCRYPTED])
        return "Calls inside an encrypted link cannot be seen; capture where it ends.";
    return "Capture during a call, at a point that its media passes.";
}

struct phrase totals_explain_no_rtp(const struct totals *totals) {
    const struct capture_statistics *capture = &totals->capture;
    if (capture->packets == 0 && capture->filtered)
        return phrase_printf(
            "No RTP stream was found: the filter left out all %s packets. Widen it, or "
            "leave -f out.",
            figure_count(capture->filtered).text);
    if (capture->packets > 0 && totals->span.to_ns > 0 &&
        (totals->span.from_ns > capture->last_ns || totals->span.to_ns <= capture->first_ns)) {
        bool is_later = totals->span.from_ns > capture->last_ns;
        return phrase_printf(
            "The capture %s at %s, %s; times are in the zone of TZ.", is_later ? "ends" : "begins",
            clock_format(is_later ? capture->last_ns : capture->first_ns, CLOCK_DATE_TIME).text,
            is_later ? "before --since" : "after --until");
    }
    struct phrase phrase =
        phrase_printf("No RTP stream was found in %s packet%s.",
                      figure_count(capture->packets).text, figure_plural(capture->packets));
    struct tally kinds[CAPTURE_PROTOCOLS];
    for (enum capture_protocol protocol = 0; protocol < CAPTURE_PROTOCOLS; protocol++)
        kinds[protocol] =
            (struct tally){capture->protocols[protocol], capture_protocol_name(protocol)};
    if (!add_tallies(phrase.text, " The capture holds", kinds, CAPTURE_PROTOCOLS))
        add_skipped(phrase.text, " They were skipped:", totals);
    struct tally relatives[] = {{totals->rtp.rtcp_packets, "RTCP"},
                                {totals->rtp.stun_packets, "STUN"},
                                {totals->rtp.dtls_packets, "DTLS"},
                                {totals->rtp.zrtp_packets, "ZRTP"},
                                {totals->rtp.unconfirmed_packets, "look-alikes of RTP"}};
    add_tallies(phrase.text, " Among them are", relatives, COUNT_OF(relatives));
    return phrase_printf("%s %s", phrase.text, advice_without_rtp(totals));
}
