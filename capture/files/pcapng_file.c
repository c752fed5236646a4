#include "base/time.h"
#include "capture/files/records.h"

#include <stdlib.h>

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_OBSOLETE_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_ENHANCED_PACKET = 6,
    BLOCK_SECTION = 0x0a0d0d0a,
    BYTE_ORDER_MAGIC = 0x1a2b3c4d,
    MAJOR_VERSION = 1,

    BLOCK_HEAD_BYTES = 8,     // type and length
    BLOCK_FRAMING_BYTES = 12, // and the length again
    INTERFACE_FIELD_BYTES = 8,
    STATISTICS_FIELD_BYTES = 12,
    PACKET_FIELD_BYTES = 20,

    OPTION_END = 0,
    OPTION_START_TIME = 2,
    OPTION_PACKET_DROPS = 4,
    OPTION_INTERFACE_DROPS = 5,
    OPTION_SYSTEM_DROPS = 7,
    OPTION_TIME_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,
    RESOLUTION_IS_BINARY = 0x80,
    RESOLUTION_MICROSECONDS = 6,
};

struct pcapng_interface {
    uint64_t ticks_per_s; // 0 if too fine to count
    uint64_t ns_per_tick; // 0 unless it is a whole number
    int64_t offset_s;
    uint64_t dropped;
    uint16_t link_type;
};

static struct bytes find_option(const struct record_parser *parser, struct bytes options,
                                uint16_t wanted) {
    for (uint16_t code; (code = record_u16(parser, options, 0)) != OPTION_END;) {
        size_t length = record_u16(parser, options, 2);
        if (code == wanted)
            return bytes_slice(options, 4, length);
        options = bytes_after(options, 4 + (length + 3) / 4 * 4);
    }
    return bytes_of(NULL, 0);
}

static uint64_t option_u64(const struct record_parser *parser, struct bytes value) {
    uint64_t number = bytes_be64(value, 0);
    return parser->big_endian ? number : __builtin_bswap64(number);
}

static uint64_t ticks_per_second(uint8_t resolution) {
    uint64_t base = resolution & RESOLUTION_IS_BINARY ? 2 : 10;
    uint64_t ticks = 1;
    for (int power = resolution & ~RESOLUTION_IS_BINARY; power > 0; power--) {
        if (__builtin_mul_overflow(ticks, base, &ticks))
            return 0;
    }
    return ticks;
}

static enum record_kind add_interface(struct record_parser *parser, struct bytes body) {
    if (!bytes_has(body, INTERFACE_FIELD_BYTES) || parser->interface_count == RECORD_MAX_INTERFACES)
        return RECORD_DAMAGED;
    struct pcapng_interface *interfaces =
        realloc(parser->interfaces, (parser->interface_count + 1) * sizeof *interfaces);
    if (!interfaces)
        return RECORD_OUT_OF_MEMORY;
    parser->interfaces = interfaces;
    parser->has_link = true;

    struct bytes options = bytes_after(body, INTERFACE_FIELD_BYTES);
    struct bytes resolution = find_option(parser, options, OPTION_TIME_RESOLUTION);
    uint64_t ticks_per_s =
        ticks_per_second(resolution.size ? bytes_u8(resolution, 0) : RESOLUTION_MICROSECONDS);
    uint64_t second_ns = NS_PER_S;
    interfaces[parser->interface_count++] = (struct pcapng_interface){
        .ticks_per_s = ticks_per_s,
        .ns_per_tick = ticks_per_s && second_ns % ticks_per_s == 0 ? second_ns / ticks_per_s : 0,
        .offset_s = (int64_t)option_u64(parser, find_option(parser, options, OPTION_TIME_OFFSET)),
        .link_type = record_u16(parser, body, 0),
    };
    return RECORD_OTHER;
}

// Each statistics block repeats the counts since the capture began. False if it has none.
static bool read_drops(const struct record_parser *parser, struct bytes body, uint64_t *dropped) {
    struct bytes options = bytes_after(body, STATISTICS_FIELD_BYTES);
    struct bytes by_interface = find_option(parser, options, OPTION_INTERFACE_DROPS);
    struct bytes by_system = find_option(parser, options, OPTION_SYSTEM_DROPS);
    *dropped = option_u64(parser, by_interface) + option_u64(parser, by_system);
    // Some writers fill in all ones for "unknown".
    return (by_interface.size > 0 || by_system.size > 0) && *dropped <= UINT32_MAX;
}

