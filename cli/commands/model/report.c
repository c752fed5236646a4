#include "cli/commands/model/report.h"

#include "cli/render/document.h"
#include "cli/render/phrase.h"
#include "cli/render/progress.h"

#include <math.h>
#include <string.h>

struct point {
    double at; // the range's number
    struct model_answer answer;
};

struct run {
    const struct model_entry *model;
    const struct key *ranged;
    struct point *points;
    size_t count;
    bool for_people; // who are spared what is empty
};

static bool solve_point(const struct model_entry *model, const struct key_values *values,
                        struct model_answer *answer) {
    answer->quantities = model->quantities;
    for (size_t i = 0; i < MODEL_MAX_QUANTITIES; i++)
        answer->values[i] = NAN;
    struct model_answer solved = *answer;
    if (!model->solve(values, &solved, &answer->missing))
        return false;
    *answer = solved;
    return true;
}

// Whether any point has an answer.
static bool solve_all(struct run *run, struct key_values *values) {
    bool any = false;
    progress_begin("Solving");
    for (size_t i = 0; i < run->count; i++) {
        if (run->ranged)
            run->points[i].at = keys_set_point(values, i);
        any = solve_point(run->model, values, &run->points[i].answer) || any;
        progress_update((double)i + 1, (double)run->count);
    }
    progress_end();
    return any;
}

static bool is_known(const struct run *run, const struct quantity *quantity) {
    for (size_t i = 0; i < run->count; i++)
        if (!isnan(run->points[i].answer.values[quantity - run->model->quantities]))
            return true;
    return false;
}

static void add_values(struct document *document, const struct run *run,
                       const struct point *point) {
    for (const struct quantity *quantity = run->model->quantities; quantity->name; quantity++) {
        double value = point->answer.values[quantity - run->model->quantities];
        const char *label = run->ranged ? quantity->heading : quantity->label;
        if (run->for_people && !(label && is_known(run, quantity)))
            continue;
        if (quantity->words)
            document_text(document, quantity->name, label,
                          isnan(value) ? NULL : quantity->words[(size_t)value]);
        else
            document_number(document, quantity->name, label, quantity->unit, value);
    }
}

static enum unit unit_of(const struct key *key) {
    static const enum unit units[KEY_WORD + 1] = {
        [KEY_COUNT] = UNIT_COUNT, [KEY_LIMIT] = UNIT_COUNT,     [KEY_RATE] = UNIT_BPS,
        [KEY_BYTES] = UNIT_BYTES, [KEY_SECONDS] = UNIT_SECONDS, [KEY_SHARE] = UNIT_SHARE};
    return units[key->kind];
}

static void add_charts(struct document *document, const struct run *run) {
    bool in_text = true;
    for (size_t index = 0; index < MODEL_MAX_CHARTS; index++) {
        const struct model_chart *spec = &run->model->charts[index];
        struct document_chart chart = {spec->title, run->ranged->name, .y_label = spec->title,
                                       .log_y = spec->log_y, .in_text = in_text};
        size_t curves = 0;
        for (const struct quantity *quantity = run->model->quantities; quantity->name; quantity++)
            if (quantity->chart == index + 1 && is_known(run, quantity))
                chart.y[curves++] = quantity->name;
        if (curves > 0) {
            document_chart(document, &chart);
            in_text = false;
        }
    }
}

static void add_table(struct document *document, const struct run *run) {
    document_table(document, "rows", NULL);
    for (const struct point *point = run->points; point < run->points + run->count; point++) {
        document_row(document);
        document_number(document, run->ranged->name, NULL, unit_of(run->ranged), point->at);
        add_values(document, run, point);
    }
    if (run->for_people && run->count > 1)
        add_charts(document, run);
}

static void warn_of_missing(const struct run *run) {
    const struct point *first = NULL;
    size_t count = 0;
    for (const struct point *point = run->points; point < run->points + run->count; point++)
        if (point->answer.missing.kind && count++ == 0)
            first = point;
    if (first && run->ranged)
        message_warning("values are missing at %zu point%s, first at %s=%.10g: %s", count,
                        figure_plural(count), run->ranged->name, first->at,
                        first->answer.missing.message);
    else if (first)
        message_warning("some values are missing: %s", first->answer.missing.message);
}

// A page that is passed on must say what it was solved for.
static void note_keys(struct document *document, const struct key_values *values) {
    struct phrase keys = {""};
    for (size_t i = 0; values->keys[i].name; i++) {
        const char *typed = values->of[i].typed;
        // A list that is too long is left out whole, since a part of it would be other numbers.
        if (typed && strlen(keys.text) + strlen(typed) + 1 < sizeof keys.text / 2)
            sentence_add(keys.text, " %s", typed);
        else if (typed)
            sentence_add(keys.text, " %s=...", values->keys[i].name);
    }
    document_note(document, "Solved for%s", keys.text);
}

int model_report(const struct model_entry *model, struct key_values *values, struct pool *pool,
                 struct output *output) {
    struct run run = {model, values->range.key,
                      .count = values->range.key ? values->range.points : 1,
                      .for_people = output->format & (FORMAT_TEXT | FORMAT_HTML)};
    run.points = pool_take(pool, run.count, sizeof *run.points);
    if (!run.points)
        return message_no_memory();
    if (!solve_all(&run, values)) {
        const struct error *error = &run.points[0].answer.missing;
        return (error->kind == ERROR_INVALID ? message_usage : message_failure)(
            "model %s: %s", model->name, error->message);
    }
    warn_of_missing(&run);
    struct document *document = document_create("%s: %s", model->name, model->question);
    if (run.ranged)
        add_table(document, &run);
    else
        add_values(document, &run, run.points);
    if (run.for_people)
        note_keys(document, values);
    document_note(document, "%s", model->caveat);
    return document_finish(document, output);
}
