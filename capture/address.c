#include "capture/address.h"

#include <arpa/inet.h>

enum {
    IPV4_OFFSET_BYTES = ADDRESS_IPV4_OFFSET_BITS / 8
};

bool address_is_ipv4(const struct address *address) {
    static const uint8_t mapped_prefix[IPV4_OFFSET_BYTES] = {[10] = 0xff, [11] = 0xff};
    return memcmp(address->bytes, mapped_prefix, sizeof mapped_prefix) == 0;
}

struct address address_network(const struct address *address, unsigned prefix_bits) {
    struct address network = *address;
    for (unsigned i = prefix_bits / 8; i < sizeof network.bytes; i++) {
        unsigned kept_bits = i == prefix_bits / 8 ? prefix_bits % 8 : 0;
        network.bytes[i] &= (uint8_t)(0xff00U >> kept_bits);
    }
    return network;
}

bool address_is_private(const struct address *address) {
    static const struct {
        uint8_t network[4];
        unsigned bits;
    } ranges[] = {{{10}, 8}, {{172, 16}, 12}, {{192, 168}, 16}, {{100, 64}, 10}};
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++) {
        struct address range = address_from_ipv4(ranges[i].network);
        struct address network =
            address_network(address, ADDRESS_IPV4_OFFSET_BITS + ranges[i].bits);
        if (address_equal(&network, &range))
            return true;
    }
    return false;
}

bool address_parse(const char *text, struct address *address) {
    uint8_t ipv4[4];
    if (inet_pton(AF_INET, text, ipv4) == 1) {
        *address = address_from_ipv4(ipv4);
        return true;
    }
    return inet_pton(AF_INET6, text, address->bytes) == 1;
}

// By hand, because inet_ntop goes through printf, which takes much of the time of a large report.
static const char *format_ipv4(const uint8_t bytes[4], char *text) {
    char *next = text;
    for (size_t i = 0; i < 4; i++) {
        if (bytes[i] >= 100)
            *next++ = (char)('0' + bytes[i] / 100);
        if (bytes[i] >= 10)
            *next++ = (char)('0' + bytes[i] / 10 % 10);
        *next++ = (char)('0' + bytes[i] % 10);
        *next++ = i < 3 ? '.' : '\0';
    }
    return text;
}

const char *address_format(const struct address *address, char text[ADDRESS_TEXT_BYTES]) {
    if (address_is_ipv4(address))
        return format_ipv4(address->bytes + IPV4_OFFSET_BYTES, text);
    return inet_ntop(AF_INET6, address->bytes, text, ADDRESS_TEXT_BYTES);
}
