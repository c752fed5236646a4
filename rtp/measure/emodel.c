#include "rtp/measure/emodel.h"

#include <math.h>
#include <stddef.h>
#include <strings.h>

static const double DEFAULT_R_FACTOR = 93.2;
static const double WORST_IMPAIRMENT = 95;
static const double HIGHEST_BURST_RATIO = 8; // the end of G.107's permitted range
static const double PERCENT = 100;

#define G711_BPL 25.1 // with concealment
#define G729_BPL 19.0
#define G723_BPL 16.1
#define EFR_BPL 10.0

// ITU-T G.113, Appendix I. Where it gives no Bpl, or knows only a close relative of the codec,
// the relative's values stand in.
static const struct {
    const char *name;
    struct rtp_codec_impairment impairment;
    double below_bps; // the row is for a mode under this rate, or for all if 0
} codecs[] = {
    {"PCMU", {0, G711_BPL, true}},
    {"PCMA", {0, G711_BPL, true}},
    {"G729", {11, G729_BPL, true}},        // Annex A with voice detection
    {"G723", {19, G723_BPL, false}, 6300}, // at 5.3 kbit/s
    {"G723", {15, G723_BPL, true}},        // at 6.3 kbit/s
    {"GSM-EFR", {5, EFR_BPL, true}},
    {"AMR", {5, EFR_BPL, false}}, // at 12.2 kbit/s it is GSM-EFR
    {"GSM", {20, EFR_BPL, false}},
    {"G729A", {11, G729_BPL, true}},
    {"G728", {7, G729_BPL, false}},
    {"iLBC", {11, G711_BPL, false}},
    {"G726-40", {2, G711_BPL, false}},
    {"G726-32", {7, G711_BPL, false}},
    {"G726-24", {25, G711_BPL, false}},
    {"G726-16", {50, G711_BPL, false}},
};

struct rtp_codec_impairment rtp_emodel_codec(const char *name, double payload_bps) {
    static const char other_bit_order[] = "AAL2-";
    if (strncasecmp(name, other_bit_order, sizeof other_bit_order - 1) == 0)
        name += sizeof other_bit_order - 1;
    for (size_t i = 0; i < sizeof codecs / sizeof *codecs; i++) {
        bool is_in_mode = codecs[i].below_bps == 0 || payload_bps < codecs[i].below_bps;
        if (is_in_mode && strcasecmp(name, codecs[i].name) == 0)
            return codecs[i].impairment;
    }
    return (struct rtp_codec_impairment){0, G711_BPL, false};
}

double rtp_emodel_burst_ratio(double loss_share, double mean_burst_packets) {
    return mean_burst_packets * (1 - loss_share);
}

// G.107, equation 7-29.
double rtp_emodel_r_factor(struct rtp_codec_impairment codec, double loss_share,
                           double burst_ratio) {
    double loss_percent = PERCENT * loss_share;
    double ratio = fmin(fmax(burst_ratio, 1), HIGHEST_BURST_RATIO);
    double impairment = codec.ie + (WORST_IMPAIRMENT - codec.ie) * loss_percent /
                                       (loss_percent / ratio + codec.bpl);
    return fmax(DEFAULT_R_FACTOR - impairment, 0);
}

// G.107, equation B-4, which dips below 1 for the lowest R.
double rtp_emodel_mos(double r_factor) {
    return fmax(1 + 0.035 * r_factor + r_factor * (r_factor - 60) * (100 - r_factor) * 7e-6, 1);
}
