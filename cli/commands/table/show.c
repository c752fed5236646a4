#include "cli/options/options.h"
#include "cli/render/document.h"
#include "cli/render/phrase.h"
#include "models/codec.h"
#include "tables/file.h"
#include "tables/lookup.h"

#include <stdlib.h>

enum {
    TAIL_CURVES = 4,
    TAIL_STEPS = 60
};

static const double USUAL_LINK_BPS = 2e6;
static const double USUAL_INTERVAL_S = 0.02;
static const double WAIT_QUANTILE = 0.99;

static const struct {
    double load;
    const char *key, *label;
} tail_curves[TAIL_CURVES] = {{0.3, "tail_at_30", "Load 30%"},
                              {0.5, "tail_at_50", "Load 50%"},
                              {0.7, "tail_at_70", "Load 70%"},
                              {0.9, "tail_at_90", "Load 90%"}};

struct settings {
    double link_bps, interval_s;
};

static const struct option_spec options[] = {
    {"link-rate", 0, "RATE", value_link_rate, offsetof(struct settings, link_bps),
     "the rate to give times for (default: the table's own, else 2M)"},
    {"packet-time", 0, "TIME", value_delay, offsetof(struct settings, interval_s),
     "the time between the packets whose jitter is shown (default: 20ms)"},
    {0}};

// As --mix takes it, without weights that are all the same.
static struct phrase mix_text(const struct packet_mix *mix) {
    struct phrase result = {""};
    bool weighted = false;
    for (size_t i = 1; i < mix->count; i++)
        weighted = weighted || mix->weight[i] != mix->weight[0];
    for (size_t i = 0; i < mix->count; i++)
        sentence_add(result.text, weighted ? "%s%g:%g" : "%s%g", i ? "," : "", mix->bytes[i],
                     mix->weight[i]);
    return result;
}

static double own_rate(const struct table *table) {
    return table->link_bps > 0 ? table->link_bps : NAN;
}

static int list_builtins(struct output *output) {
    struct document *document = document_create("Built-in tables");
    document_table(document, "tables", NULL);
    for (const struct table *table = table_builtins; table < table_builtins + table_builtin_count;
         table++) {
        document_row(document);
        document_text(document, "name", "Name", table->name);
        document_text(document, "solver", "Solver", table_solver_name(table->solver));
        document_text(document, "mix", "Packet bytes", mix_text(&table->mix).text);
        document_number(document, "mean_batch_packets", "Batch", UNIT_COUNT,
                        table->mean_batch_packets);
        document_number(document, "link_bps", "Link", UNIT_BPS, own_rate(table));
        document_number(document, "buffer_bytes", "Buffer", UNIT_BYTES, table->buffer_bytes);
    }
    document_note(document, "'rtpgauge table show NAME' prints and plots one.");
    return document_finish(document, output);
}

static void add_recipe(struct document *document, const struct table *table) {
    document_text(document, "name", "Name", table->name);
    document_text(document, "solver", "Solver", table_solver_name(table->solver));
    document_text(document, "mix", "Packet bytes", mix_text(&table->mix).text);
    document_number(document, "buffer_bytes", "Buffer", UNIT_BYTES, table->buffer_bytes);
    if (table->solver == TABLE_SOLVER_QBD_PHASES) {
        document_number(document, "sources", "On/off sources", UNIT_COUNT,
                        (double)table->on_off.count);
        document_number(document, "on_bytes", "Mean time on, as work", UNIT_BYTES,
                        table->on_off.on_bytes);
        document_number(document, "off_bytes", "Mean time off, as work", UNIT_BYTES,
                        table->on_off.off_bytes);
        return;
    }
    if (table->solver == TABLE_SOLVER_QBD) {
        document_number(document, "mean_batch_packets", "Mean batch", UNIT_NONE,
                        table->mean_batch_packets);
        return;
    }
    document_number(document, "period_s", "Packet time of the calls", UNIT_SECONDS,
                    table->talker.period_s);
    document_number(document, "talk_s", "Mean talkspurt", UNIT_SECONDS, table->talker.talk_s);
    document_number(document, "silence_s", "Mean silence", UNIT_SECONDS, table->talker.silence_s);
}

// A float's 0.1 is 0.100000001 as a double.
static double as_typed(float share) {
    const double millionths = 1e6;
    return round(share * millionths) / millionths;
}

