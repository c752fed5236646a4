#include "base/array.h"
#include "base/time.h"
#include "cli/dashboard/draw/chart.h"
#include "cli/dashboard/view/columns.h"
#include "cli/report/charts.h"
#include "rtp/measure/emodel.h"

#define SILENT_AFTER_S 3.0
#define LEAST_SPARKLINE_TOP_MS 5.0

enum {
    IPV4_ENDPOINT_WIDTH = sizeof "255.255.255.255:65535" - 1,
    WIDEST_TEXT = 48,
};

static const struct rtp_stream_report *report_of(const struct item *item) {
    return &item_stream(item)->result.report;
}

static const char *path_name(const struct item *item) {
    return item_stream(item)->result.path;
}

const char *columns_stream_state(const struct item *item, const struct scene *scene) {
    if (scene->snapshot->phase == SNAPSHOT_WHOLE)
        return NULL;
    const struct rtp_stream_report *stream = report_of(item);
    double silence_s = ns_to_s(scene->snapshot->now_ns - stream->start_ns) - stream->duration_s;
    return item->has_ended ? "ended" : silence_s > SILENT_AFTER_S ? "silent" : NULL;
}

// Of `Name <sip:user@host>` the name, and of a bare address the user.
static void add_party(struct phrase *phrase, const char *party) {
    const char *address = strstr(party, " <");
    const char *colon = strchr(party, ':');
    const char *start = !address && colon ? colon + 1 : party;
    int length = address ? (int)(address - party) : (int)strcspn(start, "@;");
    sentence_add(phrase->text, "%.*s", length, start);
}

static struct phrase parties_of(const struct item *item) {
    const struct rtp_stream_report *stream = report_of(item);
    struct phrase phrase = {""};
    if (stream->from[0] || stream->to[0]) {
        add_party(&phrase, stream->from);
        sentence_add(phrase.text, " > ");
        add_party(&phrase, stream->to);
    }
    return phrase;
}

static struct phrase source_of(const struct item *item) {
    return wording_endpoint(&report_of(item)->flow.src, report_of(item)->flow.sport);
}

static struct phrase destination_of(const struct item *item) {
    return wording_endpoint(&report_of(item)->flow.dst, report_of(item)->flow.dport);
}

COLUMN_OF_TEXT(source, source_of(item).text)
COLUMN_OF_TEXT(destination, destination_of(item).text)
COLUMN_OF_TEXT(ssrc, figure_ssrc(report_of(item)->ssrc).text)
COLUMN_OF_TEXT(codec, wording_codec(report_of(item)).text)
COLUMN_OF_TEXT(mos, wording_mos(&report_of(item)->quality).text)
COLUMN_OF_TEXT(parties, parties_of(item).text)
COLUMN_OF_TEXT(path, path_name(item))
COLUMN_OF_NUMBERS(jitter, report_of(item)->jitter_mean_ms, figure_fixed(value, 2))
COLUMN_OF_NUMBERS(peak, report_of(item)->jitter_max_ms, figure_fixed(value, 2))
COLUMN_OF_NUMBERS(loss, report_of(item)->loss_share, figure_percent(value, 1))
COLUMN_OF_NUMBERS(packets, report_of(item)->packets, figure_of(value, UNIT_COUNT))
COLUMN_OF_NUMBERS(length, report_of(item)->duration_s, chart_clock(value))

static double now_number(const struct item *item, const struct scene *scene) {
    return columns_stream_state(item, scene) ? NAN : report_of(item)->jitter_ms;
}

static struct phrase now_text(const struct item *item, const struct scene *scene) {
    const char *state = columns_stream_state(item, scene);
    return phrase_of(state ? state : figure_fixed(report_of(item)->jitter_ms, 2).text);
}

static int now_wish(const struct item *item, const struct scene *scene) {
    (void)item;
    return scene->snapshot->phase == SNAPSHOT_WHOLE ? 0 : 1;
}

static double mos_number(const struct item *item, const struct scene *scene) {
    (void)scene;
    return report_of(item)->quality.mos;
}

enum style columns_mos_style(double mos) {
    return mos < RTP_MOS_MANY_DISSATISFIED   ? STYLE_BAD
           : mos < RTP_MOS_SOME_DISSATISFIED ? STYLE_DOUBTFUL
           : isnan(mos)                      ? STYLE_PLAIN
                                             : STYLE_GOOD;
}

static enum style mos_style(const struct item *item, const struct scene *scene) {
    return columns_mos_style(mos_number(item, scene));
}

static enum style loss_style(const struct item *item, const struct scene *scene) {
    double loss_share = rtp_report_network_loss_share(report_of(item));
    return loss_share > scene->policy->max_loss_share ? STYLE_BAD : STYLE_PLAIN;
}

