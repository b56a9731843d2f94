/* Command lines, described by a table that also gives --help:
 *
 *     const cli_option options[] = {
 *         {"output", 'o', CLI_TEXT, &path, "FILE", .help = "where to write"},
 *         {"effort", 0, CLI_INT, &effort, "N", .help = "1 to 9 (default 5)", .min = 1, .max = 9},
 *         {"predict", 0, CLI_CHOICE, &predictor, "dc|graph", .help = "how to predict"},
 *         {0},
 *     };
 *
 * The manual pages and the bash completion are made from --help. A placeholder that holds FILE,
 * MODEL or FOLDER completes to paths, and one that holds '|' to its lower-case words. */
#ifndef GFT_TOOLS_OPTIONS_H
#define GFT_TOOLS_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

/* Each kind names the type that `value` points to. An absent option leaves it as it was. */
typedef enum cli_kind {
    CLI_FLAG,   /* bool */
    CLI_TEXT,   /* const char *, never empty */
    CLI_TEXTS,  /* cli_texts: an option that may be repeated */
    CLI_INT,    /* int, from min to max */
    CLI_UINT64, /* uint64_t, from min to max */
    CLI_REAL,   /* double, finite, from min to max */
    CLI_CHOICE, /* int: the index of a word in the placeholder "first|second|..." */
    CLI_HEADING /* no option: `name` starts a section of --help */
} cli_kind;

enum {
    CLI_MAX_TEXTS = 256
};

typedef struct cli_texts {
    const char *items[CLI_MAX_TEXTS];
    size_t count;
} cli_texts;

typedef struct cli_option {
    const char *name; /* without dashes; NULL ends the table */
    char letter;      /* or 0 */
    cli_kind kind;
    void *value;
    const char *placeholder;
    const char
        *help; /* one phrase with its default, which --help wraps; NULL for a private option */
    double min, max; /* inclusive; max may be INFINITY */
    bool *given;     /* if not NULL, set when the option appears */
} cli_option;

typedef struct cli_program {
    const char *name;        /* "gft-encode" */
    const char *usage;       /* what follows the name; '\n' separates alternatives */
    const char *description; /* its first sentence is the summary in the manual page */
    const cli_option *options;
    const char *examples; /* command lines separated by '\n', or NULL */
} cli_program;

/* ---- options.c ---- */

/* What every program takes. --quiet and --force already act on messages and outputs. */
typedef struct cli_call {
    bool json, quiet, force;
    int threads; /* 0 for one a core */
    char **operands;
    size_t operand_count;
} cli_call;

/* Call it first. It exits after --help and --version, and with status 2 on a wrong call. */
cli_call cli_parse(const cli_program *program, int argc, char **argv);

/* Call it last, as `return cli_finish(ok)`. If ok and standard output took the results, it puts
 * every output in place; otherwise it drops them all. Returns the exit status, 0 or 1. */
int cli_finish(bool ok);

/* For values with a syntax of their own, such as "auto|R". `option` is written as "--rho".
 * Each exits with status 2 on a bad value. */
int cli_int(const char *option, const char *text, int min, int max);
double cli_real(const char *option, const char *text, double min, double max);
int cli_choice(const char *option, const char *text, const char *choices);

/* ---- help.c ----
 * The text of --help, in the layout that help2man reads. */

void help_print(const cli_program *program, const cli_option *options, size_t count);

#endif
