#include "tables/build.h"
#include "base/array.h"
#include "cli/options/mixes.h"
#include "cli/options/traffic.h"
#include "cli/render/figure.h"
#include "cli/render/progress.h"
#include "tables/file.h"
#include "tables/recipes.h"

#include <stdlib.h>
#include <string.h>

#define SETTING(member) offsetof(struct settings, member)

struct settings {
    const char *path, *name, *codec;
    uint64_t jobs;
    double link_bps;
    struct buffer buffer;      // its size is NAN if not given
    struct packet_mix mix;     // empty if not given
    double mean_batch_packets; // NAN if not given
    bool on_off;
    struct markov_sources markov; // zeros if not given
    struct traffic_settings calls;
};

static const struct option_spec link_options[] = {
    {"link-rate", 0, "RATE", value_link_rate, SETTING(link_bps),
     "the link's rate, such as 2M; a table for data serves every rate, and needs none"},
    {"buffer", 0, "SIZE", traffic_value_buffer, SETTING(buffer),
     "the queue's size in packets, bytes or time: 64p, 30kB or 50ms (default: 1MiB for data, 200ms "
     "for voice)"},
    {0}};

static const struct option_spec data_options[] = {
    {"mix", 0, "MIX", value_packet_mix, SETTING(mix),
     "packet sizes: imix (the default), large, bimodal, medium, small, bulk, converged, or bytes "
     "with weights like "
     "40:7,576:4,1500:1"},
    {"batch", 0, "PACKETS", value_number, SETTING(mean_batch_packets),
     "mean number of packets that arrive together (default: 1)"},
    {"on-off", 0, NULL, value_switch, SETTING(on_off),
     "the packets come from sources that turn on and off; the default buffer is then 128KiB"},
    {"markov-sources", 0, "COUNT", traffic_value_sources, SETTING(markov.count),
     "so many such sources, up to 4 (default: 2)"},
    {"markov-times", 0, "ON:OFF", traffic_value_on_off, SETTING(markov),
     "their mean times at --link-rate, like 100ms:400ms (default: as long as 25kB and 50kB take)"},
    {0}};

static const struct option_spec codec_options[] = {
    {"codec", 0, "NAME", value_text, SETTING(codec),
     "the link carries only calls of this codec, with silence suppression: " CODEC_NAMES},
    {0}};

static const struct option_spec output_options[] = {
    {"output", 'o', "FILE", value_text, SETTING(path), "the table to write; - is standard output"},
    {"name", 0, "NAME", value_text, SETTING(name), "what reports call it (default: custom)"},
    {"jobs", 'j', "COUNT", value_count, SETTING(jobs), "processes (default: one for each core)"},
    {0}};

// Those of plan and simulate that apply here too, in their order.
static const char *const borrowed_options[] = {"packet-time", "talk-time", "silence-time",
                                               "overhead"};

static bool has_sources(const struct settings *settings) {
    return settings->on_off || settings->markov.count > 0 || settings->markov.on_s > 0;
}

static int describe_voice(const struct settings *settings, struct table *recipe) {
    if (settings->mix.count > 0 || !isnan(settings->mean_batch_packets) || has_sources(settings))
        return message_usage(
            "--codec is for a link of calls, --mix, --batch and --on-off for one of data; "
            "give one kind");
    if (settings->link_bps == 0)
        return message_usage("a table for --codec holds for one rate; add --link-rate");
    struct call_type defaults = settings->calls.call;
    defaults.suppresses_silence = true;
    struct call_mix calls = {0};
    struct error error;
    if (!call_mix_parse(settings->codec, &defaults, &calls, &error))
        return message_usage("--codec: %s", error.message);
    if (calls.count > 1)
        return message_usage("--codec: a table has one codec; name the commonest");
    if (!call_type_check(&calls.types[0], &error))
        return message_error(&error);
    *recipe = table_voice_recipe(&calls.types[0], settings->link_bps);
    return STATUS_DONE;
}

static int describe_sources(const struct settings *settings, struct table *recipe) {
    const struct markov_sources *given = &settings->markov;
    if (recipe->mean_batch_packets != 1)
        return message_usage("on/off sources send no batches; leave out --batch");
    if (given->on_s > 0 && settings->link_bps == 0)
        return message_usage("--markov-times needs the link's rate; add --link-rate");
    *recipe = table_on_off_recipe(&recipe->mix);
    recipe->link_bps = settings->link_bps;
    if (given->count > 0)
        recipe->on_off.count = given->count;
    if (given->on_s > 0) {
        recipe->on_off.on_bytes = given->on_s * settings->link_bps / BITS_PER_BYTE;
        recipe->on_off.off_bytes = given->off_s * settings->link_bps / BITS_PER_BYTE;
    }
    return STATUS_DONE;
}

