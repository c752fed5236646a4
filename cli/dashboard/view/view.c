// What the view remembers, and what the keys do to it.
#include "cli/dashboard/view/view.h"

#include "base/array.h"
#include "base/time.h"

#include <limits.h>

#define LEAST_RATE_SPAN_S 0.5

enum {
    CONTROL_U = 'U' - '@',
    FAR = INT_MAX / 2, // beyond the end of any list or page
};

static const struct snapshot nothing = {.phase = SNAPSHOT_READING};

struct view view_of(const char *title, enum feed_input input,
                    const struct admission_policy *policy) {
    struct view view = {.title = title,
                        .input = input,
                        .scene = {&nothing, policy},
                        .packets_per_s = NAN,
                        .length_s = NAN,
                        .speed = 1,
                        .lists = {list_of(ITEM_PATH), list_of(ITEM_STREAM), list_of(ITEM_CALL)}};
    view_show(&view, NULL);
    return view;
}

static void rebuild(struct view *view, struct list *list) {
    view->out_of_memory |= !list_rebuild(list, &view->scene);
}

void view_show(struct view *view, const struct snapshot *snapshot) {
    const struct snapshot *before = view->scene.snapshot;
    snapshot = snapshot ? snapshot : &nothing;
    double span_s = ns_to_s(snapshot->taken_ns - before->taken_ns);
    if (before != &nothing && span_s >= LEAST_RATE_SPAN_S)
        view->packets_per_s =
            (double)(snapshot->totals.capture.packets - before->totals.capture.packets) / span_s;
    if (snapshot->phase == SNAPSHOT_WHOLE) {
        view->length_s = snapshot_elapsed_s(snapshot);
        view->is_replaying = view->is_paused = false;
    }
    view->scene.snapshot = snapshot;
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++)
        rebuild(view, &view->lists[kind]);

    // The detail of one that has gone must not turn into that of its neighbour.
    const struct list *list = &view->lists[view->tab];
    const struct item *chosen = list_item(list, list->chosen);
    if (!chosen || chosen->id != list->chosen_id) {
        view->page = view->page == VIEW_DETAIL ? VIEW_LIST : view->page;
        view->page_behind_help = VIEW_LIST;
    }
}

static void rearrange(struct view *view, struct list *list) {
    list_rewind(list);
    rebuild(view, list);
}

static void open_page(struct view *view, enum view_page page) {
    view->page = page;
    view->scroll = 0;
}

static void open_tab(struct view *view, enum item_kind tab) {
    view->tab = tab;
    open_page(view, VIEW_LIST);
}

static void open_detail(struct view *view, int row) {
    struct list *list = &view->lists[view->tab];
    list_choose(list, row);
    if (list->count > 0)
        open_page(view, VIEW_DETAIL);
}

static void open_streams_of_path(struct view *view) {
    const struct list *list = &view->lists[view->tab];
    const struct item *item = list_item(list, list->chosen);
    struct list *streams = &view->lists[ITEM_STREAM];
    if (!item || !list->set->path_name)
        return;
    snprintf(streams->only_path, sizeof streams->only_path, "%s", list->set->path_name(item));
    rearrange(view, streams);
    open_tab(view, ITEM_STREAM);
}

static void go_back(struct view *view) {
    struct list *list = &view->lists[view->tab];
    if (view->page != VIEW_LIST) {
        open_page(view, view->page == VIEW_HELP ? view->page_behind_help : VIEW_LIST);
    } else if (list->filter.text[0]) {
        filter_clear(&list->filter);
    } else if (list->only_path[0]) {
        list->only_path[0] = '\0';
        open_tab(view, ITEM_PATH);
    }
    rebuild(view, list);
}

static void type(struct view *view, uint32_t key) {
    struct list *list = &view->lists[view->tab];
    view->is_typing = key != PRESS_ENTER && key != PRESS_ESCAPE;
    if (key == PRESS_ESCAPE || key == CONTROL_U)
        filter_clear(&list->filter);
    else if (key == PRESS_BACKSPACE)
        filter_backspace(&list->filter);
    else if (key < PRESS_UP)
        filter_append(&list->filter, key);
    else
        return;
    rearrange(view, list);
}

