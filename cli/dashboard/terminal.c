#include "cli/dashboard/terminal.h"

#include "base/array.h"

#define NCURSES_WIDECHAR 1
#include <curses.h>
#include <langinfo.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define ELSEWHERE "'rtpgauge watch' and 'rtpgauge analyze' need none"

enum {
    ESCAPE_WAIT_MS = 50, // for the rest of a key that starts with Esc
    ESCAPE = 0x1b,
    DELETE = 0x7f,
    CONTROL_L = 'L' - '@',
    OWN_COLOUR = -1,
};

struct terminal {
    FILE *keys;
    SCREEN *screen;
    bool has_colour;
    struct canvas canvas;
};

static const struct {
    short foreground;
    short background;
    attr_t in_colour;
    attr_t without_colour;
} looks[STYLES] = {
    [STYLE_PLAIN] = {OWN_COLOUR, OWN_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_FAINT] = {OWN_COLOUR, OWN_COLOUR, A_DIM, A_DIM},
    [STYLE_STRONG] = {OWN_COLOUR, OWN_COLOUR, A_BOLD, A_BOLD},
    [STYLE_ACCENT] = {COLOR_CYAN, OWN_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_GOOD] = {COLOR_GREEN, OWN_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_DOUBTFUL] = {COLOR_YELLOW, OWN_COLOUR, A_NORMAL, A_NORMAL},
    [STYLE_BAD] = {COLOR_RED, OWN_COLOUR, A_BOLD, A_BOLD},
    [STYLE_HEADING] = {COLOR_BLACK, COLOR_GREEN, A_NORMAL, A_REVERSE},
    [STYLE_CHOSEN] = {COLOR_BLACK, COLOR_CYAN, A_NORMAL, A_REVERSE | A_BOLD},
};

static volatile sig_atomic_t has_hung_up;

static void note_hang_up(int signal_number) {
    (void)signal_number;
    has_hung_up = 1;
}

static bool start_colour(void) {
    const char *no_color = getenv("NO_COLOR");
    if ((no_color && *no_color) || !has_colors() || start_color() == ERR ||
        use_default_colors() == ERR)
        return false;
    for (int style = STYLE_PLAIN + 1; style < STYLES; style++)
        init_pair((short)style, looks[style].foreground, looks[style].background);
    return true;
}

static bool start(struct terminal *terminal, struct error *error) {
    if (!isatty(STDOUT_FILENO))
        return error_fail(error, ERROR_INPUT,
                          "top needs a terminal, and standard output is not one; run it "
                          "in one (ssh -t); " ELSEWHERE);
    terminal->keys = isatty(STDIN_FILENO) ? stdin : fopen("/dev/tty", "re");
    if (!terminal->keys)
        return error_fail(error, ERROR_INPUT,
                          "top needs a terminal to read keys from, and has none; " ELSEWHERE);
    terminal->screen = newterm(NULL, stdout, terminal->keys);
    if (!terminal->screen || !tigetstr("cup")) {
        const char *name = getenv("TERM");
        return error_fail(error, ERROR_INPUT,
                          "top cannot draw on a terminal of type '%s'; set TERM, such as "
                          "to xterm or vt100",
                          name ? name : "");
    }
    terminal->has_colour = start_colour();
    terminal->canvas.has_unicode = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
    cbreak();
    noecho();
    nodelay(stdscr, true);
    keypad(stdscr, true);
    set_escdelay(ESCAPE_WAIT_MS);
    curs_set(0);
    // Until the first picture, a message can still be written in the ordinary way.
    endwin();
    struct sigaction action = {.sa_handler = note_hang_up};
    sigaction(SIGHUP, &action, NULL);
    sigaction(SIGQUIT, &action, NULL);
    return true;
}

struct terminal *terminal_open(struct error *error) {
    struct terminal *terminal = calloc(1, sizeof *terminal);
    if (!terminal) {
        error_fail_memory(error);
    } else if (!start(terminal, error)) {
        terminal_close(terminal);
        return NULL;
    }
    return terminal;
}

struct canvas *terminal_canvas(struct terminal *terminal) {
    return canvas_reset(&terminal->canvas, COLS, LINES) ? &terminal->canvas : NULL;
}

void terminal_show(struct terminal *terminal) {
    const struct canvas *canvas = &terminal->canvas;
    const struct cell *cell = canvas->cells;
    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++, cell++) {
            if (cell->code_point == 0)
                continue;
            cchar_t character;
            setcchar(&character, (wchar_t[]){(wchar_t)cell->code_point, 0},
                     terminal->has_colour ? looks[cell->style].in_colour
                                          : looks[cell->style].without_colour,
                     (short)(terminal->has_colour ? cell->style : STYLE_PLAIN), NULL);
            mvadd_wch(y, x, &character);
        }
    }
    refresh();
}

bool terminal_wait(struct terminal *terminal, int descriptor, int timeout_ms) {
    struct pollfd watched[] = {{.fd = fileno(terminal->keys), .events = POLLIN},
                               {.fd = STDOUT_FILENO},
                               {.fd = descriptor, .events = POLLIN}};
    if (!has_hung_up)
        poll(watched, COUNT_OF(watched), timeout_ms);
    return !has_hung_up &&
           !((watched[0].revents | watched[1].revents) & (POLLHUP | POLLERR | POLLNVAL));
}

static uint32_t press_of(bool is_named, wint_t code) {
    static const struct {
        bool is_named;
        wint_t code;
        uint32_t press;
    } presses[] = {
        {true, KEY_UP, PRESS_UP},
        {true, KEY_DOWN, PRESS_DOWN},
        {true, KEY_LEFT, PRESS_LEFT},
        {true, KEY_RIGHT, PRESS_RIGHT},
        {true, KEY_PPAGE, PRESS_PAGE_UP},
        {true, KEY_NPAGE, PRESS_PAGE_DOWN},
        {true, KEY_HOME, PRESS_HOME},
        {true, KEY_END, PRESS_END},
        {true, KEY_ENTER, PRESS_ENTER},
        {true, KEY_BACKSPACE, PRESS_BACKSPACE},
        {true, KEY_BTAB, '\t'},
        {true, KEY_F(1), '?'},
        {true, KEY_F(4), '/'},
        {true, KEY_F(6), 's'},
        {true, KEY_F(10), 'q'},
        {false, '\n', PRESS_ENTER},
        {false, '\r', PRESS_ENTER},
        {false, ESCAPE, PRESS_ESCAPE},
        {false, '\b', PRESS_BACKSPACE},
        {false, DELETE, PRESS_BACKSPACE},
    };
    for (size_t i = 0; i < COUNT_OF(presses); i++) {
        if (presses[i].is_named == is_named && presses[i].code == code)
            return presses[i].press;
    }
    return is_named ? PRESS_OTHER : code;
}

bool terminal_key(uint32_t *key) {
    wint_t code;
    int kind = get_wch(&code);
    if (kind == ERR)
        return false;
    *key = press_of(kind == KEY_CODE_YES, code);
    if (*key == CONTROL_L)
        clearok(curscr, true);
    return true;
}

void terminal_close(struct terminal *terminal) {
    if (!terminal)
        return;
    if (terminal->screen) {
        if (!isendwin())
            endwin();
        delscreen(terminal->screen);
    }
    if (terminal->keys && terminal->keys != stdin)
        fclose(terminal->keys);
    free(terminal->canvas.cells);
    free(terminal);
}
