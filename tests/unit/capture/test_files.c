// The writer and the reader, with libpcap as the judge of both.
#include "base/bytes.h"
#include "base/time.h"
#include "capture/source.h"
#include "capture/writer.h"

#include <pcap.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum {
    PACKETS = 20000, // enough for the reading thread to go round its stores
    SNAP_BYTES = 1000,
};

static char plain[] = "/tmp/rtpgauge-test-XXXXXX";
static char compressed[] = "/tmp/rtpgauge-test-XXXXXX.gz";

static void write_capture(const char *path) {
    struct error error;
    struct capture_writer *writer = capture_writer_open(path, SNAP_BYTES, &error);
    assert_non_null(writer);
    for (uint32_t n = 0; n < PACKETS; n++) {
        struct datagram datagram = {
            .time_ns = 1700000000 * NS_PER_S + n * INT64_C(1234567),
            .payload = (const uint8_t *)&n,
            .flow = {address_from_ipv4((const uint8_t[]){192, 0, 2, n & 255}),
                     address_from_ipv4((const uint8_t[]){198, 51, 100, 1}), 10000, 20000 + n % 2},
            .captured_bytes = sizeof n,
            .declared_bytes = n * 7 % 1400};
        assert_true(capture_writer_add(writer, &datagram, &error));
    }
    assert_true(capture_writer_close(writer, &error));
}

static int set_up(void **state) {
    (void)state;
    close(mkstemp(plain));
    close(mkstemps(compressed, 3));
    return 0;
}

static int tear_down(void **state) {
    (void)state;
    return unlink(plain) | unlink(compressed);
}

static struct capture_source *open_file(const char *path, const char *filter) {
    struct error error;
    struct capture_source *source = capture_open_files(&path, 1, filter, &error);
    assert_non_null(source);
    return source;
}

static void assert_same_as_next(const struct datagram *datagram, pcap_t *judge) {
    struct pcap_pkthdr *header = NULL;
    const u_char *data = NULL;
    assert_int_equal(pcap_next_ex(judge, &header, &data), 1);
    assert_int_equal(datagram->time_ns, header->ts.tv_sec * NS_PER_S + header->ts.tv_usec);
    assert_int_equal(datagram->captured_bytes, header->caplen - CAPTURE_WRITER_HEADER_BYTES);
    assert_int_equal(datagram->declared_bytes, header->len - CAPTURE_WRITER_HEADER_BYTES);
    assert_memory_equal(datagram->payload, data + CAPTURE_WRITER_HEADER_BYTES,
                        datagram->captured_bytes);
    assert_memory_equal(datagram->flow.src.bytes + 12, data + 26, 4);
    // RFC 1071: the words of a header, its checksum among them, add up to all ones.
    uint32_t sum = 0;
    for (size_t at = 14; at < 34; at += 2)
        sum += bytes_be16(bytes_of(data, header->caplen), at);
    assert_int_equal(sum % 0xffff, 0);
}

static void assert_read_as_libpcap_does(const char *path, const char *filter, size_t expected) {
    char message[PCAP_ERRBUF_SIZE];
    pcap_t *judge =
        pcap_open_offline_with_tstamp_precision(plain, PCAP_TSTAMP_PRECISION_NANO, message);
    struct bpf_program program;
    assert_non_null(judge);
    assert_int_equal(pcap_compile(judge, &program, filter, 1, PCAP_NETMASK_UNKNOWN), 0);
    assert_int_equal(pcap_setfilter(judge, &program), 0);
    pcap_freecode(&program);

    struct capture_source *source = open_file(path, filter);
    struct capture_batch batch;
    struct error error;
    size_t count = 0;
    for (; capture_read(source, &batch, &error) == CAPTURE_MORE; count += batch.count) {
        for (size_t i = 0; i < batch.count; i++)
            assert_same_as_next(&batch.datagrams[i], judge);
    }
    const struct capture_statistics *statistics = capture_statistics(source);
    assert_int_equal(count, expected);
    assert_int_equal(statistics->filtered, PACKETS - expected);
    assert_int_equal(statistics->read_bytes, statistics->total_bytes);
    assert_int_equal(statistics->warning_count, 0);
    capture_close(source);
    pcap_close(judge);
}

static void every_packet_reads_as_libpcap_reads_it(void **state) {
    (void)state;
    write_capture(plain);
    write_capture(compressed);
    assert_read_as_libpcap_does(plain, NULL, PACKETS);
    assert_read_as_libpcap_does(compressed, NULL, PACKETS);
    assert_read_as_libpcap_does(plain, "udp dst port 20001", PACKETS / 2);
}

static void a_file_that_shrinks_while_it_is_read_is_cut_off(void **state) {
    (void)state;
    write_capture(plain);
    struct capture_source *source = open_file(plain, NULL);
    struct capture_batch batch;
    struct error error;
    assert_int_equal(capture_read(source, &batch, &error), CAPTURE_MORE);
    assert_int_equal(capture_read(source, &batch, &error), CAPTURE_MORE);
    assert_int_equal(truncate(plain, 0), 0);
    enum capture_status status;
    while ((status = capture_read(source, &batch, &error)) == CAPTURE_MORE)
        continue;
    assert_int_equal(status, CAPTURE_END);
    assert_true(capture_statistics(source)->cut_off);
    assert_in_range(capture_statistics(source)->packets, 1, PACKETS - 1);
    capture_close(source);
}

static void a_source_can_be_stopped_while_it_reads_ahead(void **state) {
    (void)state;
    write_capture(plain);
    struct capture_source *source = open_file(plain, NULL);
    struct capture_batch batch;
    struct error error;
    for (int n = 0; n < 8; n++)
        assert_int_equal(capture_read(source, &batch, &error), CAPTURE_MORE);
    capture_stop(source);
    assert_int_equal(capture_read(source, &batch, &error), CAPTURE_END);
    capture_close(source);
}

static void a_full_disk_is_reported(void **state) {
    (void)state;
    struct error error;
    struct capture_writer *writer = capture_writer_open("/dev/full", SNAP_BYTES, &error);
    assert_non_null(writer);
    assert_false(capture_writer_close(writer, &error));
    assert_non_null(strstr(error.message, "No space"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_packet_reads_as_libpcap_reads_it),
        cmocka_unit_test(a_file_that_shrinks_while_it_is_read_is_cut_off),
        cmocka_unit_test(a_source_can_be_stopped_while_it_reads_ahead),
        cmocka_unit_test(a_full_disk_is_reported),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
