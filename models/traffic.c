#include "models/traffic.h"

#include "models/counting.h"
#include "models/matrix.h"

#include <math.h>

static const double MOST_BPS = 1e13;
static const double MOST_BUFFER_BYTES = 1e12;
static const double LEAST_ERLANGS = 0.001;
static const double LEAST_VIDEO_BPS = 1e4;
static const double MOST_VIDEO_VARIATION = 3; // standard deviations in a mean

double traffic_buffer_bytes(const struct traffic *traffic) {
    const struct buffer *buffer = &traffic->buffer;
    if (buffer->unit == BUFFER_PACKETS)
        return INFINITY;
    return buffer->unit == BUFFER_BYTES ? buffer->size
                                        : buffer->size * traffic->link_bps / BITS_PER_BYTE;
}

double traffic_policer_bytes(const struct traffic *traffic) {
    return TRAFFIC_POLICER_BURST_S * traffic->priority_bps / BITS_PER_BYTE;
}

double call_mix_share(const struct call_mix *mix, size_t type) {
    return mix->weights[type] / matrix_sum(mix->count, mix->weights);
}

double call_mix_mean_bps(const struct call_mix *mix) {
    double bps = 0;
    for (size_t type = 0; type < mix->count; type++)
        bps += call_mix_share(mix, type) * call_mean_bps(&mix->types[type]);
    return bps;
}

// Each type takes its part of what the earlier ones left, so one call more never takes one away.
size_t call_mix_apportion(const struct call_mix *mix, size_t calls, size_t type) {
    size_t taken = 0;
    for (size_t i = 0; i <= type; i++) {
        calls -= taken;
        double share = mix->weights[i] / matrix_sum(mix->count - i, mix->weights + i);
        taken = (size_t)round((double)calls * share);
    }
    return taken;
}

double traffic_call_bps(const struct traffic *traffic) {
    if (traffic->erlangs > 0)
        return traffic->erlangs * (1 - counting_blocking(traffic->calls, traffic->erlangs)) *
               call_mix_mean_bps(&traffic->mix);
    double bps = 0;
    for (size_t type = 0; type < traffic->mix.count; type++)
        bps += (double)call_mix_apportion(&traffic->mix, traffic->calls, type) *
               call_mean_bps(&traffic->mix.types[type]);
    return bps;
}

double traffic_background_bps(const struct traffic *traffic) {
    return traffic->data.bps + (double)traffic->video.sources * traffic->video.mean_bps;
}

double packet_mix_moment(const struct packet_mix *mix, int power) {
    double sum = 0;
    for (size_t i = 0; i < mix->count; i++)
        sum += mix->weight[i] * pow(mix->bytes[i], power);
    return sum / matrix_sum(mix->count, mix->weight);
}

double video_unit_activity(const struct video_traffic *video) {
    double variation = video->sd_bps / video->mean_bps;
    return 1 / (1 + VIDEO_UNITS * variation * variation);
}

double video_unit_bps(const struct video_traffic *video) {
    return video->mean_bps / (VIDEO_UNITS * video_unit_activity(video));
}

static bool check_calls(const struct traffic *traffic, struct error *error) {
    const struct call_mix *mix = &traffic->mix;
    if (mix->count == 0 || mix->count > TRAFFIC_MAX_CALL_TYPES)
        return error_fail(error, ERROR_INVALID, "give 1 to %d kinds of call",
                          TRAFFIC_MAX_CALL_TYPES);
    for (size_t type = 0; type < mix->count; type++) {
        if (!call_type_check(&mix->types[type], error))
            return false;
        if (!(mix->weights[type] > 0 && mix->weights[type] <= TRAFFIC_MAX_CALLS))
            return error_fail(error, ERROR_INVALID,
                              "%s has a weight of %g in the mix; give more than 0, up to %d",
                              mix->types[type].codec->name, mix->weights[type], TRAFFIC_MAX_CALLS);
    }
    if (traffic->calls > TRAFFIC_MAX_CALLS ||
        !(traffic->erlangs >= 0 && traffic->erlangs <= TRAFFIC_MAX_CALLS))
        return error_fail(error, ERROR_TOO_LARGE, "too many calls or erlangs; give at most %d",
                          TRAFFIC_MAX_CALLS);
    return traffic->erlangs == 0 || traffic->erlangs >= LEAST_ERLANGS ||
           error_fail(error, ERROR_INVALID, "that is next to no traffic; give %g erlangs or more",
                      LEAST_ERLANGS);
}

