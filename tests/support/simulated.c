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
