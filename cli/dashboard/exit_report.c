#include "cli/dashboard/exit_report.h"

#include "cli/message.h"
#include "cli/render/figure.h"
#include "cli/render/output.h"
#include "cli/report/report.h"

// The report takes these for every window of the path, so a history that has lost some is left out.
static bool add_windows(struct results *results, const struct path_item *path) {
    const struct history *history = &path->history;
    bool is_whole = !history->has_forgotten && history->windows_per_slot == 1;
    for (size_t slot = 0; is_whole && slot < HISTORY_SLOTS; slot++) {
        if (history->slots[slot].windows == 0)
            continue;
        struct window_result *window = array_append(&results->windows, sizeof *window);
        if (!window)
            return false;
        *window = (struct window_result){
            path->report.id,
            {.start_s = (double)slot, .load = history_load(&history->slots[slot])}};
    }
    return true;
}

static bool gather(struct results *results, const struct snapshot *snapshot) {
    for (size_t i = 0; i < snapshot->items[ITEM_STREAM].count; i++) {
        void **place = array_append(&results->streams, sizeof *place);
        if (!place)
            return false;
        *place = &((struct stream_item *)snapshot_item(snapshot, ITEM_STREAM, i))->result;
    }
    for (size_t i = 0; i < snapshot->items[ITEM_CALL].count; i++) {
        void **place = array_append(&results->calls, sizeof *place);
        if (!place)
            return false;
        *place = &((struct call_item *)snapshot_item(snapshot, ITEM_CALL, i))->report;
    }
    for (size_t i = 0; i < snapshot->items[ITEM_PATH].count; i++) {
        const struct path_item *item = item_path(snapshot_item(snapshot, ITEM_PATH, i));
        struct path_result *path = array_append(&results->paths, sizeof *path);
        if (!path || !add_windows(results, item))
            return false;
        path->report = item->report;
    }
    return true;
}

int exit_report_write(const struct snapshot *snapshot, const struct monitor_settings *settings,
                      const char *title, bool shows_all) {
    struct results results = {
        .settings = settings, .files = &title, .file_count = 1, .totals = snapshot->totals};
    struct output output = {FORMAT_TEXT, .file = stdout};
    bool has_gathered = gather(&results, snapshot);
    if (has_gathered)
        report_write(&output, &results, NULL, shows_all);
    results.streams.count = results.calls.count = 0; // they are the snapshot's
    results_free(&results);
    int status = has_gathered ? output_close(&output) : message_no_memory();
    if (snapshot->forgotten)
        message_note("%s streams, calls and paths that ended earlier are not in this report; "
                     "'rtpgauge watch' reports every one",
                     figure_count(snapshot->forgotten).text);
    return status;
}

void exit_report_warn(const struct snapshot *snapshot) {
    const struct capture_statistics *capture = &snapshot->totals.capture;
    for (size_t i = 0; i < capture->warning_count; i++)
        message_warning("%s", capture->warnings[i].message);
    totals_warn(&snapshot->totals);
}