static bool check_background(const struct traffic *traffic, struct error *error) {
    const struct video_traffic *video = &traffic->video;
    if (!(traffic->data.bps >= 0 && traffic_background_bps(traffic) <= MOST_BPS))
        return error_fail(error, ERROR_INVALID, "data and video are over 10 Tbit/s; give less");
    const struct workload_model data = {traffic->data.mix, traffic->data.mean_batch_packets,
                                        WORKLOAD_MAX_BUFFER_BYTES, 1};
    if (traffic->data.bps > 0 && !workload_check(&data, error))
        return false;
    if (video->sources > TRAFFIC_MAX_VIDEOS)
        return error_fail(error, ERROR_TOO_LARGE, "too many video sources; give at most %d",
                          TRAFFIC_MAX_VIDEOS);
    if (video->sources > 0 && !(video->mean_bps >= LEAST_VIDEO_BPS && video->sd_bps >= 0 &&
                                video->sd_bps <= MOST_VIDEO_VARIATION * video->mean_bps))
        return error_fail(error, ERROR_INVALID,
                          "no video is like that; give a mean of 10k or more, and a deviation of "
                          "at most %g times the mean",
                          MOST_VIDEO_VARIATION);
    return true;
}

static double largest_packet_bytes(const struct traffic *traffic) {
    double bytes = traffic->video.sources > 0 ? VIDEO_PACKET_BYTES : 0;
    if (traffic->data.bps > 0)
        bytes = fmax(bytes, packet_mix_largest_bytes(&traffic->data.mix));
    for (size_t type = 0; type < traffic->mix.count; type++)
        bytes = fmax(bytes, call_packet_bytes(&traffic->mix.types[type]));
    return bytes;
}

static bool check_buffer(const struct traffic *traffic, struct error *error) {
    double size = traffic->buffer.size, bytes = traffic_buffer_bytes(traffic);
    if (traffic->buffer.unit == BUFFER_PACKETS)
        return (size >= 1 && size <= TRAFFIC_MAX_BUFFER_PACKETS && size == floor(size)) ||
               error_fail(error, ERROR_INVALID,
                          "a buffer cannot hold %g packets; give a whole number from 1 to %d", size,
                          TRAFFIC_MAX_BUFFER_PACKETS);
    if (bytes > MOST_BUFFER_BYTES)
        return error_fail(error, ERROR_TOO_LARGE, "the buffer is over a terabyte; give less");
    return bytes >= largest_packet_bytes(traffic) ||
           error_fail(error, ERROR_INVALID,
                      "a buffer of %.0f bytes cannot hold a packet of %.0f; make it larger", bytes,
                      largest_packet_bytes(traffic));
}

static bool check_priority(const struct traffic *traffic, struct error *error) {
    if (!(traffic->priority_bps >= 0 && traffic->priority_bps <= traffic->link_bps))
        return error_fail(
            error, ERROR_INVALID,
            "the priority class is faster than its link; give at most the link's rate");
    for (size_t type = 0; traffic->priority_bps > 0 && type < traffic->mix.count; type++)
        if (call_packet_bytes(&traffic->mix.types[type]) > traffic_policer_bytes(traffic))
            return error_fail(error, ERROR_INVALID,
                              "the priority class is too slow for a packet of %s; raise its rate",
                              traffic->mix.types[type].codec->name);
    return true;
}

bool traffic_check(const struct traffic *traffic, struct error *error) {
    if (!(traffic->link_bps > 0 && traffic->link_bps <= MOST_BPS))
        return error_fail(error, ERROR_INVALID, "give a link rate above 0, up to 10 Tbit/s");
    return check_calls(traffic, error) && check_background(traffic, error) &&
           check_priority(traffic, error) && check_buffer(traffic, error);
}
