#include "base/time.h"
#include "capture/read_ahead.h"
#include "tests/support/near.h"

#include <stdatomic.h>

enum {
    BATCHES = 300,
    BATCH_BYTES = 1 << 20,
    BACKLOG_BATCHES = 100,
};

static enum capture_status fill(void *context, struct batch_store *store) {
    static const uint8_t payload[BATCH_BYTES];
    atomic_int *filled = context;
    batch_store_copy(store, bytes_of(payload, sizeof payload));
    store->now_ns = ++*filled;
    return *filled < BATCHES ? CAPTURE_MORE : CAPTURE_END;
}

static void pause_ms(long ms) {
    nanosleep(&(struct timespec){0, ms * NS_PER_MS}, NULL);
}

static void test_a_backlog_grows_to_its_limit_and_comes_in_order(void **state) {
    (void)state;
    atomic_int filled = 0;
    struct producer producer = {&filled, fill,
                                .most_backlog_bytes = (size_t)BACKLOG_BATCHES * BATCH_BYTES};
    struct read_ahead *ahead = read_ahead_start(&producer);
    for (int waited_ms = 0; filled < BACKLOG_BATCHES && waited_ms < 60000; waited_ms++)
        pause_ms(1);
    pause_ms(50);
    assert_int_equal(filled, BACKLOG_BATCHES);
    for (int batch = 1; batch <= BATCHES; batch++) {
        const struct batch_store *store = read_ahead_next(ahead);
        assert_int_equal(store->now_ns, batch);
        assert_int_equal(store->status, batch < BATCHES ? CAPTURE_MORE : CAPTURE_END);
    }
    read_ahead_end(ahead);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_backlog_grows_to_its_limit_and_comes_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
