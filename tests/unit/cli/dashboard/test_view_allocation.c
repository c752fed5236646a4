// From a monitor's news, through the archive and its snapshots, to the view.
#include "cli/dashboard/feed/archive.h"
#include "cli/dashboard/view/view.h"
#include "cli/options/measure.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/written.h"

#include <stdlib.h>

struct rig {
    int64_t now_ns;
    struct measure_options options;
    struct archive archive;
    struct monitor_listener listener;
    struct monitor *monitor;
    struct snapshot *snapshot;
    struct view view;
};

static struct rig rig;

static int set_up(void **state) {
    (void)state;
    struct error error;
    rig = (struct rig){.options = measure_defaults(),
                       .archive = {.is_live = true, .window_ns = 10 * NS_PER_S}};
    rig.listener = archive_listener(&rig.archive);
    rig.monitor = monitor_create(&rig.options.settings, &rig.listener, &error);
    rig.view = view_of("eth0", FEED_INTERFACES, &rig.options.settings.policy);
    return rig.monitor == NULL;
}

static int tear_down(void **state) {
    (void)state;
    view_free(&rig.view);
    snapshot_destroy(rig.snapshot);
    monitor_destroy(rig.monitor);
    archive_free(&rig.archive);
    return 0;
}

static void close_window(uint64_t id, double utilization) {
    struct path_report report = {.id = id, .condition.load = {utilization, 0, 1}};
    rig.listener.window_closed(&rig.archive, &report);
}

static void end_path(uint64_t id) {
    rig.listener.path_ended(&rig.archive, &(struct path_report){.id = id});
}

// Half a second of G.711.
static void send_call(int64_t start_ns) {
    for (int n = 0; n < 25; n++) {
        uint8_t packet[172] = {
            0x80, 0, 0, (uint8_t)n, 0, 0, (uint8_t)(n * 160 >> 8), (uint8_t)(n * 160), 1, 2, 3, 4};
        struct datagram datagram = {.time_ns = start_ns + 20 * NS_PER_MS * n,
                                    .flow = {.src = address_from_ipv4((uint8_t[]){192, 0, 2, 1}),
                                             .dst = address_from_ipv4((uint8_t[]){198, 51, 100, 1}),
                                             .sport = 20000,
                                             .dport = 30000},
                                    .payload = packet,
                                    .captured_bytes = sizeof packet,
                                    .declared_bytes = sizeof packet,
                                    .ip_bytes = 200};
        struct error error;
        assert_true(monitor_feed(rig.monitor,
                                 &(struct capture_batch){&datagram, 1, datagram.time_ns}, &error));
    }
}

static void show(void) {
    struct snapshot *snapshot = archive_snapshot(&rig.archive, rig.monitor, SNAPSHOT_RUNNING);
    view_show(&rig.view, snapshot);
    snapshot_destroy(rig.snapshot);
    rig.snapshot = snapshot;
}

// In steps, as live: one leap would be taken for a fault of the clock.
static void wait_until(int64_t end_s) {
    struct error error;
    while (rig.now_ns < end_s * NS_PER_S) {
        int64_t next_ns = rig.now_ns + rig.archive.window_ns;
        rig.now_ns = next_ns < end_s * NS_PER_S ? next_ns : end_s * NS_PER_S;
        archive_advance(&rig.archive, rig.now_ns);
        assert_true(
            monitor_feed(rig.monitor, &(struct capture_batch){.now_ns = rig.now_ns}, &error));
    }
    show();
}

static uint64_t chosen_path(void) {
    const struct list *paths = &rig.view.lists[ITEM_PATH];
    return list_item(paths, paths->chosen)->id;
}

static void a_snapshot_does_not_change(void **state) {
    (void)state;
    close_window(1, 0.25);
    show();
    close_window(1, 0.5);
    const struct path_item *before = item_path(snapshot_item(rig.snapshot, ITEM_PATH, 0));
    assert_true(before->report.condition.load.utilization == 0.25);
    assert_int_equal(before->history.slots[0].windows, 1);
    show();
    assert_int_equal(rig.snapshot->items[ITEM_PATH].count, 1);
    assert_int_equal(item_path(snapshot_item(rig.snapshot, ITEM_PATH, 0))->history.slots[0].windows,
                     2);
}

