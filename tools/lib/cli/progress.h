/* One line of progress with the time left, on standard error: redrawn with a bar on a terminal, and
 * printed every ten seconds elsewhere. --quiet hides it. All functions are thread-safe. */
#ifndef GFT_TOOLS_PROGRESS_H
#define GFT_TOOLS_PROGRESS_H

/* `total` is in any unit that takes about equal time. Labels are copied. */
void progress_start(const char *label, double total);
void progress_add(double amount);

/* Sets how much is done, and the label unless it is NULL. */
void progress_set(const char *label, double done);
void progress_end(void);

/* Seconds on a clock that never goes back. */
double progress_clock(void);

#endif
