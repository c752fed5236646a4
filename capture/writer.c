#include "capture/writer.h"

#include "base/bytes.h"
#include "base/time.h"
#include "capture/wire.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

enum {
    BUFFER_BYTES = 1 << 17,
    MAX_PAYLOAD_BYTES = IP_MAX_BYTES - IPV4_HEADER_BYTES - UDP_HEADER_BYTES,
    HOP_LIMIT = 64,
};

struct capture_writer {
    gzFile file;
    const char *name;
    uint32_t snap_bytes;
    uint8_t frame[CAPTURE_WRITER_WHOLE];
};

static bool fail_writing(const char *name, struct error *error) {
    return error_fail(error, ERROR_INPUT,
                      "cannot write %s: %s; choose a writable place with enough space", name,
                      strerror(errno));
}

static bool put(struct capture_writer *writer, const void *data, unsigned size,
                struct error *error) {
    return gzwrite(writer->file, data, size) == (int)size || fail_writing(writer->name, error);
}

static gzFile open_file(const char *path) {
    size_t length = strlen(path);
    bool compressed = length > 3 && strcmp(path + length - 3, ".gz") == 0;
    int descriptor = strcmp(path, "-") == 0
                         ? dup(STDOUT_FILENO)
                         : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return NULL;
    gzFile file = gzdopen(descriptor, compressed ? "wb" : "wbT");
    if (file)
        gzbuffer(file, BUFFER_BYTES);
    else
        close(descriptor);
    return file;
}

struct capture_writer *capture_writer_open(const char *path, uint32_t snap_bytes,
                                           struct error *error) {
    const char *name = strcmp(path, "-") == 0 ? "standard output" : path;
    struct capture_writer *writer = calloc(1, sizeof *writer);
    if (writer)
        writer->file = open_file(path);
    if (!writer || !writer->file) {
        fail_writing(name, error);
        free(writer);
        return NULL;
    }
    writer->name = name;
    writer->snap_bytes = snap_bytes;
    const struct {
        uint32_t magic;
        uint16_t version[2];
        uint32_t reserved[2];
        uint32_t snap_bytes;
        uint32_t link_type;
    } header = {PCAP_MAGIC_NANOSECONDS, {2, 4}, {0, 0}, snap_bytes, LINK_ETHERNET};
    if (put(writer, &header, sizeof header, error))
        return writer;
    gzclose(writer->file);
    free(writer);
    return NULL;
}

static void set_be16(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

// RFC 1071.
static uint32_t header_checksum(struct bytes header) {
    uint32_t sum = 0;
    for (size_t at = 0; at < header.size; at += 2)
        sum += bytes_be16(header, at);
    while (sum > UINT16_MAX)
        sum = (sum & UINT16_MAX) + (sum >> 16);
    return ~sum;
}

static void set_headers(uint8_t *frame, const struct datagram *datagram) {
    const struct flow *flow = &datagram->flow;
    uint32_t payload_bytes = datagram->declared_bytes;
    static const uint8_t local_stations[] = {2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1};
    memset(frame, 0, CAPTURE_WRITER_HEADER_BYTES);
    memcpy(frame, local_stations, sizeof local_stations);
    set_be16(frame + sizeof local_stations, ETHER_TYPE_IPV4);

    uint8_t *ip = frame + ETHERNET_HEADER_BYTES;
    ip[0] = IPV4_WITHOUT_OPTIONS;
    ip[1] = (uint8_t)(datagram->dscp << 2);
    set_be16(ip + 2, IPV4_HEADER_BYTES + UDP_HEADER_BYTES + payload_bytes);
    set_be16(ip + 6, IPV4_DONT_FRAGMENT);
    ip[8] = HOP_LIMIT;
    ip[9] = IPPROTO_UDP;
    memcpy(ip + 12, flow->src.bytes + ADDRESS_IPV4_OFFSET_BITS / 8, 4);
    memcpy(ip + 16, flow->dst.bytes + ADDRESS_IPV4_OFFSET_BITS / 8, 4);
    set_be16(ip + 10, header_checksum(bytes_of(ip, IPV4_HEADER_BYTES)));

    uint8_t *udp = ip + IPV4_HEADER_BYTES;
    set_be16(udp, flow->sport);
    set_be16(udp + 2, flow->dport);
    set_be16(udp + 4, UDP_HEADER_BYTES + payload_bytes);
}

bool capture_writer_add(struct capture_writer *writer, const struct datagram *datagram,
                        struct error *error) {
    if (datagram->declared_bytes > MAX_PAYLOAD_BYTES)
        return error_fail(error, ERROR_INPUT,
                          "a UDP payload of %u bytes does not fit in IPv4; the most is %d",
                          datagram->declared_bytes, MAX_PAYLOAD_BYTES);
    uint32_t wire_bytes = CAPTURE_WRITER_HEADER_BYTES + datagram->declared_bytes;
    uint32_t kept_bytes = wire_bytes < writer->snap_bytes ? wire_bytes : writer->snap_bytes;
    struct bytes given = bytes_first(bytes_of(datagram->payload, datagram->captured_bytes),
                                     datagram->declared_bytes);
    memset(writer->frame, 0, kept_bytes);
    set_headers(writer->frame, datagram);
    bytes_copy(given, 0, writer->frame + CAPTURE_WRITER_HEADER_BYTES, given.size);

    const uint32_t record[] = {(uint32_t)(datagram->time_ns / NS_PER_S),
                               (uint32_t)(datagram->time_ns % NS_PER_S), kept_bytes, wire_bytes};
    return put(writer, record, sizeof record, error) &&
           put(writer, writer->frame, kept_bytes, error);
}

bool capture_writer_close(struct capture_writer *writer, struct error *error) {
    bool complete = gzclose(writer->file) == Z_OK || fail_writing(writer->name, error);
    free(writer);
    return complete;
}
