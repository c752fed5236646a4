// IPv4 and IPv6 addresses in one comparable form.
#ifndef CAPTURE_ADDRESS_H
#define CAPTURE_ADDRESS_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum {
    ADDRESS_TEXT_BYTES = 46,
    ADDRESS_BITS = 128,
    ADDRESS_IPV4_OFFSET_BITS = 96, // an IPv4 /24 is a prefix of 96 + 24 bits
};

// Network byte order. IPv4 is held as ::ffff:a.b.c.d (RFC 4291, 2.5.5.2).
struct address {
    uint8_t bytes[16];
};

// In place, because copying an address that was just written in parts stalls the processor.
static inline void address_set_ipv4(struct address *address, const uint8_t bytes[4]) {
    static const uint8_t prefix[12] = {[10] = 0xff, [11] = 0xff};
    memcpy(address->bytes, prefix, sizeof prefix);
    memcpy(address->bytes + sizeof prefix, bytes, 4);
}

static inline struct address address_from_ipv4(const uint8_t bytes[4]) {
    struct address address;
    address_set_ipv4(&address, bytes);
    return address;
}

static inline bool address_equal(const struct address *a, const struct address *b) {
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

bool address_is_ipv4(const struct address *address);

// Of RFC 1918, or of the carriers' range of RFC 6598.
bool address_is_private(const struct address *address);

// The address with all but its first prefix_bits of 128 cleared.
struct address address_network(const struct address *address, unsigned prefix_bits);

bool address_parse(const char *text, struct address *address);

// As inet_ntop writes it. Returns text.
const char *address_format(const struct address *address, char text[ADDRESS_TEXT_BYTES]);

#endif
