// The part of view.h that frames the screen: the state and the tabs above, the keys below.
#include "cli/dashboard/draw/chart.h"
#include "cli/dashboard/view/view.h"

enum {
    MOST_HINTS = 16,
    SPACING = 2,
};

static const char *const tab_names[ITEM_KINDS] = {"Paths", "Streams", "Calls"};

static struct phrase state_of(const struct view *view) {
    double elapsed_s = snapshot_elapsed_s(view->scene.snapshot);
    struct figure clock = chart_clock(elapsed_s);
    if (view->is_replaying && isnan(view->length_s))
        return phrase_printf("replay x%g %s", view->speed, clock.text);
    if (view->is_replaying)
        return phrase_printf("replay x%g %s of %s", view->speed, clock.text,
                             chart_clock(round(view->length_s)).text);
    if (view->scene.snapshot->phase == SNAPSHOT_WHOLE)
        return phrase_printf("whole recording %s", chart_clock(round(elapsed_s)).text);
    return phrase_printf("%s %s", view->input == FEED_INTERFACES ? "live" : "reading", clock.text);
}

static struct phrase counts_of(const struct view *view) {
    const struct totals *totals = &view->scene.snapshot->totals;
    if (view->input == FEED_INTERFACES)
        return phrase_printf("%s packets/s, %s dropped",
                             figure_of(round(view->packets_per_s), UNIT_COUNT).text,
                             figure_count(totals->capture.dropped).text);
    return phrase_printf("%s RTP packets", figure_count(totals->rtp.rtp_packets).text);
}

static void draw_state(const struct view *view, struct canvas *canvas) {
    const int least_title_width = 8;
    struct phrase state = state_of(view);
    struct phrase counts = counts_of(view);
    const char *pause = view->is_paused ? " PAUSED " : "";
    int x = canvas_text(canvas, 1, 0, canvas->width, "rtpgauge", STYLE_ACCENT) + SPACING;
    int room = canvas->width - x - SPACING - (int)(strlen(state.text) + strlen(pause)) - 1;
    int counts_width = (int)strlen(counts.text);
    if (room - counts_width - SPACING >= least_title_width) {
        canvas_text_before(canvas, canvas->width - 1, 0, counts_width, counts.text, STYLE_PLAIN);
        room -= counts_width + SPACING;
    }
    if (room > 0)
        x = canvas_text(canvas, x, 0, room, view->title, STYLE_STRONG) + SPACING;
    x = canvas_text(canvas, x, 0, canvas->width - x, state.text, STYLE_PLAIN) + 1;
    canvas_text(canvas, x, 0, canvas->width - x, pause, STYLE_CHOSEN);
}

static size_t count_troubled(const struct list *calls) {
    size_t count = 0;
    for (int row = 0; row < calls->count; row++)
        count += item_call(list_item(calls, row))->problem_count > 0;
    return count;
}

static int draw_tab(const struct view *view, enum item_kind kind, struct canvas *canvas, int x) {
    const struct list *list = &view->lists[kind];
    bool is_open = kind == view->tab;
    struct phrase label = phrase_printf("%c%s %s", is_open ? '[' : ' ', tab_names[kind],
                                        figure_count((uint64_t)list->count).text);
    if (list->count != list->unfiltered_count)
        sentence_add(label.text, " of %s", figure_count((uint64_t)list->unfiltered_count).text);
    size_t troubled = kind == ITEM_CALL ? count_troubled(list) : 0;
    if (troubled)
        sentence_add(label.text, ", %s bad", figure_count(troubled).text);
    sentence_add(label.text, "%c", is_open ? ']' : ' ');
    return canvas_text(canvas, x, 1, canvas->width - x, label.text,
                       is_open    ? STYLE_STRONG
                       : troubled ? STYLE_BAD
                                  : STYLE_FAINT);
}

