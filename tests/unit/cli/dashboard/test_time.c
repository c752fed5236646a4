// A path's history, and the pace of a replay.
#include "base/time.h"
#include "cli/dashboard/feed/history.h"
#include "cli/dashboard/feed/replay.h"
#include "tests/support/written.h"

static void add(struct history *history, int64_t window, double utilization, enum verdict verdict,
                bool may_forget) {
    struct path_report report = {
        .load = {utilization, fmax(utilization - 0.1, 0), fmin(utilization + 0.1, 1)},
        .admission.verdict = verdict};
    history_add(history, window, &report, may_forget);
}

static void a_span_has_the_mean_the_widest_interval_and_the_worst_verdict(void **state) {
    (void)state;
    struct history history = {0};
    add(&history, 5, 0.2, VERDICT_ADMIT, true);
    add(&history, 6, 0.6, VERDICT_REJECT, true);
    add(&history, 8, NAN, VERDICT_UNKNOWN, true);
    struct history_span span = history_between(&history, 0, 8);
    assert_float_equal(span.low, 0.1, 1e-6);
    assert_float_equal(span.high, 0.7, 1e-6);
    span = history_between(&history, 0, 100000);
    assert_true(fabs(history_load(&span).utilization - 0.4) < 1e-6);
    assert_int_equal(span.verdict, VERDICT_REJECT);
    span = history_between(&history, 8, 9);
    assert_true(span.windows == 1 && isnan(history_load(&span).utilization));
    assert_int_equal(history_between(&history, 7, 8).windows, 0);
    assert_int_equal(history_between(&history, 0, 5).windows, 0);
}

static void a_live_history_keeps_the_latest_and_a_recorded_one_all(void **state) {
    (void)state;
    const int windows = 10 * HISTORY_SLOTS;
    struct history live = {0};
    struct history recorded = {0};
    for (int window = 0; window < windows; window++) {
        add(&live, window, (double)window / windows, VERDICT_ADMIT, true);
        add(&recorded, window, (double)window / windows, VERDICT_ADMIT, false);
    }
    assert_int_equal(history_between(&live, 0, windows).windows, HISTORY_SLOTS);
    assert_int_equal(history_between(&live, windows - HISTORY_SLOTS, windows).windows,
                     HISTORY_SLOTS);
    struct history_span first_half = history_between(&recorded, 0, windows / 2);
    assert_true(fabs(history_load(&first_half).utilization - 0.25) < 0.01);
    assert_int_equal(history_between(&recorded, 0, windows).windows, windows);
}

static void a_history_survives_leaps_of_the_clock(void **state) {
    (void)state;
    const int64_t far = INT64_C(1) << 40;
    for (int may_forget = 0; may_forget < 2; may_forget++) {
        struct history history = {0};
        add(&history, 0, 0.5, VERDICT_ADMIT, may_forget);
        add(&history, far, 0.5, VERDICT_ADMIT, may_forget);
        assert_int_equal(history_between(&history, 0, far + 1).windows, may_forget ? 1 : 2);
        add(&history, -far, 0.5, VERDICT_ADMIT, may_forget);
        assert_int_equal(history_between(&history, -far, -far + 1).windows, 1);
    }
}

static struct capture_batch batch_at(struct datagram *datagrams, const int *times_s, size_t count) {
    for (size_t i = 0; i < count; i++)
        datagrams[i] = (struct datagram){.time_ns = times_s[i] * NS_PER_S};
    return (struct capture_batch){.datagrams = datagrams, .count = count};
}

static void packets_come_when_their_time_does(void **state) {
    (void)state;
    struct datagram datagrams[5];
    struct capture_batch rest = batch_at(datagrams, (int[]){100, 101, 102, 110, 120}, 5);
    struct replay replay = {0};
    assert_int_equal(replay_take_due(&replay, &rest, 0, 1).count, 1);
    struct capture_batch due = replay_take_due(&replay, &rest, 1.25, 2);
    assert_ptr_equal(due.datagrams, &datagrams[1]);
    assert_int_equal(due.count, 2);
    assert_int_equal(due.now_ns, 102500 * NS_PER_MS);
    assert_int_equal(replay_take_due(&replay, &rest, 1000, 0).now_ns, due.now_ns);
    assert_int_equal(replay_take_due(&replay, &rest, 0, INFINITY).count, 2);
    assert_int_equal(rest.count, 0);
}

static void time_left_at_the_end_of_a_batch_goes_to_the_next(void **state) {
    (void)state;
    struct datagram datagrams[2];
    struct replay replay = {0};
    struct capture_batch rest = batch_at(datagrams, (int[]){0, 1}, 2);
    assert_int_equal(replay_take_due(&replay, &rest, 1, 4).count, 2);
    rest = batch_at(datagrams, (int[]){3, 5}, 2);
    assert_int_equal(replay_take_due(&replay, &rest, 0, 4).now_ns, 4 * NS_PER_S);
}

static void a_long_silence_is_skipped_and_a_step_back_keeps_the_pace(void **state) {
    (void)state;
    struct datagram datagrams[5];
    struct capture_batch rest = batch_at(datagrams, (int[]){100, 9000, 50, 51, 52}, 5);
    struct replay replay = {0};
    assert_int_equal(replay_take_due(&replay, &rest, 0, 1).count, 1);
    assert_int_equal(replay_take_due(&replay, &rest, 0, 1).count, 2);
    assert_int_equal(replay_take_due(&replay, &rest, 1.5, 1).count, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_span_has_the_mean_the_widest_interval_and_the_worst_verdict),
        cmocka_unit_test(a_live_history_keeps_the_latest_and_a_recorded_one_all),
        cmocka_unit_test(a_history_survives_leaps_of_the_clock),
        cmocka_unit_test(packets_come_when_their_time_does),
        cmocka_unit_test(time_left_at_the_end_of_a_batch_goes_to_the_next),
        cmocka_unit_test(a_long_silence_is_skipped_and_a_step_back_keeps_the_pace)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
