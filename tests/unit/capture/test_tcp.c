#include "base/time.h"
#include "tests/support/decoding.h"

#include <netinet/in.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    MESSAGES = 200,
    RTP_BYTES = 171, // needs padding in a TURN channel
    SYN = 0x02,
    ACK = 0x10,
};

enum style {
    RFC_4571,
    INTERLEAVED,
    TURN,
    SIP,
    STYLES
};

// Close to where sequence numbers wrap.
static const uint32_t first_sequence = 0xfffff000;

static struct {
    uint8_t bytes[MESSAGES * 256];
    size_t size;
    size_t ends[MESSAGES];
    struct bytes contents[MESSAGES];
} sent;

static unsigned short seed[3] = {1, 2, 3};

static uint8_t *put_noise(uint8_t *at, size_t size) {
    while (size-- > 0)
        *at++ = (uint8_t)nrand48(seed);
    return at;
}

static uint8_t *put_content(uint8_t *at, enum style style, unsigned n) {
    static const char *const texts[] = {
        "INVITE sip:b@example.org SIP/2.0\r\nCSeq: %u INVITE\r\nContent-Length: 5\r\n\r\nv=0\r\n",
        "SIP/2.0 200 OK\r\nCSeq: %u INVITE\r\nL :\r\n 7\r\n\r\n\r\n\r\nv\r\n",
        "BYE sip:b@example.org SIP/2.0\nCSeq: %u BYE\n\n",
    };
    if (style == SIP)
        return at + sprintf((char *)at, texts[n % 3], n);
    if (style == INTERLEAVED && n % 50 == 0)
        return at + sprintf((char *)at, "RTSP/1.0 200 OK\r\nCSeq: %u\r\n\r\n", n);
    if (style == TURN && n % 50 == 0)
        return put_noise(decoding_put(decoding_put(at, 0x00170010, 4), 0x2112a442, 4), 12 + 16);
    at = decoding_put(decoding_put(at, 0x80000000 | n, 4), 160 * n, 4);
    return put_noise(decoding_put(at, 0x11223344, 4), RTP_BYTES - 12);
}

static void compose(enum style style) {
    uint8_t *at = sent.bytes;
    for (unsigned n = 0; n < MESSAGES; n++) {
        bool is_framed = style == RFC_4571 || (style != SIP && n % 50 != 0);
        if (style == SIP && n % 7 == 0)
            at = decoding_put(at, 0x0d0a0d0a, 4);
        if (is_framed && style != RFC_4571)
            at = decoding_put(at, style == TURN ? 0x4001 : '$' << 8, 2);
        if (is_framed)
            at = decoding_put(at, RTP_BYTES, 2);
        uint8_t *end = put_content(at, style, n);
        sent.contents[n] = bytes_of(at, end - at);
        at = decoding_put(end, 0, is_framed && style == TURN);
        sent.size = sent.ends[n] = at - sent.bytes;
    }
}

static void feed(struct decoding *decoding, uint32_t sequence, uint8_t flags, struct bytes data) {
    uint8_t segment[2000] = {0};
    decoding_put(decoding_put(segment, 554U << 16 | 40000, 4), sequence, 4);
    segment[12] = 5 << 4;
    segment[13] = flags;
    bytes_copy(data, 0, segment + 20, data.size);
    decoding_feed(decoding, IPPROTO_TCP, 0, 0, bytes_of(segment, 20 + data.size));
}

static void feed_range(struct decoding *decoding, size_t start, size_t size) {
    feed(decoding, first_sequence + start, ACK,
         bytes_slice(bytes_of(sent.bytes, sent.size), start, size));
}

static void feed_message(struct decoding *decoding, size_t n) {
    size_t start = n ? sent.ends[n - 1] : 0;
    feed_range(decoding, start, sent.ends[n] - start);
}

static void begin(struct decoding *decoding, enum style style) {
    compose(style);
    batch_store_clear(&decoding->store);
    decoding->sender++;
    decoding->fed_ip_bytes = 0;
}

static size_t received(const struct decoding *decoding) {
    return decoding_count(decoding, DATAGRAM_TCP_MESSAGE);
}

static void assert_received_last(const struct decoding *decoding, size_t count) {
    assert_true(received(decoding) >= count);
    for (size_t i = 1; i <= count; i++) {
        const struct datagram *message =
            decoding_datagram(decoding, DATAGRAM_TCP_MESSAGE, received(decoding) - i);
        assert_int_equal(message->declared_bytes, sent.contents[MESSAGES - i].size);
        assert_true(message->captured_bytes >= 12);
        assert_memory_equal(message->payload, sent.contents[MESSAGES - i].data,
                            message->captured_bytes);
    }
}

static void assert_received_all(const struct decoding *decoding) {
    assert_int_equal(received(decoding), MESSAGES);
    assert_received_last(decoding, MESSAGES);
    uint64_t ip_bytes = 0;
    for (size_t i = 0; i < decoding->store.count; i++)
        ip_bytes += decoding->store.datagrams[i].ip_bytes;
    assert_int_equal(ip_bytes, decoding->fed_ip_bytes);
}

static void segments_of_any_size_give_the_same_messages(void **state) {
    static const size_t sizes[] = {1, 2, 7, 100, 536, 1460};
    for (enum style style = 0; style < STYLES; style++) {
        for (size_t i = 0; i < sizeof sizes / sizeof sizes[0]; i++) {
            begin(*state, style);
            for (size_t at = 0; at < sent.size; at += sizes[i])
                feed_range(*state, at, sizes[i]);
            assert_received_all(*state);
        }
    }
}

