#include "models/workload/lattice.h"

#include "models/matrix.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum {
    BISECTIONS = 40,
    ROOT_STEPS = 200
};

// The renewal sequence ends up geometric; it is taken to be once its ratio is this steady.
static const double STEADY_RATIO = 1e-13;
static const double NEGLIGIBLE = 1e-100;

struct moments {
    double mean, square;
};

static double residual(struct moments packet, double mean_batch_packets) {
    return packet.square / (2 * packet.mean) + (mean_batch_packets - 1) * packet.mean;
}

double packet_mix_largest_bytes(const struct packet_mix *mix) {
    double largest = 0;
    for (size_t i = 0; i < mix->count; i++)
        largest = fmax(largest, mix->bytes[i]);
    return largest;
}

double lattice_residual_bytes(const struct workload_model *model) {
    const struct packet_mix *mix = &model->mix;
    double total = matrix_sum(mix->count, mix->weight);
    struct moments packet = {0};
    for (size_t i = 0; i < mix->count; i++) {
        packet.mean += mix->weight[i] / total * mix->bytes[i];
        packet.square += mix->weight[i] / total * mix->bytes[i] * mix->bytes[i];
    }
    return residual(packet, model->mean_batch_packets);
}

// Each size is shared between the two whole numbers around it, so that its mean stays.
static struct moments round_packets(const struct packet_mix *mix, double units_per_byte,
                                    struct lattice *lattice) {
    double total = matrix_sum(mix->count, mix->weight);
    struct moments packet = {0};
    memset(lattice->packet_law, 0, (lattice->largest + 1) * sizeof *lattice->packet_law);
    for (size_t i = 0; i < mix->count; i++) {
        double units = mix->bytes[i] * units_per_byte;
        double share = mix->weight[i] / total;
        double part = units - floor(units);
        lattice->packet_law[(size_t)units] += share * (1 - part);
        lattice->packet_law[(size_t)units + 1] += share * part;
        packet.mean += share * units;
        packet.square += share * (units * units + part * (1 - part));
    }
    return packet;
}

static void match_packets(const struct workload_model *model, struct lattice *lattice) {
    double wanted = lattice_residual_bytes(model) / lattice->unit_bytes;
    double low = 0;
    double high = 1 / lattice->unit_bytes;
    struct moments packet = {0};
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        packet = round_packets(&model->mix, middle, lattice);
        // The unit in service has, on average, a whole unit left instead of a half.
        *(residual(packet, model->mean_batch_packets) + 0.5 > wanted ? &high : &low) = middle;
    }
    // Without the packets that were rounded to nothing, a batch is still geometric.
    double kept = matrix_sum(lattice->largest, lattice->packet_law + 1);
    lattice->packet_law[0] = 0;
    cblas_dscal((int)lattice->largest + 1, 1 / kept, lattice->packet_law, 1);
    double mean_batch_packets = 1 + (model->mean_batch_packets - 1) * kept;
    lattice->another = 1 - 1 / mean_batch_packets;
    lattice->batch_rate = model->load * kept / (packet.mean * mean_batch_packets);
}

bool lattice_make(const struct workload_model *model, double unit_bytes, double range_bytes,
                  struct pool *pool, struct lattice *lattice, struct error *error) {
    *lattice = (struct lattice){.top = (size_t)ceil(range_bytes / unit_bytes)};
    lattice->unit_bytes = range_bytes / (double)lattice->top;
    lattice->largest = (size_t)(packet_mix_largest_bytes(&model->mix) / lattice->unit_bytes) + 1;
    lattice->packet_law = pool_doubles(pool, lattice->largest + 1);
    lattice->kernel = pool_doubles(pool, lattice->largest + 1);
    lattice->renewal = pool_doubles(pool, lattice->top + 1);
    if (pool->failed)
        return error_fail_memory(error);
    match_packets(model, lattice);
    return true;
}

// (1 - P(z)) / (1 - z) for a packet's generating function P, as a sum of positive terms.
static double packet_slope(const struct lattice *lattice, double z) {
    double longer = 0;
    double slope = 0;
    for (size_t units = lattice->largest; units > 0; units--) {
        longer += lattice->packet_law[units];
        slope = slope * z + longer;
    }
    return slope;
}

