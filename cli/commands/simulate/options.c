#include "cli/commands/simulate/options.h"

#include "cli/options/traffic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SETTING(member) offsetof(struct settings, member)
#define SIMULATED(member) SETTING(request.simulation.member)

enum {
    MOST_WINDOWS = 100000,
};

static const double MOST_LOAD = 5;
static const double PER_MILLION = 1e-6;
static const double HOLD_S = 180;
static const struct markov_sources MARKOV = {4, 0.1, 0.4};
static const double BATCH_PACKETS = 5;
static const double MOST_UPSTREAM_SKEW_PPM = 10000;

struct settings {
    struct simulation_request request;
    struct traffic_settings shared;
    double load;
    struct simulation_change load_step;
    size_t noisy_calls;
    double skew_ppm, upstream_skew_ppm;
};

// Like a share, but it may be an overload.
static bool value_load(const char *text, void *target, struct error *error) {
    char *unit = NULL;
    double load = strtod(text, &unit);
    bool is_percent = strcmp(unit, "%") == 0;
    *(double *)target = load = is_percent ? load / 100 : load;
    return (unit != text && (is_percent || !*unit) && load >= 0 && load <= MOST_LOAD) ||
           error_fail(error, ERROR_INPUT,
                      "'%s' is not a load from 0 to %g; write it like 0.6 or 60%%", text,
                      MOST_LOAD);
}

static bool value_signed_delay(const char *text, void *target, struct error *error) {
    if (!value_delay(text + (*text == '-'), target, error))
        return false;
    *(double *)target *= *text == '-' ? -1 : 1;
    return true;
}

static bool value_mishap(const char *text, void *target, struct error *error) {
    struct simulation_mishap *mishap = target;
    return traffic_parse_pair(text, value_seconds, &mishap->every_s, value_delay, &mishap->length_s,
                              "5s:40ms", error);
}

static bool value_hop(const char *text, void *target, struct error *error) {
    struct simulation_hop *hop = target;
    return traffic_parse_pair(text, value_link_rate, &hop->bps, value_share, &hop->load, "20M:30%",
                              error);
}

static bool value_wifi(const char *text, void *target, struct error *error) {
    struct simulation_wifi *wifi = target;
    wifi->present = true;
    return value_share(text, &wifi->others_share, error);
}

static bool value_load_step(const char *text, void *target, struct error *error) {
    struct simulation_change *step = target;
    return traffic_parse_pair(text, value_seconds, &step->at_s, value_load, &step->value, "30s:90%",
                              error);
}

static bool value_time_step(const char *text, void *target, struct error *error) {
    struct simulation_change *step = target;
    return traffic_parse_pair(text, value_seconds, &step->at_s, value_signed_delay, &step->value,
                              "30s:15ms", error);
}

static bool value_cross(const char *text, void *target, struct error *error) {
    static const char *const words[] = {"poisson", "onoff", "voice", "steady-voice",
                                        "markov",  "batch", NULL};
    struct settings *settings = target;
    int index = value_choose(text, words, error);
    if (index < 0)
        return false;
    bool batch = index > CROSS_MARKOV;
    settings->request.simulation.cross = batch ? CROSS_POISSON : (enum cross_kind)index;
    if (batch && settings->shared.traffic.data.mean_batch_packets == 1)
        settings->shared.traffic.data.mean_batch_packets = BATCH_PACKETS;
    return true;
}

static bool value_noise_shape(const char *text, void *target, struct error *error) {
    static const char *const words[] = {"half-normal", "exponential", "uniform", "lognormal",
                                        "tick",        "stalls",      "sleep",   NULL};
    int index = value_choose(text, words, error);
    *(enum noise_shape *)target = (enum noise_shape)index;
    return index >= 0;
}

