#include "estimator/fit/posterior.h"

enum {
    RANGE_POINTS = 100 // that stand for a range in a tally
};

void posterior_start(struct posterior *posterior, float unknown_sender_score) {
    posterior->best_score = posterior->unknown_sender_score = unknown_sender_score;
    posterior->row_count = posterior->range_count = 0;
}

static void drop_rows_below(struct posterior *posterior, float score) {
    size_t kept = 0;
    for (size_t i = 0; i < posterior->row_count; i++) {
        if (lanes_most(posterior->rows[i].score) >= score)
            posterior->rows[kept++] = posterior->rows[i];
    }
    posterior->row_count = kept;
}

float posterior_add_row(struct posterior *posterior, const struct explained_row *row) {
    float score = lanes_most(row->score);
    posterior->best_score = score > posterior->best_score ? score : posterior->best_score;
    if (!posterior_has_say(posterior, score))
        return score;
    for (int behind = (int)NEGLIGIBLE_SCORE; posterior->row_count == POSTERIOR_MOST_ROWS; behind--)
        drop_rows_below(posterior, posterior->best_score - (float)behind);
    posterior->rows[posterior->row_count++] = *row;
    return score;
}

float posterior_add_unknown_sender(struct posterior *posterior, const struct explained_row *row) {
    float score = lanes_most(row->score);
    float larger = fmaxf(score, posterior->unknown_sender_score);
    posterior->unknown_sender_score =
        larger + log1pf(expf(-fabsf(score - posterior->unknown_sender_score)));
    posterior->best_score = fmaxf(posterior->best_score, score);
    return score;
}

void posterior_add_range(struct posterior *posterior, struct explained_range range) {
    posterior->best_score = fmaxf(posterior->best_score, range.score);
    if (posterior->range_count < POSTERIOR_MOST_RANGES)
        posterior->ranges[posterior->range_count++] = range;
}

void posterior_count(struct posterior_summary *summary, const struct candidate *candidate,
                     double utilization, double weight) {
    tally_add(&summary->utilization, utilization, weight);
    tally_add(&summary->rate, (double)candidate->first_edge / BANK_RATES, weight);
}

static void count_row(const struct posterior *posterior, const struct explained_row *row,
                      struct posterior_summary *summary) {
    float row_weight = 0;
    EACH_LANE(lane) {
        float behind = posterior->best_score - row->score[lane];
        if (behind > NEGLIGIBLE_SCORE)
            continue;
        float weight = expf(-behind);
        row_weight += weight;
        posterior_count(summary, row->candidate, row->utilization[lane], weight);
        if (!summary->best || row->score[lane] > summary->best->score[summary->best_lane]) {
            summary->best = row;
            summary->best_lane = lane;
        }
    }
    summary->jitter_weight[row->jitter_class] += row_weight;
    summary->row_weight += row_weight;
}

void posterior_summarise(const struct posterior *posterior, struct posterior_summary *summary) {
    *summary = (struct posterior_summary){0};
    for (size_t i = 0; i < posterior->row_count; i++)
        count_row(posterior, &posterior->rows[i], summary);
    float behind = posterior->best_score - posterior->unknown_sender_score;
    summary->unknown_sender_weight = behind < NEGLIGIBLE_SCORE ? expf(-behind) : 0;
    summary->weight = summary->row_weight + summary->unknown_sender_weight;
    for (size_t i = 0; i < posterior->range_count; i++) {
        const struct explained_range *range = &posterior->ranges[i];
        if (!posterior_has_say(posterior, range->score))
            continue;
        float weight = expf(range->score - posterior->best_score);
        summary->weight += weight;
        for (size_t point = 0; point < RANGE_POINTS; point++) {
            float part = ((float)point + 0.5F) / RANGE_POINTS;
            float fall = part * part * part;
            tally_add(&summary->utilization, range->high - fall * (range->high - range->low),
                      weight / RANGE_POINTS);
        }
    }
}

double posterior_link_bps(const struct posterior_summary *summary, double share) {
    double edge = round(BANK_RATES * tally_quantile(&summary->rate, share));
    return bank_place_bps((struct bank_place){0, (unsigned)edge});
}