static enum style source_style(const struct item *item, const struct scene *scene) {
    return columns_stream_state(item, scene) ? STYLE_FAINT : STYLE_PLAIN;
}

static int compare_endpoints(const struct address *a, int a_port, const struct address *b,
                             int b_port) {
    int order = memcmp(a->bytes, b->bytes, sizeof a->bytes);
    return order ? order : a_port - b_port;
}

static int compare_sources(const struct item *a, const struct item *b) {
    const struct flow *first = &report_of(a)->flow;
    const struct flow *second = &report_of(b)->flow;
    return compare_endpoints(&first->src, first->sport, &second->src, second->sport);
}

static int compare_destinations(const struct item *a, const struct item *b) {
    const struct flow *first = &report_of(a)->flow;
    const struct flow *second = &report_of(b)->flow;
    return compare_endpoints(&first->dst, first->dport, &second->dst, second->dport);
}

static int compare_codecs(const struct item *a, const struct item *b) {
    return strcasecmp(report_of(a)->codec, report_of(b)->codec);
}

static int compare_parties(const struct item *a, const struct item *b) {
    bool has_first = report_of(a)->from[0];
    bool has_second = report_of(b)->from[0];
    return has_first && has_second ? strcasecmp(parties_of(a).text, parties_of(b).text)
                                   : has_second - has_first;
}

static int compare_paths(const struct item *a, const struct item *b) {
    return strverscmp(path_name(a), path_name(b));
}

static int endpoint_wish(const struct item *item, const struct scene *scene) {
    (void)scene;
    if (address_is_ipv4(&report_of(item)->flow.src))
        return IPV4_ENDPOINT_WIDTH;
    return (int)fmax((double)strlen(source_of(item).text),
                     (double)strlen(destination_of(item).text));
}

static int codec_wish(const struct item *item, const struct scene *scene) {
    (void)scene;
    return clamp_int((int)strlen(report_of(item)->codec), 1, WIDEST_TEXT);
}

static int path_wish(const struct item *item, const struct scene *scene) {
    (void)scene;
    return clamp_int((int)strlen(path_name(item)), 1, WIDEST_TEXT);
}

static void history_draw(struct canvas *canvas, struct area area, const struct item *item,
                         const struct scene *scene) {
    (void)scene;
    struct chart chart = {.count = 1,
                          .series = {charts_jitter_series(report_of(item), TONE_CURVE)}};
    chart.x.high = chart.series->step * (double)chart.series->count;
    chart.y.high = chart_highest(chart.series, LEAST_SPARKLINE_TOP_MS / MS_PER_S);
    chart_draw_series(canvas, area, &chart);
}

static bool any_text(const struct item *item, column_test *test, void *context) {
    const struct rtp_stream_report *stream = report_of(item);
    return test(context, stream->from) || test(context, stream->to) ||
           test(context, stream->call_id) || test(context, path_name(item)) ||
           test(context, parties_of(item).text) || test(context, wording_codec(stream).text) ||
           test(context, source_of(item).text) || test(context, destination_of(item).text) ||
           test(context, figure_ssrc(stream->ssrc).text);
}

static const struct column columns[] = {
    {"SOURCE", IPV4_ENDPOINT_WIDTH, 0, source_text, .compare = compare_sources,
     .wish = endpoint_wish, .style = source_style},
    {"DESTINATION", IPV4_ENDPOINT_WIDTH, 7, destination_text, .compare = compare_destinations,
     .wish = endpoint_wish},
    {"SSRC", 10, 11, .text = ssrc_text},
    {"CODEC", 6, 4, codec_text, .compare = compare_codecs, .wish = codec_wish},
    {"JITTER ms", 9, 2, jitter_text, .number = jitter_number},
    {"NOW", 6, 5, now_text, .number = now_number, .wish = now_wish},
    {"PEAK", 6, 8, peak_text, .number = peak_number},
    {"LOSS", 5, 1, loss_text, .number = loss_number, .style = loss_style},
    {"MOS", 5, 3, mos_text, .number = mos_number, .low_is_bad = true, .style = mos_style},
    {"PACKETS", 10, 10, packets_text, .number = packets_number},
    {"TIME", 8, 9, length_text, .number = length_number},
    {"PARTIES", 19, 6, parties_text, .compare = compare_parties, .widest = WIDEST_TEXT},
    {"PATH", 15, 12, path_text, .compare = compare_paths, .wish = path_wish},
    {"JITTER HISTORY", 16, 13, .draw = history_draw},
};

const struct column_set columns_of_streams = {.columns = columns,
                                              .count = COUNT_OF(columns),
                                              .first_sort = 7, // LOSS
                                              .any_text = any_text,
                                              .path_name = path_name};
