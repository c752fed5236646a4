#include "estimator/sender/upstream/landmarks.h"

#include "base/time.h"

#include <stdlib.h>

enum {
    SLOT_BITS = 15,
    // Calls that replay one recording share headers and payloads. So a header that also kept an
    // address through any NAT counts for much, and another for little.
    VOTES_TO_AGREE = 48,
    VOTES_OF_KEPT_ADDRESS = 16,
    VOTES_OF_HEADER = 2,
    VOTES_OF_PAYLOAD = 2,
};

static const int64_t AGREEMENT_NS = NS_PER_S;
static const int64_t MIRROR_COPY_NS = NS_PER_MS;

struct landmark {
    uint64_t fingerprint; // 0 in a free slot
    int64_t time_ns;
    uint16_t source; // hashes of the two ends
    uint16_t destination;
    bool spent; // it has voted, or is a payload that repeats
};

struct landmarks {
    int64_t offset_ns;
    int votes;
    struct landmark slots[1 << SLOT_BITS][SIDES];
};

struct landmarks *landmarks_create(void) {
    return calloc(1, sizeof(struct landmarks));
}

// Without a random key, so that a run can be repeated. A collision costs no time here.
static uint64_t scramble(uint64_t word) {
    for (int round = 0; round < 2; round++)
        word = (word ^ word >> 31) * UINT64_C(0x9e3779b97f4a7c15);
    return word ^ word >> 29;
}

static uint16_t hash_end(const struct address *address, uint16_t port) {
    uint64_t halves[2];
    memcpy(halves, address->bytes, sizeof halves);
    return (uint16_t)scramble(scramble(halves[0] + port) + halves[1]);
}

static bool vote(struct landmarks *landmarks, int64_t offset_ns, int votes) {
    bool agrees = llabs(offset_ns - landmarks->offset_ns) < AGREEMENT_NS;
    landmarks->votes += agrees ? votes : -votes;
    if (landmarks->votes < 0) {
        landmarks->votes = -landmarks->votes;
        landmarks->offset_ns = offset_ns;
    }
    if (landmarks->votes < VOTES_TO_AGREE)
        return false;
    landmarks->offset_ns = offset_ns;
    landmarks->votes = 0;
    return true;
}

static bool note(struct landmarks *landmarks, enum capture_side side, struct landmark seen,
                 bool of_payload, int64_t life_ns) {
    struct landmark *both = landmarks->slots[seen.fingerprint & ((1U << SLOT_BITS) - 1)];
    struct landmark *own = &both[side];
    struct landmark *other = &both[side == SIDE_HERE ? SIDE_THERE : SIDE_HERE];
    int64_t age_ns = llabs(seen.time_ns - own->time_ns);
    if (own->fingerprint == seen.fingerprint && of_payload && age_ns > MIRROR_COPY_NS)
        seen.spent = own->spent = true;
    if (own->fingerprint == 0 || seen.fingerprint < own->fingerprint || age_ns > life_ns)
        *own = seen;
    if (other->fingerprint != seen.fingerprint || other->spent || seen.spent)
        return false;
    bool kept_address = seen.source == other->source || seen.destination == other->destination;
    other->spent = kept_address || of_payload;
    int votes = of_payload     ? VOTES_OF_PAYLOAD
                : kept_address ? VOTES_OF_KEPT_ADDRESS
                               : VOTES_OF_HEADER;
    int64_t offset_ns = seen.time_ns - other->time_ns;
    return vote(landmarks, side == SIDE_HERE ? offset_ns : -offset_ns, votes);
}

bool landmarks_note(struct landmarks *landmarks, enum capture_side side,
                    const struct sighting *sighting, int64_t life_ns, int64_t *offset_ns) {
    const struct flow *flow = &sighting->key.flow;
    uint64_t header = (uint64_t)sighting->key.ssrc << 32 | sighting->timestamp;
    struct landmark seen = {
        .fingerprint = scramble(scramble(header) + sighting->sequence + 1),
        .time_ns = sighting->time_ns,
        .source = hash_end(&flow->src, flow->sport),
        .destination = hash_end(&flow->dst, flow->dport),
    };
    bool agreed = note(landmarks, side, seen, false, life_ns);
    if (!agreed && sighting->digest != 0) {
        seen.fingerprint = scramble(sighting->digest);
        agreed = note(landmarks, side, seen, true, life_ns);
    }
    if (agreed)
        *offset_ns = landmarks->offset_ns;
    return agreed;
}
