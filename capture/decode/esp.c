// IPsec's ESP (RFC 4303) with the NULL cipher, as IMS networks use it for signalling. Only the key
// exchange names the cipher, so as in RFC 5879 the trailer and the content have to bear it out.
#include "capture/decode/packet.h"

#include <netinet/in.h>

enum {
    ESP_HEADER_BYTES = 8,
    ESP_TRAILER_BYTES = 2, // the padding's length and the next header
    TCP_LEAST_HEADER_BYTES = 20,
    TCP_RESERVED_AND_URGENT = 0x0e20,
};

// The integrity algorithms of RFC 8221, 6, and AES-GMAC (RFC 4543), which alone has an IV.
static const struct {
    uint8_t iv_bytes;
    uint8_t check_bytes;
} layouts[] = {{0, 12}, {0, 16}, {0, 24}, {0, 32}, {8, 16}};

struct content {
    struct bytes bytes;
    enum layer layer;
};

static bool is_tcp(struct bytes segment) {
    size_t header_bytes = (size_t)(bytes_u8(segment, 12) >> 4) * 4;
    return header_bytes >= TCP_LEAST_HEADER_BYTES && bytes_has(segment, header_bytes) &&
           !(bytes_be16(segment, 12) & TCP_RESERVED_AND_URGENT) && bytes_be16(segment, 18) == 0;
}

static bool fits(uint8_t protocol, struct bytes bytes) {
    switch (protocol) {
    case IPPROTO_UDP:
        return bytes_has(bytes, UDP_HEADER_BYTES) && bytes_be16(bytes, 4) == bytes.size;
    case IPPROTO_TCP:
        return is_tcp(bytes);
    case IPPROTO_IPIP:
    case IPPROTO_IPV6:
        return ip_packet_fits(bytes, bytes.size);
    default:
        return false;
    }
}

// body is what lies between the header and the check value. Its padding counts up from 1.
static struct content content_of(struct bytes body) {
    const struct content none = {.layer = LAYER_DONE};
    size_t padding_bytes = bytes_u8(body, body.size - 2);
    uint8_t protocol = bytes_u8(body, body.size - 1);
    if (body.size % 4 != 0 || !bytes_has(body, padding_bytes + ESP_TRAILER_BYTES))
        return none;
    struct bytes bytes = bytes_first(body, body.size - ESP_TRAILER_BYTES - padding_bytes);
    for (size_t i = 0; i < padding_bytes; i++) {
        if (bytes_u8(body, bytes.size + i) != i + 1)
            return none;
    }
    return fits(protocol, bytes) ? (struct content){bytes, layer_of_ip_protocol(protocol)} : none;
}

static struct content find_content(struct bytes esp) {
    struct content content = {.layer = LAYER_DONE};
    for (size_t i = 0; i < sizeof layouts / sizeof *layouts && content.layer == LAYER_DONE; i++) {
        struct bytes rest = bytes_after(esp, (size_t)ESP_HEADER_BYTES + layouts[i].iv_bytes);
        if (rest.size > layouts[i].check_bytes)
            content = content_of(bytes_first(rest, rest.size - layouts[i].check_bytes));
    }
    return content;
}

bool esp_is_in_clear(struct bytes bytes) {
    return find_content(bytes).layer != LAYER_DONE;
}

enum layer esp_unwrap_null(struct packet *packet) {
    if (packet->missing_bytes > 0)
        return LAYER_DONE;
    struct content content = find_content(packet->rest);
    if (content.layer != LAYER_DONE)
        packet->rest = content.bytes;
    return content.layer;
}
