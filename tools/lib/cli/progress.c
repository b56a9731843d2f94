#include "tools/lib/cli/progress.h"

#include "tools/lib/cli/message.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    BAR_WIDTH = 20
};

static const double terminal_interval = 0.2, log_interval = 10, log_delay = 1;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    char label[128];
    double total, done;
    double started, next_shown, interval;
} job;

double progress_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void format_duration(char *text, size_t size, double seconds)
{
    if (seconds < 100)
        snprintf(text, size, "%.0f s", seconds < 1 ? 1 : seconds);
    else if (seconds < 6000)
        snprintf(text, size, "%.0f min", seconds / 60);
    else
        snprintf(text, size, "%.1f h", seconds / 3600);
}

static void show_if_due(void)
{
    double now = progress_clock();
    if (now < job.next_shown || job.done <= 0 || job.done >= job.total)
        return;
    char left[32], bar[BAR_WIDTH + 4] = "", line[sizeof job.label + 96];
    double fraction = job.done / job.total;
    format_duration(left, sizeof left, (now - job.started) * (1 - fraction) / fraction);
    if (job.interval == terminal_interval) {
        snprintf(bar, sizeof bar, " [%*s]", BAR_WIDTH, "");
        memset(bar + 2, '#', (size_t)(BAR_WIDTH * fraction));
    }
    snprintf(line, sizeof line, "%s: %d%%, %s left%s", job.label, (int)(100 * fraction), left, bar);
    cli_status(line);
    job.next_shown = now + job.interval;
}

void progress_start(const char *label, double total)
{
    bool terminal = isatty(STDERR_FILENO);
    pthread_mutex_lock(&lock);
    snprintf(job.label, sizeof job.label, "%s", label);
    job.total = total;
    job.done = 0;
    job.started = progress_clock();
    job.interval = terminal ? terminal_interval : log_interval;
    job.next_shown = job.started + (terminal ? terminal_interval : log_delay);
    pthread_mutex_unlock(&lock);
}

void progress_add(double amount)
{
    pthread_mutex_lock(&lock);
    job.done += amount;
    show_if_due();
    pthread_mutex_unlock(&lock);
}

void progress_set(const char *label, double done)
{
    pthread_mutex_lock(&lock);
    if (label)
        snprintf(job.label, sizeof job.label, "%s", label);
    job.done = done;
    show_if_due();
    pthread_mutex_unlock(&lock);
}

void progress_end(void)
{
    pthread_mutex_lock(&lock);
    job.total = 0;
    cli_status("");
    pthread_mutex_unlock(&lock);
}
