#include "base/hash_index.h"
#include "capture/flow_hash.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

static bool is_same(const void *entry, const void *wanted) {
    return entry == wanted;
}

// Few distinct hashes, near the end of the slots, make long runs that wrap around.
static void the_index_agrees_with_a_plain_array(void **state) {
    (void)state;
    enum {
        ENTRIES = 300
    };
    bool present[ENTRIES] = {false};
    unsigned short seed[3] = {4, 5, 6};
    struct hash_index index = {0};
    for (int step = 0; step < 3000; step++) {
        uint32_t chosen = (uint32_t)nrand48(seed) % ENTRIES;
        if (present[chosen])
            hash_index_remove(&index, chosen % 37 - 20, &present[chosen]);
        else
            assert_true(hash_index_insert(&index, chosen % 37 - 20, &present[chosen]));
        present[chosen] = !present[chosen];
        for (uint32_t i = 0; i < ENTRIES; i++)
            assert_int_equal(hash_index_find(&index, i % 37 - 20, is_same, &present[i]) != NULL,
                             present[i]);
    }
    hash_index_free(&index);
}

// n keys thrown at random into n buckets fill a share of 1 - 1/e = 63% of them.
static void neighbouring_flows_and_texts_spread_as_if_random(void **state) {
    (void)state;
    enum {
        KEYS = 1 << 14
    };
    static bool by_flow[KEYS];
    static bool by_text[KEYS];
    const struct hash_key key = {{{0x243f6a88, 0x85a308d3},
                                  {0x13198a2e, 0x03707344},
                                  {0xa4093822, 0x299f31d0},
                                  {0x082efa98, 0xec4e6c89},
                                  {0x452821e6, 0x38d01377}},
                                 0xbe5466cf34e90c6d};
    size_t flow_buckets = 0;
    size_t text_buckets = 0;
    for (unsigned n = 0; n < KEYS; n++) {
        struct flow flow = {.src = address_from_ipv4((const uint8_t[]){10, 0, n >> 8, n & 255})};
        bool *flow_bucket = &by_flow[hash_flow(&key, &flow, 0) % KEYS];
        bool *text_bucket = &by_text[hash_bytes(&key, &flow, sizeof flow - 1) % KEYS];
        flow_buckets += !*flow_bucket;
        text_buckets += !*text_bucket;
        *flow_bucket = *text_bucket = true;
    }
    assert_in_range(flow_buckets * 100 / KEYS, 60, 66);
    assert_in_range(text_buckets * 100 / KEYS, 60, 66);
}

static void each_key_is_new(void **state) {
    (void)state;
    struct hash_key first = hash_key_random();
    struct hash_key second = hash_key_random();
    assert_memory_not_equal(&first, &second, sizeof first);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_index_agrees_with_a_plain_array),
        cmocka_unit_test(neighbouring_flows_and_texts_spread_as_if_random),
        cmocka_unit_test(each_key_is_new),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
