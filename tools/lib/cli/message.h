/* One-line messages on standard error, as "program: subject: text". All are thread-safe. */
#ifndef GFT_TOOLS_MESSAGE_H
#define GFT_TOOLS_MESSAGE_H

#include <stdbool.h>

#define CLI_PRINTF(text, first) __attribute__((format(printf, text, first)))

enum {
    CLI_EXIT_USAGE = 2
};

/* cli_parse calls this. */
void cli_message_setup(const char *program, bool quiet);

/* The subject is the file or option concerned, or NULL. Control characters print as '?'.
 * The errors return false, for `return cli_error(...)`. --quiet hides warnings and notes. */
bool cli_error(const char *subject, const char *format, ...) CLI_PRINTF(2, 3);
bool cli_errno(const char *subject, const char *action); /* "subject: action: strerror(errno)" */
void cli_warning(const char *subject, const char *format, ...) CLI_PRINTF(2, 3);
void cli_note(const char *subject, const char *format, ...) CLI_PRINTF(2, 3);

/* A warning that --quiet does not hide, since part of the input is left out. */
void cli_loss(const char *subject, const char *format, ...) CLI_PRINTF(2, 3);

/* The calling thread's last error, as "subject: text". */
const char *cli_last_error(void);

static inline bool cli_out_of_memory(const char *subject)
{
    cli_error(subject, "out of memory");
    return false;
}

/* Reports a wrong call and exits with status 2. */
_Noreturn void cli_usage_error(const char *format, ...) CLI_PRINTF(1, 2);

/* Shows a line that the next message or status replaces on a terminal; "" only erases. */
void cli_status(const char *text);

#endif
