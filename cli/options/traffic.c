#include "cli/options/traffic.h"

#include "base/array.h"
#include "base/units.h"
#include "cli/options/mixes.h"
#include "tables/recipes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SETTING(member) offsetof(struct traffic_settings, member)

enum {
    USUAL_MTU_BYTES = 1500,
    WORD_BYTES = 64,
};

static const double BUFFER_S = 0.2;
static const double VIDEO_BPS = 1e6;
static const double VIDEO_VARIATION = 0.44; // standard deviations in a mean

bool traffic_value_calls(const char *text, void *target, struct error *error) {
    uint64_t count = 0;
    if (!value_count(text, &count, error))
        return false;
    if (count > TRAFFIC_MAX_CALLS)
        return error_fail(error, ERROR_INPUT, "'%s' is too many; give at most %d", text,
                          TRAFFIC_MAX_CALLS);
    *(size_t *)target = (size_t)count;
    return true;
}

bool traffic_value_sources(const char *text, void *target, struct error *error) {
    return traffic_value_calls(text, target, error) &&
           (*(size_t *)target > 0 ||
            error_fail(error, ERROR_INPUT, "that is no source; give 1 or more"));
}

static bool is_packets(const char *unit) {
    static const char *const words[] = {"p", "pkt", "pkts", "packet", "packets", NULL};
    struct error ignored;
    return value_choose(unit, words, &ignored) >= 0;
}

bool traffic_value_buffer(const char *text, void *target, struct error *error) {
    struct buffer *buffer = target;
    char *unit = NULL;
    buffer->size = strtod(text, &unit);
    buffer->unit = BUFFER_PACKETS;
    if (unit != text && is_packets(unit + strspn(unit, " ")))
        return true;
    if (unit != text && !*unit && buffer->size >= 0 && buffer->size < USUAL_MTU_BYTES)
        return error_fail(error, ERROR_INPUT,
                          "'%s' has no unit; write %sp for packets, %sB or %sms", text, text, text,
                          text);
    buffer->unit = BUFFER_BYTES;
    if (units_parse_bytes(text, &buffer->size, error))
        return true;
    buffer->unit = BUFFER_SECONDS;
    return units_parse_seconds(text, &buffer->size, error) ||
           error_fail(error, ERROR_INPUT, "'%s' is not a buffer; write it like 64p, 30kB or 50ms",
                      text);
}

bool traffic_parse_pair(const char *text, value_parser *parse_first, double *first,
                        value_parser *parse_second, double *second, const char *example,
                        struct error *error) {
    char head[WORD_BYTES];
    int length = (int)strcspn(text, ":");
    if (!text[length])
        return error_fail(error, ERROR_INPUT, "'%s' needs two values; write it like %s", text,
                          example);
    snprintf(head, sizeof head, "%.*s", length, text);
    return parse_first(head, first, error) &&
           (*first > 0 || error_fail(error, ERROR_INPUT, "'%s' starts with 0; give more, like %s",
                                     text, example)) &&
           parse_second(text + length + 1, second, error);
}

bool traffic_value_on_off(const char *text, void *target, struct error *error) {
    struct markov_sources *markov = target;
    return traffic_parse_pair(text, value_delay, &markov->on_s, value_delay, &markov->off_s,
                              "100ms:400ms", error);
}

static bool value_codecs(const char *text, void *target, struct error *error) {
    struct traffic_settings *settings = target;
    if (settings->codec_count == TRAFFIC_MAX_CALL_TYPES)
        return error_fail(error, ERROR_INPUT, "too many; give at most %d", TRAFFIC_MAX_CALL_TYPES);
    settings->codecs[settings->codec_count++] = text;
    return true;
}

static const struct {
    const char *name;
    double bytes;
    bool is_addition; // to a link's headers, and not all of them
} OVERHEADS[] = {
    {"ip", CALL_IP_HEADER_BYTES},
    {"ppp", CALL_IP_HEADER_BYTES + 6},
    {"ethernet", CALL_OVERHEAD_BYTES},
    {"vlan", CALL_OVERHEAD_BYTES + 4},
    {"pppoe", CALL_OVERHEAD_BYTES + 8},
    {"ipv6", CALL_OVERHEAD_BYTES + 20},
    {"srtp", 10, true},     // the tag of HMAC-SHA1-80
    {"srtp-gcm", 16, true}, // RFC 7714
    // Tunnel mode: IPv4, ESP's header, the IV, the most padding, the trailer and the check value.
    {"ipsec", 20 + 8 + 8 + 3 + 2 + 16, true},
    {"ipsec-cbc", 20 + 8 + 16 + 15 + 2 + 12, true},
    {"nat-t", 8, true},
};