// psi(z) / z (1 - z), which rises with the gap 1 - z.
static double balance(const struct lattice *lattice, double q, double gap) {
    double slope = packet_slope(lattice, 1 - gap);
    double batch_slope = slope / (1 - lattice->another + lattice->another * slope * gap);
    return 1 / (1 - gap) - lattice->batch_rate * batch_slope - (q > 0 ? q / gap : 0);
}

// By false position, halving the value at an end that stays (the Illinois rule).
static double find_root_gap(const struct lattice *lattice, double q) {
    double gap[2] = {q / (1 + q), (q + lattice->batch_rate) / (1 + q + lattice->batch_rate)};
    double value[2] = {balance(lattice, q, gap[0]), balance(lattice, q, gap[1])};
    double best = gap[value[0] < 0];
    for (int step = 0, moved = -1; step < ROOT_STEPS && value[0] < 0 && value[1] > 0; step++) {
        best = (gap[0] * value[1] - gap[1] * value[0]) / (value[1] - value[0]);
        if (best <= gap[0] || best >= gap[1])
            break;
        double found = balance(lattice, q, best);
        int side = found > 0;
        if (side == moved)
            value[!side] /= 2;
        gap[side] = best;
        value[side] = found;
        moved = side;
    }
    return best;
}

// Reversed, so that it meets the sequence in one dot product: kernel[largest - k] weighs term n -
// k.
static void make_kernel(struct lattice *lattice) {
    double z = lattice->root;
    double last = 1 - lattice->another;
    double batch_goes_on = lattice->another * packet_slope(lattice, z) * lattice->root_gap;
    double scale = lattice->batch_rate * z * last / (last + batch_goes_on);
    double longer = 0;
    for (size_t k = lattice->largest; k > 0; k--) {
        longer = (longer > NEGLIGIBLE ? longer * z : 0) + lattice->packet_law[k];
        lattice->kernel[lattice->largest - k] =
            lattice->another * lattice->packet_law[k] + scale * longer;
    }
}

void lattice_factor(struct lattice *lattice, double q) {
    lattice->root_gap = find_root_gap(lattice, q);
    lattice->root = 1 - lattice->root_gap;
    make_kernel(lattice);
    double *terms = lattice->renewal;
    size_t largest = lattice->largest;
    size_t steady = 0;
    double ratio = 0;
    terms[0] = 1;
    size_t n = 1;
    for (; n <= lattice->top && steady <= largest; n++) {
        size_t reach = n < largest ? n : largest;
        const double *kernel = lattice->kernel + largest - reach;
        terms[n] = cblas_ddot((int)reach, kernel, 1, terms + n - reach, 1);
        if (n <= largest) // no packet comes before a batch's first
            terms[n] = fmax(0, terms[n] - lattice->another * lattice->packet_law[n]);
        terms[n] = terms[n] > NEGLIGIBLE ? terms[n] : 0;
        double next = terms[n - 1] > 0 ? terms[n] / terms[n - 1] : terms[n];
        steady = fabs(next - ratio) <= STEADY_RATIO * ratio ? steady + 1 : 0;
        ratio = next;
    }
    for (; n <= lattice->top; n++)
        terms[n] = terms[n - 1] > NEGLIGIBLE ? terms[n - 1] * ratio : 0;
}

void lattice_stationary(struct lattice *lattice, double *law) {
    lattice_factor(lattice, 0);
    double power = 1;
    double below = 0;
    for (size_t n = 0; n <= lattice->top; n++) {
        law[n] = lattice->renewal[n] * power + lattice->root_gap * below;
        below += lattice->renewal[n] * power;
        power = power > NEGLIGIBLE ? power * lattice->root : 0;
    }
    power = 1 / below;
    for (size_t n = lattice->top + 1; n-- > 0;) {
        law[n] *= power;
        power = power > NEGLIGIBLE ? power * lattice->root : 0;
    }
}

// With n units present, the work lies between n - 1 and n of them.
double lattice_tail(const struct lattice *lattice, const double *from, double bytes) {
    double units = fmax(0, bytes) / lattice->unit_bytes;
    if (units >= (double)lattice->top)
        return 0;
    size_t n = (size_t)units + 1;
    return from[n] + (units - floor(units)) * (from[n + 1] - from[n]);
}
