#include "estimator/fit/fit.h"

#include "estimator/fit/search.h"
#include "estimator/fit/unknown_sender.h"
#include "estimator/sender/wait_statistics.h"

// Of the posterior, either side. Less than the interval's 5%, since the laws are not all there are.
static const double TAIL_SHARE = 0.02;
// The same above the load, less again since a false admit is the worse mistake.
static const double UPPER_TAIL_SHARE = 0.01;
static const double DEVIATIONS = 1.645;       // either side of a 90% interval
static const double METHOD_DEVIATION = 0.012; // judged: what no number of samples removes
// Captured calls keep their places in the period, so each sees the others from one side only. This
// is a judgement of the variance, for each share of captured traffic squared.
static const double PHASE_VARIANCE = 0.03;

static double chance_margin(const struct search *search, const struct fit *fit) {
    const struct observation *observation = &search->observation;
    double samples = observation->independent_samples;
    double variance = observation->idle_trust * observation->idle_trust *
                      (fit->utilization * (1 - fit->utilization) + 1 / samples) / samples;
    double rtp_share = fmin(1, observation->rtp_bps / fit->least_link_bps);
    double others_share = fmax(0, rtp_share - observation->own_bps / fit->least_link_bps);
    variance += PHASE_VARIANCE * others_share * rtp_share / fmax(1, waits_streams(search->waits));
    return DEVIATIONS * sqrt(variance + METHOD_DEVIATION * METHOD_DEVIATION);
}

static double sender_delay_s(const struct search *search, const struct posterior_summary *summary) {
    double above = summary->unknown_sender_weight;
    if (above > TAIL_SHARE * summary->weight)
        return waits_quantile_s(search->waits, 1 - TAIL_SHARE);
    for (size_t class = JITTER_CLASSES; class -- > 0;) {
        above += summary->jitter_weight[class];
        if (above > TAIL_SHARE * summary->weight)
            return delay_bin_end_s(jitter_class_end_bin(class));
    }
    return 0;
}

static void describe_best_law(const struct search *search, const struct posterior_summary *summary,
                              struct fit *fit) {
    const struct explained_row *best = summary->best;
    const struct law_group *group = best->candidate->group;
    fit->sender_jitter_s =
        jitter_class_s(best->jitter_class) * search->forms->mean[best->jitter_form];
    fit->table = group->laws[summary->best_lane].table;
    struct jitter_blur blur = search_blur(search->forms, best->jitter_class, best->jitter_form);
    likelihood_expected(&blur, &group->rows[best->step], best->candidate->first_edge,
                        summary->best_lane, fit->expected_share);
}

bool fit_waits(struct fit_workspace *workspace, const struct wait_counts *waits,
               const struct fit_link *link, struct fit *fit) {
    struct search search = {waits, link, workspace->forms, .posterior = &workspace->posterior};
    observation_set(&search.observation, waits, link->rtp_bps);
    if (!candidates_list(workspace, link, waits_are_periodic(waits), search.observation.gap_s,
                         &search.candidates))
        return false;
    search_explanations(&search);
    struct posterior_summary summary;
    posterior_summarise(search.posterior, &summary);
    if (summary.unknown_sender_weight > 0)
        unknown_sender_spread(&search.observation, &search.candidates,
                              summary.unknown_sender_weight, &summary);

    *fit = (struct fit){
        .utilization = tally_quantile(&summary.utilization, 0.5),
        .core_width = tally_quantile(&summary.utilization, 1 - DECILE) -
                      tally_quantile(&summary.utilization, DECILE),
        .least_link_bps = link->bottleneck.link_bps,
        .unexplained = summary.unknown_sender_weight / summary.weight,
        .sender_delay_s = sender_delay_s(&search, &summary),
        .sender_jitter_s = NAN,
    };
    if (isnan(fit->least_link_bps) && (summary.best || summary.unknown_sender_weight > 0))
        fit->least_link_bps = posterior_link_bps(&summary, DECILE);
    if (summary.best && 2 * summary.row_weight > summary.weight)
        describe_best_law(&search, &summary, fit);
    double chance = chance_margin(&search, fit);
    double below = fit->utilization - tally_quantile(&summary.utilization, TAIL_SHARE);
    double above = tally_quantile(&summary.utilization, 1 - UPPER_TAIL_SHARE) - fit->utilization;
    // A wait behind a captured packet is counted twice: as a wait, and in the captured traffic.
    below += (waits->shadowed + waits->doubtful + waits->stalled * (1 - fit->utilization)) /
             waits->trains;
    fit->low = fmax(0, fit->utilization - fmax(hypot(below, chance), below + METHOD_DEVIATION));
    fit->high = fmin(1, fit->utilization + hypot(above, chance));
    return true;
}
