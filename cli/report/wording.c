#include "cli/report/wording.h"

#include "cli/render/figure.h"
#include "cli/report/top_talkers.h"

#include <ctype.h>

#define NOTABLE_MOS_DROP 0.1
#define NOTABLE_DISCARD_SHARE 0.001

struct phrase wording_endpoint(const struct address *address, uint16_t port) {
    char text[ADDRESS_TEXT_BYTES];
    return phrase_printf(address_is_ipv4(address) ? "%s:%u" : "[%s]:%u",
                         address_format(address, text), port);
}

struct phrase wording_flow(const struct flow *flow, const char *arrow) {
    return phrase_printf("%s %s %s", wording_endpoint(&flow->src, flow->sport).text, arrow,
                         wording_endpoint(&flow->dst, flow->dport).text);
}

struct phrase wording_codec(const struct rtp_stream_report *stream) {
    return stream->codec[0] ? phrase_of(stream->codec)
                            : phrase_printf("PT %u", stream->payload_type);
}

struct phrase wording_mos(const struct rtp_quality *quality) {
    return phrase_printf("%s%s", quality->approximate && !isnan(quality->mos) ? "~" : "",
                         figure_fixed(quality->mos, 2).text);
}

struct phrase wording_interval(const struct load_reading *load) {
    return phrase_printf("%s to %s", figure_percent(load->low, 0).text,
                         figure_percent(load->high, 0).text);
}

struct phrase wording_range(const struct load_reading *load) {
    return phrase_printf("%.0f-%s", 100 * load->low, figure_percent(load->high, 0).text);
}

struct phrase wording_load(const struct load_reading *load) {
    return phrase_printf("%s (%s)",
                         isnan(load->utilization) ? "cannot tell"
                                                  : figure_percent(load->utilization, 0).text,
                         wording_interval(load).text);
}

struct phrase wording_room(const struct path_report *path) {
    double calls = path->admission.calls_available;
    struct phrase phrase = phrase_of(figure_of(calls, UNIT_COUNT).text);
    if (calls > 0 && path_count_is_a_guess(&path->condition))
        sentence_add(phrase.text, "+");
    return phrase;
}

struct phrase wording_room_by_quality(const struct admission *admission) {
    return phrase_of(admission->quality_verdict == VERDICT_ADMIT ? "1?" : "?");
}

static const char *method_words(enum load_method method) {
    switch (method) {
    case LOAD_METHOD_JITTER:
        return "jitter look-up";
    case LOAD_METHOD_DISTRIBUTION:
        return "delay distribution";
    case LOAD_METHOD_REPORTS:
        return "RTCP reports";
    case LOAD_METHOD_OBSERVED:
    case LOAD_METHOD_AUTO:
        break;
    }
    return "traffic seen";
}

struct phrase wording_reason(const struct admission *admission) {
    static const char lead[] = "Cannot tell, because ";
    size_t skipped = strncmp(admission->reason, lead, strlen(lead)) == 0 ? strlen(lead) : 0;
    struct phrase phrase = phrase_of(admission->reason + skipped);
    phrase.text[0] = (char)toupper((unsigned char)phrase.text[0]);
    return phrase;
}

const char *wording_verdict_cell(const struct admission *admission) {
    return admission->verdict == VERDICT_UNKNOWN && admission->quality_verdict == VERDICT_ADMIT
               ? "unknown; quality admits"
               : verdict_name(admission->verdict);
}

struct phrase wording_verdict(const struct admission *admission) {
    return phrase_printf("%s: %s", verdict_name(admission->verdict),
                         wording_reason(admission).text);
}

// Adds an item to a list, unless its value is unknown.
static void add_item(struct phrase *list, const char *label, double value, enum unit unit) {
    if (!isnan(value))
        sentence_add(list->text, "%s%s %s", list->text[0] ? ", " : "", label,
                     figure_of(value, unit).text);
}

static void add_count(struct phrase *list, uint64_t count, const char *words) {
    if (count)
        sentence_add(list->text, "%s%s %s", list->text[0] ? ", " : "", figure_count(count).text,
                     words);
}

