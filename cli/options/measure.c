#include "cli/options/measure.h"

#include "base/threads.h"
#include "base/time.h"
#include "cli/links/file.h"
#include "models/codec.h"
#include "tables/file.h"

#include <stdlib.h>

#define DEFAULT_WINDOW_NS (10 * NS_PER_S)
#define LEAST_WINDOW_S 0.1
#define DEFAULT_MAX_UTILIZATION 0.8
#define DEFAULT_MAX_LOSS_SHARE 0.01
#define DEFAULT_MAX_DELAY_S 0.05
#define LEAST_CLOCK_HZ 1e3
#define MOST_CLOCK_HZ 1e8

#define AT(member) offsetof(struct measure_options, member)

static bool parse_method(const char *text, void *target, struct error *error) {
    static const char *const names[] = {[LOAD_METHOD_AUTO] = "auto",
                                        [LOAD_METHOD_JITTER] = "jitter",
                                        [LOAD_METHOD_DISTRIBUTION] = "distribution",
                                        NULL};
    int index = value_choose(text, names, error);
    *(enum load_method *)target = (enum load_method)index;
    return index >= 0;
}

static bool parse_window(const char *text, void *target, struct error *error) {
    double seconds;
    if (value_seconds(text, &seconds, error) && seconds < LEAST_WINDOW_S)
        return error_fail(error, ERROR_INPUT, "'%s' holds too few packets; give 100ms or more",
                          text);
    return value_duration_ns(text, target, error);
}

static bool parse_threads(const char *text, void *target, struct error *error) {
    uint64_t count;
    if (!value_count(text, &count, error))
        return false;
    if (count < 1 || count > THREADS_MOST)
        return error_fail(error, ERROR_INPUT, "'%s' is out of range; give 1 to %d", text,
                          THREADS_MOST);
    *(size_t *)target = (size_t)count;
    return true;
}

// PT=HZ, or several with commas between.
static bool parse_clocks(const char *text, void *target, struct error *error) {
    uint32_t *clock_hz = target;
    for (const char *item = text;;) {
        char *end;
        unsigned long payload_type = strtoul(item, &end, 10);
        double hz = end > item && *end == '=' ? strtod(end + 1, &end) : NAN;
        if (*end == 'k') {
            hz *= 1e3;
            end++;
        }
        end += strncasecmp(end, "Hz", strlen("Hz")) == 0 ? strlen("Hz") : 0;
        if (payload_type >= RTP_PAYLOAD_TYPES || !(hz >= LEAST_CLOCK_HZ && hz <= MOST_CLOCK_HZ) ||
            (*end && *end != ','))
            return error_fail(error, ERROR_INPUT,
                              "'%s' is not a payload type (0 to 127) and a rate in Hz; "
                              "write it like 96=48000",
                              text);
        clock_hz[payload_type] = (uint32_t)lround(hz);
        if (!*end)
            return true;
        item = end + 1;
    }
}

bool value_call_bps(const char *text, void *target, struct error *error) {
    const struct codec *codec = codec_find(text);
    if (!codec)
        return error_fail(error, ERROR_INPUT, "'%s' is not a known codec; choose " CODEC_NAMES,
                          text);
    struct call_type call = call_type_of(codec);
    *(double *)target = call_talk_bps(&call);
    return true;
}

const struct option_spec measure_link_specs[] = {
    {"link-rate", 0, "RATE", value_link_rate, AT(settings.link_bps),
     "the bottleneck's rate in bit/s, such as 512k or 2M (default: unknown)"},
    {"burst", 0, "BYTES", value_bytes, AT(settings.burst_bytes),
     "the bottleneck is a token-bucket shaper with this burst"},
    {"priority-rate", 0, "RATE", value_link_rate, AT(settings.priority_bps),
     "voice is served first, and policed to this rate"},
    {"links", 0, "FILE", value_text, AT(links_path),
     "CSV of name,network,rate[,burst]: which source networks lie behind which link (default: a "
     "path for each source /24 or /48)"},
    {"links-encoding", 0, "NAME", value_text, AT(links_encoding),
     "the code page of that file, such as CP1251 (default: told by its content)"},
    {"method", 0, "auto|jitter|distribution", parse_method, AT(settings.method),
     "how utilization is read (default: auto)"},
    {"table", 0, "FILE", value_text, AT(table_name),
     "read it from this table, made by 'table build' or named by 'table show' (default: all that "
     "are built in)"},
    {"window", 0, "SECONDS", parse_window, AT(settings.rtp.window_ns),
     "the length of a measuring window (default: 10)"},
    {"threads", 0, "COUNT", parse_threads, AT(settings.threads),
     "the most threads that estimate load (default: one for each core, up to 16)"},
    {0}};