static bool add_overhead(const char *word, bool is_first, double *bytes, struct error *error) {
    for (size_t i = 0; i < COUNT_OF(OVERHEADS); i++)
        if (strcasecmp(word, OVERHEADS[i].name) == 0) {
            *bytes = OVERHEADS[i].bytes + (OVERHEADS[i].is_addition ? *bytes : 0);
            return is_first || OVERHEADS[i].is_addition;
        }
    double number = 0;
    bool ok = units_parse_bytes(word, &number, error);
    *bytes = number + (is_first ? 0 : *bytes);
    return ok;
}

static bool value_overhead(const char *text, void *target, struct error *error) {
    if (units_parse_bytes(text, target, error))
        return true;
    char list[WORD_BYTES];
    bool ok = snprintf(list, sizeof list, "%s", text) < WORD_BYTES;
    *(double *)target = CALL_OVERHEAD_BYTES;
    for (char *rest = list, *word; ok && (word = strsep(&rest, "+"));)
        ok = add_overhead(word, word == list, target, error);
    return ok || error_fail(error, ERROR_INPUT,
                            "'%s' is no overhead; give bytes, or ip, ppp, ethernet, vlan, pppoe or "
                            "ipv6, and after a + bytes, srtp, srtp-gcm, ipsec, ipsec-cbc or nat-t",
                            text);
}

const struct option_spec traffic_call_options[] = {
    {"codec", 0, "NAME", value_codecs, 0,
     CODEC_NAMES " (default: G.711). For a mix, list them with commas. After colons, each takes a "
                 "weight, a packet time, a bit rate or 'silence': g711:70%,opus:30%:40ms:24k"},
    {"packet-time", 0, "TIME", value_delay, SETTING(call.packet_s),
     "speech in a packet (default: 20ms; 30ms for G.723.1 and iLBC)"},
    {"silence", 0, NULL, value_switch, SETTING(call.suppresses_silence),
     "suppress silence: send only descriptors between talk spurts"},
    {"talk-time", 0, "TIME", value_seconds, SETTING(call.talk_s),
     "mean talk spurt (default: 352ms)"},
    {"silence-time", 0, "TIME", value_seconds, SETTING(call.silence_s),
     "mean silence (default: 650ms)"},
    {"overhead", 0, "BYTES", value_overhead, SETTING(call.overhead_bytes),
     "all headers of a packet, from RTP down: a number, or ip (40), ppp (46), ethernet (58, the "
     "default), vlan (62), pppoe (66) or ipv6 (78). Add srtp (10), srtp-gcm (16), ipsec (57), "
     "ipsec-cbc (73) or nat-t (8) like vlan+srtp"},
    {"erlangs", 0, "NUMBER", value_number, SETTING(traffic.erlangs),
     "offered traffic: calls come and go, and are blocked above the number of calls"},
    {0}};

const struct option_spec traffic_background_options[] = {
    {"data", 0, "RATE", value_rate, SETTING(traffic.data.bps),
     "mean rate of data in the same queue (default: 0)"},
    {"mix", 0, "MIX", value_packet_mix, SETTING(traffic.data.mix),
     "its packet sizes: imix (the default), large, bimodal, medium, small, bulk, converged, or "
     "bytes with weights "
     "like 40:7,576:4,1500:1"},
    {"batch", 0, "PACKETS", value_number, SETTING(traffic.data.mean_batch_packets),
     "mean number of data packets that arrive together (default: 1)"},
    {"video", 0, "COUNT", traffic_value_calls, SETTING(traffic.video.sources),
     "video sources in the same queue (default: 0)"},
    {"video-rate", 0, "RATE", value_rate, SETTING(traffic.video.mean_bps),
     "mean rate of each (default: 1M)"},
    {"video-deviation", 0, "RATE", value_rate, SETTING(traffic.video.sd_bps),
     "standard deviation of that rate (default: 44% of it)"},
    {0}};

struct traffic_settings traffic_settings_default(void) {
    struct call_type usual = call_type_of(codec_find("G.711"));
    usual.codec = NULL;
    usual.packet_s = NAN;
    return (struct traffic_settings){
        .traffic = {.buffer = {BUFFER_S, BUFFER_SECONDS},
                    .data = {.mix = table_mixes[0].mix, .mean_batch_packets = 1},
                    .video = {.mean_bps = VIDEO_BPS, .sd_bps = NAN}},
        .call = usual};
}

int traffic_settings_finish(struct traffic_settings *settings) {
    struct traffic *traffic = &settings->traffic;
    if (settings->codec_count == 0)
        settings->codecs[settings->codec_count++] = "G.711";
    struct error error;
    for (size_t i = 0; i < settings->codec_count; i++)
        if (!call_mix_parse(settings->codecs[i], &settings->call, &traffic->mix, &error))
            return message_usage("--codec: %s", error.message);
    if (isnan(traffic->video.sd_bps))
        traffic->video.sd_bps = VIDEO_VARIATION * traffic->video.mean_bps;
    return STATUS_DONE;
}
