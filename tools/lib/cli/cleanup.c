#include "tools/lib/cli/cleanup.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/message.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct entry {
    struct entry *next;
    cleanup_kind kind;
    char path[];
} entry;

static const int ending_signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,   SIGALRM,
                                     SIGUSR1, SIGUSR2, SIGXCPU, SIGVTALRM, SIGABRT};
enum {
    ENDING_SIGNAL_COUNT = sizeof ending_signals / sizeof *ending_signals
};

/* A handler may spin on this lock, because its holder has signals blocked and so is another
 * thread. It guards the variables below it. */
static atomic_flag busy = ATOMIC_FLAG_INIT;
static sigset_t mask_before_lock;
static entry *entries;
static void (*on_signal)(void);
static char scratch[PATH_MAX];

static void acquire(void)
{
    while (atomic_flag_test_and_set(&busy))
        continue;
}

void cleanup_lock(void)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    acquire();
    mask_before_lock = before;
}

void cleanup_unlock(void)
{
    sigset_t before = mask_before_lock;
    atomic_flag_clear(&busy);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* readdir allocates, which a signal handler may not. */
static void empty_folder(const char *path)
{
    _Alignas(struct dirent64) char listing[4096];
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0)
        return;
    for (ssize_t size; (size = getdents64(folder, listing, sizeof listing)) > 0;) {
        for (ssize_t at = 0; at < size;) {
            const struct dirent64 *item = (const void *)(listing + at);
            unlinkat(folder, item->d_name, 0);
            at += item->d_reclen;
        }
    }
    close(folder);
}

static void remove_path(const char *path, cleanup_kind kind)
{
    if (kind == CLEANUP_FOLDER)
        empty_folder(path);
    unlinkat(AT_FDCWD, path, kind == CLEANUP_FILE ? 0 : AT_REMOVEDIR);
}

/* Keeps the lock, so that no thread makes another file before the process ends. */
static void end_by_signal(int number)
{
    sigset_t only;
    acquire();
    if (on_signal)
        on_signal();
    for (const entry *e = entries; e; e = e->next)
        remove_path(e->path, e->kind);
    signal(number, SIG_DFL);
    sigemptyset(&only);
    sigaddset(&only, number);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    _exit(128 + number); /* the first process of a container outlives its own signals */
}

static void end_by_exit(void)
{
    cleanup_lock();
    cleanup_run();
    cleanup_unlock();
}

/* Unlike SIG_IGN, a handler is not passed on to the programs that we start. */
static void let_the_write_fail(int number)
{
    (void)number;
}

void cleanup_setup(void)
{
    struct sigaction action = {.sa_handler = end_by_signal}, before;
    sigfillset(&action.sa_mask);
    for (int i = 0; i < ENDING_SIGNAL_COUNT; i++)
        if (sigaction(ending_signals[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(ending_signals[i], &action, NULL);
    action.sa_handler = let_the_write_fail;
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
    atexit(end_by_exit);
}

bool cleanup_add(const char *path, cleanup_kind kind)
{
    size_t size = strlen(path) + 1;
    entry *added = gft_alloc(1, sizeof *added + size);
    if (!added) {
        remove_path(path, kind);
        errno = ENOMEM;
        return false;
    }
    added->next = entries;
    added->kind = kind;
    memcpy(added->path, path, size);
    entries = added;
    return true;
}

static void unlist(entry **link)
{
    entry *gone = *link;
    *link = gone->next;
    free(gone);
}

void cleanup_keep(const char *path)
{
    entry **link = &entries;
    while (*link && strcmp((*link)->path, path) != 0)
        link = &(*link)->next;
    if (*link)
        unlist(link);
}

void cleanup_on_signal(void (*first)(void))
{
    on_signal = first;
}

void cleanup_run(void)
{
    while (entries) {
        remove_path(entries->path, entries->kind);
        unlist(&entries);
    }
    scratch[0] = '\0';
}

const char *cleanup_scratch_folder(void)
{
    const char *parent = getenv("TMPDIR");
    if (!parent || !*parent)
        parent = "/tmp";
    bool ok = true;
    cleanup_lock();
    if (!scratch[0]) {
        snprintf(scratch, sizeof scratch, "%s/gft-XXXXXX", parent);
        ok = mkdtemp(scratch) && cleanup_add(scratch, CLEANUP_FOLDER);
        if (!ok)
            scratch[0] = '\0';
    }
    cleanup_unlock();
    if (!ok)
        cli_errno(parent, "cannot make a temporary folder");
    return ok ? scratch : NULL;
}