static const struct option_spec capture_options[] = {
    {"output", 'o', "FILE", value_text, SETTING(request.behind.path),
     "write the capture here, compressed if the name ends in .gz. With -, it goes to standard "
     "output and the truth to standard error (default: no capture)"},
    {"whole-packets", 0, NULL, value_switch, SETTING(request.behind.whole_packets),
     "write payloads of zeros too, not only the headers"},
    {"whole-traffic", 0, NULL, value_switch, SETTING(request.whole_traffic),
     "write the link's other traffic too; the sizes of --mix are then those of IP packets"},
    {"abs-send-time", 0, NULL, value_switch, SETTING(request.behind.abs_send_time),
     "the calls' packets carry their send time in a header extension"},
    {"upstream", 0, "FILE", value_text, SETTING(request.upstream.path),
     "write a second capture of the calls, from just before the link (default: none)"},
    {"upstream-offset", 0, "TIME", value_signed_delay, SETTING(request.upstream.clock_offset_s),
     "its clock is ahead by this, like 2h or -3s (default: 0)"},
    {"upstream-skew", 0, "PPM", value_signed_number, SETTING(upstream_skew_ppm),
     "and gains so many millionths, or loses them if negative (default: 0)"},
    {"upstream-nat", 0, NULL, value_switch, SETTING(request.upstream.inside_nat),
     "it sees the phones' private addresses and ports"},
    {0}};

static const struct option_spec run_options[] = {
    {"seed", 0, "NUMBER", value_count, SIMULATED(seed), "the same gives the same run (default: 1)"},
    {"duration", 0, "SECONDS", value_seconds, SIMULATED(duration_s),
     "time to simulate (default: 60)"},
    {"window", 0, "SECONDS", value_seconds, SETTING(request.window_s),
     "give the true utilization for each such span (default: 10)"},
    {"max-delay", 0, "TIME", value_delay, SIMULATED(late_s),
     "count the packets that queue longer than this (default: 50ms)"},
    {"calls", 0, "COUNT", traffic_value_calls, SETTING(shared.traffic.calls),
     "calls in the capture, one direction each (default: 1)"},
    {"hold", 0, "SECONDS", value_seconds, SIMULATED(hold_s),
     "mean length of a call; without --erlangs the next starts at once (default: for ever, or 180 "
     "with --erlangs)"},
    {0}};

static const struct option_spec link_options[] = {
    {"link-rate", 0, "RATE", value_link_rate, SETTING(shared.traffic.link_bps),
     "the link's rate (default: 2M)"},
    {"buffer", 0, "SIZE", traffic_value_buffer, SETTING(shared.traffic.buffer),
     TRAFFIC_BUFFER_HELP},
    {"burst", 0, "BYTES", value_bytes, SIMULATED(burst_bytes),
     "make the link a token bucket with this burst (default: FIFO)"},
    {"priority-rate", 0, "RATE", value_link_rate, SETTING(shared.traffic.priority_bps),
     "serve the calls first, mark them EF, and police them to this rate (default: one queue)"},
    {"second-hop", 0, "RATE:SHARE", value_hop, SIMULATED(second_hop),
     "a faster link follows, with a load of its own, like 20M:30%"},
    {"wifi", 0, "SHARE", value_wifi, SIMULATED(wifi),
     "the senders reach the link over Wi-Fi, where others take this share of the air time"},
    {"load", 0, "SHARE", value_load, SETTING(load),
     "add hidden cross traffic up to this load in all, like 0.6 or 60%; instead of --data"},
    {"load-step", 0, "TIME:SHARE", value_load_step, SETTING(load_step),
     "change to another load, like 30s:90%"},
    {"cross", 0, "KIND", value_cross, 0,
     "what the cross traffic is: poisson (the default), batch (as --batch 5), onoff (Pareto), "
     "markov (on and off for exponential times), voice (hidden calls that suppress silence) or "
     "steady-voice"},
    {"markov-sources", 0, "COUNT", traffic_value_sources, SIMULATED(markov.count),
     "the sources of --cross markov (default: 4)"},
    {"markov-times", 0, "ON:OFF", traffic_value_on_off, SIMULATED(markov),
     "their mean times on and off (default: 100ms:400ms)"},
    {0}};