static void what_has_ended_leaves_the_screen_and_then_the_memory(void **state) {
    (void)state;
    const struct list *lists = rig.view.lists;
    send_call(NS_PER_S);
    wait_until(140);
    assert_true(list_item(&lists[ITEM_STREAM], 0)->has_ended);
    assert_int_equal(lists[ITEM_PATH].count, 1);
    wait_until(1100);
    assert_int_equal(lists[ITEM_STREAM].count + lists[ITEM_PATH].count, 0);
    assert_int_equal(rig.snapshot->items[ITEM_STREAM].count, 1);
    wait_until(100000);
    assert_int_equal(rig.snapshot->items[ITEM_STREAM].count + rig.snapshot->items[ITEM_PATH].count,
                     0);
    assert_int_equal(rig.snapshot->forgotten, 2);
}

static void the_oldest_make_room(void **state) {
    (void)state;
    for (uint64_t id = 0; id < ARCHIVE_MAX_ENDED_LIVE + 7; id++)
        end_path(id);
    wait_until(1);
    assert_int_equal(rig.snapshot->items[ITEM_PATH].count, ARCHIVE_MAX_ENDED_LIVE);
    assert_int_equal(snapshot_item(rig.snapshot, ITEM_PATH, 0)->id, 7);
}

static void the_choice_follows_its_item_until_that_goes(void **state) {
    (void)state;
    close_window(1, 0.9);
    close_window(2, 0.5);
    show();
    close_window(3, 0.95);
    show();
    assert_int_equal(chosen_path(), 3);
    view_press(&rig.view, PRESS_END);
    view_press(&rig.view, PRESS_ENTER);
    close_window(2, 0.99);
    show();
    assert_int_equal(chosen_path(), 2);
    assert_int_equal(rig.view.page, VIEW_DETAIL);
    end_path(2);
    show();
    assert_int_equal(rig.view.page, VIEW_LIST);
}

// Under the sanitizers this also shows that nothing is drawn outside the canvas.
static void every_page_at_every_size_keeps_its_keys(void **state) {
    (void)state;
    static const uint32_t keys[] = {'1', PRESS_ENTER, PRESS_END, '2',
                                    's', PRESS_ENTER, '?',       PRESS_END};
    send_call(NS_PER_S);
    wait_until(12);
    struct canvas canvas = {0};
    for (size_t key = 0; key < sizeof keys / sizeof keys[0]; key++) {
        view_press(&rig.view, keys[key]);
        for (int width = 0; width < 300; width += 1 + width / 8) {
            for (int height = 0; height < 100; height += 1 + height / 8) {
                assert_true(canvas_reset(&canvas, width, height));
                view_draw(&rig.view, &canvas);
                if (width >= 30 && height >= 6)
                    assert_int_equal(canvas.cells[(height - 1) * width + 1].code_point,
                                     rig.view.page == VIEW_HELP ? 'E' : '?');
            }
        }
    }
    free(canvas.cells);
}

static void a_failed_allocation_is_noticed(void **state) {
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        send_call(NS_PER_S);
        allocation_fail_after(successes);
        close_window(1, 0.5);
        show();
        close_window(1, 0.5);
        end_path(2);
        show();
        failed = allocation_has_failed();
        assert_int_equal(rig.archive.out_of_memory || rig.view.out_of_memory, failed);
        tear_down(state);
        set_up(state);
    }
}

#define RIGGED(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {RIGGED(a_snapshot_does_not_change),
                                       RIGGED(what_has_ended_leaves_the_screen_and_then_the_memory),
                                       RIGGED(the_oldest_make_room),
                                       RIGGED(the_choice_follows_its_item_until_that_goes),
                                       RIGGED(every_page_at_every_size_keeps_its_keys),
                                       RIGGED(a_failed_allocation_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
