// A phone: its talk spurts, its RTP header, and what its clock does to both.
#include "base/time.h"
#include "models/simulator/source.h"
#include "models/simulator/wifi.h"

static double spell_s(struct source *source) {
    const struct call_type *type = source->call.packet.type;
    return random_exponential(&source->random,
                              source->call.talking ? type->talk_s : type->silence_s);
}

static void apply_clock_faults(struct source *source) {
    struct call_state *call = &source->call;
    const struct clock_faults *faults = &call->faults;
    while (call->slip_s <= call->frame_s) {
        call->frame_s += faults->slips.length_s;
        call->slip_s +=
            faults->slips.length_s + random_exponential(&source->random, faults->slips.every_s);
    }
    if (call->step_s <= call->frame_s) {
        call->packet.timestamp +=
            (uint32_t)llround(faults->step.value * call->packet.type->codec->clock_hz);
        call->step_s = INFINITY;
    }
}

// True if the frame gives a packet.
static bool next_frame(struct source *source) {
    struct call_state *call = &source->call;
    call->talked = call->talking;
    call->frame_s += call->period_s;
    apply_clock_faults(source);
    while (source->change_s <= call->frame_s) {
        call->talking = !call->talking;
        source->change_s += spell_s(source);
    }
    if (call->faults.frozen_in_silence && !call->talking)
        return false;
    call->packet.timestamp += call->frame_ticks;
    bool descriptor_due = --call->frames_to_descriptor == 0;
    if (descriptor_due)
        call->frames_to_descriptor = call->descriptor_spacing;
    return call->talking || descriptor_due;
}

void source_advance_call(struct source *source) {
    struct call_state *call = &source->call;
    while (!next_frame(source))
        continue;
    call->packet.sequence++;
    call->packet.marker = call->talking && !call->talked;
    call->packet.descriptor = !call->talking;
    source->bytes = call->talking ? call->talk_bytes : call->descriptor_bytes;
    // A late packet holds up those behind it.
    call->sent_s =
        later(call->sent_s, lateness_send_s(&call->lateness, call->frame_s, &source->random));
    source->send_s = later(source->send_s, call->sent_s);
    if (call->wifi.present)
        source->send_s += wifi_delay_s(call->wifi.others_share, source->bytes, &source->random);
}

struct simulated_packet source_call_packet(const struct source *source) {
    const struct call_state *call = &source->call;
    struct simulated_packet packet = call->packet;
    // The SSRC is random, so it serves as the origin of the sender's clock.
    packet.sender_clock_ns =
        (int64_t)packet.ssrc * NS_PER_MS + llround(call->sent_s * call->clock_rate * NS_PER_S);
    return packet;
}

static void start_clock(struct source *source, double skew) {
    struct call_state *call = &source->call;
    const struct clock_faults *faults = &call->faults;
    double stretch = 1 + skew * (2 * random_uniform(&source->random) - 1);
    call->clock_rate = 1 / stretch;
    call->period_s = call->packet.type->packet_s * stretch / (1 - faults->slow_share);
    call->frame_s = source->send_s - call->period_s * random_uniform(&source->random);
    call->step_s =
        faults->step.at_s > 0 && faults->step.at_s > source->send_s ? faults->step.at_s : INFINITY;
    call->slip_s = faults->slips.every_s > 0
                       ? source->send_s + random_exponential(&source->random, faults->slips.every_s)
                       : INFINITY;
}

void source_start_call(struct source *source, const struct call_type *type, bool suppresses_silence,
                       bool quiet, const struct simulation *simulation) {
    struct random *random = &source->random;
    struct call_state *call = &source->call;
    *call =
        (struct call_state){.packet.type = type,
                            .lateness = {NOISE_HALF_NORMAL, SIMULATION_QUIET_NOISE_S},
                            .sent_s = source->send_s,
                            .talk_bytes = call_packet_bytes(type),
                            .descriptor_bytes = call_descriptor_bytes(type),
                            .frame_ticks = (uint32_t)lround(type->packet_s * type->codec->clock_hz),
                            .descriptor_spacing = call_descriptor_spacing(type),
                            .talking = true};
    if (!quiet) {
        call->lateness = (struct lateness_model){simulation->noise_shape, simulation->noise_s,
                                                 simulation->blur_s, simulation->stalls};
        call->faults = simulation->clock_faults;
        call->wifi = simulation->wifi;
    }
    call->packet.ssrc = (uint32_t)random_bits(random);
    call->packet.timestamp = (uint32_t)random_bits(random);
    call->packet.sequence = (uint16_t)random_bits(random);
    lateness_start(&call->lateness, source->send_s, random);
    start_clock(source, simulation->skew);
    call->frames_to_descriptor = 1 + (unsigned)(random_bits(random) % call->descriptor_spacing);
    source->change_s = INFINITY;
    if (suppresses_silence) {
        call->talking = random_uniform(random) * (type->talk_s + type->silence_s) < type->talk_s;
        source->change_s = call->frame_s + spell_s(source);
    }
    source_advance_call(source);
}
