#include "tables/recipes.h"

#include <stdio.h>

const struct table_named_mix table_mixes[TABLE_MIX_COUNT] = {
    {"imix", {3, {40, 576, 1500}, {7, 4, 1}}},
    {"large", {1, {1500}, {1}}},
    {"bimodal", {2, {64, 1500}, {1, 1}}},
    {"medium", {5, {300, 450, 600, 750, 900}, {1, 1, 1, 1, 1}}},
    {"small", {5, {64, 120, 180, 240, 300}, {1, 1, 1, 1, 1}}},
    {"bulk", {3, {40, 576, 1500}, {7, 4, 4}}},
    {"converged", {3, {80, 200, 1500}, {2, 4, 1}}}, // calls beside data
};

static const int MEAN_BATCHES[] = {1, 3, 10};

static const char *const VOICE_CODECS[] = {"g711", "g729"};

static const struct {
    const char *name;
    double bps;
} VOICE_LINKS[] = {{"512k", 512e3}, {"2M", 2e6}, {"10M", 10e6}};

// Each is on a third of the time, for 100 ms on a link of 2 Mbit/s. From a load of a third on, the
// two together overload the link, and from two thirds on either does.
static const struct on_off_sources ON_OFF_SOURCES = {2, 25000, 50000};

struct table table_on_off_recipe(const struct packet_mix *mix) {
    return (struct table){.solver = TABLE_SOLVER_QBD_PHASES,
                          .buffer_bytes = TABLE_ON_OFF_BUFFER_BYTES,
                          .mix = *mix,
                          .mean_batch_packets = 1,
                          .on_off = ON_OFF_SOURCES};
}

struct table table_voice_recipe(const struct call_type *call, double link_bps) {
    return (struct table){.solver = TABLE_SOLVER_MMDP,
                          .link_bps = link_bps,
                          .buffer_bytes = round(TABLE_VOICE_BUFFER_S * link_bps / BITS_PER_BYTE),
                          .mix = {1, {call_packet_bytes(call)}, {1}},
                          .talker = {call->packet_s, call->talk_s, call->silence_s},
                          .mean_batch_packets = 1};
}

void table_recipes(struct table recipes[TABLE_RECIPE_COUNT]) {
    struct table *recipe = recipes;
    for (size_t batch = 0; batch < sizeof MEAN_BATCHES / sizeof *MEAN_BATCHES; batch++) {
        for (size_t mix = 0; mix < TABLE_MIX_COUNT; mix++, recipe++) {
            *recipe = (struct table){.solver = TABLE_SOLVER_QBD,
                                     .buffer_bytes = TABLE_DEFAULT_BUFFER_BYTES,
                                     .mix = table_mixes[mix].mix,
                                     .mean_batch_packets = MEAN_BATCHES[batch]};
            snprintf(recipe->name, sizeof recipe->name, batch > 0 ? "%s-batch%d" : "%s",
                     table_mixes[mix].name, MEAN_BATCHES[batch]);
        }
    }
    for (size_t codec = 0; codec < sizeof VOICE_CODECS / sizeof *VOICE_CODECS; codec++) {
        struct call_type call = call_type_of(codec_find(VOICE_CODECS[codec]));
        for (size_t link = 0; link < sizeof VOICE_LINKS / sizeof *VOICE_LINKS; link++, recipe++) {
            *recipe = table_voice_recipe(&call, VOICE_LINKS[link].bps);
            snprintf(recipe->name, sizeof recipe->name, "%s-%s", VOICE_CODECS[codec],
                     VOICE_LINKS[link].name);
        }
    }
}
