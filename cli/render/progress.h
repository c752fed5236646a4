// A progress bar on standard error. It shows only on a terminal, and once a run has proved long.
// There is one, and one thread at a time may use it. A message clears it.
#ifndef CLI_RENDER_PROGRESS_H
#define CLI_RENDER_PROGRESS_H

// label must last until progress_end.
void progress_begin(const char *label);

// Cheap enough to call often. A total of 0 is unknown, and the count done is shown instead.
void progress_update(double done, double total);

// Takes the bar off the screen until the next update.
void progress_clear(void);

void progress_end(void);

#endif