static struct phrase call_of(const struct rtp_stream_report *stream) {
    if (!stream->from[0] && !stream->to[0])
        return phrase_of(stream->call_id);
    return phrase_printf("%s to %s", stream->from[0] ? stream->from : "unknown",
                         stream->to[0] ? stream->to : "unknown");
}

static struct phrase oddities_of(const struct rtp_stream_report *stream) {
    struct phrase list = {""};
    add_count(&list, stream->duplicates, "duplicated");
    add_count(&list, stream->reordered, "out of order");
    add_count(&list, stream->event_packets, "with telephone events (DTMF)");
    if (stream->bursts.longest_packets > 1)
        sentence_add(list.text, "%sup to %s lost in a row", list.text[0] ? ", " : "",
                     figure_count(stream->bursts.longest_packets).text);
    return list;
}

static struct phrase quality_of(const struct rtp_quality *quality) {
    struct phrase phrase = {""};
    if (quality->worst_window_mos < quality->mos - NOTABLE_MOS_DROP)
        sentence_add(phrase.text, "MOS %.2f at worst, %s into the stream",
                     quality->worst_window_mos, figure_seconds(quality->worst_window_start_s).text);
    if (fmax(quality->fixed_discard_share, quality->adaptive_discard_share) >=
        NOTABLE_DISCARD_SHARE)
        sentence_add(phrase.text, "%sjitter buffers would discard %s (%d ms) or %s (adaptive)",
                     phrase.text[0] ? "; " : "",
                     figure_percent(quality->fixed_discard_share, 1).text, RTP_FIXED_BUFFER_MS,
                     figure_percent(quality->adaptive_discard_share, 1).text);
    return phrase;
}

static struct phrase far_end_of(const struct rtp_far_end *far) {
    struct phrase list = {""};
    if (far->reports == 0)
        return list;
    add_item(&list, "lost", far->lost, UNIT_COUNT);
    add_item(&list, "jitter", far->jitter_ms / MS_PER_S, UNIT_SECONDS);
    add_item(&list, "peak", far->jitter_max_ms / MS_PER_S, UNIT_SECONDS);
    add_item(&list, "round trip",
             (isnan(far->round_trip_ms) ? far->xr_round_trip_ms : far->round_trip_ms) / MS_PER_S,
             UNIT_SECONDS);
    add_item(&list, "discarded", far->xr_discard_share, UNIT_SHARE);
    add_item(&list, "MOS", far->xr_mos, UNIT_NONE);
    return list;
}

static void tell(wording_listener *listener, void *context, const char *label,
                 struct phrase phrase) {
    if (phrase.text[0])
        listener(context, label, phrase.text);
}

static struct phrase crossing_of(const struct rtp_crossing *crossing) {
    if (!crossing->direction)
        return phrase_of("");
    bool leads_there = crossing->direction == RTP_DIRECTION_TO_UPSTREAM;
    return phrase_printf("%s packet%s lost on the way %s the upstream point",
                         figure_count(crossing->lost).text, figure_plural(crossing->lost),
                         leads_there ? "to" : "from");
}

void wording_each_stream_fact(const struct rtp_stream_report *stream, wording_listener *listener,
                              void *context) {
    tell(listener, context, "Call", call_of(stream));
    tell(listener, context, "Far end", far_end_of(&stream->far_end));
    tell(listener, context, "Packets", oddities_of(stream));
    tell(listener, context, "Upstream", crossing_of(&stream->crossing));
    tell(listener, context, "Quality", quality_of(&stream->quality));
    for (enum rtp_warning warning = 0; warning < RTP_WARNING_COUNT; warning++) {
        if (rtp_report_warns(stream, warning))
            listener(context, "Warning", rtp_warning_text(warning));
    }
}

static struct phrase method_of(const struct path_report *path) {
    if (isnan(path->load.utilization))
        return phrase_of("");
    struct phrase phrase = phrase_of(method_words(path->load.method));
    if (path->condition.table && path->load.method != LOAD_METHOD_OBSERVED)
        sentence_add(phrase.text, ", table %s", path->condition.table->name);
    return phrase;
}

