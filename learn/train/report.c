#include "learn/train/report.h"

#include "codec/base/parallel.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void gft_reporter_start(gft_reporter *reporter, const gft_train_options *options,
                        gft_train_report *report)
{
    *reporter = (gft_reporter){.options = options,
                               .report = report ? report : &reporter->unread,
                               .lock = PTHREAD_MUTEX_INITIALIZER};
    *reporter->report = (gft_train_report){.bd_rate = NAN};
}

static bool record(gft_reporter *reporter, gft_status status, gft_train_subject about, size_t image,
                   const char *text)
{
    gft_train_report *report = reporter->report;
    pthread_mutex_lock(&reporter->lock);
    if (reporter->status == GFT_OK) {
        reporter->status = status;
        report->about = about;
        report->image = image;
        snprintf(report->message, sizeof report->message, "%s", text);
    }
    pthread_mutex_unlock(&reporter->lock);
    return false;
}

bool gft_refuse(gft_reporter *reporter, gft_train_subject about, const char *format, ...)
{
    char text[sizeof reporter->report->message];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    return record(reporter, GFT_BAD_ARGUMENT, about, 0, text);
}

bool gft_fail(gft_reporter *reporter, gft_train_subject about, gft_status status)
{
    return record(reporter, status, about, 0, gft_status_text(status));
}

bool gft_fail_on_image(gft_reporter *reporter, size_t image, gft_status status, const char *text)
{
    return record(reporter, status, GFT_ABOUT_IMAGE, image, text);
}

bool gft_may_go_on(gft_reporter *reporter)
{
    if (gft_is_cancelled(reporter->options->cancel))
        return gft_fail(reporter, GFT_ABOUT_TRAINING, GFT_CANCELLED);
    pthread_mutex_lock(&reporter->lock);
    const bool ok = reporter->status == GFT_OK;
    pthread_mutex_unlock(&reporter->lock);
    return ok;
}

void gft_begin_stage(gft_reporter *reporter, gft_train_stage stage, double total)
{
    reporter->progress.stage = stage;
    reporter->progress.done = 0;
    reporter->progress.total = total;
    gft_add_progress(reporter, 0);
}

void gft_add_progress(gft_reporter *reporter, double work)
{
    const gft_train_options *options = reporter->options;
    pthread_mutex_lock(&reporter->lock);
    reporter->progress.done = fmin(reporter->progress.done + work, reporter->progress.total);
    if (options->progress)
        options->progress(options->context, &reporter->progress);
    pthread_mutex_unlock(&reporter->lock);
}
