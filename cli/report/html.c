// The report as a page: the conclusion, the paths, the streams.
#include "cli/report/html.h"

#include "cli/render/html/page.h"
#include "cli/report/report.h"
#include "cli/report/wording.h"

static void put_warning(void *file, const char *sentence) {
    page_element(file, "p class=\"warning\"", sentence);
}

static void put_note(void *file, const char *sentence) {
    page_element(file, "p class=\"note\"", sentence);
}

void report_html(FILE *file, struct results *results) {
    results_put_worst_streams_first(results);
    results_put_worst_paths_first(results);
    struct phrase title = wording_files(results);
    page_begin(file, title.text);

    // The worst path colours the conclusion.
    enum verdict verdict =
        results->paths.count ? results_path(results, 0)->report.admission.verdict : VERDICT_UNKNOWN;
    fprintf(file, "<header class=\"conclusion %s\">", verdict_name(verdict));
    page_element(file, "h1", wording_conclusion(results).text);
    if (results->streams.count)
        page_element(file, "p", wording_stream_conclusion(results).text);
    sentence_add(title.text, ": %s", wording_capture(results).text);
    put_note(file, title.text);
    const struct capture_statistics *capture = &results->totals.capture;
    for (size_t i = 0; i < capture->warning_count; i++)
        put_warning(file, capture->warnings[i].message);
    wording_each_warning(results, put_warning, file);
    if (results->paths.count > 1)
        fputs("<p class=\"note\"><a href=\"#streams\">Go to the streams</a></p>", file);
    fputs("</header>\n", file);

    if (results->paths.count)
        html_put_paths(file, results);
    if (results->streams.count)
        html_put_streams(file, results);
    if (results->paths.count)
        put_note(file, wording_policy(&results->settings->policy).text);
    totals_each_note(&results->totals, put_note, file);
    page_end(file);
}
