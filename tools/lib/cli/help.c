#include "tools/lib/cli/options.h"

#include <stdio.h>
#include <string.h>

enum {
    LINE_WIDTH = 79,
    HELP_COLUMN = 28
};

/* Starts at column `indent`. A '\n' in the text is kept. */
static void print_wrapped(const char *text, int indent)
{
    int column = indent;
    while (*text) {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > LINE_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n' && text[1])
            column = printf("\n%*s", indent, "") - 1;
        text += *text != '\0';
    }
    putchar('\n');
}

static void print_lines(const char *text, const char *first, const char *later, const char *name)
{
    for (const char *prefix = first; *text; prefix = later) {
        int length = (int)strcspn(text, "\n");
        printf("%s%s %.*s\n", prefix, name, length, text);
        text += length + (text[length] != '\0');
    }
}

static void print_option(const cli_option *option)
{
    int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    column += printf("--%s", option->name);
    if (option->kind != CLI_FLAG)
        column += printf(" %s", option->placeholder);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", HELP_COLUMN - column, "");
    print_wrapped(option->help, HELP_COLUMN);
}

void help_print(const cli_program *program, const cli_option *options, size_t count)
{
    print_lines(program->usage, "Usage: ", "  or:  ", program->name);
    print_wrapped(program->description, 0);
    if (options[0].kind != CLI_HEADING)
        printf("\nOptions:\n");
    for (size_t i = 0; i < count; i++) {
        if (options[i].kind == CLI_HEADING)
            printf("\n%s:\n", options[i].name);
        else if (options[i].help)
            print_option(&options[i]);
    }
    printf("\nA file named - is standard input or output. The exit status is 0 for success,\n"
           "1 for a job that failed and 2 for a wrong call.\n");
    if (program->examples) {
        printf("\nExamples:\n");
        print_lines(program->examples, " ", " ", "");
    }
}