void view_draw_head(const struct view *view, struct canvas *canvas) {
    draw_state(view, canvas);
    int x = 0;
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++)
        x = draw_tab(view, kind, canvas, x) + 1;
    x += SPACING - 1;

    const struct list *list = &view->lists[view->tab];
    struct phrase text = {""};
    if (list->count > 1)
        sentence_add(text.text, "row %s", figure_count((uint64_t)list->chosen + 1).text);
    int end = canvas_text_before(canvas, canvas->width - 1, 1, canvas->width - 1 - x, text.text,
                                 STYLE_FAINT);
    text = phrase_of("");
    if (list->only_path[0])
        sentence_add(text.text, "on %s  ", list->only_path);
    if (list->filter.text[0])
        sentence_add(text.text, "/%s/", list->filter.text);
    canvas_text(canvas, x, 1, end - x - 1, text.text, STYLE_DOUBTFUL);
}

struct hints {
    const char *keys[MOST_HINTS];
    const char *words[MOST_HINTS];
    int count;
};

static void offer(struct hints *hints, bool applies, const char *key, const char *words) {
    if (applies) {
        hints->keys[hints->count] = key;
        hints->words[hints->count++] = words;
    }
}

// The first matter most: those that do not fit are left out.
static struct hints hints_of(const struct view *view, bool has_more_below) {
    const struct list *list = &view->lists[view->tab];
    bool in_list = view->page == VIEW_LIST;
    bool in_help = view->page == VIEW_HELP;
    bool runs = view->scene.snapshot->phase == SNAPSHOT_RUNNING && !in_help;
    struct hints hints = {0};
    offer(&hints, !in_help, "?", "Help");
    offer(&hints, !in_help, "q", "Quit");
    offer(&hints, !in_list || list->filter.text[0] || list->only_path[0], "Esc",
          in_list && list->filter.text[0] ? "Clear" : "Back");
    offer(&hints, has_more_below, "Down", "More");
    offer(&hints, in_list, "Tab", tab_names[(view->tab + 1) % ITEM_KINDS]);
    offer(&hints, in_list, "Enter", "Detail");
    offer(&hints, runs, "p", view->is_paused ? "Resume" : "Pause");
    offer(&hints, runs && view->is_replaying, "+-", "Speed");
    offer(&hints, runs && view->is_replaying, "w", "Whole");
    offer(&hints, in_list, "s", "Sort");
    offer(&hints, in_list, "/", "Filter");
    offer(&hints, view->page == VIEW_DETAIL && list->count > 1, "Right", "Next");
    offer(&hints, view->input == FEED_FILES && !view->is_replaying && !in_help, "r", "Replay");
    offer(&hints, view->tab == ITEM_PATH && !in_help && list->count > 0, "v", "Its streams");
    return hints;
}

static void draw_prompt(const struct filter *filter, struct canvas *canvas, int y) {
    int x = canvas_text(canvas, 1, y, canvas->width, "Filter: ", STYLE_ACCENT);
    // Of a long one, the end.
    int hidden = clamp_int((int)strlen(filter->text) - (canvas->width - x - 1), 0,
                           (int)strlen(filter->text));
    x = canvas_text(canvas, x, y, canvas->width - x, filter->text + hidden, STYLE_STRONG);
    canvas_restyle(canvas, x, y, 1, STYLE_CHOSEN);
    canvas_text_before(canvas, canvas->width - 1, y, canvas->width - 1 - x - SPACING,
                       filter->is_literal ? "not a regular expression; taken as plain text"
                                          : "Enter keeps it, Esc clears it",
                       filter->is_literal ? STYLE_DOUBTFUL : STYLE_FAINT);
}

void view_draw_foot(const struct view *view, struct canvas *canvas, bool has_more_below) {
    int y = canvas->height - 1;
    if (view->is_typing) {
        draw_prompt(&view->lists[view->tab].filter, canvas, y);
        return;
    }
    struct hints hints = hints_of(view, has_more_below);
    for (int i = 0, x = 0; i < hints.count; i++) {
        int width = (int)(strlen(hints.keys[i]) + 1 + strlen(hints.words[i]));
        if (x + 1 + width > canvas->width)
            continue;
        x = canvas_text(canvas, x + 1, y, width, hints.keys[i], STYLE_STRONG) + 1;
        x = canvas_text(canvas, x, y, width, hints.words[i], STYLE_HEADING);
    }
}
