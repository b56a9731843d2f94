/* The table that describes a program, for its command line and for its --help. */
#ifndef GFT_TOOLS_PROGRAM_H
#define GFT_TOOLS_PROGRAM_H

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
    const char *help; /* one phrase with its default; --help wraps it */
    double min, max;  /* inclusive; max may be INFINITY */
    bool *given;      /* if not NULL, set when the option appears */
} cli_option;

typedef struct cli_program {
    const char *name;        /* "gft-encode" */
    const char *usage;       /* what follows the name; '\n' separates alternatives */
    const char *description; /* its first sentence is the summary in the manual page */
    const cli_option *options;
    const char *examples; /* command lines separated by '\n', or NULL */
} cli_program;

#endif
