#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/progress.h"
#include "tools/lib/command/command.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    QUIET_SECONDS = 3
};

/* Each leads a process group, so that what a wrapper script started can be ended with it. */
typedef struct child {
    pid_t id;
    struct child *next;
} child;

static child *running; /* under cleanup_lock */

/* They work for this process alone, so they need no time to tidy up. */
static void end_children(void)
{
    for (const child *c = running; c; c = c->next)
        kill(-c->id, SIGKILL);
    for (const child *c = running; c; c = c->next)
        waitpid(c->id, NULL, 0);
}

static int spawn(char *const *words, const posix_spawn_file_actions_t *files, child *started)
{
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    int fault = posix_spawnattr_init(&attributes);
    if (fault)
        return fault;
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    cleanup_lock();
    /* If the caller left it ignored, a child's status would be thrown away. */
    signal(SIGCHLD, SIG_DFL);
    cleanup_on_signal(end_children);
    fault = posix_spawnp(&started->id, words[0], files, &attributes, words, environ);
    if (!fault) {
        started->next = running;
        running = started;
    }
    cleanup_unlock();
    posix_spawnattr_destroy(&attributes);
    return fault;
}

/* The children of all threads share one line, which comes no more often than progress does. */
static void show_if_due(const process_call *call, double elapsed)
{
    static _Atomic double next_shown;
    const double now = progress_clock();
    double due = next_shown;
    if (elapsed < QUIET_SECONDS || now < due ||
        !atomic_compare_exchange_strong(&next_shown, &due, now + (isatty(STDERR_FILENO) ? 1 : 10)))
        return;
    char line[512];
    size_t length = (size_t)snprintf(
        line, sizeof line, "%.200s%srunning for %.0f s:", call->subject ? call->subject : "",
        call->subject ? ": " : "", elapsed);
    for (char *const *word = call->words; *word && length < sizeof line; word++)
        length += (size_t)snprintf(line + length, sizeof line - length, " %s", *word);
    for (char *c = line; *c; c++)
        *c = iscntrl((unsigned char)*c) ? '?' : *c;
    cli_status(line);
}

/* No portable call waits for one child with a time limit. Looking this seldom adds at most 3% to
 * the wait. */
static bool ends_in_time(const process_call *call, pid_t id)
{
    for (const double start = progress_clock();;) {
        siginfo_t ended = {0};
        if (waitid(P_PID, (id_t)id, &ended, WEXITED | WNOWAIT | WNOHANG) < 0 || ended.si_pid)
            return true;
        const double elapsed = progress_clock() - start;
        if (call->timeout > 0 && elapsed > call->timeout)
            return false;
        show_if_due(call, elapsed);
        nanosleep(&(struct timespec){0, (long)(1e9 * fmin(2e-4 + 0.03 * elapsed, 0.1))}, NULL);
    }
}

/* The child is reaped only once it is off the list, so that its number cannot be another's. */
static int await(const process_call *call, child *started, int *status, double *seconds)
{
    struct rusage usage;
    const bool in_time = ends_in_time(call, started->id);
    if (!in_time)
        kill(-started->id, SIGKILL);
    cleanup_lock();
    child **link = &running;
    while (*link != started)
        link = &(*link)->next;
    *link = started->next;
    cleanup_unlock();
    if (wait4(started->id, status, 0, &usage) < 0)
        return errno;
    *seconds = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
               1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
    return in_time ? 0 : ETIMEDOUT;
}

int process_run(const process_call *call, int *status, double *seconds)
{
    posix_spawn_file_actions_t files;
    child started = {0};
    int fault = posix_spawn_file_actions_init(&files);
    if (fault)
        return fault;
    for (int stream = STDIN_FILENO; !fault && stream <= STDERR_FILENO; stream++)
        fault = posix_spawn_file_actions_addopen(
            &files, stream, call->streams[stream],
            stream == STDIN_FILENO ? O_RDONLY : O_WRONLY | O_CREAT | O_APPEND, 0600);
    if (!fault)
        fault = spawn(call->words, &files, &started);
    posix_spawn_file_actions_destroy(&files);
    return fault ? fault : await(call, &started, status, seconds);
}
