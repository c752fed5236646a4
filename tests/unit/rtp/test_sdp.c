// Directions and bundles in session descriptions.
#include "rtp/sip/sdp.h"
#include "tests/support/near.h"

enum {
    MOST_SECTIONS = 4
};

static size_t read_all(const char *text, struct sdp_media media[MOST_SECTIONS]) {
    struct error error;
    struct sip_patterns *patterns = sip_patterns_create(NULL, &error);
    struct sdp_reader reader = sdp_reader_start(patterns, bytes_of(text, strlen(text)));
    size_t count = 0;
    while (count < MOST_SECTIONS && sdp_next_media(&reader, &media[count]))
        count++;
    sip_patterns_destroy(patterns);
    return count;
}

// RFC 8866, 6.7.
static void test_a_direction_of_the_media_overrides_the_sessions(void **state) {
    (void)state;
    struct sdp_media media[MOST_SECTIONS] = {0};
    assert_int_equal(read_all("v=0\r\nc=IN IP4 192.0.2.1\r\na=inactive\r\n"
                              "m=audio 4000 RTP/AVP 0\r\na=sendrecv\r\nm=video 4002 RTP/AVP 31\r\n",
                              media),
                     2);
    assert_false(media[0].refusals);
    assert_true(media[1].refusals);
    assert_int_equal(read_all("v=0\r\nc=IN IP4 192.0.2.1\r\na=sendrecv\r\n"
                              "m=audio 4000 RTP/AVP 0\r\na=sendonly\r\nm=video 4002 RTP/AVP 31\r\n",
                              media),
                     2);
    assert_true(media[0].refusals);
    assert_false(media[1].refusals);
}

// RFC 9143, 6.
static void test_port_zero_is_a_refusal_unless_it_is_bundle_only(void **state) {
    (void)state;
    struct sdp_media media[MOST_SECTIONS] = {0};
    assert_int_equal(read_all("v=0\r\nm=audio 0 RTP/AVP 8\r\n"
                              "m=audio 4000 RTP/AVP 0\r\nc=IN IP4 192.0.2.1\r\n"
                              "m=video 0 RTP/AVP 97\r\na=bundle-only\r\na=rtpmap:97 VP8/90000\r\n",
                              media),
                     2);
    assert_int_equal(media[1].kind, RTP_MEDIA_VIDEO);
    assert_string_equal(media[1].formats[0].format.name, "VP8");
    assert_int_equal(media[1].endpoint_count, 1);
    assert_int_equal(media[1].endpoints[0].port, 4000);
    assert_true(address_equal(&media[1].endpoints[0].address, &media[0].endpoints[0].address));
    assert_int_equal(read_all("v=0\r\nm=video 0 RTP/AVP 97\r\na=bundle-only\r\n", media), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_direction_of_the_media_overrides_the_sessions),
        cmocka_unit_test(test_port_zero_is_a_refusal_unless_it_is_bundle_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
