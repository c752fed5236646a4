#include "base/units.h"
#include "tests/support/written.h"

#include <math.h>

#define REFUSED NAN

struct spelling {
    const char *text;
    double value;
};

static void check(bool (*parse)(const char *, double *, struct error *),
                  const struct spelling *spelling) {
    for (; spelling->text; spelling++) {
        double value = 0;
        struct error error;
        bool taken = parse(spelling->text, &value, &error);
        if (isnan(spelling->value) ? taken : !taken || value != spelling->value)
            fail_msg("'%s' gave %g", spelling->text, taken ? value : REFUSED);
    }
}

static void rates(void **state) {
    (void)state;
    check(units_parse_link_rate, (const struct spelling[]){{"2000000", 2e6},
                                                           {"2M", 2e6},
                                                           {"2Mbit", 2e6},
                                                           {"2 Mbps", 2e6},
                                                           {"2mbit", 2e6},
                                                           {"2 MBit/s", 2e6},
                                                           {"2MBPS", 2e6},
                                                           {"512k", 512e3},
                                                           {"1.5G", 1.5e9},
                                                           {"1e7", 1e7},
                                                           {"2MB", REFUSED},
                                                           {"2 MB/s", REFUSED},
                                                           {"2MBps", REFUSED},
                                                           {"2", REFUSED},
                                                           {"2048", REFUSED},
                                                           {"-2M", REFUSED},
                                                           {"1,5M", REFUSED},
                                                           {"", REFUSED},
                                                           {"M", REFUSED},
                                                           {"inf", REFUSED},
                                                           {"nan", REFUSED},
                                                           {"0x100000", REFUSED},
                                                           {"1e999", REFUSED},
                                                           {"2 MHz", REFUSED},
                                                           {0}});
}

static void sizes(void **state) {
    (void)state;
    check(units_parse_bytes, (const struct spelling[]){{"3028", 3028},
                                                       {"15k", 15000},
                                                       {"15 kB", 15000},
                                                       {"64KiB", 65536},
                                                       {"10 bytes", 10},
                                                       {"15kbit", REFUSED},
                                                       {0}});
}

static void times(void **state) {
    (void)state;
    check(units_parse_seconds, (const struct spelling[]){{"10", 10},
                                                         {"50ms", 0.05},
                                                         {"125 us", 125e-6},
                                                         {"5min", 300},
                                                         {"1h", 3600},
                                                         {"-1", REFUSED},
                                                         {"1 week", REFUSED},
                                                         {0}});
}

static void shares(void **state) {
    (void)state;
    check(units_parse_share, (const struct spelling[]){{"0.8", 0.8},
                                                       {"35%", 0.35},
                                                       {"100 %", 1},
                                                       {"0", 0},
                                                       {"80", REFUSED},
                                                       {"101%", REFUSED},
                                                       {0}});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rates),
        cmocka_unit_test(sizes),
        cmocka_unit_test(times),
        cmocka_unit_test(shares),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
