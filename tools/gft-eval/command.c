#include "tools/gft-eval/command.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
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
    if (take_path(p, "{in", p->values->in, p->line->in_extension))
        return p->line->has_in = true;
    if (take_path(p, "{out", p->values->out, p->line->out_extension))
        return p->line->has_out = true;
    if (strncmp(p->next, "{q}", 3) != 0)
        return false;
    char digits[32];
    append(p, digits, (size_t)snprintf(digits, sizeof digits, "%.10g", p->values->q));
    p->next += 3;
    return p->line->has_q = true;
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

bool command_is_installed(const char *program)
{
    if (strchr(program, '/'))
        return is_program(program);
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
        char path[PATH_MAX];
        int length = (int)strcspn(folder, ":");
        snprintf(path, sizeof path, "%.*s%s%s", length, folder, length ? "/" : "", program);
        if (is_program(path))
            return true;
        folder += length;
        if (!*folder)
            return false;
    }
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

/* Returns 0 or an errno value. */
static int start(const command_line *line, const command_values *values, pid_t *child)
{
    const int writing = O_WRONLY | O_CREAT | O_APPEND;
    const char *input = line->has_in || !values->in ? "/dev/null" : values->in;
    const char *output = line->has_out ? values->log : values->out;
    posix_spawn_file_actions_t files;
    int fault = posix_spawn_file_actions_init(&files);
    if (fault)
        return fault;
    fault = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, input, O_RDONLY, 0);
    if (!fault)
        fault = posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output, writing, 0600);
    if (!fault)
        fault = posix_spawn_file_actions_addopen(&files, STDERR_FILENO, values->log, writing, 0600);
    if (!fault)
        fault = posix_spawnp(child, line->words[0], &files, NULL, line->words, environ);
    posix_spawn_file_actions_destroy(&files);
    return fault;
}

static int await(pid_t child, int *status, double *seconds)
{
    struct rusage usage;
    while (wait4(child, status, 0, &usage) < 0)
        if (errno != EINTR)
            return errno;
    *seconds = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
               1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    return 0;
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
    unlink(values->out);
    unlink(values->log);
    pid_t child = 0;
    int status = 0, fault = start(&line, values, &child);
    if (!fault)
        fault = await(child, &status, seconds);
    char detail[160];
    if (fault) {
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
