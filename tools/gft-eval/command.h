/* Other programs, started without a shell.
 *
 * A command is split at blanks; quotes and backslashes keep a word whole. Only then are {q}, {in}
 * and {out} replaced, so no file name is ever split or interpreted. {in.EXT} and {out.EXT} ask for
 * an extension. Nothing here prints, and all of it is thread-safe. */
#ifndef GFT_TOOLS_EVAL_COMMAND_H
#define GFT_TOOLS_EVAL_COMMAND_H

#include <stdbool.h>
#include <stddef.h>

enum {
    COMMAND_MAX_WORDS = 128,
    COMMAND_MAX_TEXT = 16384,
    COMMAND_MAX_EXTENSION = 16,
    COMMAND_MAX_MESSAGE = 256
};

typedef struct command_values {
    const char *in;  /* standard input if the command has no {in}; may be NULL */
    const char *out; /* standard output if it has no {out} */
    const char *log; /* takes whatever else the program prints; may be `out` */
    double q;
} command_values;

typedef struct command_line {
    char *words[COMMAND_MAX_WORDS + 1];
    char text[COMMAND_MAX_TEXT];
    bool has_in, has_out, has_q;
    char in_extension[COMMAND_MAX_EXTENSION], out_extension[COMMAND_MAX_EXTENSION];
} command_line;

/* NULL, or what is wrong with the command. With NULL values the paths come out empty. */
const char *command_parse(const char *command, const command_values *values, command_line *line);

/* Whether a command's first word names a program that can be run. */
bool command_is_installed(const char *program);

/* Waits for the program. `seconds` is its CPU time; `error` says why it failed. */
bool command_run(const char *command, const command_values *values, double *seconds,
                 char error[COMMAND_MAX_MESSAGE]);

/* The last line of a log that holds `marker`, or with NULL its first line that is not blank. */
void command_log_line(const char *log, const char *marker, char *line, size_t size);

#endif