// The rows that the key moves by; 0 for any other key.
static int rows_moved(const struct view *view, uint32_t key) {
    const struct {
        uint32_t key;
        uint32_t letter;
        int rows;
    } moves[] = {{PRESS_UP, 'k', -1},
                 {PRESS_DOWN, 'j', 1},
                 {PRESS_PAGE_UP, PRESS_PAGE_UP, -view->page_rows},
                 {PRESS_PAGE_DOWN, PRESS_PAGE_DOWN, view->page_rows},
                 {PRESS_HOME, 'g', -FAR},
                 {PRESS_END, 'G', FAR}};
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        if (key == moves[i].key || (key == moves[i].letter && !view->is_typing))
            return moves[i].rows;
    }
    return 0;
}

static void move(struct view *view, int rows) {
    struct list *list = &view->lists[view->tab];
    if (view->page != VIEW_LIST)
        view->scroll = clamp_int(view->scroll + rows, 0, FAR);
    else if (list->chosen + rows <= 0)
        list_rewind(list);
    else
        list_choose(list, list->chosen + rows);
}

static void press_in_list(struct view *view, struct list *list, uint32_t key) {
    if (key == PRESS_ENTER) {
        open_detail(view, list->chosen);
    } else if (key == '/') {
        view->is_typing = true;
    } else if (key == 'i' || key == 'I') {
        list->is_descending = !list->is_descending;
        rearrange(view, list);
    } else if (key == PRESS_LEFT || key == '<' || key == PRESS_RIGHT || key == '>' || key == 's') {
        list_step_sort(list, key == PRESS_LEFT || key == '<' ? -1 : 1);
        rearrange(view, list);
    }
}

static void press_in_page(struct view *view, uint32_t key) {
    struct list *list = &view->lists[view->tab];
    if (view->page == VIEW_LIST)
        press_in_list(view, list, key);
    else if (key == PRESS_ENTER)
        go_back(view);
    else if (view->page == VIEW_DETAIL && (key == PRESS_LEFT || key == PRESS_RIGHT))
        open_detail(view, list->chosen + (key == PRESS_LEFT ? -1 : 1));
}

// False if the key has nothing to do with time.
static bool press_for_time(struct view *view, uint32_t key) {
    if (key == ' ' || key == 'p')
        view->is_paused = !view->is_paused && view->scene.snapshot->phase == SNAPSHOT_RUNNING;
    else if (view->is_replaying && (key == '+' || key == '='))
        view->speed = fmin(view->speed * 2, VIEW_MOST_SPEED);
    else if (view->is_replaying && key == '-')
        view->speed = fmax(view->speed / 2, VIEW_LEAST_SPEED);
    else if (view->is_replaying && key == 'w')
        view->is_replaying = view->is_paused = false;
    else
        return false;
    return true;
}

enum view_request view_press(struct view *view, uint32_t key) {
    int rows = rows_moved(view, key);
    bool asks_help = key == '?' || key == 'h';
    if (rows != 0) {
        move(view, rows);
    } else if (view->is_typing) {
        type(view, key);
    } else if (key == PRESS_ESCAPE || key == PRESS_BACKSPACE ||
               (view->page == VIEW_HELP && (asks_help || key == 'q'))) {
        go_back(view);
    } else if (key == 'q' || key == 'Q') {
        return VIEW_QUIT;
    } else if (key == 'r' && view->input == FEED_FILES) {
        view->is_replaying = true;
        view->is_paused = false;
        return VIEW_REPLAY;
    } else if (asks_help) {
        view->page_behind_help = view->page;
        open_page(view, VIEW_HELP);
    } else if (key == '\t') {
        open_tab(view, (view->tab + 1) % ITEM_KINDS);
    } else if (key >= '1' && key < '1' + ITEM_KINDS) {
        open_tab(view, (enum item_kind)(key - '1'));
    } else if (key == 'v') {
        open_streams_of_path(view);
    } else if (!press_for_time(view, key)) {
        press_in_page(view, key);
    }
    return VIEW_GO_ON;
}

void view_free(struct view *view) {
    for (enum item_kind kind = 0; kind < ITEM_KINDS; kind++)
        list_free(&view->lists[kind]);
}
