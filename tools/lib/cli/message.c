#include "tools/lib/cli/message.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 1024,
    DEFAULT_COLUMNS = 80
};

static const char *program_name = "gft";
static bool is_quiet;
static bool status_shown; /* guarded by the lock of stderr */
static _Thread_local char last_error[TEXT_SIZE];

void cli_message_setup(const char *program, bool quiet)
{
    program_name = program;
    is_quiet = quiet;
}

static void erase_status(void)
{
    if (status_shown)
        fputs("\r\033[K", stderr);
    status_shown = false;
}

/* An error has no `kind`. Allocates nothing, since it also reports that memory ran out. */
CLI_PRINTF(3, 0)
static void say(const char *kind, const char *subject, const char *format, va_list arguments)
{
    char text[TEXT_SIZE], line[PATH_MAX + 2 * TEXT_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    snprintf(line, sizeof line, "%s%.*s%s%s", kind ? kind : "", PATH_MAX, subject ? subject : "",
             subject ? ": " : "", text);
    if (!kind)
        snprintf(last_error, sizeof last_error, "%.*s", TEXT_SIZE - 1, line);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\177')
            *c = '?';
    flockfile(stderr);
    erase_status();
    fprintf(stderr, "%s: %s\n", program_name, line);
    funlockfile(stderr);
}

bool cli_error(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(NULL, subject, format, arguments);
    va_end(arguments);
    return false;
}

bool cli_errno(const char *subject, const char *action)
{
    return cli_error(subject, "%s: %s", action, strerror(errno));
}

void cli_warning(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!is_quiet)
        say("warning: ", subject, format, arguments);
    va_end(arguments);
}

void cli_loss(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("warning: ", subject, format, arguments);
    va_end(arguments);
}

const char *cli_last_error(void)
{
    return last_error;
}

void cli_note(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!is_quiet)
        say("", subject, format, arguments);
    va_end(arguments);
}

void cli_usage_error(const char *format, ...)
{
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cli_error(NULL, "%s (see --help)", text);
    exit(CLI_EXIT_USAGE);
}

static int terminal_columns(void)
{
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                           : DEFAULT_COLUMNS;
}

void cli_status(const char *text)
{
    if (is_quiet)
        return;
    flockfile(stderr);
    erase_status();
    if (*text && isatty(STDERR_FILENO)) {
        /* A line that wrapped could not be erased. */
        fprintf(stderr, "%.*s", terminal_columns() - 1, text);
        status_shown = true;
    } else if (*text) {
        fprintf(stderr, "%s\n", text);
    }
    funlockfile(stderr);
}
