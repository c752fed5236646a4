#include "cli/commands/simulate/options.h"

#include "base/array.h"
#include "base/units.h"
#include "cli/options/traffic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SETTING(member) offsetof(struct settings, member)
#define SIMULATED(member) SETTING(request.simulation.member)

enum {
    CHANGE_BYTES = 64,
    MOST_WINDOWS = 100000,
};

static const double MOST_LOAD = 5;
static const double PER_MILLION = 1e-6;
static const double HOLD_S = 180;
static const double BATCH_PACKETS = 5;

struct settings {
    struct simulation_request request;
    struct traffic_settings shared;
    double load;
    struct simulation_change load_step;
    size_t noisy_calls;
    double skew_ppm;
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

static bool parse_change(const char *text, value_parser *parse_value, const char *example,
                         struct simulation_change *change, struct error *error) {
    char time[CHANGE_BYTES];
    int length = (int)strcspn(text, ":");
    if (!text[length])
        return error_fail(error, ERROR_INPUT, "'%s' needs a time and a value; write it like %s",
                          text, example);
    snprintf(time, sizeof time, "%.*s", length, text);
    return units_parse_seconds(time, &change->at_s, error) &&
           (change->at_s > 0 ||
            error_fail(error, ERROR_INPUT, "'%s' is at the start; give a later time", text)) &&
           parse_value(text + length + 1, &change->value, error);
}

static bool value_load_step(const char *text, void *target, struct error *error) {
    return parse_change(text, value_load, "30s:90%", target, error);
}

static bool value_time_step(const char *text, void *target, struct error *error) {
    return parse_change(text, value_signed_delay, "30s:15ms", target, error);
}

static bool value_cross(const char *text, void *target, struct error *error) {
    static const char *const words[] = {"poisson", "onoff", "voice", "steady-voice", "batch"};
    struct settings *settings = target;
    size_t index = 0;
    if (!value_choose(text, words, COUNT_OF(words), &index, error))
        return false;
    bool batch = index > CROSS_STEADY_VOICE;
    settings->request.simulation.cross = batch ? CROSS_POISSON : (enum cross_kind)index;
    if (batch && settings->shared.traffic.data.mean_batch_packets == 1)
        settings->shared.traffic.data.mean_batch_packets = BATCH_PACKETS;
    return true;
}

static bool value_noise_shape(const char *text, void *target, struct error *error) {
    static const char *const words[] = {"half-normal", "exponential", "uniform",
                                        "lognormal",   "tick",        "stalls"};
    size_t index = 0;
    bool known = value_choose(text, words, COUNT_OF(words), &index, error);
    *(enum noise_shape *)target = (enum noise_shape)index;
    return known;
}

static const struct option_spec run_options[] = {
    {"output", 'o', "FILE", value_text, SETTING(request.capture_path),
     "write the capture here, compressed if the name ends in .gz. With -, it goes to standard "
     "output and the truth to standard error (default: no capture)"},
    {"whole-packets", 0, NULL, value_switch, SETTING(request.whole_packets),
     "write payloads of zeros too, not only the headers"},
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
    {"load", 0, "SHARE", value_load, SETTING(load),
     "add hidden cross traffic up to this load in all, like 0.6 or 60%; instead of --data"},
    {"load-step", 0, "TIME:SHARE", value_load_step, SETTING(load_step),
     "change to another load, like 30s:90%"},
    {"cross", 0, "KIND", value_cross, 0,
     "what the cross traffic is: poisson (the default), batch (as --batch 5), onoff (Pareto), "
     "voice (hidden calls that suppress silence) or steady-voice"},
    {0}};

static const struct option_spec fault_options[] = {
    {"noise", 0, "TIME", value_delay, SIMULATED(noise_s), "how late senders are (default: 20us)"},
    {"noise-shape", 0, "SHAPE", value_noise_shape, SIMULATED(noise_shape),
     "half-normal (the default), exponential, uniform, lognormal, tick or stalls"},
    {"noisy-calls", 0, "COUNT", traffic_value_calls, SETTING(noisy_calls),
     "only so many calls have that noise, and the rest the default (default: all)"},
    {"skew", 0, "PPM", value_number, SETTING(skew_ppm),
     "each sender's clock is off by up to so many millionths (default: 50)"},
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

static int finish(struct settings *settings) {
    struct simulation *simulation = &settings->request.simulation;
    struct traffic *traffic = &simulation->traffic;
    struct error error;
    *traffic = settings->shared.traffic;
    if (!traffic_check(traffic, &error))
        return traffic_report_error(&error);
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
        return traffic_report_error(&error);
    if (settings->request.window_s * MOST_WINDOWS < simulation->duration_s)
        return message_usage("that is over %d windows; give a longer --window", MOST_WINDOWS);
    return STATUS_DONE;
}

bool simulation_options_parse(int argc, char **argv, struct simulation_request *request,
                              struct invocation *invocation) {
    struct settings settings = {.request = {.simulation = {.seed = 1,
                                                           .duration_s = 60,
                                                           .noise_s = SIMULATION_QUIET_NOISE_S,
                                                           .late_s = 0.05},
                                            .window_s = 10},
                                .shared = traffic_settings_default(),
                                .load = NAN,
                                .noisy_calls = TRAFFIC_MAX_CALLS,
                                .skew_ppm = 50};
    settings.shared.traffic.link_bps = 2e6;
    settings.shared.traffic.calls = 1;
    const struct option_group groups[] = {
        {"Run", run_options, &settings},
        {"Calls", traffic_call_options, &settings.shared},
        {"Link", link_options, &settings},
        {"Data and video", traffic_background_options, &settings.shared},
        {"Faults", fault_options, &settings},
        {0}};
    if (!options_parse(&command_simulate, groups, argc, argv, invocation))
        return false;
    invocation->status =
        invocation->argument_count > 0
            ? message_usage("a capture is named with -o; write -o %s", invocation->arguments[0])
            : traffic_settings_finish(&settings.shared);
    if (invocation->status == STATUS_DONE)
        invocation->status = finish(&settings);
    *request = settings.request;
    return invocation->status == STATUS_DONE;
}
