// The pcap and pcapng formats (IETF drafts opsawg-pcap and opsawg-pcapng), parsed in place, a
// record at a time.
#ifndef CAPTURE_FILES_RECORDS_H
#define CAPTURE_FILES_RECORDS_H

#include "capture/frame.h"

enum {
    RECORD_MAX_PACKET_BYTES = 1 << 20,
    RECORD_MAX_BLOCK_BYTES = 1 << 24,
    RECORD_MAX_INTERFACES = 4096,
    RECORD_FETCH_LEAD_PACKETS = 12,
    RECORD_FETCH_BYTES = 57, // to the end of the UDP header in the commonest record
};

enum record_kind {
    RECORD_PACKET,
    RECORD_OTHER,
    RECORD_INCOMPLETE,
    RECORD_DAMAGED,
    RECORD_OUT_OF_MEMORY,
};

struct record {
    enum record_kind kind;
    uint32_t size; // its bytes; while incomplete, the least that are needed
};

struct pcapng_interface;

// What the headers so far have said. A packet's record leaves it as it is, so may be parsed again.
struct record_parser {
    struct record (*parse)(struct record_parser *parser, struct bytes bytes, struct frame *frame);
    // Takes the packets that the bytes begin with, up to room. Any other record is left to parse.
    size_t (*parse_run)(const struct record_parser *parser, struct bytes *bytes,
                        struct frame *frames, size_t room);
    bool big_endian;
    bool is_pcapng;
    bool has_link; // the headers were whole, so this is a capture whatever follows
    bool in_zeros; // the last record was blank, as a crash leaves the end of a file
    struct {
        uint16_t link_type;
        bool lengths_unordered;
        uint32_t record_header_bytes;
        uint32_t ns_per_tick;
    } pcap;
    struct pcapng_interface *interfaces; // to be freed
    size_t interface_count;
    uint64_t dropped; // by the machine that captured, as its statistics say
    bool dropped_known;
};

static inline uint16_t record_u16(const struct record_parser *parser, struct bytes bytes,
                                  size_t offset) {
    return parser->big_endian ? bytes_be16(bytes, offset) : bytes_le16(bytes, offset);
}

static inline uint32_t record_u32(const struct record_parser *parser, struct bytes bytes,
                                  size_t offset) {
    return parser->big_endian ? bytes_be32(bytes, offset) : bytes_le32(bytes, offset);
}

typedef struct record record_packet_parser(const struct record_parser *parser, struct bytes bytes,
                                           struct frame *frame);

// The loop of each format's parse_run. Inline, so that parse_packet is too.
__attribute__((always_inline)) static inline size_t record_run(record_packet_parser *parse_packet,
                                                               const struct record_parser *parser,
                                                               struct bytes *bytes,
                                                               struct frame *frames, size_t room) {
    // Copies, which writing a frame cannot change, and so can stay in registers.
    const struct record_parser settled = *parser;
    struct bytes rest = *bytes;
    size_t count = 0;
    for (; count < room; count++) {
        struct record record = parse_packet(&settled, rest, &frames[count]);
        if (record.kind != RECORD_PACKET)
            break;
        rest = bytes_after(rest, record.size);
        // Each record tells where the next begins, so only a guess can keep the cache ahead.
        struct bytes soon = bytes_after(rest, (size_t)RECORD_FETCH_LEAD_PACKETS * record.size);
        __builtin_prefetch(soon.data);
        __builtin_prefetch(bytes_after(soon, RECORD_FETCH_BYTES).data);
    }
    *bytes = rest;
    return count;
}

// If the bytes begin as the format does, the parser is set to read it.
bool pcap_file_recognise(struct record_parser *parser, struct bytes bytes);
bool pcapng_file_recognise(struct record_parser *parser, struct bytes bytes);

// What the statistics that follow the last packet say.
struct pcapng_closing {
    uint64_t dropped;
    int64_t start_ns; // of the capture that they count; FRAME_NO_TIME if they do not say
};

// From the last bytes of the file, read with the time resolution of its first interface.
struct pcapng_closing pcapng_file_closing(const struct record_parser *parser, struct bytes tail);

#endif
