#include "models/simulator/source.h"

static const double ON_S = 0.2;
static const double OFF_S = 0.4;
static const double PARETO_SHAPE = 1.5;

static double data_packet_bytes(struct source *source, const struct packet_mix *mix) {
    return mix->bytes[random_choice(&source->random, mix->count, mix->weight)];
}

// A geometric batch goes on with the same chance after each packet.
static void advance_poisson(struct source *source, const struct data_traffic *data) {
    if (random_uniform(&source->random) * data->mean_batch_packets < 1)
        source->send_s += random_exponential(&source->random, source->mean_gap_s);
    source->bytes = data_packet_bytes(source, &data->mix);
}

static double pareto_s(struct random *random, double mean_s) {
    return mean_s * (1 - 1 / PARETO_SHAPE) * pow(random_uniform(random), -1 / PARETO_SHAPE);
}

// The gap between packets runs only while the source is on.
static void advance_on_off(struct source *source, const struct data_traffic *data) {
    source->bytes = data_packet_bytes(source, &data->mix);
    source->send_s += source->bytes / source->bytes_per_s * ON_S / (ON_S + OFF_S);
    while (source->send_s > source->change_s && source->send_s < source->end_s) {
        double off_s = pareto_s(&source->random, OFF_S);
        source->send_s += off_s;
        source->change_s += off_s + pareto_s(&source->random, ON_S);
    }
}

// As above. The gap is exponential, so what is left of it after a pause is too.
static void advance_markov(struct source *source, const struct simulation *simulation) {
    advance_poisson(source, &simulation->traffic.data);
    while (source->send_s > source->change_s && source->send_s < source->end_s) {
        double off_s = random_exponential(&source->random, simulation->markov.off_s);
        source->send_s += off_s;
        source->change_s += off_s + random_exponential(&source->random, simulation->markov.on_s);
    }
}

// Gathers bytes at the current rate until they fill a packet, while units turn on and off.
static void advance_video(struct source *source, const struct video_traffic *video, double bytes) {
    double activity = video_unit_activity(video);
    double unit_bytes_per_s = video_unit_bps(video) / BITS_PER_BYTE;
    for (;;) {
        double bytes_per_s = source->units_on * unit_bytes_per_s;
        double gathered = (source->change_s - source->send_s) * bytes_per_s;
        if (gathered >= bytes) {
            source->send_s += bytes / bytes_per_s;
            return;
        }
        bytes -= gathered;
        source->send_s = source->change_s;
        // A unit picked at random forgets its state.
        bool was_on = random_uniform(&source->random) * VIDEO_UNITS < source->units_on;
        source->units_on += (random_uniform(&source->random) < activity) - was_on;
        source->change_s +=
            random_exponential(&source->random, 1 / (VIDEO_UNITS * VIDEO_DECAY_PER_S));
    }
}

void source_start_background(struct source *source, const struct simulation *simulation,
                             double bps) {
    const struct traffic *traffic = &simulation->traffic;
    const struct data_traffic *data = &traffic->data;
    source->bytes_per_s = bps / BITS_PER_BYTE;
    source->change_s = source->send_s;
    if (source->kind == SOURCE_VIDEO) {
        for (int unit = 0; unit < VIDEO_UNITS; unit++)
            source->units_on +=
                random_uniform(&source->random) < video_unit_activity(&traffic->video);
        source->bytes = VIDEO_PACKET_BYTES;
        advance_video(source, &traffic->video, source->bytes * random_uniform(&source->random));
        return;
    }
    source->mean_gap_s =
        data->mean_batch_packets * packet_mix_moment(&data->mix, 1) / source->bytes_per_s;
    double chance = random_uniform(&source->random);
    if (source->kind == SOURCE_MARKOV) {
        const struct markov_sources *markov = &simulation->markov;
        double on_share = markov->on_s / (markov->on_s + markov->off_s);
        source->mean_gap_s *= on_share;
        if (chance < on_share)
            source->change_s += random_exponential(&source->random, markov->on_s);
    } else if (chance * (ON_S + OFF_S) < ON_S) {
        source->change_s += pareto_s(&source->random, ON_S);
    }
    source_advance(source, simulation);
}

void source_advance(struct source *source, const struct simulation *simulation) {
    const struct traffic *traffic = &simulation->traffic;
    if (source->kind == SOURCE_POISSON)
        advance_poisson(source, &traffic->data);
    else if (source->kind == SOURCE_ON_OFF)
        advance_on_off(source, &traffic->data);
    else if (source->kind == SOURCE_MARKOV)
        advance_markov(source, simulation);
    else if (source->kind == SOURCE_VIDEO)
        advance_video(source, &traffic->video, VIDEO_PACKET_BYTES);
    else
        source_advance_call(source);
}
