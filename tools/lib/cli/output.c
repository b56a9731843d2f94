#include "tools/lib/cli/output.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/cleanup.h"
#include "tools/lib/cli/input.h"
#include "tools/lib/cli/message.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40,
    PERMISSIONS = 0777
};

typedef enum output_kind {
    TO_FILE,
    TO_DEVICE,
    TO_STDOUT,
    TO_REMOVE
} output_kind;

typedef struct output {
    struct output *next;
    output_kind kind;
    bool may_replace;
    mode_t mode;
    FILE *file;               /* NULL once closed */
    bool whole;               /* closed without an error */
    char name[PATH_MAX];      /* for messages */
    char place[PATH_MAX];     /* absolute, with links followed */
    char temporary[PATH_MAX]; /* empty unless that file exists */
} output;

static _Thread_local output *outputs;
static bool forced, stdout_taken;
static mode_t new_file_mode = 0644;

/* A file must not take a closed standard descriptor's number, or messages would land in it. The
 * stand-ins are open the wrong way round, so that using them still fails. */
static void fill_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            return;
}

void output_setup(bool force)
{
    fill_standard_descriptors();
    mode_t mask = umask(0);
    umask(mask);
    new_file_mode = 0666 & ~mask;
    forced = force;
}

const char *output_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard output" : path;
}

FILE *output_results(void)
{
    return stdout_taken ? stderr : stdout;
}

/* Replaces the last part of a path. */
static bool set_leaf(char path[PATH_MAX], const char *leaf)
{
    char *slash = strrchr(path, '/');
    size_t kept = slash && leaf[0] != '/' ? (size_t)(slash + 1 - path) : 0;
    errno = ENAMETOOLONG;
    return (size_t)snprintf(path + kept, PATH_MAX - kept, "%s", leaf) < PATH_MAX - kept;
}

/* As realpath, for a file that need not exist yet. */
static bool resolve(const char *name, char place[PATH_MAX])
{
    char path[PATH_MAX] = "", leaf[PATH_MAX], folder[PATH_MAX];
    bool ok = set_leaf(path, name);
    ssize_t length;
    for (int i = 0; ok && i < MAX_LINKS && (length = readlink(path, leaf, PATH_MAX - 1)) > 0; i++) {
        leaf[length] = '\0';
        ok = set_leaf(path, leaf);
    }
    snprintf(leaf, sizeof leaf, "%s", basename(path));
    if (!ok || !set_leaf(path, ".") || !realpath(path, folder))
        return false;
    errno = ENAMETOOLONG;
    return snprintf(place, PATH_MAX, "%s/%s", folder, leaf) < PATH_MAX;
}

/* As /dev/stdout is. Devices such as /dev/null may take an output and the results alike. */
static bool is_stdout(const struct stat *status)
{
    struct stat standard;
    return !S_ISCHR(status->st_mode) && fstat(STDOUT_FILENO, &standard) == 0 &&
           standard.st_dev == status->st_dev && standard.st_ino == status->st_ino;
}

bool output_is_staged(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 &&
           (stat(path, &status) != 0 || (S_ISREG(status.st_mode) && !is_stdout(&status)));
}

static bool refuse_if_input(const output *out, const struct stat *status)
{
    return !input_is_protected(status) ||
           cli_error(out->name, "is also an input, which is never replaced");
}

static bool plan_existing(output *out, const struct stat *status)
{
    if (S_ISDIR(status->st_mode))
        return cli_error(out->name, "is a folder; name a file to write");
    if (!refuse_if_input(out, status))
        return false;
    if (is_stdout(status))
        out->kind = TO_STDOUT;
    else if (!S_ISREG(status->st_mode))
        out->kind = TO_DEVICE;
    if (out->kind == TO_STDOUT)
        return true;
    if (!out->may_replace && (out->kind == TO_FILE || S_ISBLK(status->st_mode)))
        return cli_error(out->name, "already exists; --force replaces it");
    out->mode = status->st_mode & PERMISSIONS;
    return access(out->name, W_OK) == 0 || cli_errno(out->name, "cannot write");
}

/* Decides how a path will be written, or reports why it cannot be. */
static bool plan(output *out, const char *path, bool may_replace)
{
    struct stat status;
    bool dash = strcmp(path, "-") == 0;
    *out = (output){
        .kind = dash ? TO_STDOUT : TO_FILE, .may_replace = may_replace, .mode = new_file_mode};
    snprintf(out->name, sizeof out->name, "%s", output_name(path));
    if ((dash ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) == 0) {
        if (!(dash ? refuse_if_input(out, &status) : plan_existing(out, &status)))
            return false;
    } else if (errno != ENOENT) {
        return cli_errno(out->name, "cannot write");
    }
    if (out->kind == TO_FILE && !resolve(path, out->place))
        return cli_errno(out->name, "cannot write");
    for (const output *other = outputs; other; other = other->next)
        if (out->kind != TO_DEVICE && other->kind == out->kind &&
            strcmp(other->place, out->place) == 0)
            return cli_error(out->name, "is named for two outputs");
    if (out->kind == TO_STDOUT)
        stdout_taken = true;
    return true;
}

static int create_temporary(output *out)
{
    memcpy(out->temporary, out->place, PATH_MAX);
    cleanup_lock();
    int descriptor =
        set_leaf(out->temporary, ".gft-XXXXXX") ? mkostemp(out->temporary, O_CLOEXEC) : -1;
    if (descriptor >= 0 && !cleanup_add(out->temporary, CLEANUP_FILE)) {
        close(descriptor);
        descriptor = -1;
    }
    cleanup_unlock();
    if (descriptor < 0)
        out->temporary[0] = '\0';
    else
        fchmod(descriptor, out->mode); /* some file systems have no modes */
    return descriptor;
}

