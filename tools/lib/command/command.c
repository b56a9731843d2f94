#include "tools/lib/command/command.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct parser {
    const char *next;
    const command_values *values;
    command_line *line;
    size_t length; /* of the text so far; past COMMAND_MAX_TEXT if it did not fit */
} parser;

static void append(parser *p, const char *text, size_t size)
{
    if (p->length + size <= COMMAND_MAX_TEXT)
        memcpy(p->line->text + p->length, text, size);
    p->length += size;
}

/* Takes `opening`, an optional ".EXT" and "}". */
static bool take_path(parser *p, const char *opening, const char *path, char *extension)
{
    if (strncmp(p->next, opening, strlen(opening)) != 0)
        return false;
    const char *suffix = p->next + strlen(opening);
    size_t size = *suffix == '.';
    while (size > 0 && isalnum((unsigned char)suffix[size]))
        size++;
    if (suffix[size] != '}' || size >= COMMAND_MAX_EXTENSION)
        return false;
    if (size > 0)
        snprintf(extension, COMMAND_MAX_EXTENSION, "%.*s", (int)size, suffix);
    if (path)
        append(p, path, strlen(path));
    p->next = suffix + size + 1;
    return true;
}

static bool take_placeholder(parser *p)
{
    static const char *const paths[COMMAND_PATH_COUNT] = {
        "{in", "{out", "{source", "{decoded", "{recon", "{tables", "{residuals"};
    static const char *const numbers[COMMAND_NUMBER_COUNT] = {
        "{q}", "{width}", "{height}", "{depth}", "{chroma}", "{frames}", "{fps}", "{levels}"};
    for (int i = 0; i < COMMAND_PATH_COUNT; i++)
        if (take_path(p, paths[i], p->values->paths[i], p->line->extensions[i]))
            return p->line->has_path[i] = true;
    for (int i = 0; i < COMMAND_NUMBER_COUNT; i++) {
        if (strncmp(p->next, numbers[i], strlen(numbers[i])) != 0)
            continue;
        char digits[32];
        append(p, digits, (size_t)snprintf(digits, sizeof digits, "%.10g", p->values->numbers[i]));
        p->next += strlen(numbers[i]);
        p->line->has_q |= i == COMMAND_Q;
        return true;
    }
    return false;
}

/* False if a quote is left open. */
static bool take_word(parser *p)
{
    char quote = 0;
    while (*p->next && (quote || !isspace((unsigned char)*p->next))) {
        if (take_placeholder(p))
            continue;
        char c = *p->next++;
        if (c == quote)
            quote = 0;
        else if (!quote && (c == '\'' || c == '"'))
            quote = c;
        else if (c == '\\' && quote != '\'' && *p->next)
            append(p, p->next++, 1);
        else
            append(p, &c, 1);
    }
    append(p, "", 1);
    return !quote;
}

const char *command_parse(const char *command, const command_values *values, command_line *line)
{
    static const command_values none = {0};
    parser p = {command, values ? values : &none, line, 0};
    memset(line, 0, sizeof *line);
    for (size_t count = 0;; count++) {
        while (isspace((unsigned char)*p.next))
            p.next++;
        if (!*p.next)
            return count > 0 ? NULL : "the command is empty";
        if (count == COMMAND_MAX_WORDS)
            return "the command has too many words";
        if (strchr("<>|;&", *p.next))
            return "no shell runs the command; leave out {in} or {out} to use standard input or "
                   "output";
        line->words[count] = line->text + p.length;
        if (!take_word(&p))
            return "the command leaves a quote open";
        if (p.length > COMMAND_MAX_TEXT)
            return "the command is too long";
    }
}

static bool is_program(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

bool command_find(const char *program, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s", program);
    if (strchr(program, '/'))
        return is_program(program);
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
        int length = (int)strcspn(folder, ":");
        snprintf(path, PATH_MAX, "%.*s%s%s", length, folder, length ? "/" : "", program);
        if (is_program(path))
            return true;
        folder += length;
        if (!*folder)
            return false;
    }
}

bool command_is_installed(const char *program)
{
    char path[PATH_MAX];
    return command_find(program, path);
}

void command_log_line(const char *log, const char *marker, char *line, size_t size)
{
    FILE *file = fopen(log, "re");
    char text[1024];
    line[0] = '\0';
    while (file && (marker || !line[0]) && fgets(text, sizeof text, file)) {
        const char *start = text + strspn(text, " \t\r\n");
        if (*start && (!marker || strstr(start, marker)))
            snprintf(line, size, "%.*s", (int)strcspn(start, "\r\n"), start);
    }
    if (file)
        fclose(file);
}

bool command_run(const char *command, const command_values *values, double *seconds,
                 char error[COMMAND_MAX_MESSAGE])
{
    command_line line;
    const char *problem = command_parse(command, values, &line);
    if (problem) {
        snprintf(error, COMMAND_MAX_MESSAGE, "%s", problem);
        return false;
    }
    /* A file left by the last run must not pass for this one's result. */
    const char *in = values->paths[COMMAND_IN], *out = values->paths[COMMAND_OUT];
    unlink(out);
    unlink(values->log);
    const process_call call = {line.words,
                               {line.has_path[COMMAND_IN] || !in ? "/dev/null" : in,
                                line.has_path[COMMAND_OUT] ? values->log : out, values->log},
                               values->subject,
                               values->timeout};
    int status = 0, fault = process_run(&call, &status, seconds);
    char detail[160];
    if (fault == ETIMEDOUT) {
        snprintf(error, COMMAND_MAX_MESSAGE, "%.60s timed out after %g s (--timeout)",
                 line.words[0], values->timeout);
    } else if (fault) {
        snprintf(error, COMMAND_MAX_MESSAGE, "cannot run %.60s: %s", line.words[0],
                 strerror_r(fault, detail, sizeof detail));
    } else if (status != 0) {
        command_log_line(values->log, "", detail, sizeof detail);
        snprintf(error, COMMAND_MAX_MESSAGE, "%.60s ended with %s %d%s%s", line.words[0],
                 WIFEXITED(status) ? "status" : "signal",
                 WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), *detail ? ": " : "",
                 detail);
    }
    return !fault && status == 0;
}