static void add_rows(struct document *document, const struct table *table, double byte_s,
                     double gap_bytes) {
    bool is_voice = table->solver == TABLE_SOLVER_MMDP;
    document_table(document, "rows", NULL);
    for (const struct table_row *row = table->rows; row < table->rows + table->row_count; row++) {
        document_row(document);
        document_number(document, "load", "Load", UNIT_SHARE, as_typed(row->load));
        document_number(document, "utilization", "Busy", UNIT_SHARE, as_typed(row->utilization));
        document_number(document, "jitter_mean_s", "Jitter", UNIT_SECONDS,
                        table_jitter_mean_bytes(row, gap_bytes) * byte_s);
        document_number(document, "jitter_rms_s", "Jitter rms", UNIT_SECONDS,
                        table_jitter_rms_bytes(row, gap_bytes) * byte_s);
        document_number(document, "wait_p99_s", "99% wait", UNIT_SECONDS,
                        table_wait_quantile_bytes(row, WAIT_QUANTILE) * byte_s);
        if (is_voice)
            document_number(document, "loss_low", "Loss from", UNIT_SHARE, row->loss_low_share);
        document_number(document, "loss", is_voice ? "Loss to" : "Loss", UNIT_SHARE,
                        row->loss_share);
    }
    document_chart(document, &(struct document_chart){"Jitter against load",
                                                      "load",
                                                      {"jitter_mean_s", "jitter_rms_s"},
                                                      .in_text = true});
    document_chart(document,
                   &(struct document_chart){
                       "The wait that 99% do not exceed", "load", {"wait_p99_s"}, .log_y = true});
}

static void add_tails(struct document *document, const struct table *table, double byte_s) {
    struct table_row rows[TAIL_CURVES];
    struct document_chart chart = {"How long packets wait", "wait_s", .y_label = "Wait longer"};
    document_table(document, "wait_tails", NULL);
    for (size_t i = 0; i < TAIL_CURVES; i++) {
        table_row_at_load(table, tail_curves[i].load, &rows[i]);
        chart.y[i] = tail_curves[i].key;
    }
    double step_bytes =
        table_wait_quantile_bytes(&rows[TAIL_CURVES - 1], WAIT_QUANTILE) / TAIL_STEPS;
    for (int step = 0; step <= TAIL_STEPS; step++) {
        document_row(document);
        document_number(document, "wait_s", "Wait", UNIT_SECONDS, step * step_bytes * byte_s);
        for (size_t i = 0; i < TAIL_CURVES; i++)
            document_number(document, tail_curves[i].key, tail_curves[i].label, UNIT_SHARE,
                            table_wait_tail(&rows[i], step * step_bytes));
    }
    document_chart(document, &chart);
    document_hide_rows(document);
}

static int show(const struct table *table, const struct settings *settings, struct output *output) {
    double link_bps = settings->link_bps > 0 ? settings->link_bps : own_rate(table);
    struct document *document = document_create("Jitter-utilization table");
    if (isnan(link_bps)) {
        link_bps = USUAL_LINK_BPS;
        document_note(document,
                      "This table serves every rate; --link-rate gives the times for yours.");
    } else if (table->solver == TABLE_SOLVER_MMDP && link_bps != table->link_bps) {
        message_warning("this table of calls was solved for %s, and holds only near that rate",
                        figure_rate(table->link_bps).text);
    }
    double byte_s = BITS_PER_BYTE / link_bps;
    add_recipe(document, table);
    document_number(document, "link_bps", "Shown for a link of", UNIT_BPS, link_bps);
    document_number(document, "interval_s", "and a packet every", UNIT_SECONDS,
                    settings->interval_s);
    add_rows(document, table, byte_s, settings->interval_s / byte_s);
    if (output->format != FORMAT_TEXT)
        add_tails(document, table, byte_s);
    return document_finish(document, output);
}

static int run(int argc, char **argv) {
    struct settings settings = {.interval_s = USUAL_INTERVAL_S};
    const struct option_group groups[] = {{"Scale", options, &settings}, {0}};
    struct invocation invocation;
    if (!options_parse(&table_command_show, groups, argc, argv, &invocation))
        return invocation.status;
    if (invocation.argument_count == 0)
        return list_builtins(&invocation.output);
    if (invocation.argument_count > 1)
        return message_usage("table show takes one table, and '%s' is a second",
                             invocation.arguments[1]);
    if (settings.interval_s == 0)
        return message_usage("--packet-time must be above 0, such as 20ms");
    struct error error;
    struct table *table = table_open(invocation.arguments[0], &error);
    int status = table ? show(table, &settings, &invocation.output) : message_error(&error);
    free(table);
    return status;
}

const struct command table_command_show = {
    .name = "table show",
    .summary = "Print and plot a table, or list those built in",
    .synopsis = "[FILE | NAME] [OPTION]...",
    .examples = "rtpgauge table show\n"
                "rtpgauge table show imix --link-rate 10M\n"
                "rtpgauge table show office.table --format html -o office.html",
    .formats = FORMAT_ALL,
    .run = run,
};
