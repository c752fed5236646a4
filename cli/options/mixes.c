#include "cli/options/mixes.h"

#include "base/units.h"
#include "cli/message.h"
#include "tables/recipes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    LIST_BYTES = 512
};

static bool copy_list(const char *text, char list[LIST_BYTES], struct error *error) {
    return snprintf(list, LIST_BYTES, "%s", text) < LIST_BYTES ||
           error_fail(error, ERROR_INPUT, "the list is too long; keep it under %d characters",
                      LIST_BYTES);
}

bool value_packet_mix(const char *text, void *target, struct error *error) {
    struct packet_mix *mix = target;
    for (size_t i = 0; i < TABLE_MIX_COUNT; i++)
        if (strcasecmp(text, table_mixes[i].name) == 0) {
            *mix = table_mixes[i].mix;
            return true;
        }
    char list[LIST_BYTES];
    if (!copy_list(text, list, error))
        return false;
    mix->count = 0;
    for (char *rest = list, *item; (item = strsep(&rest, ",")); mix->count++) {
        if (mix->count == WORKLOAD_MAX_SIZES)
            return error_fail(error, ERROR_INPUT, "too many sizes; give at most %d",
                              WORKLOAD_MAX_SIZES);
        const char *size = strsep(&item, ":");
        if (!units_parse_bytes(size, &mix->bytes[mix->count], error) ||
            !units_parse_number(item ? item : "1", &mix->weight[mix->count], error))
            return error_fail(
                error, ERROR_INPUT,
                "'%s' is not a mix; give imix, large, bimodal, medium, small, bulk, converged, or "
                "bytes with weights like 40:7,576:4,1500:1",
                text);
    }
    return true;
}

// The unit tells which setting a word is.
static bool parse_detail(const char *word, struct call_type *call, double *weight,
                         struct error *error) {
    double number = 0;
    if (strcasecmp(word, "silence") == 0 || strcasecmp(word, "vad") == 0 ||
        strcasecmp(word, "dtx") == 0)
        call->suppresses_silence = true;
    else if (units_parse_number(word, &number, error) || units_parse_share(word, &number, error))
        *weight = number;
    else if (units_parse_rate(word, &number, error))
        call->codec_bps = number;
    else if (units_parse_seconds(word, &number, error))
        call->packet_s = number;
    else
        return error_fail(error, ERROR_INPUT,
                          "'%s' is no setting of a codec; give a weight like 30%%, a packet time "
                          "like 40ms, a bit rate like 24k, or silence",
                          word);
    return true;
}

bool call_mix_parse(const char *text, const struct call_type *defaults, struct call_mix *mix,
                    struct error *error) {
    char list[LIST_BYTES];
    if (!copy_list(text, list, error))
        return false;
    for (char *rest = list, *item; (item = strsep(&rest, ",")); mix->count++) {
        if (mix->count == TRAFFIC_MAX_CALL_TYPES)
            return error_fail(error, ERROR_INPUT, "too many; give at most %d",
                              TRAFFIC_MAX_CALL_TYPES);
        struct call_type *call = &mix->types[mix->count];
        const char *name = strsep(&item, ":");
        *call = *defaults;
        call->codec = codec_find(name);
        if (!call->codec)
            return error_fail(error, ERROR_INPUT, "'%s' is not a known codec; choose " CODEC_NAMES,
                              name);
        call->codec_bps = call->codec->bps;
        mix->weights[mix->count] = 1;
        for (const char *word; (word = strsep(&item, ":"));)
            if (!parse_detail(word, call, &mix->weights[mix->count], error))
                return false;
        if (isnan(call->packet_s))
            call->packet_s = call_usual_packet_s(call);
        struct error why;
        if (call_type_check(call, &why) && !call_type_is_standard(call, &why))
            message_warning("%s", why.message);
    }
    return true;
}