static const struct option_spec sender_options[] = {
    {"noise", 0, "TIME", value_delay, SIMULATED(noise_s), "how late senders are (default: 20us)"},
    {"noise-shape", 0, "SHAPE", value_noise_shape, SIMULATED(noise_shape),
     "half-normal (the default), exponential, uniform, lognormal, stalls, tick (a timer of that "
     "period) or sleep (a loop that sleeps so long)"},
    {"blur", 0, "TIME", value_delay, SIMULATED(blur_s),
     "how unevenly the sender wakes, with stalls, tick or sleep (default: 20us)"},
    {"stalls", 0, "EVERY:TIME", value_mishap, SIMULATED(stalls),
     "a sender stops and then catches up, like 5s:40ms; both are means"},
    {"slips", 0, "EVERY:TIME", value_mishap, SIMULATED(clock_faults.slips),
     "a sender's timestamps miss so much time and never catch up, like 5s:40ms"},
    {"frozen-timestamps", 0, NULL, value_switch, SIMULATED(clock_faults.frozen_in_silence),
     "with --silence, senders stop and their timestamps stand still"},
    {"slow-clock", 0, "SHARE", value_loss, SIMULATED(clock_faults.slow_share),
     "timestamps count this much less than real time, like 2%"},
    {"timestamp-step", 0, "TIME:DELAY", value_time_step, SIMULATED(clock_faults.step),
     "the timestamps jump, like 30s:-40ms"},
    {"noisy-calls", 0, "COUNT", traffic_value_calls, SETTING(noisy_calls),
     "only so many calls have the above and cross --wifi; the rest are quiet (default: all)"},
    {"skew", 0, "PPM", value_number, SETTING(skew_ppm),
     "each sender's clock is off by up to so many millionths (default: 50)"},
    {0}};

static const struct option_spec fault_options[] = {
    {"loss", 0, "SHARE", value_loss, SIMULATED(random_loss),
     "lose packets at random after the link, like 1% (default: 0)"},
    {"route-change", 0, "TIME:DELAY", value_time_step, SIMULATED(route_change),
     "the path gets longer or shorter, like 30s:15ms or 30s:-15ms"},
    {"clock-step", 0, "TIME:DELAY", value_time_step, SIMULATED(clock_step),
     "the capture's clock jumps, like 30s:-2s"},
    {0}};

static double data_bps_for(const struct traffic *traffic, double load) {
    double others_bps =
        traffic_call_bps(traffic) + traffic_background_bps(traffic) - traffic->data.bps;
    if (others_bps > load * traffic->link_bps && load > 0)
        message_warning("the load is %.3g with no cross traffic, above the %.3g asked for; use "
                        "fewer calls or a faster link",
                        others_bps / traffic->link_bps, load);
    return fmax(0, load * traffic->link_bps - others_bps);
}

// On the link, a packet of the mix gains what a call's packet has beyond IP.
static int make_room_for_headers(struct settings *settings) {
    struct packet_mix *mix = &settings->shared.traffic.data.mix;
    double overhead_bytes = settings->shared.call.overhead_bytes - CALL_IP_HEADER_BYTES;
    if (overhead_bytes < 0)
        return message_usage(
            "--whole-traffic needs whole headers; give an --overhead of %d or more",
            CALL_IP_HEADER_BYTES);
    settings->request.behind.link_overhead_bytes = overhead_bytes;
    for (size_t size = 0; size < mix->count; size++)
        mix->bytes[size] = fmax(mix->bytes[size], RECORDING_LEAST_IP_BYTES) + overhead_bytes;
    return STATUS_DONE;
}

static int finish_captures(struct settings *settings) {
    struct recording *behind = &settings->request.behind, *upstream = &settings->request.upstream;
    struct call_mix *calls = &settings->shared.traffic.mix;
    if (behind->path && upstream->path && strcmp(behind->path, upstream->path) == 0)
        return message_usage("-o and --upstream name one file; give each its own");
    if (!upstream->path &&
        (upstream->clock_offset_s != 0 || settings->upstream_skew_ppm != 0 || upstream->inside_nat))
        return message_usage("those options are for a second capture; add --upstream FILE");
    if (fabs(upstream->clock_offset_s) > SIMULATION_MAX_DURATION_S ||
        fabs(settings->upstream_skew_ppm) > MOST_UPSTREAM_SKEW_PPM)
        return message_usage("the upstream clock is too far off; give up to %.0f s and %.0f ppm",
                             SIMULATION_MAX_DURATION_S, MOST_UPSTREAM_SKEW_PPM);
    upstream->clock_skew = settings->upstream_skew_ppm * PER_MILLION;
    upstream->whole_packets = behind->whole_packets;
    upstream->abs_send_time = behind->abs_send_time;
    for (size_t type = 0; behind->abs_send_time && type < calls->count; type++)
        calls->types[type].overhead_bytes += RECORDING_EXTENSION_BYTES;
    return settings->request.whole_traffic ? make_room_for_headers(settings) : STATUS_DONE;
}

