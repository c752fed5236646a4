#include "tests/support/simulated.h"

struct traffic traffic_of(double link_bps, size_t calls, const char *codec,
                          bool suppresses_silence) {
    struct traffic traffic = {.link_bps = link_bps,
                              .buffer = {1e9, BUFFER_BYTES},
                              .mix = {1, {call_type_of(codec_find(codec))}, {1}},
                              .calls = calls};
    traffic.mix.types[0].suppresses_silence = suppresses_silence;
    return traffic;
}

struct data_traffic data_of(double bps, double packet_bytes) {
    return (struct data_traffic){bps, {1, {packet_bytes}, {1}}, 1};
}

struct simulation_result simulated(struct simulation simulation) {
    struct simulation_result result;
    struct error error;
    if (!simulation_run(&simulation, NULL, &result, &error))
        fail_msg("%s", error.message);
    return result;
}

struct simulation probed(double load, double late_s) {
    struct simulation simulation = {
        .duration_s = 1000, .traffic = traffic_of(8e6, 1, "g729", false), .late_s = late_s};
    simulation.traffic.mix.types[0].packet_s = 0.01;
    simulation.traffic.mix.types[0].overhead_bytes = 0;
    simulation.traffic.data = data_of(load * 8e6, 1000);
    return simulation;
}

struct plan most_calls(struct traffic traffic, struct plan_targets targets) {
    struct plan plan;
    struct error error;
    if (!plan_most_calls(&traffic, &targets, &plan, &error))
        fail_msg("%s", error.message);
    return plan;
}