const struct option_spec measure_policy_specs[] = {
    {"codec", 0, "NAME", value_call_bps, AT(settings.policy.call_bps),
     "the call to be admitted: " CODEC_NAMES " (default: the path's commonest, else G.711)"},
    {"max-utilization", 0, "SHARE", value_share, AT(settings.policy.max_utilization),
     "the most load, with that call (default: 80%)"},
    {"max-loss", 0, "SHARE", value_loss, AT(settings.policy.max_loss_share),
     "the most loss (default: 1%)"},
    {"max-delay", 0, "TIME", value_delay, AT(settings.policy.max_delay_s),
     "the most queueing delay, at its 99th percentile (default: 50ms)"},
    {0}};

const struct option_spec measure_stream_specs[] = {
    {"filter", 'f', "BPF", value_text, AT(filter), "a capture filter, as in tcpdump"},
    {"match", 0, "TEXT", value_text, AT(settings.rtp.match_pattern),
     "report only the calls whose From, To or Call-ID hold this text, or match it as a regular "
     "expression"},
    {"clock", 0, "PT=HZ", parse_clocks, AT(settings.rtp.clock_hz),
     "the clock rate of a payload type, such as 96=48000; may be repeated (default: from SDP, "
     "else inferred)"},
    {0}};

static bool parse_moment(const char *text, void *target, struct error *error) {
    return moment_parse(text, target, error);
}

const struct option_spec measure_period_specs[] = {
    {"since", 0, "TIME", parse_moment, AT(settings.period.since),
     "read from this time: 90s after the first packet, 14:05 in the zone of TZ, or "
     "2026-03-01T14:05:00+01:00; earlier SIP still names the streams"},
    {"until", 0, "TIME", parse_moment, AT(settings.period.until), "read up to this time"},
    {0}};

// Times of day go round, and unlike kinds cannot be compared before the first packet.
static bool is_backwards(const struct period *period) {
    return period->since.kind == period->until.kind &&
           (period->since.kind == MOMENT_ELAPSED || period->since.kind == MOMENT_INSTANT) &&
           period->until.ns <= period->since.ns;
}

struct measure_options measure_defaults(void) {
    return (struct measure_options){
        .settings = {.rtp = {.window_ns = DEFAULT_WINDOW_NS},
                     .policy = {.max_utilization = DEFAULT_MAX_UTILIZATION,
                                .max_loss_share = DEFAULT_MAX_LOSS_SHARE,
                                .max_delay_s = DEFAULT_MAX_DELAY_S,
                                .call_bps = NAN},
                     .method = LOAD_METHOD_AUTO,
                     .link_bps = NAN}};
}

int measure_prepare(struct measure_options *options) {
    struct error error;
    if (is_backwards(&options->settings.period))
        return message_usage("--until is not after --since; both count from the same start");
    if (options->settings.priority_bps > options->settings.link_bps)
        return message_usage("--priority-rate is above --link-rate; give the rate to which voice "
                             "is policed");
    if (options->links_encoding && !options->links_path)
        return message_usage("--links-encoding describes the links file; give --links FILE too");
    if (options->links_path) {
        options->links = links_file_load(options->links_path, options->links_encoding, &error);
        if (!options->links)
            return message_error(&error);
        for (size_t i = 0; i < options->links->doubts.count; i++)
            message_warning("%s: %s", options->links_path, options->links->doubts.texts[i]);
        options->settings.links = &options->links->links;
    }
    if (options->table_name) {
        options->table = table_open(options->table_name, &error);
        if (!options->table)
            return message_error(&error);
        if (isnan(options->settings.link_bps) && options->table->link_bps > 0)
            options->settings.link_bps = options->table->link_bps;
    }
    options->settings.table = options->table;
    options->settings.filtered = options->filter != NULL;
    int status = upstream_prepare(&options->upstream);
    options->settings.upstream = options->upstream.upstream;
    return status;
}

void measure_release(struct measure_options *options) {
    links_file_destroy(options->links);
    free(options->table);
    upstream_release(&options->upstream);
}