static void note_drops(struct record_parser *parser, struct bytes body) {
    uint32_t id = record_u32(parser, body, 0);
    uint64_t dropped = 0;
    if (id >= parser->interface_count || !read_drops(parser, body, &dropped))
        return;
    // A lower count has begun anew.
    uint64_t before = parser->interfaces[id].dropped;
    parser->dropped += dropped >= before ? dropped - before : dropped;
    parser->interfaces[id].dropped = dropped;
    parser->dropped_known = true;
}

static int64_t time_of(const struct pcapng_interface *interface, uint64_t ticks) {
    int64_t time_ns = 0;
    int64_t offset_ns = 0;
    bool overflow = interface->ticks_per_s == 0;
    if (interface->ns_per_tick) {
        overflow = __builtin_mul_overflow(ticks, interface->ns_per_tick, &time_ns);
    } else if (!overflow) {
        double share = (double)(ticks % interface->ticks_per_s) / (double)interface->ticks_per_s;
        overflow = __builtin_mul_overflow(ticks / interface->ticks_per_s, NS_PER_S, &time_ns) ||
                   __builtin_add_overflow(time_ns, (int64_t)(share * (double)NS_PER_S), &time_ns);
    }
    overflow = overflow || __builtin_mul_overflow(interface->offset_s, NS_PER_S, &offset_ns) ||
               __builtin_add_overflow(time_ns, offset_ns, &time_ns);
    return overflow || time_ns < 0 || time_ns >= TIME_LIMIT_NS ? FRAME_NO_TIME : time_ns;
}

static inline enum record_kind parse_packet(const struct record_parser *parser, uint32_t id,
                                            struct bytes body, struct frame *frame) {
    uint32_t captured_bytes = record_u32(parser, body, 12);
    if (id >= parser->interface_count || !bytes_has_at(body, PACKET_FIELD_BYTES, captured_bytes))
        return RECORD_DAMAGED;
    uint64_t ticks = (uint64_t)record_u32(parser, body, 4) << 32 | record_u32(parser, body, 8);
    *frame = (struct frame){
        .time_ns = time_of(&parser->interfaces[id], ticks),
        .captured = bytes_slice(body, PACKET_FIELD_BYTES, captured_bytes),
        .wire_bytes = record_u32(parser, body, 16),
        .link_type = parser->interfaces[id].link_type,
    };
    return RECORD_PACKET;
}

static uint32_t drops_in_options(const struct record_parser *parser, struct bytes options) {
    uint64_t dropped = option_u64(parser, find_option(parser, options, OPTION_PACKET_DROPS));
    return dropped <= UINT32_MAX ? (uint32_t)dropped : 0;
}

static inline enum record_kind parse_enhanced_packet(const struct record_parser *parser,
                                                     struct bytes body, struct frame *frame) {
    if (parse_packet(parser, record_u32(parser, body, 0), body, frame) != RECORD_PACKET)
        return RECORD_DAMAGED;
    struct bytes options =
        bytes_after(body, PACKET_FIELD_BYTES + (frame->captured.size + 3) / 4 * 4);
    if (options.size > 0)
        frame->dropped_before = drops_in_options(parser, options);
    return RECORD_PACKET;
}

static enum record_kind parse_obsolete_packet(const struct record_parser *parser, struct bytes body,
                                              struct frame *frame) {
    enum record_kind kind = parse_packet(parser, record_u16(parser, body, 0), body, frame);
    uint16_t dropped = record_u16(parser, body, 2);
    frame->dropped_before = dropped == UINT16_MAX ? 0 : dropped;
    return kind;
}

static enum record_kind parse_simple_packet(const struct record_parser *parser, struct bytes body,
                                            struct frame *frame) {
    if (parser->interface_count == 0)
        return RECORD_DAMAGED;
    uint32_t wire_bytes = record_u32(parser, body, 0);
    *frame = (struct frame){.time_ns = FRAME_NO_TIME,
                            .captured = bytes_slice(body, 4, wire_bytes),
                            .wire_bytes = wire_bytes,
                            .link_type = parser->interfaces[0].link_type};
    return RECORD_PACKET;
}

static inline enum record_kind parse_body(const struct record_parser *parser, uint32_t type,
                                          struct bytes body, struct frame *frame) {
    switch (type) {
    case BLOCK_ENHANCED_PACKET:
        return parse_enhanced_packet(parser, body, frame);
    case BLOCK_OBSOLETE_PACKET:
        return parse_obsolete_packet(parser, body, frame);
    case BLOCK_SIMPLE_PACKET:
        return parse_simple_packet(parser, body, frame);
    default:
        return RECORD_OTHER;
    }
}

