// The phrases of wording.h that sum up a whole capture.
#include "base/array.h"
#include "cli/render/figure.h"
#include "cli/report/wording.h"

struct phrase wording_files(const struct results *results) {
    const char *path = results->files[0];
    const char *slash = strrchr(path, '/');
    const char *name = strcmp(path, "-") == 0 ? "standard input" : slash ? slash + 1 : path;
    size_t more = results->file_count - 1;
    return more ? phrase_printf("%s and %zu more file%s", name, more, figure_plural(more))
                : phrase_of(name);
}

struct phrase wording_capture(const struct results *results) {
    const struct totals *totals = &results->totals;
    uint64_t packets = totals->capture.packets;
    struct phrase phrase =
        phrase_printf("%s packet%s", figure_count(packets).text, figure_plural(packets));
    if (totals->rtp.rtp_packets && totals->rtp.rtp_packets != packets)
        sentence_add(phrase.text, " (%s RTP)", figure_count(totals->rtp.rtp_packets).text);
    if (!isnan(totals_duration_s(totals)))
        sentence_add(phrase.text, " in %s", figure_seconds(totals_duration_s(totals)).text);
    if (packets)
        sentence_add(phrase.text, ", from %s",
                     clock_format(totals->capture.first_ns, CLOCK_DATE_TIME).text);
    if (totals->span.from_ns > 0)
        sentence_add(phrase.text, "; measured since %s",
                     clock_format(totals->span.from_ns, CLOCK_DATE_TIME).text);
    if (totals->span.to_ns > 0 && totals->span.to_ns < TIME_LIMIT_NS)
        sentence_add(phrase.text, "%s until %s", totals->span.from_ns > 0 ? "" : "; measured",
                     clock_format(totals->span.to_ns, CLOCK_DATE_TIME).text);
    return phrase;
}

// A refusal beside a modest load, or none, would look like a mistake without its cause.
static const char *refusal_words(const struct path_report *path,
                                 const struct admission_policy *policy) {
    enum limit limit = path->admission.refused_by;
    bool is_full = path->condition.load.utilization > policy->max_utilization;
    if (limit == LIMIT_PRIORITY_CLASS)
        return "its priority class has no room for one more call";
    if (limit == LIMIT_UTILIZATION || is_full)
        return "one more call does not fit";
    return limit == LIMIT_LOSS ? "the path's loss is too high for one more call"
                               : "the path's delay is too high for one more call";
}

static const char *quality_words(const struct admission *admission) {
    return admission->quality_verdict == VERDICT_ADMIT ? " By delay and loss alone, it does." : "";
}

static void add_verdict(struct phrase *phrase, const struct path_report *path,
                        const struct admission_policy *policy) {
    const struct admission *admission = &path->admission;
    const char *at_least = path_count_is_a_guess(&path->condition) ? "at least " : "";
    const char *where = path->condition.link.priority_bps > 0 ? " in its priority class" : "";
    // The verdict is joined by "but" where the load alone would not lead a reader to expect it.
    bool is_full = path->condition.load.utilization > policy->max_utilization;
    bool follows = admission->verdict == VERDICT_ADMIT
                       ? !is_full && !isnan(path->load.utilization)
                       : admission->refused_by == LIMIT_UTILIZATION || is_full;
    if (admission->verdict == VERDICT_UNKNOWN) {
        sentence_add(phrase->text, ", but whether one more call fits cannot be told.%s",
                     quality_words(admission));
        return;
    }
    sentence_add(phrase->text, follows ? ", and " : ", but ");
    if (admission->verdict == VERDICT_REJECT)
        sentence_add(phrase->text, "%s.", refusal_words(path, policy));
    else if (admission->calls_available > 1)
        sentence_add(phrase->text, "%s%s more calls fit%s.", at_least,
                     figure_of(admission->calls_available, UNIT_COUNT).text, where);
    else
        sentence_add(phrase->text, "%sone more call fits%s.", at_least, where);
}

static void conclude_on_path(struct phrase *phrase, const struct path_report *path,
                             const struct admission_policy *policy) {
    const struct load_reading *whole = &path->load;
    const struct load_reading *last = &path->condition.load;
    if (isnan(whole->utilization) && path->admission.verdict == VERDICT_UNKNOWN) {
        sentence_add(phrase->text,
                     "%s capture does not show how busy the bottleneck of %s was, or whether one "
                     "more call fits.%s",
                     whole->unknown_cause == UNKNOWN_CAUSE_NO_LINK_RATE ? "Without --link-rate, the"
                                                                        : "The",
                     path->name, quality_words(&path->admission));
        return;
    }
    if (isnan(whole->utilization))
        sentence_add(phrase->text, "The load on the bottleneck of %s is uncertain (%s)", path->name,
                     wording_interval(whole).text);
    else
        sentence_add(phrase->text, "The bottleneck of %s was %s busy (%s)", path->name,
                     figure_percent(whole->utilization, 0).text, wording_interval(whole).text);
    // The verdict rests on the end, which a mean over the whole capture can hide.
    if (!isnan(last->utilization) &&
        (isnan(whole->utilization) || last->low > whole->high || last->high < whole->low))
        sentence_add(phrase->text, " overall and %s at the end",
                     figure_percent(last->utilization, 0).text);
    add_verdict(phrase, path, policy);
}