static void reordered_repeated_and_overlapping_segments_count_once(void **state) {
    for (enum style style = 0; style < STYLES; style++) {
        begin(*state, style);
        feed(*state, first_sequence - 1, SYN, bytes_of(NULL, 0));
        for (size_t at = 0; at < sent.size; at += 300) {
            feed_range(*state, at + 200, 100);
            feed_range(*state, at + 90, 120);
            feed_range(*state, at + 90, 120);
            feed_range(*state, at, 100);
            feed_range(*state, at, 300);
            feed(*state, first_sequence - 1, SYN, bytes_of(NULL, 0));
        }
        assert_received_all(*state);
    }
}

static void a_capture_may_begin_inside_a_message(void **state) {
    for (enum style style = 0; style < STYLES; style++) {
        begin(*state, style);
        for (size_t at = sent.ends[9] + 30; at < sent.size; at += 700)
            feed_range(*state, at, 700);
        assert_int_equal(received(*state), MESSAGES - 11);
        assert_received_last(*state, MESSAGES - 11);
    }
}

static void a_segment_that_never_comes_costs_only_its_message(void **state) {
    struct decoding *decoding = *state;
    for (enum style style = 0; style < STYLES; style++) {
        begin(decoding, style);
        for (size_t n = 0; n < MESSAGES; n++) {
            decoding->time_ns += 20 * NS_PER_MS;
            if (n != 20)
                feed_message(decoding, n);
        }
        assert_int_equal(received(decoding), MESSAGES - 1);
        assert_received_last(decoding, MESSAGES - 21);
        assert_int_equal(decoding_datagram(decoding, DATAGRAM_TCP_MESSAGE, 20)->time_ns,
                         decoding->time_ns - NS_PER_MS * 20 * (MESSAGES - 22));
    }
}

static void the_end_of_the_capture_releases_what_waited(void **state) {
    struct decoding *decoding = *state;
    begin(decoding, SIP);
    feed_message(decoding, 1);
    feed_message(decoding, MESSAGES - 1);
    assert_int_equal(received(decoding), 1);
    decoder_finish(&decoding->decoder);
    assert_int_equal(received(decoding), 2);
}

static void headers_alone_are_enough_for_media(void **state) {
    struct decoding *decoding = *state;
    decoding->snap_bytes = 20 + 20 + 2 + 12;
    begin(decoding, RFC_4571);
    for (size_t n = 0; n < MESSAGES; n++)
        feed_message(decoding, n);
    assert_received_all(decoding);
}

// On the RTSP port every segment is searched. Each of 1,600 places passes for a frame that ends
// with the segment once in 2^18 times, which is 0.6% of segments.
static void encrypted_traffic_gives_hardly_a_message(void **state) {
    enum {
        SEGMENTS = 1000
    };
    uint8_t noise[1400];
    for (uint32_t n = 0; n < SEGMENTS; n++) {
        put_noise(noise, sizeof noise);
        feed(*state, n * sizeof noise, ACK, bytes_of(noise, sizeof noise));
    }
    assert_in_range(received(*state), 0, SEGMENTS / 50);
}

static void an_oversized_message_is_counted_and_passed_over(void **state) {
    static const char huge[] =
        "INVITE sip:b SIP/2.0\r\nContent-Length: 99999999999999999999\r\n\r\n";
    struct decoding *decoding = *state;
    begin(decoding, SIP);
    feed(decoding, first_sequence - strlen(huge), ACK, bytes_of(huge, strlen(huge)));
    feed_message(decoding, 0);
    assert_int_equal(decoding->decoder.statistics.skipped[CAPTURE_SKIP_TOO_LARGE], 1);
    assert_int_equal(received(decoding), 1);
}

static void a_flood_of_openings_does_not_push_out_a_call(void **state) {
    struct decoding *decoding = *state;
    begin(decoding, SIP);
    uint32_t caller = decoding->sender;
    feed_range(decoding, 0, sent.ends[0] + 20);
    for (unsigned n = 0; n < TCP_MAX_CONNECTIONS + 100; n++) {
        decoding->sender++;
        feed(decoding, n, SYN, bytes_of(NULL, 0));
    }
    assert_int_equal(decoding->decoder.statistics.evicted_connections, 100);
    decoding->sender = caller;
    feed_range(decoding, sent.ends[0] + 20, sent.ends[1] - sent.ends[0] - 20);
    assert_int_equal(received(decoding), 2);

    decoder_advance(&decoding->decoder,
                    decoding->time_ns + (TCP_ESTABLISHED_EXPIRY_S + 1) * NS_PER_S);
    assert_int_equal(decoding->decoder.connections.index.count, 0);
    assert_int_equal(decoding->decoder.connections.held_bytes, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, decoding_set_up, decoding_tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(segments_of_any_size_give_the_same_messages),
        TEST(reordered_repeated_and_overlapping_segments_count_once),
        TEST(a_capture_may_begin_inside_a_message),
        TEST(a_segment_that_never_comes_costs_only_its_message),
        TEST(the_end_of_the_capture_releases_what_waited),
        TEST(headers_alone_are_enough_for_media),
        TEST(encrypted_traffic_gives_hardly_a_message),
        TEST(an_oversized_message_is_counted_and_passed_over),
        TEST(a_flood_of_openings_does_not_push_out_a_call),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