static struct phrase traffic_of(const struct path_report *path) {
    struct phrase phrase =
        phrase_printf("%s stream%s, %s", figure_count(path->streams).text,
                      figure_plural(path->streams), figure_rate(path->observed_bps).text);
    if (!path->condition.rate_is_given)
        sentence_add(phrase.text, "; the link's rate was not given");
    else
        sentence_add(phrase.text, " on a link of %s",
                     figure_rate(path->condition.link.link_bps).text);
    if (path->observed_bps > path->condition.link.link_bps)
        sentence_add(phrase.text, ", which cannot carry that much: check the rate, and that all "
                                  "these streams cross the link");
    return phrase;
}

static struct phrase measures_of(const struct path_report *path) {
    struct phrase list = {""};
    add_item(&list, "loss", span_figures_of(path).loss_share, UNIT_SHARE);
    add_item(&list, "jitter", path->jitter_mean_s, UNIT_SECONDS);
    // Without a reading, nothing tells the queue from the senders' noise.
    const char *label = isnan(path->condition.load.utilization)
                            ? "queueing or timing noise (99th percentile)"
                            : "queueing (99th percentile)";
    double delay_s = path->condition.queueing_p99_s;
    double open_bin_s = delay_bin_start_s(DELAY_BINS - 1);
    if (delay_s >= open_bin_s)
        sentence_add(list.text, "%s%s over %.0f s", list.text[0] ? ", " : "", label,
                     floor(open_bin_s));
    else
        add_item(&list, label, delay_s, UNIT_SECONDS);
    return list;
}

static struct phrase reported_of(const struct path_report *path) {
    struct phrase phrase = {""};
    if (!isnan(path->reported_outbound.utilization))
        sentence_add(phrase.text, "outbound %s busy", wording_load(&path->reported_outbound).text);
    if (!isnan(path->reported_inbound.utilization))
        sentence_add(phrase.text, "%sinbound %s busy", phrase.text[0] ? ", " : "",
                     wording_load(&path->reported_inbound).text);
    return phrase;
}

static struct phrase direction_of(const struct path_report *path) {
    if (!path->direction)
        return phrase_of("");
    return phrase_of(path->direction == RTP_DIRECTION_TO_UPSTREAM
                         ? "from here to the upstream point"
                         : "from the upstream point to here");
}

static struct phrase found_link_of(const struct traffic_reading *traffic) {
    if (!(traffic->found_link_bps > 0))
        return phrase_of("");
    return phrase_printf("%s, with %ld bytes added to each packet%s",
                         figure_rate(traffic->found_link_bps).text, lround(traffic->overhead_bytes),
                         traffic->found_shaped ? "; a shaper" : "");
}

void wording_each_path_fact(const struct path_report *path, wording_listener *listener,
                            void *context) {
    tell(listener, context, "Read from", method_of(path));
    tell(listener, context, "Direction", direction_of(path));
    tell(listener, context, "Traffic seen", traffic_of(path));
    tell(listener, context, "Link found", found_link_of(&path->traffic));
    tell(listener, context, "Most data", top_talkers_phrase(&path->traffic));
    tell(listener, context, "Measured", measures_of(path));
    tell(listener, context, "RTCP reports", reported_of(path));
}

struct phrase wording_policy(const struct results *results) {
    const struct admission_policy *policy = &results->settings->policy;
    size_t with_priority = 0;
    for (size_t i = 0; i < results->paths.count; i++)
        with_priority += results_path(results, i)->report.condition.link.priority_bps > 0;
    struct phrase room =
        phrase_printf("%s utilization%s", figure_share(policy->max_utilization).text,
                      with_priority ? " or the priority rate" : "");
    return phrase_printf(
        "Ranges are 90%% intervals. A verdict is for one more call at the end of the "
        "capture, within %s, %s loss and %s of queueing.",
        with_priority < results->paths.count ? room.text : "the priority rate",
        figure_share(policy->max_loss_share).text, figure_seconds(policy->max_delay_s).text);
}
