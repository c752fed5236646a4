#include "base/time.h"
#include "tests/support/decoding.h"

#include <netinet/in.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum {
    PART_BYTES = 1000,
    PARTS = 3,
    WHOLE_BYTES = 2999,
    MORE = 0x2000,
};

static struct bytes whole(void) {
    static uint8_t datagram[WHOLE_BYTES];
    for (size_t i = 0; i < sizeof datagram; i++)
        datagram[i] = (uint8_t)(i % 251);
    decoding_put(decoding_put(datagram, 5060U << 16 | 5060, 4), WHOLE_BYTES, 2);
    return bytes_of(datagram, sizeof datagram);
}

static void feed_part(struct decoding *decoding, uint16_t id, size_t part) {
    decoding_feed(decoding, IPPROTO_UDP, id, part * PART_BYTES / 8 | (part + 1 < PARTS ? MORE : 0),
                  bytes_slice(whole(), part * PART_BYTES, PART_BYTES));
}

static void any_order_and_repeats_give_the_datagram_once(void **state) {
    struct decoding *decoding = *state;
    static const char *const orders[] = {"012", "021", "102", "120", "201", "210", "00221"};
    for (size_t i = 0; i < sizeof orders / sizeof orders[0]; i++) {
        for (const char *part = orders[i]; *part; part++) {
            assert_int_equal(decoding->store.count, i);
            feed_part(decoding, 7, *part - '0');
        }
        const struct datagram *datagram = decoding_datagram(decoding, DATAGRAM_UDP, i);
        assert_int_equal(datagram->captured_bytes, WHOLE_BYTES - 8);
        assert_memory_equal(datagram->payload, whole().data + 8, WHOLE_BYTES - 8);
        assert_int_equal(datagram->ip_bytes, WHOLE_BYTES + PARTS * 20);
    }
}

static void a_snap_length_leaves_the_start_of_the_first_part(void **state) {
    struct decoding *decoding = *state;
    decoding->snap_bytes = 20 + 8 + 12;
    for (size_t part = 0; part < PARTS; part++)
        feed_part(decoding, 1, part);
    assert_int_equal(decoding_datagram(decoding, DATAGRAM_UDP, 0)->captured_bytes, 12);
    assert_int_equal(decoding_datagram(decoding, DATAGRAM_UDP, 0)->declared_bytes, WHOLE_BYTES - 8);
}

static void parts_of_other_senders_and_stale_parts_are_not_joined(void **state) {
    struct decoding *decoding = *state;
    feed_part(decoding, 1, 0);
    feed_part(decoding, 1, 1);
    decoding->sender++;
    feed_part(decoding, 1, 2);
    decoding->sender--;
    decoding->time_ns += (FRAGMENTS_EXPIRY_S + 1) * NS_PER_S;
    feed_part(decoding, 1, 2);
    decoder_finish(&decoding->decoder);
    assert_int_equal(decoding->store.count, 0);
    assert_int_equal(decoding->decoder.statistics.skipped[CAPTURE_SKIP_FRAGMENT], 4);
}

static void a_part_beyond_the_largest_datagram_is_malformed(void **state) {
    struct decoding *decoding = *state;
    decoding_feed(decoding, IPPROTO_UDP, 1, 0x1fff, bytes_first(whole(), 16));
    assert_int_equal(decoding->decoder.statistics.skipped[CAPTURE_SKIP_MALFORMED], 1);
}

static void floods_stay_within_both_limits(void **state) {
    struct decoding *decoding = *state;
    for (unsigned id = 0; id < FRAGMENTS_MAX_DATAGRAMS + 10; id++)
        feed_part(decoding, id, 0);
    assert_int_equal(decoding->decoder.statistics.evicted_fragments, 10);
    decoding->sender++;
    for (unsigned id = 0; id < 1000; id++)
        decoding_feed(decoding, IPPROTO_UDP, id, 64000 / 8, bytes_first(whole(), 8));
    assert_in_range(decoding->decoder.fragments.by_age.count, 1, FRAGMENTS_MAX_BYTES / 64000);
    for (size_t part = 0; part < PARTS; part++)
        feed_part(decoding, 9999, part);
    assert_int_equal(decoding->store.count, 1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, decoding_set_up, decoding_tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(any_order_and_repeats_give_the_datagram_once),
        TEST(a_snap_length_leaves_the_start_of_the_first_part),
        TEST(parts_of_other_senders_and_stale_parts_are_not_joined),
        TEST(a_part_beyond_the_largest_datagram_is_malformed),
        TEST(floods_stay_within_both_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
