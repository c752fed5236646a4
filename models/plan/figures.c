#include "models/plan/figures.h"

#include "models/mmdp.h"
#include "models/mmpp.h"
#include "models/ndd1.h"

#include <math.h>

// Each keeps its model to about a tenth of a second.
enum {
    MOST_NDD1_TERMS = 10000000,
    MOST_MMDP_CALLS = 2000,
    MOST_MMDP_PLACES = 100, // a smaller buffer still gives an upper estimate
    MOST_MMPP_STATES = 10000000,
};

static double voice_link_bps(const struct traffic *traffic) {
    return traffic->link_bps - traffic_background_bps(traffic);
}

static double ndd1_late(const struct traffic *traffic, double delay_s) {
    struct ndd1_parameters model = {
        .class_count = traffic->mix.count, .link_bps = voice_link_bps(traffic), .t_s = delay_s};
    double terms = (double)traffic->calls;
    for (size_t type = 0; type < traffic->mix.count; type++) {
        const struct call_type *call = &traffic->mix.types[type];
        size_t flows = call_mix_apportion(&traffic->mix, traffic->calls, type);
        model.classes[type] = (struct ndd1_class){flows, call->packet_s, call_packet_bytes(call),
                                                  call_activity(call)};
        terms *= call->suppresses_silence ? (double)flows + 1 : 1;
    }
    struct ndd1_result result;
    struct error error;
    return terms <= MOST_NDD1_TERMS && ndd1_solve(&model, &result, &error) ? result.wait_tail : NAN;
}

static double mmdp_upper_loss(const struct traffic *traffic, const struct call_type *call) {
    double packet_bits = call_packet_bytes(call) * BITS_PER_BYTE;
    double places = traffic->buffer.unit == BUFFER_PACKETS
                        ? traffic->buffer.size
                        : traffic_buffer_bytes(traffic) / call_packet_bytes(call);
    const struct mmdp_model model = {
        .link_packets_per_s = voice_link_bps(traffic) / packet_bits,
        .buffer_packets = (size_t)fmin(places, MOST_MMDP_PLACES),
        .class_count = 1,
        .classes = {mmdp_talkers(traffic->calls, call->talk_s, call->silence_s, 1 / call->packet_s,
                                 call_silence_bps(call) / packet_bits)}};
    struct mmdp_loss loss;
    struct error error;
    return traffic->calls <= MOST_MMDP_CALLS && mmdp_loss(&model, MMDP_UU, &loss, &error)
               ? loss.share
               : NAN;
}

// The model's talkers are mute in silence, so the descriptors come off the link's rate.
static double mmpp_delay_s(const struct traffic *traffic, const struct call_type *call) {
    const struct data_traffic *data = &traffic->data;
    double calls = (double)traffic->calls, cell_bytes = call_packet_bytes(call);
    double batch_bytes = data->mean_batch_packets * packet_mix_moment(&data->mix, 1);
    const struct mmpp_model model = {
        .link_bps = traffic->link_bps - calls * (1 - call_activity(call)) * call_silence_bps(call),
        .cell_bytes = cell_bytes,
        .voice = traffic->calls,
        .voice_bps = call_talk_bps(call),
        .alpha_per_s = 1 / call->silence_s,
        .beta_per_s = 1 / call->talk_s,
        .data_bps = data->bps,
        .data_mean_bytes = fmax(cell_bytes, batch_bytes),
        .video = traffic->video.sources,
        .video_mean_bps = traffic->video.mean_bps,
        .video_sd_bps = traffic->video.sd_bps,
        .video_decay_per_s = VIDEO_DECAY_PER_S,
        .levels = VIDEO_UNITS};
    struct mmpp_result result;
    struct error error;
    return calls * (double)traffic->video.sources * VIDEO_UNITS <= MOST_MMPP_STATES &&
                   mmpp_solve(&model, &result, &error)
               ? result.system_time_s
               : NAN;
}

struct plan_figures plan_figures_of(const struct traffic *traffic, double delay_s) {
    struct plan_figures figures = {NAN, {NAN, NAN}, NAN, NAN};
    if (traffic->calls == 0)
        return figures;
    struct error error;
    if (!quality_of_fluid(traffic, delay_s, &figures.fluid, &error))
        figures.fluid = (struct quality){NAN, NAN};
    figures.ndd1_late = ndd1_late(traffic, delay_s);
    const struct call_type *call = &traffic->mix.types[0];
    if (traffic->mix.count == 1 && call->suppresses_silence) {
        figures.mmdp_loss = mmdp_upper_loss(traffic, call);
        figures.mmpp_delay_s = mmpp_delay_s(traffic, call);
    }
    return figures;
}
