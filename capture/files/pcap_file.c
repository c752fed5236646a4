#include "base/time.h"
#include "capture/files/records.h"
#include "capture/wire.h"

// Kuznetzov's patched format, with 8 more bytes a record. FRITZ!Box routers write it.
#define PCAP_MAGIC_PATCHED 0xa1b2cd34U

enum {
    FILE_HEADER_BYTES = 24,
    RECORD_HEADER_BYTES = 16,
    PATCHED_RECORD_HEADER_BYTES = 24,
    MAJOR_VERSION = 2,
    MINOR_VERSION = 4,
};

static bool is_magic(uint32_t word) {
    return word == PCAP_MAGIC_MICROSECONDS || word == PCAP_MAGIC_NANOSECONDS ||
           word == PCAP_MAGIC_PATCHED;
}

__attribute__((always_inline)) static inline struct record
parse_packet(const struct record_parser *parser, struct bytes bytes, struct frame *frame) {
    uint32_t header_bytes = parser->pcap.record_header_bytes;
    if (!bytes_has(bytes, RECORD_HEADER_BYTES))
        return (struct record){RECORD_INCOMPLETE, header_bytes};
    uint32_t captured_bytes = record_u32(parser, bytes, 8);
    uint32_t wire_bytes = record_u32(parser, bytes, 12);
    if (captured_bytes > wire_bytes && parser->pcap.lengths_unordered) {
        captured_bytes = wire_bytes;
        wire_bytes = record_u32(parser, bytes, 8);
    }
    // Where files were joined end to end, the next one's header reads as an empty record.
    if (captured_bytes == 0 && (is_magic(bytes_le32(bytes, 0)) || is_magic(bytes_be32(bytes, 0))))
        return (struct record){RECORD_OTHER, 0};
    if (captured_bytes > RECORD_MAX_PACKET_BYTES)
        return (struct record){RECORD_DAMAGED, 0};
    uint32_t size = header_bytes + captured_bytes;
    if (!bytes_has(bytes, size))
        return (struct record){RECORD_INCOMPLETE, size};
    if (captured_bytes == 0 && bytes_be64(bytes, 0) == 0) // it has not even a time
        return (struct record){RECORD_OTHER, size};
    int64_t fraction_ns = (int64_t)record_u32(parser, bytes, 4) * parser->pcap.ns_per_tick;
    *frame = (struct frame){
        .time_ns = record_u32(parser, bytes, 0) * NS_PER_S + fraction_ns,
        .captured = bytes_slice(bytes, header_bytes, captured_bytes),
        .wire_bytes = wire_bytes,
        .link_type = parser->pcap.link_type,
    };
    return (struct record){RECORD_PACKET, size};
}

static size_t parse_run(const struct record_parser *parser, struct bytes *bytes,
                        struct frame *frames, size_t room) {
    return record_run(parse_packet, parser, bytes, frames, room);
}

static struct record parse_record(struct record_parser *parser, struct bytes bytes,
                                  struct frame *frame) {
    struct record record = parse_packet(parser, bytes, frame);
    if (record.kind != RECORD_INCOMPLETE)
        parser->in_zeros = record.kind == RECORD_OTHER && record.size > 0;
    if (record.kind == RECORD_OTHER && record.size == 0)
        pcap_file_recognise(parser, bytes);
    return record;
}

static struct record parse_header(struct record_parser *parser, struct bytes bytes,
                                  struct frame *frame) {
    (void)frame;
    if (!bytes_has(bytes, FILE_HEADER_BYTES))
        return (struct record){RECORD_INCOMPLETE, FILE_HEADER_BYTES};
    if (record_u16(parser, bytes, 4) != MAJOR_VERSION)
        return (struct record){RECORD_DAMAGED, 0};
    uint32_t magic = record_u32(parser, bytes, 0);
    // Writers before version 2.4 put the two lengths in either order.
    parser->pcap.lengths_unordered = record_u16(parser, bytes, 6) < MINOR_VERSION;
    parser->pcap.ns_per_tick = magic == PCAP_MAGIC_NANOSECONDS ? 1 : NS_PER_US;
    parser->pcap.record_header_bytes =
        magic == PCAP_MAGIC_PATCHED ? PATCHED_RECORD_HEADER_BYTES : RECORD_HEADER_BYTES;
    // The upper half tells of frame checksums, which IP's own length leaves out anyway.
    parser->pcap.link_type = (uint16_t)record_u32(parser, bytes, 20);
    parser->has_link = true;
    parser->parse = parse_record;
    parser->parse_run = parse_run;
    return (struct record){RECORD_OTHER, FILE_HEADER_BYTES};
}

bool pcap_file_recognise(struct record_parser *parser, struct bytes bytes) {
    bool big_endian = is_magic(bytes_be32(bytes, 0));
    if (!big_endian && !is_magic(bytes_le32(bytes, 0)))
        return false;
    parser->big_endian = big_endian;
    parser->parse = parse_header;
    return true;
}
