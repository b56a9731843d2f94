#include "tools/lib/cli/options.h"

#include "codec/gft.h"
#include "codec/gftbase.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_OPTIONS = 96,
    FIRST_LONG_CODE = 256 /* getopt's code for an option is this plus its index, or its letter */
};

typedef struct option_table {
    cli_option options[MAX_OPTIONS];
    size_t count;
    struct option names[MAX_OPTIONS + 1];
    size_t name_count;
    char letters[2 * MAX_OPTIONS + 2];
} option_table;

static _Noreturn void refuse_number(const char *option, const char *text, const char *what,
                                    double min, double max)
{
    if (min <= -HUGE_VAL && max >= HUGE_VAL)
        cli_usage_error("%s: '%s' is not %s", option, text, what);
    if (max >= INT_MAX)
        cli_usage_error("%s: '%s' is not %s of at least %.15g, or is too large", option, text, what,
                        min);
    cli_usage_error("%s: '%s' is not %s from %.15g to %.15g", option, text, what, min, max);
}

int cli_int(const char *option, const char *text, int min, int max)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    if (end == text || *end || value < min || value > max)
        refuse_number(option, text, "a whole number", min, max);
    return (int)value;
}

static uint64_t parse_uint64(const char *option, const char *text, double min, double max)
{
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || (double)value < min ||
        (double)value > max)
        refuse_number(option, text, "a whole number", min, max);
    return value;
}

double cli_real(const char *option, const char *text, double min, double max)
{
    char *end;
    double value = strtod(text, &end);
    if (end != text && *end == '/' && isdigit((unsigned char)end[1]))
        value /= strtod(end + 1, &end); /* as in --step 1/256 */
    if (end == text || *end || !isfinite(value) || value < min || value > max)
        refuse_number(option, text, "a number", min, max);
    return value;
}

int cli_choice(const char *option, const char *text, const char *choices)
{
    const char *word = choices;
    for (int index = 0; *word; index++) {
        size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncmp(word, text, length) == 0)
            return index;
        word += length + (word[length] != '\0');
    }
    cli_usage_error("%s: '%s' is not one of %s", option, text, choices);
}

static void append_text(const char *option, const char *text, cli_texts *texts)
{
    if (texts->count == CLI_MAX_TEXTS)
        cli_usage_error("%s: given more than %d times", option, CLI_MAX_TEXTS);
    texts->items[texts->count++] = text;
}

static void store(const cli_option *option, const char *text)
{
    char name[64];
    snprintf(name, sizeof name, "--%s", option->name);
    if (option->given)
        *option->given = true;
    if (option->kind == CLI_FLAG)
        *(bool *)option->value = true;
    else if (!*text)
        cli_usage_error("%s: the value is empty", name);
    else if (option->kind == CLI_TEXT)
        *(const char **)option->value = text;
    else if (option->kind == CLI_TEXTS)
        append_text(name, text, option->value);
    else if (option->kind == CLI_INT)
        *(int *)option->value =
            cli_int(name, text, option->min > INT_MIN ? (int)option->min : INT_MIN,
                    option->max < INT_MAX ? (int)option->max : INT_MAX);
    else if (option->kind == CLI_UINT64)
        *(uint64_t *)option->value = parse_uint64(name, text, option->min, option->max);
    else if (option->kind == CLI_REAL)
        *(double *)option->value = cli_real(name, text, option->min, option->max);
    else
        *(int *)option->value = cli_choice(name, text, option->placeholder);
}

static void add_options(option_table *table, const cli_option *options)
{
    for (const cli_option *option = options; option && option->name; option++) {
        assert(table->count < MAX_OPTIONS);
        int code = FIRST_LONG_CODE + (int)table->count;
        bool has_value = option->kind != CLI_FLAG;
        table->options[table->count++] = *option;
        if (option->kind != CLI_HEADING)
            table->names[table->name_count++] =
                (struct option){option->name, has_value, NULL, code};
        if (option->letter) {
            char *end = strchr(table->letters, '\0');
            end[0] = option->letter;
            end[1] = has_value ? ':' : '\0';
        }
    }
}

static const cli_option *find_option(const option_table *table, int code)
{
    if (code >= FIRST_LONG_CODE)
        return &table->options[code - FIRST_LONG_CODE];
    for (size_t i = 0; code && i < table->count; i++)
        if (table->options[i].letter == code)
            return &table->options[i];
    return NULL;
}

static _Noreturn void refuse_option(const option_table *table, const char *argument)
{
    const cli_option *option = find_option(table, optopt);
    if (option)
        cli_usage_error("--%s %s value", option->name,
                        option->kind == CLI_FLAG ? "takes no" : "needs a");
    if (optopt)
        cli_usage_error("unknown option -%c; put -- before a file name that starts with a dash",
                        isprint((unsigned char)optopt) ? optopt : '?');
    cli_usage_error("unknown or ambiguous option %s", argument);
}

cli_call cli_parse(const cli_program *program, int argc, char **argv)
{
    cli_call call = {0};
    bool help = false, version = false;
    const cli_option common[] = {
        {"Common options", .kind = CLI_HEADING},
        {"threads", 0, CLI_INT, &call.threads, "N",
         .help = "use N threads (default 0: one for each core)", .max = GFT_MAX_THREADS},
        {"json", 0, CLI_FLAG, &call.json, .help = "print the results as JSON"},
        {"quiet", 0, CLI_FLAG, &call.quiet,
         .help = "print no progress or notes, and warn only of input that is lost"},
        {"force", 0, CLI_FLAG, &call.force, .help = "replace outputs that exist"},
        {"help", 'h', CLI_FLAG, &help, .help = "print this help"},
        {"version", 0, CLI_FLAG, &version, .help = "print the version"},
        {0},
    };
    option_table table = {.letters = ":"}; /* the colon keeps getopt from printing */
    add_options(&table, program->options);
    add_options(&table, common);
    cli_message_setup(program->name, false);

    optind = 0;
    for (int code; !help && !version &&
                   (code = getopt_long(argc, argv, table.letters, table.names, NULL)) != -1;) {
        const cli_option *option = find_option(&table, code);
        if (!option)
            refuse_option(&table, argv[optind - 1]);
        store(option, optarg);
    }
    cli_message_setup(program->name, call.quiet);
    output_setup(call.force);
    cleanup_setup();
    if (help)
        help_print(program, table.options, table.count);
    if (version)
        printf("%s %s\n", program->name, GFT_VERSION);
    if (help || version)
        exit(cli_finish(true));
    call.operands = argv + optind;
    call.operand_count = (size_t)(argc - optind);
    return call;
}

int cli_finish(bool ok)
{
    cli_status("");
    ok = ok && output_commit();
    output_discard();
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
