// From many on/off sources to two states.
#ifndef MODELS_MMPP_MATCHING_H
#define MODELS_MMPP_MATCHING_H

#include "models/codec.h"
#include "models/mmpp.h"

static inline double mmpp_cells_per_s(const struct mmpp_model *model, double bps) {
    return bps / (BITS_PER_BYTE * model->cell_bytes);
}

// Fills in the result from overload_share to video_step_bps. The model is checked and stable. If
// overload cannot occur, its share and gamma1 are 0, and the two lambdas are equal.
bool mmpp_match(const struct mmpp_model *model, struct mmpp_result *result, struct error *error);

#endif