static enum record_kind note_other(struct record_parser *parser, uint32_t type, struct bytes body) {
    switch (type) {
    case BLOCK_INTERFACE:
        return add_interface(parser, body);
    case BLOCK_STATISTICS:
        note_drops(parser, body);
        return RECORD_OTHER;
    case BLOCK_SECTION:
        parser->interface_count = 0;
        return record_u32(parser, body, 0) == BYTE_ORDER_MAGIC &&
                       record_u16(parser, body, 4) == MAJOR_VERSION
                   ? RECORD_OTHER
                   : RECORD_DAMAGED;
    default:
        return RECORD_OTHER;
    }
}

static struct bytes body_of(struct bytes block, uint32_t size) {
    return bytes_slice(block, BLOCK_HEAD_BYTES, size - BLOCK_FRAMING_BYTES);
}

__attribute__((always_inline)) static inline struct record
parse_block(const struct record_parser *parser, struct bytes bytes, struct frame *frame) {
    if (!bytes_has(bytes, BLOCK_FRAMING_BYTES))
        return (struct record){RECORD_INCOMPLETE, BLOCK_FRAMING_BYTES};
    uint32_t size = record_u32(parser, bytes, 4);
    if (size < BLOCK_FRAMING_BYTES || size > RECORD_MAX_BLOCK_BYTES || size % 4 != 0)
        return (struct record){RECORD_DAMAGED, 0};
    if (!bytes_has(bytes, size))
        return (struct record){RECORD_INCOMPLETE, size};
    if (record_u32(parser, bytes, size - 4) != size)
        return (struct record){RECORD_DAMAGED, 0};
    uint32_t type = record_u32(parser, bytes, 0);
    return (struct record){parse_body(parser, type, body_of(bytes, size), frame), size};
}

static size_t parse_run(const struct record_parser *parser, struct bytes *bytes,
                        struct frame *frames, size_t room) {
    return record_run(parse_block, parser, bytes, frames, room);
}

static struct record parse_record(struct record_parser *parser, struct bytes bytes,
                                  struct frame *frame) {
    uint32_t type = record_u32(parser, bytes, 0);
    if (type == BLOCK_SECTION)
        parser->big_endian = bytes_be32(bytes, BLOCK_HEAD_BYTES) == BYTE_ORDER_MAGIC;
    struct record record = parse_block(parser, bytes, frame);
    if (record.kind == RECORD_OTHER)
        record.kind = note_other(parser, type, body_of(bytes, record.size));
    return record;
}

bool pcapng_file_recognise(struct record_parser *parser, struct bytes bytes) {
    if (bytes_be32(bytes, 0) != BLOCK_SECTION)
        return false;
    parser->is_pcapng = true;
    parser->parse = parse_record;
    parser->parse_run = parse_run;
    return true;
}

static int64_t start_of(const struct record_parser *parser, struct bytes statistics) {
    struct bytes start =
        find_option(parser, bytes_after(statistics, STATISTICS_FIELD_BYTES), OPTION_START_TIME);
    uint64_t ticks = (uint64_t)record_u32(parser, start, 0) << 32 | record_u32(parser, start, 4);
    return ticks > 0 && parser->interface_count > 0 ? time_of(parser->interfaces, ticks)
                                                    : FRAME_NO_TIME;
}

// Each block ends with its length, so they can be read backwards.
struct pcapng_closing pcapng_file_closing(const struct record_parser *parser, struct bytes tail) {
    bool counted[RECORD_MAX_INTERFACES] = {false};
    struct pcapng_closing closing = {0, FRAME_NO_TIME};
    while (bytes_has(tail, BLOCK_FRAMING_BYTES)) {
        uint32_t size = record_u32(parser, tail, tail.size - 4);
        if (size < BLOCK_FRAMING_BYTES || size > tail.size)
            break;
        struct bytes block = bytes_after(tail, tail.size - size);
        struct frame frame;
        struct record record = parse_block(parser, block, &frame);
        if (record.kind != RECORD_OTHER || record.size != size)
            break;
        struct bytes body = body_of(block, size);
        uint32_t id = record_u32(parser, body, 0);
        uint64_t dropped = 0;
        if (record_u32(parser, block, 0) == BLOCK_STATISTICS && id < RECORD_MAX_INTERFACES &&
            !counted[id] && read_drops(parser, body, &dropped)) {
            counted[id] = true;
            closing.dropped += dropped;
            closing.start_ns = start_of(parser, body);
        }
        tail.size -= size;
    }
    return closing;
}
