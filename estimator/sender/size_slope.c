#include "estimator/sender/size_slope.h"

#include "estimator/sender/lower_line.h"

#include <math.h>

enum {
    SIZE_CLASSES = 24,
    LEAST_SAMPLES = 40,
};

// No path that carries a call is slower than 64 kbit/s.
#define SLOWEST_PER_BYTE_S (8 / 64e3)

bool size_slope_shows(const struct delay_sample *samples, size_t count) {
    unsigned differing_bits = 0;
    for (size_t i = 0; i < count; i++)
        differing_bits |= (unsigned)(samples[i].ip_bytes ^ samples[0].ip_bytes);
    return count >= LEAST_SAMPLES && differing_bits != 0;
}

double size_slope_per_byte_s(const struct delay_sample *samples, size_t count, double skew) {
    static const struct slope_range range = {0, 0, SLOWEST_PER_BYTE_S, SLOWEST_PER_BYTE_S};
    unsigned least_bytes = UINT16_MAX;
    unsigned most_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        least_bytes = samples[i].ip_bytes < least_bytes ? samples[i].ip_bytes : least_bytes;
        most_bytes = samples[i].ip_bytes > most_bytes ? samples[i].ip_bytes : most_bytes;
    }

    struct line_point lowest[SIZE_CLASSES];
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        lowest[i] = (struct line_point){0, INFINITY};
    float classes_per_byte = (float)SIZE_CLASSES / (float)(most_bytes - least_bytes + 1);
    for (size_t i = 0; i < count; i++) {
        size_t class = (size_t)((float)(samples[i].ip_bytes - least_bytes) * classes_per_byte);
        float level_s = samples[i].transit_s - (float)skew * samples[i].time_s;
        if (level_s < lowest[class].delay_s)
            lowest[class] = (struct line_point){samples[i].ip_bytes, level_s};
    }

    size_t used = 0;
    for (size_t i = 0; i < SIZE_CLASSES; i++) {
        if (isfinite(lowest[i].delay_s))
            lowest[used++] = lowest[i];
    }
    return lower_line_fit(lowest, used, &range).slope;
}