static bool has_silence(const struct call_mix *mix) {
    for (size_t type = 0; type < mix->count; type++)
        if (mix->types[type].suppresses_silence)
            return true;
    return false;
}

static int finish(struct settings *settings) {
    struct simulation *simulation = &settings->request.simulation;
    struct traffic *traffic = &simulation->traffic;
    struct error error;
    *traffic = settings->shared.traffic;
    if (!traffic_check(traffic, &error))
        return message_error(&error);
    if (simulation->clock_faults.frozen_in_silence && !has_silence(&traffic->mix))
        return message_usage(
            "timestamps freeze in silence, and these calls have none; add --silence");
    const struct markov_sources *markov = &simulation->markov;
    if (simulation->cross != CROSS_MARKOV &&
        (markov->count != MARKOV.count || markov->on_s != MARKOV.on_s ||
         markov->off_s != MARKOV.off_s))
        return message_usage("those options are for on/off sources; add --cross markov");
    if (!isnan(settings->load) && traffic->data.bps > 0)
        return message_usage("--load and --data both set the cross traffic; give one of them");
    if (!isnan(settings->load))
        traffic->data.bps = data_bps_for(traffic, settings->load);
    simulation->data_step = (struct simulation_change){
        settings->load_step.at_s, data_bps_for(traffic, settings->load_step.value)};
    simulation->skew = settings->skew_ppm * PER_MILLION;
    if (settings->noisy_calls < traffic->calls)
        simulation->quiet_calls = traffic->calls - settings->noisy_calls;
    if (traffic->erlangs > 0 && simulation->hold_s == 0)
        simulation->hold_s = HOLD_S;
    if (!simulation_check(simulation, &error))
        return message_error(&error);
    if (settings->request.window_s * MOST_WINDOWS < simulation->duration_s)
        return message_usage("that is over %d windows; give a longer --window", MOST_WINDOWS);
    return STATUS_DONE;
}

bool simulation_options_parse(int argc, char **argv, struct simulation_request *request,
                              struct invocation *invocation) {
    struct settings settings = {.request = {.simulation = {.seed = 1,
                                                           .duration_s = 60,
                                                           .noise_s = SIMULATION_QUIET_NOISE_S,
                                                           .blur_s = SIMULATION_QUIET_NOISE_S,
                                                           .markov = MARKOV,
                                                           .late_s = 0.05},
                                            .window_s = 10},
                                .shared = traffic_settings_default(),
                                .load = NAN,
                                .noisy_calls = TRAFFIC_MAX_CALLS,
                                .skew_ppm = 50};
    settings.shared.traffic.link_bps = 2e6;
    settings.shared.traffic.calls = 1;
    const struct option_group groups[] = {
        {"Captures", capture_options, &settings},
        {"Run", run_options, &settings},
        {"Calls", traffic_call_options, &settings.shared},
        {"Link", link_options, &settings},
        {"Data and video", traffic_background_options, &settings.shared},
        {"Senders", sender_options, &settings},
        {"Faults", fault_options, &settings},
        {0}};
    if (!options_parse(&command_simulate, groups, argc, argv, invocation))
        return false;
    invocation->status =
        invocation->argument_count > 0
            ? message_usage("a capture is named with -o; write -o %s", invocation->arguments[0])
            : traffic_settings_finish(&settings.shared);
    if (invocation->status == STATUS_DONE)
        invocation->status = finish_captures(&settings);
    if (invocation->status == STATUS_DONE)
        invocation->status = finish(&settings);
    *request = settings.request;
    return invocation->status == STATUS_DONE;
}
