// Writes a capture for the benchmarks to standard output. Every packet is addressed to loopback.
//   steady STREAMS SECONDS  concurrent G.711 streams, twenty to a /24, behind a queue 30% busy
//   before STREAMS SECONDS  the same streams before that queue, on a clock two hours ahead
//   hosted CALLS SECONDS    SIP calls, each from a /24 and behind a 10 Mbit/s queue of its own
//   polling CALLS SECONDS   the same, where two phones in three poll for their frames
//   flood FLOWS             as many one-packet flows in ten seconds, beside one real stream
//   day CALLS               short SIP calls over 24 hours; one in ten never hangs up
#include "base/time.h"
#include "capture/writer.h"
#include "tests/bench/hosted_calls.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PACKETS_PER_S = 50,
    TICKS = 160,
    RTP_BYTES = 172,
    HOSTS_PER_NETWORK = 20,
    SIP_PORT = 5060,
    SECONDS_PER_DAY = 86400,
    CALL_PACKETS = 2 * PACKETS_PER_S, // each way
    DAY_PHONES = 4000,
    FLOOD_SECONDS = 10,
    MOST_HOSTED_CALLS = 65000, // the /24s between FIRST_PHONE and SERVER
};

static const int64_t INTERVAL_NS = NS_PER_S / PACKETS_PER_S;
static const int64_t START_NS = 1700000000 * NS_PER_S;
static const uint32_t FIRST_PHONE = 0x7f010001; // 127.1.0.1
static const uint32_t SERVER = 0x7fff0001;      // 127.255.0.1

struct output {
    struct capture_writer *writer;
    struct error error;
    int64_t time_ns;
    unsigned short seed[3];
};

static void fail(const char *message) {
    fprintf(stderr, "write_calls: %s\n", message);
    exit(EXIT_FAILURE);
}

static struct address address_of(uint32_t number) {
    uint32_t bytes = htonl(number);
    return address_from_ipv4((const uint8_t *)&bytes);
}

static struct flow flow_from(uint32_t phone, uint16_t port) {
    uint32_t host = FIRST_PHONE + (phone / HOSTS_PER_NETWORK << 8) + phone % HOSTS_PER_NETWORK;
    return (struct flow){address_of(host), address_of(SERVER), port, port};
}

static struct flow reversed(struct flow flow) {
    return (struct flow){flow.dst, flow.src, flow.dport, flow.sport};
}

static uint16_t media_port(uint32_t call) {
    return (uint16_t)(10000 + 2 * (call % 25000));
}

// Packets leave in the order of the calls, as from one queue.
static void put(struct output *out, int64_t time_ns, struct flow flow, const void *payload,
                size_t size, size_t declared_bytes) {
    out->time_ns = time_ns > out->time_ns ? time_ns : out->time_ns;
    struct datagram datagram = {.time_ns = START_NS + out->time_ns,
                                .payload = payload,
                                .flow = flow,
                                .captured_bytes = (uint32_t)size,
                                .declared_bytes = (uint32_t)declared_bytes};
    if (!capture_writer_add(out->writer, &datagram, &out->error))
        fail(out->error.message);
}

static void put_rtp(struct output *out, int64_t time_ns, struct flow flow, uint32_t ssrc,
                    uint32_t n) {
    uint32_t header[] = {htonl(2U << 30 | (uint16_t)(ssrc + n)), htonl(ssrc + n * TICKS),
                         htonl(ssrc)};
    put(out, time_ns, flow, header, sizeof header, RTP_BYTES);
}

static void write_steady(struct output *out, uint32_t streams, uint32_t seconds, bool before) {
    const uint64_t stride = 7919; // a prime, so that neighbours in time are not in address
    double busy_share = before ? 0 : 0.3;
    int64_t offset_ns = before ? 7200 * NS_PER_S : 0;
    double mean_wait_ns = (double)INTERVAL_NS / streams;
    for (uint32_t n = 0; n < seconds * PACKETS_PER_S; n++) {
        for (uint32_t i = 0; i < streams; i++) {
            uint32_t phone = (uint32_t)(i * stride % streams);
            double wait_ns =
                erand48(out->seed) < busy_share ? -mean_wait_ns * log(1 - erand48(out->seed)) : 0;
            put_rtp(out, offset_ns + n * INTERVAL_NS + i * INTERVAL_NS / streams + (int64_t)wait_ns,
                    flow_from(phone, media_port(phone)), 0x10001 * (phone + 1), n);
        }
    }
}

static void write_flood(struct output *out, uint32_t flows) {
    const uint32_t packets = FLOOD_SECONDS * PACKETS_PER_S;
    for (uint32_t n = 0; n < packets; n++) {
        put_rtp(out, n * INTERVAL_NS, flow_from(0, media_port(0)), 1, n);
        for (uint32_t i = 0; i < flows / packets; i++) {
            uint32_t random = (uint32_t)jrand48(out->seed);
            struct flow flow = {address_of(random), address_of(SERVER), 4000, 4000};
            put_rtp(out, n * INTERVAL_NS, flow, random, 0);
        }
    }
}

