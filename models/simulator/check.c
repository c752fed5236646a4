// Refuses a simulation that is impossible or would not end.
#include "models/simulator/senders.h"

enum {
    MOST_MARKOV_SOURCES = 1000
};

static const double MOST_SKEW = 0.01;
static const double MOST_NOISE_S = 10;
static const double LEAST_HOLD_S = 0.1;
static const double MOST_SLOW_SHARE = 0.5;
static const double MOST_WIFI_SHARE = 0.9;
// Shorter spells would cost more steps than the packets that the limit counts.
static const double LEAST_SLEEP_S = 1e-4;
static const double LEAST_SPELL_S = 1e-3;

static bool check_size(const struct simulation *simulation, struct error *error) {
    struct traffic traffic = simulation->traffic;
    traffic.data.bps = fmax(traffic.data.bps, simulation->data_step.value);
    if (!traffic_check(&traffic, error))
        return false;
    if (senders_cross_count(simulation, traffic.data.bps) > TRAFFIC_MAX_CALLS)
        return error_fail(error, ERROR_TOO_LARGE, "that is over %d hidden calls; lower the load",
                          TRAFFIC_MAX_CALLS);
    double events_per_s = traffic.erlangs > 0 ? traffic.erlangs / simulation->hold_s : 0;
    for (size_t type = 0; type < traffic.mix.count; type++)
        events_per_s += (double)traffic.calls * call_mix_share(&traffic.mix, type) /
                        traffic.mix.types[type].packet_s;
    if (traffic.data.bps > 0)
        events_per_s += traffic.data.bps / BITS_PER_BYTE / packet_mix_moment(&traffic.data.mix, 1);
    events_per_s += (double)traffic.video.sources * traffic.video.mean_bps /
                    (BITS_PER_BYTE * VIDEO_PACKET_BYTES);
    if (simulation->second_hop.load > 0)
        events_per_s += simulation->second_hop.load * simulation->second_hop.bps / BITS_PER_BYTE /
                        packet_mix_moment(&traffic.data.mix, 1);
    double packets = events_per_s * (simulation->duration_s + SIMULATION_WARM_UP_S);
    return packets <= SIMULATION_MAX_PACKETS ||
           error_fail(error, ERROR_TOO_LARGE,
                      "that is %.2g packets and the limit is %.0e; simulate a shorter time",
                      packets, SIMULATION_MAX_PACKETS);
}

static bool check_change(const struct simulation *simulation,
                         const struct simulation_change *change, const char *name, double most,
                         struct error *error) {
    if (!(change->at_s >= 0 && change->at_s < simulation->duration_s))
        return error_fail(error, ERROR_INVALID, "the %s at %g s is outside the run; give 0 to %g s",
                          name, change->at_s, simulation->duration_s);
    return fabs(change->value) <= most ||
           error_fail(error, ERROR_INVALID, "the %s is too large; give at most %g s", name, most);
}

static bool check_mishap(const struct simulation_mishap *mishap, const char *name,
                         struct error *error) {
    return mishap->every_s == 0 ||
           (mishap->every_s >= LEAST_SPELL_S && mishap->length_s >= 0 &&
            mishap->length_s <= MOST_NOISE_S) ||
           error_fail(error, ERROR_INVALID,
                      "no sender %s like that; give a gap of %g s or more, and a length up to %g s",
                      name, LEAST_SPELL_S, MOST_NOISE_S);
}

static bool check_senders(const struct simulation *simulation, struct error *error) {
    const struct clock_faults *faults = &simulation->clock_faults;
    if (!(simulation->skew >= 0 && simulation->skew <= MOST_SKEW))
        return error_fail(error, ERROR_INVALID, "no clock is that far off; give up to %.0f ppm",
                          MOST_SKEW * 1e6);
    if (!(simulation->noise_s >= 0 && simulation->noise_s <= MOST_NOISE_S))
        return error_fail(error, ERROR_INVALID, "no sender is that late; give a noise up to %g s",
                          MOST_NOISE_S);
    if (!(simulation->blur_s >= 0 && simulation->blur_s <= MOST_NOISE_S))
        return error_fail(error, ERROR_INVALID, "no sender is that late; give a blur up to %g s",
                          MOST_NOISE_S);
    if (simulation->noise_shape == NOISE_SLEEP && simulation->noise_s < LEAST_SLEEP_S)
        return error_fail(error, ERROR_INVALID,
                          "no sender sleeps so briefly; give a noise of %gms or more",
                          LEAST_SLEEP_S * 1e3);
    if (!(faults->slow_share >= 0 && faults->slow_share <= MOST_SLOW_SHARE))
        return error_fail(error, ERROR_INVALID, "no clock is that slow; give up to %g%%",
                          MOST_SLOW_SHARE * 100);
    return check_mishap(&simulation->stalls, "stalls", error) &&
           check_mishap(&faults->slips, "slips", error) &&
           check_change(simulation, &faults->step, "timestamp step", SIMULATION_MAX_DURATION_S,
                        error);
}

static bool check_links(const struct simulation *simulation, struct error *error) {
    const struct traffic *traffic = &simulation->traffic;
    const struct simulation_hop *hop = &simulation->second_hop;
    const struct markov_sources *markov = &simulation->markov;
    if (traffic->priority_bps > 0 && simulation->burst_bytes > 0)
        return error_fail(error, ERROR_INVALID,
                          "a link has a burst or a priority class; give one of them");
    if (hop->bps != 0 && !(hop->load >= 0 && hop->bps * (1 - hop->load) >= traffic->link_bps))
        return error_fail(error, ERROR_INVALID,
                          "the second hop has less room than the link; raise its rate or lower "
                          "its load");
    const struct workload_model hop_data = {traffic->data.mix, 1, WORKLOAD_MAX_BUFFER_BYTES, 1};
    if (hop->load > 0 && !workload_check(&hop_data, error))
        return false;
    if (!(simulation->wifi.others_share >= 0 && simulation->wifi.others_share <= MOST_WIFI_SHARE))
        return error_fail(error, ERROR_INVALID, "no call crosses such Wi-Fi; give up to %g%%",
                          MOST_WIFI_SHARE * 100);
    return simulation->cross != CROSS_MARKOV ||
           (markov->count > 0 && markov->count <= MOST_MARKOV_SOURCES &&
            markov->on_s >= LEAST_SPELL_S && markov->off_s >= LEAST_SPELL_S) ||
           error_fail(error, ERROR_INVALID,
                      "give 1 to %d sources that are on and off for %gms or more",
                      MOST_MARKOV_SOURCES, LEAST_SPELL_S * 1e3);
}

bool simulation_check(const struct simulation *simulation, struct error *error) {
    const double longest_s = SIMULATION_MAX_DURATION_S;
    if (!(simulation->duration_s > 0 && simulation->duration_s <= longest_s))
        return error_fail(error, ERROR_INVALID, "give a duration above 0, up to %.0f s", longest_s);
    if ((simulation->hold_s != 0 || simulation->traffic.erlangs > 0) &&
        !(simulation->hold_s >= LEAST_HOLD_S))
        return error_fail(error, ERROR_INVALID,
                          "the calls are too short; let them last %g s or more", LEAST_HOLD_S);
    return check_change(simulation, &simulation->data_step, "load step", INFINITY, error) &&
           check_change(simulation, &simulation->route_change, "route change", longest_s, error) &&
           check_change(simulation, &simulation->clock_step, "clock step", longest_s, error) &&
           check_senders(simulation, error) && check_links(simulation, error) &&
           check_size(simulation, error);
}
