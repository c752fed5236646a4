#include "capture/source.h"
#include "capture/writer.h"
#include "tests/support/decoding.h"
#include "tests/support/failing_allocation.h"

#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static bool read_whole(const char *path, struct error *error) {
    const char *paths[] = {path, path};
    struct capture_source *source = capture_open_files(paths, 2, "udp", error);
    enum capture_status status = source ? CAPTURE_MORE : CAPTURE_FAILED;
    for (struct capture_batch batch; status == CAPTURE_MORE;)
        status = capture_read(source, &batch, error);
    capture_close(source);
    return status == CAPTURE_END;
}

static void reading_files_ends_in_a_message(void **state) {
    (void)state;
    char path[] = "/tmp/rtpgauge-test-XXXXXX.gz";
    close(mkstemps(path, 3));
    struct error error;
    struct capture_writer *writer = capture_writer_open(path, CAPTURE_WRITER_WHOLE, &error);
    assert_true(capture_writer_add(writer, &(struct datagram){.declared_bytes = 9000}, &error));
    assert_true(capture_writer_close(writer, &error));
    long successes = 0;
    for (;; successes++) {
        allocation_fail_after(successes);
        bool has_read = read_whole(path, &error);
        assert_int_equal(has_read, !allocation_has_failed());
        if (has_read)
            break;
        assert_non_null(strstr(error.message, "out of memory"));
    }
    assert_true(successes > 0);
    unlink(path);
}

// Two fragments of a segment that opens a message, then its third part before its second.
static void feed_pieces(struct decoding *decoding) {
    static const char text[] = "BYE sip:b SIP/2.0\r\nVia: SIP/2.0/TCP a.example.org:50600\r\n\r\n";
    static const uint32_t offsets[] = {0, 40, 20};
    for (size_t i = 0; i < 3; i++) {
        uint8_t segment[40] = {[12] = 5 << 4};
        decoding_put(segment + 4, offsets[i], 4);
        memcpy(segment + 20, text + offsets[i], 20);
        decoding_feed(decoding, IPPROTO_TCP, 1, 0x2000, bytes_of(segment, 24));
        decoding_feed(decoding, IPPROTO_TCP, 1, 24 / 8, bytes_of(segment + 24, 16));
    }
}

static void reassembly_notes_each_failure(void **state) {
    bool has_failed = true;
    for (long successes = 0; has_failed; successes++) {
        assert_int_equal(decoding_set_up(state), 0);
        struct decoding *decoding = *state;
        allocation_fail_after(successes);
        feed_pieces(decoding);
        has_failed = allocation_has_failed();
        assert_int_equal(decoding->store.out_of_memory, has_failed);
        assert_true(has_failed || decoding_count(decoding, DATAGRAM_TCP_MESSAGE) == 1);
        decoding_tear_down(state);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reading_files_ends_in_a_message),
        cmocka_unit_test(reassembly_notes_each_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
