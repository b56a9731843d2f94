#include "tools/gft-eval/command.h"
#include "tools/lib/cli/cleanup.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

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

/* The child is reaped only once it is off the list, so that its number cannot be another's. */
static int await(child *started, int *status, double *seconds)
{
    siginfo_t ended;
    struct rusage usage;
    while (waitid(P_PID, (id_t)started->id, &ended, WEXITED | WNOWAIT) < 0 && errno == EINTR)
        continue;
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
    return 0;
}

int process_run(char *const *words, const char *const streams[3], int *status, double *seconds)
{
    posix_spawn_file_actions_t files;
    child started = {0};
    int fault = posix_spawn_file_actions_init(&files);
    if (fault)
        return fault;
    for (int stream = STDIN_FILENO; !fault && stream <= STDERR_FILENO; stream++)
        fault = posix_spawn_file_actions_addopen(
            &files, stream, streams[stream],
            stream == STDIN_FILENO ? O_RDONLY : O_WRONLY | O_CREAT | O_APPEND, 0600);
    if (!fault)
        fault = spawn(words, &files, &started);
    posix_spawn_file_actions_destroy(&files);
    return fault ? fault : await(&started, status, seconds);
}
