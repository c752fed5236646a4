#include "estimator/fit/law_bank.h"

#include "estimator/bottleneck/table_laws.h"

#include <stdlib.h>

// 1 Mbit/s over 64, so that 250k, 1M and 2M lie on the grid.
static const double SLOWEST_BPS = 15625;
// The tables tell no waits apart below the one or above the other.
static const double LEAST_BYTES = 1;
static const double MOST_BYTES = 2 << 20;

struct bank_place bank_place_of(double link_bps) {
    double steps = round(2 * BANK_PHASES * log2(link_bps / SLOWEST_BPS));
    unsigned step = (unsigned)fmin(fmax(steps, 0), BANK_RATES * BANK_PHASES - 1);
    return (struct bank_place){step % BANK_PHASES, step / BANK_PHASES};
}

double bank_place_bps(struct bank_place place) {
    return SLOWEST_BPS * exp2((place.first_edge + (double)place.phase / BANK_PHASES) / 2);
}

static double edge_bytes(unsigned phase, unsigned edge) {
    return delay_bin_end_s(0) * exp2(-JITTER_TAP_REACH_BINS / 2.0) *
           bank_place_bps((struct bank_place){phase, edge}) / 8;
}

static void fill_jitter(struct law_group *group, size_t lane,
                        const struct row_place places[LOAD_STEPS]) {
    for (size_t step = 0; step < LOAD_STEPS; step++) {
        const float *lower = places[step].row[0].jitter_mean_bytes;
        const float *upper = places[step].row[1].jitter_mean_bytes;
        for (size_t point = 0; point < TABLE_GAP_POINTS; point++)
            group->rows[step].jitter_bytes[point][lane] =
                lower[point] + places[step].part * (upper[point] - lower[point]);
    }
}

// Those that wait do so for the rest of a packet at least.
static void fill_memoryless_jitter(struct law_group *group, size_t lane) {
    float residual_bytes = (float)mix_residual_mean_bytes(&group->laws[lane].table->mix);
    for (struct law_row *row = group->rows; row < group->rows + LOAD_STEPS; row++) {
        for (size_t point = 0; point < TABLE_GAP_POINTS; point++)
            row->jitter_bytes[point][lane] = (1 - row->idle[lane]) * residual_bytes;
    }
}

static void fill_lane(const struct law_bank *bank, const struct wait_law *law,
                      struct law_group *group, size_t lane) {
    group->laws[lane] = *law;
    group->log_prior[lane] = (float)log(law->prior);
    struct law_on_link on = {law, &bank->link};
    table_row_places(law->table, on.places);
    float share[LOAD_STEPS] = {0};
    law->kind->cumulative(&on, 0, share);
    for (size_t step = 0; step < LOAD_STEPS; step++)
        group->rows[step].idle[lane] = share[step];
    for (unsigned edge = 0; edge < BANK_EDGES; edge++) {
        double bytes = edge_bytes(bank->phase, edge);
        if (bytes >= LEAST_BYTES && bytes <= MOST_BYTES && share[LOAD_STEPS - 1] < 1) {
            memset(share, 0, sizeof share);
            law->kind->cumulative(&on, bytes, share);
        }
        for (size_t step = 0; step < LOAD_STEPS; step++)
            group->rows[step].cumulative[edge][lane] = share[step];
    }
    if (!law->has_memory)
        fill_memoryless_jitter(group, lane);
    else
        fill_jitter(group, lane, on.places);
}

static enum law_family family_of(const struct wait_law *law) {
    return law->is_usual ? LAWS_USUAL : law->is_periodic ? LAWS_PERIODIC : LAWS_OTHER;
}

static void add_family(struct law_bank *bank, const struct wait_laws *laws,
                       enum law_family family) {
    size_t count = 0;
    for (const struct wait_law *law = laws->laws; law < laws->laws + laws->count; law++) {
        if (family_of(law) != family)
            continue;
        bank->group_count += count % LANES == 0;
        struct law_group *group = &bank->groups[bank->group_count - 1];
        group->family = family;
        fill_lane(bank, law, group, count++ % LANES);
    }
}

struct law_bank *law_bank_create(struct table_list tables, const struct bottleneck *link,
                                 unsigned phase) {
    struct wait_laws laws;
    bottleneck_list_laws(link, tables, &laws);
    size_t most_groups = laws.count / LANES + LAW_FAMILIES;
    struct law_bank *bank = calloc(1, sizeof *bank + most_groups * sizeof *bank->groups);
    if (!bank)
        return NULL;
    bank->link = *link;
    bank->link.link_bps = NAN;
    bank->phase = phase;
    double usual_prior = 0;
    for (size_t i = 0; i < laws.count; i++)
        usual_prior += laws.laws[i].is_usual ? laws.laws[i].prior : 0;
    bank->usual_log_prior = (float)log(usual_prior);
    for (enum law_family family = 0; family < LAW_FAMILIES; family++)
        add_family(bank, &laws, family);
    return bank;
}

bool law_bank_serves(const struct law_bank *bank, const struct bottleneck *link, unsigned phase) {
    return bank->phase == phase && bottleneck_shares_laws(&bank->link, link);
}
