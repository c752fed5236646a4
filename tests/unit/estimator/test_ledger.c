#include "base/time.h"
#include "estimator/admission/ledger.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

#include <cmocka.h>

// At 45% of 1 Mbit/s with a limit of 80%, three calls of 100 kbit/s fit, or eight of 40 kbit/s.
enum {
    ROOM = 3,
    SMALL_ROOM = 8,
    SMALL_BPS = 40000,
    WINDOW_S = 10,
    HOLD_S = 30,
};

static void note(struct ledger *ledger, int64_t end_s, uint64_t calls_started, uint64_t packets) {
    const struct path_report window = {
        .id = 1,
        .name = "branch",
        .calls_started = calls_started,
        .packets = packets,
        .condition = {.load = {0.44, 0.43, 0.45, LOAD_METHOD_DISTRIBUTION, UNKNOWN_CAUSE_NONE},
                      .link = {1e6},
                      .least_link_bps = 1e6,
                      .safe_link_bps = 1e6,
                      .call_bps = 1e5},
        .admission = {VERDICT_ADMIT, VERDICT_ADMIT, ROOM, LIMIT_NONE, "fits"},
    };
    assert_true(ledger_note_window(ledger, &window, end_s * NS_PER_S));
}

static struct ledger_path peek(struct ledger *ledger, int64_t now_s) {
    struct ledger_path answer;
    ledger_ask(ledger, &(struct ledger_question){"branch", NAN}, now_s * NS_PER_S, &answer);
    return answer;
}

static int rush(struct ledger *ledger, double call_bps, int64_t now_s) {
    int admitted = 0;
    for (int call = 0; call < 100; call++) {
        struct ledger_path answer;
        ledger_ask(ledger, &(struct ledger_question){"branch", call_bps, true}, now_s * NS_PER_S,
                   &answer);
        assert_int_not_equal(answer.window.admission.verdict, VERDICT_UNKNOWN);
        admitted += answer.window.admission.verdict == VERDICT_ADMIT;
    }
    return admitted;
}

static int set_up(void **state) {
    const struct ledger_settings settings = {
        {0.8, 0.01, 0.05, NAN}, WINDOW_S * NS_PER_S, HOLD_S * NS_PER_S};
    *state = ledger_create(&settings);
    note(*state, 100, 5, 500);
    return 0;
}

static int tear_down(void **state) {
    ledger_destroy(*state);
    return 0;
}

static void a_rush_gets_only_the_room_that_there_is(void **state) {
    assert_int_equal(peek(*state, 101).window.admission.calls_available, ROOM);
    assert_int_equal(rush(*state, NAN, 101), ROOM);
    note(*state, 110, 5, 500);
    assert_int_equal(rush(*state, NAN, 111), 0);
}

static void each_call_counts_at_its_own_rate(void **state) {
    assert_int_equal(rush(*state, SMALL_BPS, 101), SMALL_ROOM);
}

static void a_call_stops_counting_once_its_stream_is_measured(void **state) {
    rush(*state, NAN, 101);
    note(*state, 110, 7, 500);
    assert_int_equal(peek(*state, 111).pending_calls, ROOM - 2);
    assert_int_equal(rush(*state, NAN, 111), 2);
    note(*state, 120, 20, 500);
    assert_int_equal(rush(*state, NAN, 121), ROOM);
}

static void a_call_that_never_starts_is_let_go_after_the_hold(void **state) {
    rush(*state, NAN, 101);
    note(*state, 130, 5, 500);
    assert_int_equal(peek(*state, 135).pending_calls, ROOM);
    note(*state, 140, 5, 500);
    assert_int_equal(peek(*state, 141).pending_calls, 0);
}

static void without_a_recent_measurement_the_verdict_is_unknown(void **state) {
    note(*state, 110, 5, 0);
    note(*state, 120, 5, 0);
    assert_int_equal(peek(*state, 120).window.admission.verdict, VERDICT_ADMIT);
    assert_int_equal(peek(*state, 125).window.admission.verdict, VERDICT_UNKNOWN);
    assert_true(isnan(peek(*state, 125).window.load.utilization));
    ledger_forget(*state, "branch");
    assert_int_equal(ledger_count(*state), 0);
    assert_int_equal(peek(*state, 120).window.admission.verdict, VERDICT_UNKNOWN);
}

static enum verdict ask(struct ledger *ledger, const char *key, double call_bps, int64_t now_s) {
    struct ledger_path answer;
    ledger_ask(ledger, &(struct ledger_question){"branch", call_bps, true, key}, now_s * NS_PER_S,
               &answer);
    return answer.window.admission.verdict;
}

static void a_key_is_one_call_for_as_long_as_the_hold(void **state) {
    assert_int_equal(ask(*state, "a", NAN, 101), VERDICT_ADMIT);
    assert_int_equal(ask(*state, "a", NAN, 101), VERDICT_ADMIT);
    assert_int_equal(rush(*state, NAN, 102), ROOM - 1);
    assert_int_equal(ask(*state, "a", NAN, 103), VERDICT_ADMIT);
    assert_int_equal(ask(*state, "b", NAN, 103), VERDICT_REJECT);
    note(*state, 110, 6, 500);
    assert_int_equal(ask(*state, "a", NAN, 111), VERDICT_ADMIT);
    assert_int_equal(peek(*state, 111).pending_calls, ROOM - 1);
    assert_int_equal(ask(*state, "b", NAN, 111), VERDICT_ADMIT);
    note(*state, 150, 6, 500);
    assert_int_equal(rush(*state, NAN, 151), ROOM);
    assert_int_equal(ask(*state, "a", NAN, 151), VERDICT_REJECT);
}

static void beyond_the_limit_of_keys_calls_are_still_held(void **state) {
    char key[16];
    for (int call = 0; call <= LEDGER_MAX_KEYS; call++) {
        snprintf(key, sizeof key, "%d", call);
        assert_int_equal(ask(*state, key, 1, 101), VERDICT_ADMIT);
    }
    ask(*state, "0", 1, 101);
    assert_int_equal(peek(*state, 101).pending_calls, LEDGER_MAX_KEYS + 1);
    ask(*state, key, 1, 101);
    assert_int_equal(peek(*state, 101).pending_calls, LEDGER_MAX_KEYS + 2);
}

static void an_unknown_verdict_is_news_when_its_quality_changes(void **state) {
    struct path_report window = {.name = "branch"};
    assert_true(ledger_note_window(*state, &window, 110 * NS_PER_S));
    assert_false(ledger_verdict_is_new(*state, &window));
    window.admission.quality_verdict = VERDICT_ADMIT;
    assert_true(ledger_verdict_is_new(*state, &window));
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_rush_gets_only_the_room_that_there_is),
        TEST(a_key_is_one_call_for_as_long_as_the_hold),
        TEST(beyond_the_limit_of_keys_calls_are_still_held),
        TEST(each_call_counts_at_its_own_rate),
        TEST(a_call_stops_counting_once_its_stream_is_measured),
        TEST(a_call_that_never_starts_is_let_go_after_the_hold),
        TEST(without_a_recent_measurement_the_verdict_is_unknown),
        TEST(an_unknown_verdict_is_news_when_its_quality_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
