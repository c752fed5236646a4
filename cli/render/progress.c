#include "cli/render/progress.h"

#include "base/time.h"
#include "cli/render/figure.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define QUIET_START_NS (500 * NS_PER_MS)
#define REDRAW_NS (100 * NS_PER_MS)
#define CLEAR_TO_END "\033[K"

enum {
    BAR_CELLS = 30,
    LINE_BYTES = 80,
};

static struct {
    const char *label; // NULL when there is to be no bar
    int64_t start_ns;
    int64_t next_draw_ns;
    bool shown;
} bar;

void progress_begin(const char *label) {
    const char *terminal = getenv("TERM");
    bool can_show = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    bar.label = can_show ? label : NULL;
    bar.start_ns = time_now_ns(CLOCK_MONOTONIC_COARSE);
    bar.next_draw_ns = bar.start_ns + QUIET_START_NS;
}

// A line that wrapped could not be drawn over.
static void draw(const char *line) {
    struct winsize size;
    bool sized = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    fprintf(stderr, "\r%.*s" CLEAR_TO_END, sized ? size.ws_col - 1 : LINE_BYTES, line);
}

void progress_update(double done, double total) {
    if (!bar.label)
        return;
    int64_t now_ns = time_now_ns(CLOCK_MONOTONIC_COARSE);
    if (now_ns < bar.next_draw_ns)
        return;
    bar.next_draw_ns = now_ns + REDRAW_NS;
    char line[LINE_BYTES];
    if (total > 0) {
        double share = fmin(done / total, 1);
        char cells[BAR_CELLS + 1] = "";
        memset(cells, '#', (size_t)(share * BAR_CELLS));
        double left_s =
            share > 0 ? ceil(ns_to_s(now_ns - bar.start_ns) * (1 - share) / share) : NAN;
        snprintf(line, sizeof line, "%s [%-*s] %3.0f%%, %.16s left", bar.label, BAR_CELLS, cells,
                 floor(100 * share), figure_seconds(left_s).text);
    } else {
        snprintf(line, sizeof line, "%s: %s so far", bar.label, figure_of(done, UNIT_COUNT).text);
    }
    draw(line);
    bar.shown = true;
}

void progress_clear(void) {
    if (!bar.shown)
        return;
    draw("");
    bar.shown = false;
}

void progress_end(void) {
    progress_clear();
    bar.label = NULL;
}
