#include "rtp/sip/hep.h"

#include "capture/wire.h"

enum {
    HEADER_BYTES = 6,       // the magic, then the length of the whole
    CHUNK_HEADER_BYTES = 6, // vendor, type, then the length of the whole chunk
    GENERIC_VENDOR = 0,
    PROTOCOL_SIP = 1,
};

enum chunk_type {
    CHUNK_IPV4_SOURCE = 3,
    CHUNK_IPV4_DESTINATION,
    CHUNK_IPV6_SOURCE,
    CHUNK_IPV6_DESTINATION,
    CHUNK_SOURCE_PORT,
    CHUNK_DESTINATION_PORT,
    CHUNK_PROTOCOL = 11,
    CHUNK_PAYLOAD = 15,
    CHUNK_COMPRESSED_PAYLOAD,
};

static bool read_ipv4(struct bytes value, struct address *address) {
    if (value.size == 4)
        address_set_ipv4(address, value.data);
    return value.size == 4;
}

static bool read_ipv6(struct bytes value, struct address *address) {
    return value.size == sizeof address->bytes && bytes_copy(value, 0, address->bytes, value.size);
}

static bool read_port(struct bytes value, uint16_t *port) {
    *port = bytes_be16(value, 0);
    return value.size == 2;
}

// The proxy's own time is passed over, since its clock need not agree with the capture's.
static bool read_chunk(unsigned type, struct bytes value, struct hep_message *message,
                       unsigned *protocol) {
    switch (type) {
    case CHUNK_IPV4_SOURCE:
        return read_ipv4(value, &message->flow.src);
    case CHUNK_IPV4_DESTINATION:
        return read_ipv4(value, &message->flow.dst);
    case CHUNK_IPV6_SOURCE:
        return read_ipv6(value, &message->flow.src);
    case CHUNK_IPV6_DESTINATION:
        return read_ipv6(value, &message->flow.dst);
    case CHUNK_SOURCE_PORT:
        return read_port(value, &message->flow.sport);
    case CHUNK_DESTINATION_PORT:
        return read_port(value, &message->flow.dport);
    case CHUNK_PROTOCOL:
        *protocol = bytes_u8(value, 0);
        return value.size == 1;
    case CHUNK_PAYLOAD:
        message->sip = value;
        return true;
    default:
        return type != CHUNK_COMPRESSED_PAYLOAD;
    }
}

enum hep_content hep_parse(struct rtp_payload payload, struct hep_message *message) {
    if (!bytes_start_with(payload.captured, HEP_MAGIC, strlen(HEP_MAGIC)))
        return HEP_ABSENT;
    size_t total_bytes = bytes_be16(payload.captured, 4);
    if (total_bytes < HEADER_BYTES || !bytes_has(payload.captured, total_bytes))
        return HEP_UNREADABLE;
    *message = (struct hep_message){0};
    unsigned protocol = PROTOCOL_SIP;
    struct bytes rest = bytes_after(bytes_first(payload.captured, total_bytes), HEADER_BYTES);
    while (rest.size > 0) {
        size_t chunk_bytes = bytes_be16(rest, 4);
        if (chunk_bytes < CHUNK_HEADER_BYTES || !bytes_has(rest, chunk_bytes))
            return HEP_UNREADABLE;
        struct bytes value = bytes_after(bytes_first(rest, chunk_bytes), CHUNK_HEADER_BYTES);
        if (bytes_be16(rest, 0) == GENERIC_VENDOR &&
            !read_chunk(bytes_be16(rest, 2), value, message, &protocol))
            return HEP_UNREADABLE;
        rest = bytes_after(rest, chunk_bytes);
    }
    return protocol == PROTOCOL_SIP && message->sip.size > 0 ? HEP_SIP : HEP_OTHER;
}
