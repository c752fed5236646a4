#include "models/traffic.h"

#include "tests/support/near.h"

static struct call_type call_of(const char *name, double packet_s) {
    assert_non_null(codec_find(name));
    struct call_type call = call_type_of(codec_find(name));
    call.packet_s = packet_s;
    return call;
}

static void test_usual_spellings_are_found(void **state) {
    (void)state;
    static const char *const names[][2] = {
        {"PCMU", "G.711"},    {"pcma", "G.711"},     {"G.711 a-law", "G.711"}, {"g729a", "G.729"},
        {"G723", "G.723.1"},  {"ILBC", "iLBC"},      {"opus/48000/2", "Opus"}, {"AMR", "AMR"},
        {"amr_wb", "AMR-WB"}, {"G.722.2", "AMR-WB"}, {"G722", "G.722"}};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(call_of(names[i][0], 0).codec->name, names[i][1]);
    assert_int_equal(codec_find("PCMA")->payload_type, 8);
    static const char *const strangers[] = {"", "g7", "g7221", "amrw", "g711g711g711g711g711"};
    for (size_t i = 0; i < COUNT_OF(strangers); i++)
        assert_null(codec_find(strangers[i]));
}

// RFC 3551, 3952 and 4867.
static void test_payloads_have_their_specified_sizes(void **state) {
    (void)state;
    static const struct {
        const char *name;
        double packet_s;
        unsigned bytes;
    } payloads[] = {{"g711", 0.02, 160}, {"g722", 0.03, 240},  {"g729", 0.02, 20},
                    {"g723", 0.06, 48},  {"ilbc", 0.03, 50},   {"ilbc", 0.02, 38},
                    {"ilbc", 0.04, 76},  {"amr", 0.02, 33},    {"amr", 0.04, 65},
                    {"amrwb", 0.02, 62}, {"opus", 0.02, 80},   {"gsm", 0.04, 66},
                    {"G726", 0.02, 80},  {"G726-24", 0.03, 90}};
    struct error error;
    for (size_t i = 0; i < COUNT_OF(payloads); i++) {
        struct call_type call = call_of(payloads[i].name, payloads[i].packet_s);
        assert_true(call_type_check(&call, &error));
        assert_int_equal(call_payload_bytes(&call), payloads[i].bytes);
    }
}

static void test_rates_include_headers_and_descriptors(void **state) {
    (void)state;
    struct call_type call = call_of("g711", 0.02);
    assert_near(call_mean_bps(&call), 87200, 1e-12);
    call = call_of("amr", 0.02);
    call.suppresses_silence = true;
    call.talk_s = call.silence_s = 1;
    assert_near(call_mean_bps(&call), ((33 + 58) * 8 / 0.02 + (7 + 58) * 8 / 0.16) / 2, 1e-12);
}

static void test_impossible_calls_are_refused(void **state) {
    (void)state;
    struct call_type calls[] = {call_of("g729", 0.025), call_of("g711", 0), call_of("g711", 1),
                                call_of("g723", 0.02), call_of("amr", 0.02)};
    calls[4].codec_bps = 64000;
    struct error error;
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        assert_false(call_type_check(&calls[i], &error));
}

static void test_one_call_more_joins_exactly_one_type(void **state) {
    (void)state;
    const struct call_mix mix = {.count = 3, .weights = {5, 3, 2}};
    for (size_t calls = 1; calls <= 100; calls++) {
        size_t sum = 0;
        for (size_t type = 0; type < mix.count; type++) {
            size_t share = call_mix_apportion(&mix, calls, type);
            assert_true(share >= call_mix_apportion(&mix, calls - 1, type));
            assert_within((double)share, (double)calls * mix.weights[type] / 10, 1);
            sum += share;
        }
        assert_int_equal(sum, calls);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_usual_spellings_are_found),
        cmocka_unit_test(test_payloads_have_their_specified_sizes),
        cmocka_unit_test(test_rates_include_headers_and_descriptors),
        cmocka_unit_test(test_impossible_calls_are_refused),
        cmocka_unit_test(test_one_call_more_joins_exactly_one_type),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
