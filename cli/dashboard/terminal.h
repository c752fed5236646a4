// The terminal, by way of ncurses, which nothing else calls.
#ifndef CLI_DASHBOARD_TERMINAL_H
#define CLI_DASHBOARD_TERMINAL_H

#include "cli/dashboard/view/view.h"

struct terminal;

// Draws on standard output. Keys come from standard input, or from /dev/tty if that is no terminal.
// The screen stays as it is until the first terminal_show. NULL with the error set.
struct terminal *terminal_open(struct error *error);

// Blank and of the screen's size. NULL when memory ran out.
struct canvas *terminal_canvas(struct terminal *terminal);
void terminal_show(struct terminal *terminal);

// Until a key, a signal, the descriptor or the timeout. False on a hang-up or SIGQUIT.
bool terminal_wait(struct terminal *terminal, int descriptor, int timeout_ms);

// False if no key waits. A change of size is PRESS_OTHER.
bool terminal_key(uint32_t *key);

// Leaves the terminal as it was found. NULL is allowed.
void terminal_close(struct terminal *terminal);

#endif
