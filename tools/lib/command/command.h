/* Other programs, started without a shell.
 *
 * A command is split at blanks; quotes and backslashes keep a word whole. Only then are
 * placeholders such as {q} and {in} replaced, so no file name is ever split or interpreted.
 * {in.EXT} asks for an extension. All of it is thread-safe, and prints nothing but a status line
 * that names a program which has run for long. */
#ifndef GFT_TOOLS_COMMAND_H
#define GFT_TOOLS_COMMAND_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* ---- command.c ---- */

enum {
    COMMAND_MAX_WORDS = 128,
    COMMAND_MAX_TEXT = 16384,
    COMMAND_MAX_EXTENSION = 16,
    COMMAND_MAX_MESSAGE = 256
};

typedef enum command_path {
    COMMAND_IN,  /* standard input if the command has no {in}; may be NULL */
    COMMAND_OUT, /* standard output if it has no {out} */
    COMMAND_SOURCE,
    COMMAND_DECODED,
    COMMAND_RECON,
    COMMAND_TABLES,
    COMMAND_RESIDUALS,
    COMMAND_PATH_COUNT
} command_path;

typedef enum command_number {
    COMMAND_Q,
    COMMAND_WIDTH,
    COMMAND_HEIGHT,
    COMMAND_DEPTH,
    COMMAND_CHROMA,
    COMMAND_FRAMES,
    COMMAND_FPS,
    COMMAND_LEVELS,
    COMMAND_NUMBER_COUNT
} command_number;

typedef struct command_values {
    const char *paths[COMMAND_PATH_COUNT];
    const char *log; /* takes whatever else the program prints; may be COMMAND_OUT's path */
    double numbers[COMMAND_NUMBER_COUNT];
    double timeout;      /* seconds, after which the program is ended and has failed; 0 for none */
    const char *subject; /* what it works on, for the status line; may be NULL */
} command_values;

/* A row of a cli_option table. */
#define COMMAND_TIMEOUT_OPTION(seconds)                                                            \
    {                                                                                              \
        "timeout", 0, CLI_REAL, seconds, "SECONDS",                                                \
            .help = "end another program that runs longer, as a failure (default 0: never)",       \
            .max = 1e9                                                                             \
    }

typedef struct command_line {
    char *words[COMMAND_MAX_WORDS + 1];
    char text[COMMAND_MAX_TEXT];
    bool has_path[COMMAND_PATH_COUNT], has_q;
    char extensions[COMMAND_PATH_COUNT][COMMAND_MAX_EXTENSION];
} command_line;

/* NULL, or what is wrong with the command. With NULL values the paths come out empty. */
const char *command_parse(const char *command, const command_values *values, command_line *line);

/* Whether a command's first word names a program that can be run. */
bool command_is_installed(const char *program);
/* The same, and where it is. */
bool command_find(const char *program, char path[PATH_MAX]);

/* Waits for the program, which a signal that ends this one ends too, with all that it started.
 * `seconds` is its CPU time; `error` says why it failed. */
bool command_run(const char *command, const command_values *values, double *seconds,
                 char error[COMMAND_MAX_MESSAGE]);

/* The last line of a log that holds `marker`, or with NULL its first line that is not blank. */
void command_log_line(const char *log, const char *marker, char *line, size_t size);

/* ---- process.c ----
 * Child processes that do not outlive this one. */

typedef struct process_call {
    char *const *words;     /* the first is looked up in PATH */
    const char *streams[3]; /* files for its standard input, output and error */
    const char *subject;
    double timeout;
} process_call;

/* Runs it and waits. Gives its wait status and its CPU time. Returns 0 or an errno value, which is
 * ETIMEDOUT if it had to be ended. */
int process_run(const process_call *call, int *status, double *seconds);

#endif
