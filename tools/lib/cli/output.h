/* Outputs that appear whole or not at all.
 *
 * A file is written under a temporary name beside its place, and synchronised to the disk.
 * cli_finish(true) puts all of a run's files in place together; any other end, by a signal too,
 * removes them. "-", devices and pipes are written directly. Every function reports its own errors.
 * An output belongs to the thread that opened it. */
#ifndef GFT_TOOLS_OUTPUT_H
#define GFT_TOOLS_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

/* Says, before a long job, whether output_open would succeed. It leaves nothing behind. */
bool output_check(const char *path);

/* Refuses an input, another output of this run, and an existing file without --force. The caller
 * need not check its writes: output_close does. */
FILE *output_open(const char *path);
bool output_close(FILE *file);

/* Whether output_open would give a temporary file, which may be written in any order. */
bool output_is_staged(const char *path);

/* Opens, writes and closes. */
bool output_write(const char *path, const void *data, size_t size);

/* Puts a file in place at once, with no need for --force: for
 * checkpoints. */
bool output_replace_now(const char *path, const void *data, size_t size);

/* A file that this run's outputs make obsolete goes when they are put in place. It is refused as
 * output_open would refuse to replace it. */
bool output_remove(const char *path);

/* Makes a folder and its parents where they are missing. A failed run removes those again. */
bool output_folder(const char *path);

/* Where to print results: standard output, or standard error if an output took that. */
FILE *output_results(void);

/* What messages call a path: "-" is "standard output". */
const char *output_name(const char *path);

/* For a job among others that are kept whatever becomes of it: puts this thread's outputs in place
 * now if `ok`, and otherwise drops them. Returns whether they are in place. */
bool output_finish(bool ok);

/* cli_parse and cli_finish call these. Signals remove outputs only after cleanup_setup. */
void output_setup(bool force);
bool output_commit(void);
void output_discard(void);

#endif
