// The kinds of traffic that the program knows without being told.
#ifndef TABLES_RECIPES_H
#define TABLES_RECIPES_H

#include "models/codec.h"
#include "tables/table.h"

enum {
    TABLE_MIX_COUNT = 7,
    TABLE_RECIPE_COUNT = 27,
    TABLE_DEFAULT_BUFFER_BYTES = 1 << 20, // so large that it hardly matters below a load of 0.95
    TABLE_ON_OFF_BUFFER_BYTES = 1 << 17,  // about the hundred large packets of a usual queue
};

struct table_named_mix {
    const char *name;
    struct packet_mix mix;
};

#define TABLE_VOICE_BUFFER_S 0.2

// The first is the default.
extern const struct table_named_mix table_mixes[TABLE_MIX_COUNT];

// A link that carries only such calls, with silence suppression. It has no name yet.
struct table table_voice_recipe(const struct call_type *call, double link_bps);

// A link of such packets from sources that turn on and off. It has no name yet.
struct table table_on_off_recipe(const struct packet_mix *mix);

// The recipes of the built-in tables, in their order.
void table_recipes(struct table recipes[TABLE_RECIPE_COUNT]);

#endif
