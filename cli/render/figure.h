// Numbers as people read them, with their units. NAN is "-". The result is a value, so
// `printf("%s", figure_rate(bps).text)` needs no buffer.
#ifndef CLI_RENDER_FIGURE_H
#define CLI_RENDER_FIGURE_H

#include <stdint.h>

struct figure {
    char text[40];
};

enum unit {
    UNIT_NONE,    // 0.4133, 5.254e-07
    UNIT_COUNT,   // 12,345
    UNIT_SHARE,   // 41.3%, 0.0525%, 5.3e-07%
    UNIT_SECONDS, // 12.3 ms
    UNIT_BPS,     // 1.54 Mbit/s
    UNIT_BYTES,   // 3028 B
};

struct figure figure_of(double value, enum unit unit);
struct figure figure_count(uint64_t count);
struct figure figure_rate(double bps);
struct figure figure_seconds(double seconds);
struct figure figure_share(double share);
struct figure figure_percent(double share, int decimals); // 41%
struct figure figure_fixed(double value, int decimals);   // 4.41
struct figure figure_ssrc(uint32_t ssrc);                 // 0x1234abcd

// "" for one, and "s" for any other count.
const char *figure_plural(uint64_t count);

#endif
