// The part of view.h that shares out the screen.
#include "base/time.h"
#include "cli/dashboard/view/pages.h"
#include "cli/dashboard/view/view.h"
#include "cli/render/figure.h"

enum {
    HEAD_ROWS = 2,
    LEAST_WIDTH = 30,
    LEAST_HEIGHT = 6,
    LEAST_LISTED_ROWS = 3,
    MOST_WARNING_ROWS = 2,
    NOTICE_MARGIN = 3,
};

static void note_warning(void *phrase, const char *sentence) {
    char *text = ((struct phrase *)phrase)->text;
    sentence_add(text, "%s%s", text[0] ? " " : "", sentence);
}

static struct phrase warnings_of(const struct view *view) {
    const struct snapshot *snapshot = view->scene.snapshot;
    const struct capture_statistics *capture = &snapshot->totals.capture;
    struct phrase warnings = phrase_of(view->failure ? view->failure : "");
    for (size_t i = capture->warning_count; i-- > 0;)
        note_warning(&warnings, capture->warnings[i].message);
    totals_each_warning(&snapshot->totals, note_warning, &warnings);
    if (snapshot->forgotten && view->input != FEED_INTERFACES)
        note_warning(&warnings,
                     "There was no room for the first streams to end; analyze has them.");
    return warnings;
}

// Takes its rows off the bottom of the area.
static void draw_warnings(const struct view *view, struct canvas *canvas, struct area *area) {
    struct phrase warnings = warnings_of(view);
    if (!warnings.text[0] || area->height <= LEAST_LISTED_ROWS + MOST_WARNING_ROWS)
        return;
    int rows = (int)strlen(warnings.text) > area->width - 2 ? MOST_WARNING_ROWS : 1;
    area->height -= rows;
    int y = area->y + area->height;
    canvas_text(canvas, area->x, y, 1, "!", STYLE_BAD);
    canvas_paragraph(canvas, (struct area){area->x + 2, y, area->width - 2, rows}, warnings.text,
                     STYLE_DOUBTFUL);
}

static struct phrase why_empty(const struct view *view, const struct list *list) {
    const struct snapshot *snapshot = view->scene.snapshot;
    const struct totals *totals = &snapshot->totals;
    if (list->unfiltered_count > 0)
        return phrase_of("Nothing passes the filter. Esc takes it off.");
    if (snapshot->phase == SNAPSHOT_READING && totals->capture.total_bytes > 0) {
        double share = (double)totals->capture.read_bytes / (double)totals->capture.total_bytes;
        return phrase_printf("Reading the recording: %s", figure_percent(share, 0).text);
    }
    if (totals->capture.packets == 0 && snapshot->phase != SNAPSHOT_WHOLE)
        return phrase_of("Waiting for packets.");
    if (totals->rtp.streams == 0)
        return snapshot->phase == SNAPSHOT_WHOLE
                   ? totals_explain_no_rtp(totals)
                   : phrase_of("Packets arrive, but no RTP stream yet.");
    if (list->kind == ITEM_CALL)
        return phrase_of(
            "No call to show. A call takes SIP, or two streams in opposite directions.");
    if (list->kind == ITEM_PATH && view->lists[ITEM_STREAM].unfiltered_count > 0) {
        double window_s = ns_to_s(snapshot->window_ns);
        return phrase_printf("The first reading comes in %.0f s. Tab shows the streams already.",
                             ceil(window_s - fmod(snapshot_elapsed_s(snapshot), window_s)));
    }
    return phrase_printf("No stream to show, of the %s seen.",
                         figure_count(totals->rtp.streams).text);
}

static void draw_list(struct view *view, struct canvas *canvas, struct area area) {
    struct list *list = &view->lists[view->tab];
    const struct item *chosen = list_item(list, list->chosen);
    int most_rows = area.height - PAGES_SUMMARY_ROWS;
    if (chosen && list->kind != ITEM_STREAM && most_rows > LEAST_LISTED_ROWS) {
        int rows = clamp_int(1 + list->count + 1, 0, most_rows); // headings, rows, a gap
        struct area below = {area.x, area.y + rows, area.width, area.height - rows};
        (list->kind == ITEM_PATH ? pages_path_summary : pages_call_summary)(
            &(struct pen){canvas, &view->scene, below, below.y}, chosen);
        area.height = rows;
    }
    view->page_rows = area.height - 1;
    list_draw(list, canvas, area, &view->scene);
    if (!chosen)
        canvas_paragraph(canvas,
                         (struct area){area.x + NOTICE_MARGIN, area.y + 2,
                                       area.width - 2 * NOTICE_MARGIN, area.height - 2},
                         why_empty(view, list).text, STYLE_PLAIN);
}

// Returns the rows that it took.
static int draw_page(const struct view *view, struct canvas *canvas, struct area area) {
    static item_page *const pages[ITEM_KINDS] = {pages_path, pages_stream, pages_call};
    const struct list *list = &view->lists[view->tab];
    area.y -= view->scroll;
    struct pen pen = {canvas, &view->scene, area, area.y};
    if (view->page == VIEW_HELP)
        pages_help(&pen);
    else
        pages[list->kind](&pen, list_item(list, list->chosen));
    return pen.y - area.y;
}

// Returns whether the page goes on below. It is drawn first on no canvas, for its length.
static bool draw_scrolled_page(struct view *view, struct canvas *canvas, struct area area) {
    int rows = draw_page(view, &(struct canvas){.has_unicode = canvas->has_unicode}, area);
    view->scroll = clamp_int(view->scroll, 0, rows - area.height);
    view->page_rows = area.height;
    draw_page(view, canvas, area);
    return view->scroll + area.height < rows;
}

void view_draw(struct view *view, struct canvas *canvas) {
    if (canvas->width < LEAST_WIDTH || canvas->height < LEAST_HEIGHT) {
        canvas_paragraph(canvas, (struct area){0, 0, canvas->width, canvas->height},
                         "Too small: enlarge the window, or q quits.", STYLE_PLAIN);
        return;
    }
    view_draw_head(view, canvas);
    struct area area = {0, HEAD_ROWS, canvas->width, canvas->height - HEAD_ROWS - 1};
    draw_warnings(view, canvas, &area);
    canvas->clip_top = area.y;
    canvas->clip_end = area.y + area.height;
    bool has_more_below = false;
    if (view->page == VIEW_LIST)
        draw_list(view, canvas, area);
    else
        has_more_below = draw_scrolled_page(view, canvas, area);
    canvas->clip_end = canvas->height;
    view_draw_foot(view, canvas, has_more_below);
}
