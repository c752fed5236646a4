#include "tests/support/decoding.h"

#include "base/time.h"
#include "capture/wire.h"

#include <stdlib.h>

int decoding_set_up(void **state) {
    struct decoding *decoding = calloc(1, sizeof *decoding);
    if (!decoding)
        return -1;
    decoder_init(&decoding->decoder);
    decoding->decoder.store = &decoding->store;
    decoding->time_ns = 1000 * NS_PER_S;
    decoding->sender = 0xc0000201;
    decoding->snap_bytes = SIZE_MAX;
    *state = decoding;
    return 0;
}

int decoding_tear_down(void **state) {
    struct decoding *decoding = *state;
    decoder_free(&decoding->decoder);
    batch_store_free(&decoding->store);
    free(decoding);
    return 0;
}

uint8_t *decoding_put(uint8_t *at, uint32_t number, size_t size) {
    while (size-- > 0)
        *at++ = (uint8_t)(number >> 8 * size);
    return at;
}

void decoding_feed(struct decoding *decoding, uint8_t protocol, uint16_t id, uint16_t fragment,
                   struct bytes payload) {
    static uint8_t packet[IP_MAX_BYTES];
    uint32_t size = IPV4_HEADER_BYTES + (uint32_t)payload.size;
    const uint32_t header[] = {0x45000000 | size, (uint32_t)id << 16 | fragment,
                               0x40000000 | (uint32_t)protocol << 16, decoding->sender, 0xc6336401};
    for (size_t i = 0; i < sizeof header / sizeof header[0]; i++)
        decoding_put(packet + 4 * i, header[i], 4);
    bytes_copy(payload, 0, packet + IPV4_HEADER_BYTES, payload.size);
    struct bytes captured = bytes_first(bytes_of(packet, size), decoding->snap_bytes);
    struct frame frame = {decoding->time_ns, batch_store_copy(&decoding->store, captured), size,
                          LINK_RAW};
    decoding->fed_ip_bytes += size;
    decoder_take(&decoding->decoder, &frame, 1);
}

size_t decoding_count(const struct decoding *decoding, enum datagram_kind kind) {
    size_t count = 0;
    for (size_t i = 0; i < decoding->store.count; i++)
        count += decoding->store.datagrams[i].kind == kind;
    return count;
}

const struct datagram *decoding_datagram(const struct decoding *decoding, enum datagram_kind kind,
                                         size_t index) {
    for (size_t i = 0; i < decoding->store.count; i++) {
        if (decoding->store.datagrams[i].kind == kind && index-- == 0)
            return &decoding->store.datagrams[i];
    }
    abort();
}
