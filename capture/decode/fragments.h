// Puts IP fragments together again.
#ifndef CAPTURE_DECODE_FRAGMENTS_H
#define CAPTURE_DECODE_FRAGMENTS_H

#include "base/age_list.h"
#include "base/hash_index.h"

enum {
    FRAGMENTS_MAX_DATAGRAMS = 4096,
    FRAGMENTS_MAX_BYTES = 16 << 20,
    // Short, because a busy sender soon uses an identification again (RFC 4963).
    FRAGMENTS_EXPIRY_S = 10,
};

struct decoder;
struct packet;

struct fragment_table {
    struct hash_index index;
    struct age_list by_age;
    size_t held_bytes;
};

struct fragment {
    uint32_t id;
    uint32_t offset_bytes;
    bool is_last;
    uint8_t protocol;
};

// Takes the rest of the packet as this fragment. True if it was the last one missing: the rest is
// then the whole payload, and the fragment's protocol is that of the first.
bool fragments_add(struct packet *packet, struct fragment *fragment);

void fragments_expire(struct decoder *decoder, int64_t now_ns);

void fragments_clear(struct decoder *decoder);

#endif