// With a description of media's source, if that is not NULL.
static void put_sip(struct output *out, int64_t time_ns, uint32_t call, uint32_t phone,
                    const char *start_line, const struct flow *media) {
    char text[512];
    char address[ADDRESS_TEXT_BYTES];
    int size = snprintf(text, sizeof text,
                        "%s\r\nFrom: <sip:%u@a.example>;tag=1\r\nTo: <sip:b@b.example>\r\n"
                        "Call-ID: %u@a.example\r\nCSeq: 1 %s\r\n\r\n",
                        start_line, call, call, media ? "INVITE" : "BYE");
    if (media)
        size += snprintf(text + size, sizeof text - (size_t)size,
                         "v=0\r\nc=IN IP4 %s\r\nm=audio %u RTP/AVP 0\r\na=rtpmap:0 PCMU/8000\r\n",
                         address_format(&media->src, address), media->sport);
    put(out, time_ns, flow_from(phone, SIP_PORT), text, (size_t)size, (size_t)size);
}

static void set_up_call(struct output *out, int64_t time_ns, uint32_t call, uint32_t phone) {
    struct flow there = flow_from(phone, media_port(call));
    struct flow back = reversed(there);
    put_sip(out, time_ns, call, phone, "INVITE sip:b@b.example SIP/2.0", &there);
    put_sip(out, time_ns, call, phone, "SIP/2.0 200 OK", &back);
}

static void hang_up(struct output *out, int64_t time_ns, uint32_t call, uint32_t phone) {
    put_sip(out, time_ns, call, phone, "BYE sip:b@b.example SIP/2.0", NULL);
}

static void write_hosted(struct output *out, uint32_t calls, uint32_t seconds, bool polling) {
    struct hosted_calls *hosted =
        hosted_calls_create(calls, seconds * PACKETS_PER_S, ns_to_s(INTERVAL_NS), polling);
    if (!hosted)
        fail("out of memory");
    for (uint32_t call = 0; call < calls; call++)
        set_up_call(out, call * INTERVAL_NS / calls, call, call * HOSTS_PER_NETWORK);
    for (struct hosted_packet packet; hosted_calls_next(hosted, &packet);) {
        struct flow there = flow_from(packet.call * HOSTS_PER_NETWORK, media_port(packet.call));
        put_rtp(out, INTERVAL_NS + llround(packet.arrival_s * NS_PER_S),
                packet.from_phone ? there : reversed(there), 2 * packet.call + packet.from_phone,
                packet.number);
    }
    for (uint32_t call = 0; call < calls; call++)
        hang_up(out, out->time_ns, call, call * HOSTS_PER_NETWORK);
    free(hosted);
}

static void write_call_step(struct output *out, int64_t time_ns, uint32_t call, uint32_t n) {
    uint32_t phone = call % DAY_PHONES;
    struct flow there = flow_from(phone, media_port(call));
    if (n == 0)
        set_up_call(out, time_ns, call, phone);
    put_rtp(out, time_ns, there, 2 * call, n);
    put_rtp(out, time_ns, reversed(there), 2 * call + 1, n);
    if (n == CALL_PACKETS - 1 && call % 10 != 0)
        hang_up(out, time_ns, call, phone);
}

static int64_t first_step(uint32_t call, uint32_t calls) {
    return (int64_t)call * SECONDS_PER_DAY * PACKETS_PER_S / calls;
}

static void write_day(struct output *out, uint32_t calls) {
    uint32_t oldest = 0;
    for (int64_t step = 0; oldest < calls; step++) {
        for (uint32_t call = oldest; call < calls && first_step(call, calls) <= step; call++)
            write_call_step(out, step * INTERVAL_NS, call,
                            (uint32_t)(step - first_step(call, calls)));
        while (oldest < calls && step - first_step(oldest, calls) == CALL_PACKETS - 1)
            oldest++;
    }
}

int main(int argc, char **argv) {
    const char *kind = argc > 2 ? argv[1] : "";
    uint32_t count = argc > 2 ? (uint32_t)strtoul(argv[2], NULL, 10) : 0;
    uint32_t seconds = argc > 3 && count > 0 ? (uint32_t)strtoul(argv[3], NULL, 10) : 0;
    bool polling = strcmp(kind, "polling") == 0;
    bool before = strcmp(kind, "before") == 0;
    struct output out = {.seed = {1}};
    out.writer = capture_writer_open("-", CAPTURE_WRITER_WHOLE, &out.error);
    if (!out.writer)
        fail(out.error.message);
    if ((before || strcmp(kind, "steady") == 0) && seconds > 0)
        write_steady(&out, count, seconds, before);
    else if ((polling || strcmp(kind, "hosted") == 0) && seconds > 0 && count <= MOST_HOSTED_CALLS)
        write_hosted(&out, count, seconds, polling);
    else if (strcmp(kind, "flood") == 0)
        write_flood(&out, count);
    else if (strcmp(kind, "day") == 0)
        write_day(&out, count);
    else
        fail("give steady or before STREAMS SECONDS, hosted or polling CALLS SECONDS, flood FLOWS "
             "or day "
             "CALLS");
    if (!capture_writer_close(out.writer, &out.error))
        fail(out.error.message);
    return EXIT_SUCCESS;
}
