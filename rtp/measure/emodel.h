// Listening quality by the E-model of ITU-T G.107, on its narrowband scale, with every parameter
// but the codec and the loss at its default.
#ifndef RTP_MEASURE_EMODEL_H
#define RTP_MEASURE_EMODEL_H

#include <stdbool.h>

// Below each of these scores, so many users are dissatisfied (G.107, annex B).
#define RTP_MOS_SOME_DISSATISFIED 4.03
#define RTP_MOS_MANY_DISSATISFIED 3.6
#define RTP_MOS_NEARLY_ALL_DISSATISFIED 3.1

struct rtp_codec_impairment {
    double ie;  // of the codec itself
    double bpl; // robustness to loss
    bool published;
};

// By the name that SDP uses. An unknown codec is taken for G.711, and is not marked as published.
// The rate while talking tells G.723.1's two modes apart; NAN stands for the better one.
struct rtp_codec_impairment rtp_emodel_codec(const char *name, double payload_bps);

// G.107's BurstR: the mean length of a burst, over what random loss would give.
double rtp_emodel_burst_ratio(double loss_share, double mean_burst_packets);

double rtp_emodel_r_factor(struct rtp_codec_impairment codec, double loss_share,
                           double burst_ratio);

double rtp_emodel_mos(double r_factor);

#endif
