#include "cli/dashboard/view/list.h"

#include "base/time.h"
#include "cli/render/text.h"

#include <stdlib.h>

struct row {
    const struct item *item;
    double number; // in the column that sorts
};

static void sort_by(struct list *list, int sort) {
    const struct column *column = &list->set->columns[sort];
    list->sort = sort;
    list->is_descending = column->number && !column->low_is_bad;
}

struct list list_of(enum item_kind kind) {
    static const struct column_set *const sets[ITEM_KINDS] = {
        &columns_of_paths, &columns_of_streams, &columns_of_calls};
    struct list list = {.kind = kind, .set = sets[kind]};
    sort_by(&list, list.set->first_sort);
    return list;
}

static int compare_rows(const void *first, const void *second, void *context) {
    const struct list *list = context;
    const struct column *column = &list->set->columns[list->sort];
    const struct row *a = first;
    const struct row *b = second;
    if (!isnan(a->number) != !isnan(b->number))
        return isnan(a->number) ? 1 : -1;
    int order = column->compare ? column->compare(a->item, b->item) : ORDER(a->number, b->number);
    if (order != 0)
        return (order < 0) == list->is_descending ? 1 : -1;
    order = list->set->columns[0].compare(a->item, b->item);
    return order ? order : ORDER(a->item->id, b->item->id);
}

// A path ends only after ten minutes without a stream, so it need not linger. A complaint
// comes long after its call.
static bool is_past(const struct list *list, const struct item *item,
                    const struct snapshot *snapshot) {
    if (!item->has_ended || snapshot->phase == SNAPSHOT_WHOLE || list->kind == ITEM_CALL)
        return false;
    return list->kind == ITEM_PATH || ns_to_s(snapshot->now_ns - item->ended_ns) > LIST_LINGER_S;
}

static bool passes_filters(struct list *list, const struct item *item) {
    if (list->only_path[0] && strcmp(list->set->path_name(item), list->only_path) != 0)
        return false;
    return !list->filter.text[0] || list->set->any_text(item, filter_matches, &list->filter);
}

static void note_wishes(struct list *list, const struct item *item, const struct scene *scene) {
    for (int i = 0; i < list->set->count; i++) {
        const struct column *column = &list->set->columns[i];
        int wish = column->wish ? column->wish(item, scene) : 0;
        if (column->widest)
            wish = clamp_int((int)text_width(column->text(item, scene).text), 0, column->widest);
        list->wishes[i] = wish > list->wishes[i] ? wish : list->wishes[i];
    }
}

static bool gather_rows(struct list *list, const struct scene *scene) {
    const struct column *sort = &list->set->columns[list->sort];
    for (size_t i = 0; i < scene->snapshot->items[list->kind].count; i++) {
        const struct item *item = snapshot_item(scene->snapshot, list->kind, i);
        if (is_past(list, item, scene->snapshot))
            continue;
        list->unfiltered_count++;
        note_wishes(list, item, scene);
        if (!passes_filters(list, item))
            continue;
        struct row *row = array_append(&list->rows, sizeof *row);
        if (!row)
            return false;
        *row = (struct row){item, sort->number ? sort->number(item, scene) : 0};
    }
    return true;
}

bool list_rebuild(struct list *list, const struct scene *scene) {
    list->rows.count = 0;
    list->unfiltered_count = 0;
    for (int i = 0; i < list->set->count; i++) {
        const struct column *column = &list->set->columns[i];
        list->wishes[i] = column->wish || column->widest ? 0 : column->width;
    }
    bool is_whole = gather_rows(list, scene);
    list->count = (int)list->rows.count;
    if (list->count > 1)
        qsort_r(list->rows.items, list->rows.count, sizeof(struct row), compare_rows, list);
    for (int row = 0; list->follows && row < list->count; row++) {
        if (list_item(list, row)->id == list->chosen_id)
            list->chosen = row;
    }
    list->chosen = clamp_int(list->chosen, 0, list->count - 1);
    return is_whole;
}

const struct item *list_item(const struct list *list, int row) {
    return row >= 0 && row < list->count ? ((const struct row *)list->rows.items)[row].item : NULL;
}

void list_choose(struct list *list, int row) {
    list->chosen = clamp_int(row, 0, list->count - 1);
    const struct item *item = list_item(list, list->chosen);
    list->follows = item != NULL;
    list->chosen_id = item ? item->id : 0;
}

void list_rewind(struct list *list) {
    list->follows = false;
    list->chosen = 0;
}

void list_step_sort(struct list *list, int step) {
    const struct column *columns = list->set->columns;
    int sort = list->sort;
    do {
        sort = (sort + step + list->set->count) % list->set->count;
    } while (!(columns[sort].number || columns[sort].compare) || list->wishes[sort] == 0);
    sort_by(list, sort);
}

void list_free(struct list *list) {
    filter_clear(&list->filter);
    free(list->rows.items);
}
