#include "capture/writer.h"

#include "base/array.h"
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
    COPY_SNAP_BYTES = 262144, // the most that libpcap allows

    PCAPNG_SECTION = 0x0a0d0d0a,
    PCAPNG_BYTE_ORDER = 0x1a2b3c4d,
    PCAPNG_INTERFACE = 1,
    PCAPNG_PACKET = 6,
    PCAPNG_RESOLUTION_OPTION = 9,
    NANOSECOND_DIGITS = 9,
};

struct capture_writer {
    gzFile file;
    const char *name;
    uint32_t snap_bytes;
    bool is_pcapng;
    struct array link_types; // of uint16_t: an interface for each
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

static bool ends_with(const char *path, const char *ending) {
    size_t length = strlen(path);
    return length > strlen(ending) && strcmp(path + length - strlen(ending), ending) == 0;
}

static gzFile open_file(const char *path) {
    bool compressed = ends_with(path, ".gz");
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

static bool put_pcap_header(struct capture_writer *writer, uint16_t link_type,
                            struct error *error) {
    const struct {
        uint32_t magic;
        uint16_t version[2];
        uint32_t reserved[2];
        uint32_t snap_bytes;
        uint32_t link_type;
    } header = {PCAP_MAGIC_NANOSECONDS, {2, 4}, {0, 0}, writer->snap_bytes, link_type};
    return put(writer, &header, sizeof header, error);
}

static bool put_section_block(struct capture_writer *writer, struct error *error) {
    const struct {
        uint32_t type, size, byte_order;
        uint16_t version[2];
        uint32_t section_bytes[2]; // all ones: not given
        uint32_t size_again;
    } block = {PCAPNG_SECTION,           sizeof block, PCAPNG_BYTE_ORDER, {1, 0},
               {UINT32_MAX, UINT32_MAX}, sizeof block};
    return put(writer, &block, sizeof block, error);
}

static struct capture_writer *open_writer(const char *path, uint32_t snap_bytes, uint16_t link_type,
                                          bool is_pcapng, struct error *error) {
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
    writer->is_pcapng = is_pcapng;
    if (is_pcapng ? put_section_block(writer, error) : put_pcap_header(writer, link_type, error))
        return writer;
    gzclose(writer->file);
    free(writer);
    return NULL;
}

struct capture_writer *capture_writer_open(const char *path, uint32_t snap_bytes,
                                           struct error *error) {
    return open_writer(path, snap_bytes, LINK_ETHERNET, false, error);
}

struct capture_writer *capture_writer_open_for_copies(const char *path, uint16_t link_type,
                                                      bool mixes_links, struct error *error) {
    bool is_pcapng = mixes_links || ends_with(path, ".pcapng") || ends_with(path, ".pcapng.gz");
    return open_writer(path, COPY_SNAP_BYTES, link_type, is_pcapng, error);
}

static bool find_interface(struct capture_writer *writer, uint16_t link_type, uint32_t *interface,
                           struct error *error) {
    const uint16_t *known = writer->link_types.items;
    for (*interface = 0; *interface < writer->link_types.count; ++*interface) {
        if (known[*interface] == link_type)
            return true;
    }
    uint16_t *added = array_append(&writer->link_types, sizeof *added);
    if (!added)
        return error_fail_memory(error);
    *added = link_type;
    const struct {
        uint32_t type, size;
        uint16_t link_type, reserved;
        uint32_t snap_bytes;
        uint16_t option, option_bytes;
        uint8_t resolution[4];
        uint32_t end_of_options, size_again;
    } block = {PCAPNG_INTERFACE,
               sizeof block,
               link_type,
               0,
               0,
               PCAPNG_RESOLUTION_OPTION,
               1,
               {NANOSECOND_DIGITS},
               0,
               sizeof block};
    return put(writer, &block, sizeof block, error);
}

static bool put_packet_block(struct capture_writer *writer, const struct frame *frame,
                             struct error *error) {
    uint32_t interface = 0;
    if (!find_interface(writer, frame->link_type, &interface, error))
        return false;
    uint32_t kept_bytes = (uint32_t)frame->captured.size;
    uint32_t padding_bytes = -kept_bytes % 4;
    uint32_t head[] = {PCAPNG_PACKET,
                       0,
                       interface,
                       (uint32_t)(frame->time_ns >> 32),
                       (uint32_t)frame->time_ns,
                       kept_bytes,
                       frame->wire_bytes};
    head[1] = (uint32_t)(sizeof head + sizeof head[1]) + kept_bytes + padding_bytes;
    return put(writer, head, sizeof head, error) &&
           put(writer, frame->captured.data, kept_bytes, error) &&
           put(writer, &(uint32_t){0}, padding_bytes, error) &&
           put(writer, &head[1], sizeof head[1], error);
}

bool capture_writer_copy(struct capture_writer *writer, const struct frame *frame,
                         struct error *error) {
    if (writer->is_pcapng)
        return put_packet_block(writer, frame, error);
    const uint32_t record[] = {(uint32_t)(frame->time_ns / NS_PER_S),
                               (uint32_t)(frame->time_ns % NS_PER_S),
                               (uint32_t)frame->captured.size, frame->wire_bytes};
    return put(writer, record, sizeof record, error) &&
           put(writer, frame->captured.data, record[2], error);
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

    struct frame frame = {.time_ns = datagram->time_ns,
                          .captured = bytes_of(writer->frame, kept_bytes),
                          .wire_bytes = wire_bytes,
                          .link_type = LINK_ETHERNET};
    return capture_writer_copy(writer, &frame, error);
}

bool capture_writer_close(struct capture_writer *writer, struct error *error) {
    bool complete = gzclose(writer->file) == Z_OK || fail_writing(writer->name, error);
    free(writer->link_types.items);
    free(writer);
    return complete;
}
