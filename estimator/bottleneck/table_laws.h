// What the kinds of link take from the tables.
#ifndef ESTIMATOR_BOTTLENECK_TABLE_LAWS_H
#define ESTIMATOR_BOTTLENECK_TABLE_LAWS_H

#include "estimator/bottleneck/bottleneck.h"

void table_row_places(const struct table *table, struct row_place places[LOAD_STEPS]);

// Adds weight times P(work <= bytes) at each load step.
void table_add_cumulative(const struct row_place places[LOAD_STEPS], double bytes, double weight,
                          float share[LOAD_STEPS]);

// P(the rest of the packet being sent <= bytes).
double mix_residual_share(const struct packet_mix *mix, double bytes);
double mix_residual_mean_bytes(const struct packet_mix *mix);

// Does nothing if the list is full.
void wait_laws_append(struct wait_laws *laws, struct wait_law law);

// A law for each table, weighted by how common its traffic is.
void table_laws_list(struct table_list tables, bool has_memory, struct wait_laws *laws);

// The table of this name, or else the first.
const struct table *table_list_find(struct table_list tables, const char *name);

#endif