// "One more call fits on 2 of the 4 paths, is refused on 1 and is in doubt on 1"
static void add_verdicts(struct phrase *phrase, const size_t *verdicts, size_t paths) {
    static const struct {
        enum verdict verdict;
        const char *words;
    } clauses[] = {
        {VERDICT_ADMIT, "fits"}, {VERDICT_REJECT, "is refused"}, {VERDICT_UNKNOWN, "is in doubt"}};
    size_t left = paths;
    for (size_t i = 0; i < COUNT_OF(clauses); i++) {
        size_t count = verdicts[clauses[i].verdict];
        if (count == 0)
            continue;
        if (left < paths)
            sentence_add(phrase->text, "%s %s on %s", count < left ? "," : " and", clauses[i].words,
                         figure_count(count).text);
        else
            sentence_add(phrase->text, "One more call %s on %s of the %s paths", clauses[i].words,
                         count < paths ? figure_count(count).text : "each",
                         figure_count(paths).text);
        left -= count;
    }
}

static void conclude_on_paths(struct phrase *phrase, const struct results *results) {
    size_t verdicts[VERDICT_REJECT + 1] = {0};
    const struct path_report *busiest = NULL;
    size_t fit_by_quality = 0;
    bool all_read = true;
    for (size_t i = 0; i < results->paths.count; i++) {
        const struct path_report *path = &results_path(results, i)->report;
        verdicts[path->admission.verdict]++;
        fit_by_quality += path->admission.verdict == VERDICT_UNKNOWN &&
                          path->admission.quality_verdict == VERDICT_ADMIT;
        all_read = all_read && !isnan(path->load.utilization);
        if (path->load.utilization > (busiest ? busiest->load.utilization : -1))
            busiest = path;
    }
    add_verdicts(phrase, verdicts, results->paths.count);
    if (busiest)
        sentence_add(phrase->text, "; the busiest%s is %s, at %s",
                     all_read ? "" : " that could be read", busiest->name,
                     wording_load(&busiest->load).text);
    sentence_add(phrase->text, ".");
    if (fit_by_quality)
        sentence_add(phrase->text, " By delay and loss alone, it fits on %s of those in doubt.",
                     figure_count(fit_by_quality).text);
}

// Everything else that is said of such a path rests on a rate that cannot be right.
static void question_rates(struct phrase *phrase, const struct results *results) {
    for (size_t i = 0; i < results->paths.count; i++) {
        const struct path_report *path = &results_path(results, i)->report;
        if (path->observed_bps > path->condition.link.link_bps) {
            sentence_add(phrase->text, " But %s carried more than its link's %s: check that rate.",
                         path->name, figure_rate(path->condition.link.link_bps).text);
            return;
        }
    }
}

struct phrase wording_conclusion(const struct results *results) {
    struct phrase phrase = {""};
    uint64_t streams = results->totals.rtp.streams;
    if (streams == 0)
        phrase = totals_explain_no_rtp(&results->totals);
    else if (results->streams.count == 0 && results->settings->rtp.match_pattern)
        sentence_add(
            phrase.text, "--match kept none of the %s stream%s. %s", figure_count(streams).text,
            figure_plural(streams),
            results->totals.rtp.calls
                ? "Leave it out to see the calls' parties."
                : "It goes by SIP signalling, and the capture has none; choose streams with -f.");
    else if (results->paths.count == 0)
        sentence_add(phrase.text, "No path was measured.");
    else if (results->paths.count == 1)
        conclude_on_path(&phrase, &results_path(results, 0)->report, &results->settings->policy);
    else
        conclude_on_paths(&phrase, results);
    question_rates(&phrase, results);
    return phrase;
}

struct phrase wording_stream_conclusion(const struct results *results) {
    struct phrase phrase = {""};
    const struct stream_result *found = NULL;
    for (size_t i = 0; i < results->streams.count; i++) {
        const struct stream_result *stream = results_stream(results, i);
        if (!found || results_stream_trouble(stream) > results_stream_trouble(found))
            found = stream;
    }
    if (!found)
        return phrase;
    const struct rtp_stream_report *worst = &found->report;
    if (results->streams.count == 1)
        sentence_add(phrase.text, "The stream");
    else
        sentence_add(phrase.text, "The worst of %s streams, %s from %s,",
                     figure_count(results->streams.count).text, figure_ssrc(worst->ssrc).text,
                     wording_endpoint(&worst->flow.src, worst->flow.sport).text);
    double loss_share = rtp_report_network_loss_share(worst);
    sentence_add(phrase.text, " has %s loss%s",
                 loss_share > 0 ? figure_share(loss_share).text : "no",
                 worst->capture_missed ? " beyond what the capture missed" : "");
    if (!isnan(worst->jitter_mean_ms))
        sentence_add(phrase.text, ", jitter %.3f ms", worst->jitter_mean_ms);
    if (!isnan(worst->quality.mos))
        sentence_add(phrase.text, ", MOS %s", wording_mos(&worst->quality).text);
    sentence_add(phrase.text, found->has_problem ? "; its call had a problem." : ".");
    return phrase;
}

void wording_each_warning(const struct results *results, totals_listener *listener, void *context) {
    totals_each_warning(&results->totals, listener, context);
    if (results->interrupted)
        listener(context, "Reading was interrupted; the results are of the packets before that.");
    if (results->left_out) {
        struct phrase phrase = {""};
        sentence_add(phrase.text,
                     "There was no room to keep %s streams, calls, paths and windows; "
                     "--format ndjson writes them all.",
                     figure_count(results->left_out).text);
        listener(context, phrase.text);
    }
}
