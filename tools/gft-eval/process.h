/* Child processes that do not outlive this one. Nothing here prints, and all of it is thread-safe.
 */
#ifndef GFT_TOOLS_EVAL_PROCESS_H
#define GFT_TOOLS_EVAL_PROCESS_H

/* Runs a program from PATH, with files as its standard input, output and error, and waits for it.
 * Gives its wait status and its CPU time. Returns 0 or an errno value. */
int process_run(char *const *words, const char *const streams[3], int *status, double *seconds);

#endif
