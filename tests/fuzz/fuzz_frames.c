// Link layers, tunnels, fragments and TCP. The input is a run of frames, each behind six bytes: its
// link type, its length less one, the bytes cut off it, and the time since the last.
#include "base/time.h"
#include "capture/decode/decoder.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

enum {
    HEADER_BYTES = 6
};

static void check_batch(const struct batch_store *store) {
    static volatile uint8_t sink __attribute__((unused));
    for (size_t i = 0; i < store->count; i++) {
        const struct datagram *datagram = &store->datagrams[i];
        if (datagram->captured_bytes > datagram->declared_bytes)
            abort();
        if (datagram->captured_bytes > 0)
            sink += datagram->payload[0] + datagram->payload[datagram->captured_bytes - 1];
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static struct decoder decoder;
    struct batch_store store = {0};
    decoder_init(&decoder);
    decoder.store = &store;
    int64_t time_ns = 1000000 * NS_PER_S;
    for (struct bytes rest = bytes_of(data, size); bytes_has(rest, HEADER_BYTES + 1);) {
        struct bytes content = bytes_slice(rest, HEADER_BYTES, bytes_be16(rest, 2) + 1U);
        // A copy of its own, so that reading past the frame or keeping it too long is caught.
        uint8_t *copy = malloc(content.size);
        if (!copy || !bytes_copy(content, 0, copy, content.size))
            abort();
        int64_t step = (int64_t)bytes_u8(rest, 5) - 128;
        time_ns += step * step * step * 300 * NS_PER_US;
        decoder_take(&decoder,
                     &(struct frame){time_ns, bytes_of(copy, content.size),
                                     (uint32_t)content.size + bytes_u8(rest, 4),
                                     bytes_be16(rest, 0)},
                     1);
        check_batch(&store);
        batch_store_clear(&store);
        free(copy);
        rest = bytes_after(rest, HEADER_BYTES + content.size);
    }
    decoder_finish(&decoder);
    check_batch(&store);
    decoder_free(&decoder);
    if (decoder.fragments.held_bytes != 0 || decoder.connections.held_bytes != 0)
        abort();
    batch_store_free(&store);
    return 0;
}
