#include "models/simulator/wifi.h"

#include "models/codec.h"

// The OFDM physical layer of 802.11a.
enum {
    FIRST_WINDOW_SLOTS = 16,
    MOST_ATTEMPTS = 7, // the last is taken to succeed, so that the hop loses nothing
    OTHERS_FRAME_BYTES = 1500,
};

static const double SLOT_S = 9e-6;
static const double AIR_BPS = 54e6;
static const double EXCHANGE_S = 94e-6; // DIFS 34, preamble 20, SIFS 16 and acknowledgement 24 us
static const double FRAME_ERROR_SHARE = 0.1; // about where rate control settles

static double exchange_s(double bytes) {
    return EXCHANGE_S + bytes * BITS_PER_BYTE / AIR_BPS;
}

double wifi_delay_s(double others_share, double bytes, struct random *random) {
    double others_s = exchange_s(OTHERS_FRAME_BYTES);
    // The chance that another station starts in a slot, which freezes the countdown or collides.
    double taken = others_share * SLOT_S / (others_share * SLOT_S + (1 - others_share) * others_s);
    double delay_s = random_uniform(random) < others_share ? others_s * random_uniform(random) : 0;
    for (unsigned attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        for (uint64_t left = random_bits(random) % ((uint64_t)FIRST_WINDOW_SLOTS << attempt); left;
             left--) {
            while (random_uniform(random) < taken)
                delay_s += others_s;
            delay_s += SLOT_S;
        }
        delay_s += exchange_s(bytes);
        if (random_uniform(random) < (1 - taken) * (1 - FRAME_ERROR_SHARE))
            break;
    }
    return delay_s;
}
