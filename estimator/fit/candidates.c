#include "estimator/fit/candidates.h"

#include "estimator/fit/workspace.h"

enum {
    GUESSED_RATES = 20, // 250 kbit/s to 181 Mbit/s; a faster link's queue could mimic any jitter
};

static const double SLOWEST_GUESS_BPS = 250e3; // hardly three G.711 calls
// The priors here are judgements. That on an unknown rate is normal in its logarithm.
static const double USUAL_BPS = 3e6;
static const double USUAL_OCTAVES = 2.7;
// Gaps between packets can mislead, since a later hop may bunch packets up again.
static const double OUTRUN_LOG_PRIOR = -12;     // for a rate that they show to be too slow
static const double LINKS_PAIRS_LOG_PRIOR = 3;  // for their own rate
static const double OTHER_PAIRS_LOG_PRIOR = -1; // or if that may be their sender's
static const double GUESS_TOLERANCE = 1.19;     // half the step between two guesses

// Waits that hold still come from periodic traffic, though their histogram cannot show it.
static const float PERIODIC_LOG_PRIOR = 7;
static const float IMPOSSIBLE_LOG_PRIOR = -1e4F; // finite, so that differences are numbers
// Long backlogs come from bulk transfers, whose packets are of full size.
static const float SHORT_PACKETS_TAIL_LOG_PRIOR = -5;
// However the traffic comes, some packets wait for only this much of the one being sent.
static const double LEAST_MATCHED_BYTES = 400;

struct lister {
    struct fit_workspace *workspace;
    const struct bottleneck *link;
    bool periodic;
    double gap_s;
    struct candidates *candidates;
};

static bool holds_at(const struct wait_law *law, double link_bps) {
    return law->most_bps == 0 || (law->least_bps <= link_bps && link_bps < law->most_bps);
}

// Periodic traffic makes waits hold still, unless the link hides those waits.
static float periodic_log_prior(const struct lister *lister, const struct wait_law *law) {
    if (lister->periodic)
        return PERIODIC_LOG_PRIOR;
    return law->kind->hides_by == UNKNOWN_CAUSE_NONE ? -PERIODIC_LOG_PRIOR : 0;
}

static void add_group(const struct lister *lister, const struct law_group *group,
                      struct bank_place place, double link_bps, bool is_guess, double log_prior) {
    if (lister->candidates->count == MOST_CANDIDATES)
        return;
    struct candidate *candidate = &lister->candidates->list[lister->candidates->count];
    double gap = fmax(0, log2(lister->gap_s * link_bps / 8 / table_gap_point_bytes(0)));
    *candidate =
        (struct candidate){group, place.first_edge, link_bps,
                           delay_bin_of((float)(8 * LEAST_MATCHED_BYTES / link_bps)), is_guess};
    candidate->gap_point = (size_t)fmin(gap, TABLE_GAP_POINTS - 2);
    candidate->gap_part = (float)fmin(gap - (double)candidate->gap_point, 1);
    // Periodic laws are unlike all others.
    candidate->scouts =
        group->family == LAWS_PERIODIC
            ? lister->periodic
            : group->family == LAWS_USUAL && (!is_guess || place.first_edge % SCOUTING_RATES == 0);
    bool any_serves = false;
    EACH_LANE(lane) {
        const struct table *table = group->laws[lane].table;
        candidate->log_prior[lane] = IMPOSSIBLE_LOG_PRIOR;
        if (!table || !holds_at(&group->laws[lane], link_bps))
            continue;
        any_serves = true;
        candidate->log_prior[lane] = group->log_prior[lane] + (float)log_prior;
        if (group->laws[lane].is_periodic && group->family != LAWS_USUAL)
            candidate->log_prior[lane] += periodic_log_prior(lister, &group->laws[lane]);
        if (table->largest_packet_bytes < LONG_PACKET_BYTES)
            candidate->free_tail_log_prior[lane] = SHORT_PACKETS_TAIL_LOG_PRIOR;
    }
    lister->candidates->count += any_serves;
}

static bool add_rate(const struct lister *lister, double link_bps, bool is_guess,
                     double log_prior) {
    struct bank_place place = bank_place_of(link_bps);
    const struct law_bank *bank = fit_workspace_bank(lister->workspace, lister->link, place.phase);
    for (size_t i = 0; bank && i < bank->group_count; i++) {
        enum law_family family = bank->groups[i].family;
        if (!is_guess || family == LAWS_USUAL || (family == LAWS_PERIODIC && lister->periodic))
            add_group(lister, &bank->groups[i], place, link_bps, is_guess,
                      is_guess ? log_prior - bank->usual_log_prior : log_prior);
    }
    return bank != NULL;
}

bool candidates_list(struct fit_workspace *workspace, const struct fit_link *link, bool periodic,
                     double gap_s, struct candidates *candidates) {
    struct lister lister = {workspace, &link->bottleneck, periodic, gap_s, candidates};
    candidates->count = 0;
    if (!isnan(link->bottleneck.link_bps))
        return add_rate(&lister, link->bottleneck.link_bps, false, 0);
    double log_scale = -log(2 * USUAL_OCTAVES * sqrt(2 * M_PI));
    for (int step = 0; step < GUESSED_RATES; step++) {
        double link_bps = SLOWEST_GUESS_BPS * exp2(step / 2.0);
        if (link_bps < link->rtp_bps && step + 1 < GUESSED_RATES)
            continue;
        double deviations = log2(link_bps / USUAL_BPS) / USUAL_OCTAVES;
        double log_prior = log_scale - deviations * deviations / 2;
        if (GUESS_TOLERANCE * link_bps < link->pairs_least_bps)
            log_prior += OUTRUN_LOG_PRIOR;
        if (!add_rate(&lister, link_bps, true, log_prior))
            return false;
    }
    return link->pairs_bps == 0 ||
           add_rate(&lister, link->pairs_bps, false,
                    link->pairs_are_links ? LINKS_PAIRS_LOG_PRIOR : OTHER_PAIRS_LOG_PRIOR);
}
