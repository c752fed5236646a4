// Turns frames into datagrams, and counts what it sees and skips.
#ifndef CAPTURE_DECODE_DECODER_H
#define CAPTURE_DECODE_DECODER_H

#include "base/hash.h"
#include "capture/batch_store.h"
#include "capture/decode/fragments.h"
#include "capture/decode/tcp.h"
#include "capture/walk.h"

enum {
    DECODER_MAX_HEADERS = 32 // in one packet: tags, labels, extension headers and tunnels together
};

struct decoder {
    struct batch_store *store; // where datagrams go; set it before each batch
    int64_t swept_ns;
    struct hash_key hash_key;
    struct fragment_table fragments;
    struct tcp_table connections;
    struct frame_parts parts; // of the latest frames that had any; whoever asks clears it first
    struct capture_statistics statistics;
};

void decoder_init(struct decoder *decoder);

// The frames' bytes must last as long as the batch.
void decoder_take(struct decoder *decoder, const struct frame *frames, size_t count);

// Lets time pass without a frame.
void decoder_advance(struct decoder *decoder, int64_t now_ns);

// Hands on what still waited for missing parts.
void decoder_finish(struct decoder *decoder);

void decoder_free(struct decoder *decoder);

#endif
