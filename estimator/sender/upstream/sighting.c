#include "estimator/sender/upstream/sighting.h"

#include "rtp/wire/demux.h"

enum {
    // A G.729 packet has so many, and a snapshot of 96 bytes leaves them even with IPv6.
    DIGEST_BYTES = 20,
    LEAST_DIGEST_BYTES = 8,
};

static uint32_t digest_of(struct bytes captured, size_t offset, size_t payload_bytes) {
    const uint64_t odd_multiplier = UINT64_C(0x9e3779b97f4a7c15);
    size_t size = payload_bytes < DIGEST_BYTES ? payload_bytes : DIGEST_BYTES;
    if (size < LEAST_DIGEST_BYTES || !bytes_has_at(captured, offset, size))
        return 0;
    uint64_t sum = 0;
    // The last word overlaps the one before, so that each is a single load.
    for (size_t at = 0; at < size; at += sizeof sum) {
        uint64_t word = 0;
        bytes_copy(captured, offset + (at + sizeof word < size ? at : size - sizeof word), &word,
                   sizeof word);
        sum = (word + (sum ^ sum >> 32)) * odd_multiplier;
    }
    uint32_t digest = (uint32_t)(sum >> 32);
    return digest ? digest : 1;
}

bool sighting_of(const struct datagram *datagram, bool with_digest, struct sighting *sighting) {
    struct rtp_payload payload = {bytes_of(datagram->payload, datagram->captured_bytes),
                                  datagram->declared_bytes};
    if (datagram->kind != DATAGRAM_UDP)
        return false;
    if (!rtp_is_plainly_rtp(payload.captured)) {
        struct rtp_payload unwrapped = payload;
        if (rtp_demux(&unwrapped) != RTP_PROTOCOL_RTP)
            return false;
        payload = unwrapped;
    }
    struct rtp_packet packet;
    sighting->key.ssrc = rtp_packet_parse(payload, &packet);
    sighting->key.flow = datagram->flow;
    sighting->time_ns = datagram->time_ns;
    sighting->timestamp = packet.timestamp;
    sighting->sequence = packet.sequence;
    sighting->digest =
        with_digest ? digest_of(payload.captured, payload.declared_bytes - packet.payload_bytes,
                                packet.payload_bytes)
                    : 0;
    return !packet.overlong_header;
}