static bool open_file(output *out)
{
    int descriptor = out->kind == TO_FILE     ? create_temporary(out)
                     : out->kind == TO_DEVICE ? open(out->name, O_WRONLY | O_CLOEXEC | O_NOCTTY)
                                              : fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    out->file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    if (out->file)
        return true;
    cli_errno(out->name, "cannot write");
    if (descriptor >= 0)
        close(descriptor);
    return false;
}

/* stdio remembers that a write failed, but not why; errno is the best witness left. */
static bool flush(FILE *file, const char *name)
{
    if (fflush(file) == 0 && !ferror(file))
        return true;
    return errno ? cli_errno(name, "cannot write") : cli_error(name, "cannot write");
}

/* The bytes reach the disk before the name does, or a power cut could leave neither the old file
 * nor the new. EINVAL is from a file system that cannot say. */
static bool close_file(output *out)
{
    out->whole =
        flush(out->file, out->name) && (out->kind != TO_FILE || fsync(fileno(out->file)) == 0 ||
                                        errno == EINVAL || cli_errno(out->name, "cannot write"));
    if (fclose(out->file) != 0 && out->whole)
        out->whole = cli_errno(out->name, "cannot write");
    out->file = NULL;
    return out->whole;
}

static void abandon(output *out)
{
    if (out->file)
        fclose(out->file);
    if (!out->temporary[0])
        return;
    cleanup_lock();
    unlink(out->temporary);
    cleanup_keep(out->temporary);
    cleanup_unlock();
}

/* Needs the clean-up lock. Sets errno on failure. */
static bool put_in_place(output *out)
{
    if (out->kind != TO_FILE)
        return out->kind != TO_REMOVE || unlink(out->name) == 0 || errno == ENOENT;
    /* Another process may have made the file meanwhile. Not every file system has the flag. */
    bool moved = !out->may_replace &&
                 renameat2(AT_FDCWD, out->temporary, AT_FDCWD, out->place, RENAME_NOREPLACE) == 0;
    if (!moved && ((!out->may_replace && errno == EEXIST) || rename(out->temporary, out->place)))
        return false;
    cleanup_keep(out->temporary);
    out->temporary[0] = '\0';
    return true;
}

bool output_check(const char *path)
{
    output out;
    bool ok = plan(&out, path, forced) && (out.kind != TO_FILE || open_file(&out));
    abandon(&out);
    return ok;
}

FILE *output_open(const char *path)
{
    output *out = gft_alloc(1, sizeof *out);
    if (!out) {
        cli_out_of_memory(output_name(path));
        return NULL;
    }
    if (!plan(out, path, forced) || !open_file(out)) {
        abandon(out);
        free(out);
        return NULL;
    }
    out->next = outputs;
    outputs = out;
    return out->file;
}

bool output_remove(const char *path)
{
    output *out = gft_alloc(1, sizeof *out);
    if (!(out ? plan(out, path, forced) : cli_out_of_memory(path)) || !out) {
        free(out);
        return false;
    }
    out->kind = TO_REMOVE;
    out->whole = true;
    out->next = outputs;
    outputs = out;
    return true;
}

bool output_close(FILE *file)
{
    for (output *out = outputs; file && out; out = out->next)
        if (out->file == file)
            return close_file(out);
    return false;
}

bool output_write(const char *path, const void *data, size_t size)
{
    FILE *file = output_open(path);
    if (file && size > 0)
        fwrite(data, 1, size, file);
    return output_close(file);
}

bool output_replace_now(const char *path, const void *data, size_t size)
{
    output out;
    bool ok = plan(&out, path, true) && open_file(&out);
    if (ok) {
        fwrite(data, 1, size, out.file);
        ok = close_file(&out);
    }
    if (ok) {
        cleanup_lock();
        ok = put_in_place(&out);
        cleanup_unlock();
        if (!ok)
            cli_errno(out.name, "cannot write");
    }
    abandon(&out);
    return ok;
}

static bool make_folder(const char *path)
{
    struct stat status;
    cleanup_lock();
    const bool exists = stat(path, &status) == 0;
    errno = ENOTDIR;
    const bool ok = exists
                        ? S_ISDIR(status.st_mode)
                        : mkdir(path, PERMISSIONS) == 0 && cleanup_add(path, CLEANUP_EMPTY_FOLDER);
    cleanup_unlock();
    return ok;
}

bool output_folder(const char *path)
{
    char partial[PATH_MAX] = "";
    bool ok = set_leaf(partial, path);
    for (char *slash = partial; ok && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        ok = make_folder(partial);
        *slash = '/';
    }
    return (ok && make_folder(partial) && access(partial, W_OK | X_OK) == 0) ||
           cli_errno(path, "cannot write in this folder");
}

/* An input may have been named after the output was opened. */
static bool is_ready(output *out)
{
    struct stat status;
    if (out->file ? !close_file(out) : !out->whole)
        return false;
    return out->kind != TO_FILE || stat(out->place, &status) != 0 || refuse_if_input(out, &status);
}

bool output_commit(void)
{
    output *out;
    for (out = outputs; out; out = out->next)
        if (!is_ready(out))
            return false;
    if (!flush(stdout, output_name("-")))
        return false;
    cleanup_lock();
    for (out = outputs; out && put_in_place(out);)
        out = out->next;
    cleanup_unlock();
    return !out || cli_errno(out->name, "cannot write");
}

bool output_finish(bool ok)
{
    ok = ok && output_commit();
    while (outputs) {
        output *out = outputs;
        outputs = out->next;
        abandon(out);
        free(out);
    }
    return ok;
}

void output_discard(void)
{
    output_finish(false);
    cleanup_lock();
    cleanup_run();
    cleanup_unlock();
    stdout_taken = false;
    input_forget_all();
}
