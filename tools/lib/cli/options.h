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

#include "tools/lib/cli/program.h"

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

#endif