static int describe_data(const struct settings *settings, struct table *recipe) {
    const struct call_type *calls = &settings->calls.call;
    struct call_type usual = traffic_settings_default().call;
    if (!isnan(calls->packet_s) || calls->overhead_bytes != usual.overhead_bytes ||
        calls->talk_s != usual.talk_s || calls->silence_s != usual.silence_s)
        return message_usage("the options for calls need a codec; add --codec");
    *recipe =
        (struct table){.solver = TABLE_SOLVER_QBD,
                       .link_bps = settings->link_bps,
                       .buffer_bytes = TABLE_DEFAULT_BUFFER_BYTES,
                       .mix = settings->mix.count > 0 ? settings->mix : table_mixes[0].mix,
                       .mean_batch_packets =
                           isnan(settings->mean_batch_packets) ? 1 : settings->mean_batch_packets};
    return has_sources(settings) ? describe_sources(settings, recipe) : STATUS_DONE;
}

static int describe(const struct settings *settings, struct table *recipe) {
    if (!settings->path)
        return message_usage("say where the table goes; add -o FILE");
    if (!table_is_name(settings->name))
        return message_usage("--name: give 1 to %d letters, digits, dots, dashes or underscores",
                             TABLE_NAME_BYTES - 1);
    if (settings->buffer.unit == BUFFER_SECONDS && settings->link_bps == 0)
        return message_usage("a buffer in time needs the link's rate; add --link-rate");
    int status = (settings->codec ? describe_voice : describe_data)(settings, recipe);
    if (status != STATUS_DONE)
        return status;
    snprintf(recipe->name, sizeof recipe->name, "%s", settings->name);
    const double unit_bytes[] = {[BUFFER_PACKETS] = packet_mix_moment(&recipe->mix, 1),
                                 [BUFFER_BYTES] = 1,
                                 [BUFFER_SECONDS] = settings->link_bps / BITS_PER_BYTE};
    if (!isnan(settings->buffer.size))
        recipe->buffer_bytes = round(settings->buffer.size * unit_bytes[settings->buffer.unit]);
    return STATUS_DONE;
}

static int print_table(const struct table *table) {
    size_t length = 0;
    char *text = table_format(table, &length);
    if (!text)
        return message_no_memory();
    fwrite(text, 1, length, stdout);
    free(text);
    return output_close_stdout();
}

static int write_table(const struct table *table, const char *path) {
    struct error error;
    if (strcmp(path, "-") == 0)
        return print_table(table);
    if (!table_save(table, path, &error))
        return message_error(&error);
    message_note("wrote %zu loads to %s; see it with 'table show', use it with --table",
                 table->row_count, path);
    return STATUS_DONE;
}

static int build(struct table *table, const struct settings *settings) {
    struct table_build_options options = {settings->jobs, progress_update};
    struct pool pool = {0};
    struct error error;
    progress_begin("Solving");
    bool solved = table_build(table, 1, &options, &pool, &error);
    progress_end();
    int status = solved ? write_table(table, settings->path) : message_error(&error);
    pool_free(&pool);
    return status;
}

static int run(int argc, char **argv) {
    struct settings settings = {.name = "custom",
                                .buffer = {NAN, BUFFER_BYTES},
                                .mean_batch_packets = NAN,
                                .calls = traffic_settings_default()};
    struct option_spec call_options[COUNT_OF(borrowed_options) + 1] = {{0}};
    for (size_t i = 0, taken = 0; taken < COUNT_OF(borrowed_options); i++)
        if (strcmp(traffic_call_options[i].name, borrowed_options[taken]) == 0)
            call_options[taken++] = traffic_call_options[i];
    const struct option_group groups[] = {
        {"Link", link_options, &settings},      {"Data", data_options, &settings},
        {"Or voice", codec_options, &settings}, {"Or voice", call_options, &settings.calls},
        {"Output", output_options, &settings},  {0}};
    struct invocation invocation;
    if (!options_parse(&table_command_build, groups, argc, argv, &invocation))
        return invocation.status;
    if (invocation.argument_count > 0)
        return message_usage("'%s' is not an option; name the table's file with -o",
                             invocation.arguments[0]);
    struct table table;
    int status = describe(&settings, &table);
    return status == STATUS_DONE ? build(&table, &settings) : status;
}

const struct command table_command_build = {
    .name = "table build",
    .summary = "Solve a jitter-utilization table for your own link",
    .synopsis = "-o FILE [OPTION]...",
    .description = "Describe the traffic that shares the link with the calls you measure. The "
                   "commands that measure take the result with --table.",
    .examples = "rtpgauge table build --mix 64:3,1500:2 --batch 4 --buffer 64kB -o office.table\n"
                "rtpgauge table build --codec g729 --link-rate 2M --buffer 50ms -o trunk.table",
    .run = run,
};
