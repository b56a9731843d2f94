/* What training tells its caller: progress, and why it failed. */
#ifndef GFT_TRAIN_REPORT_H
#define GFT_TRAIN_REPORT_H

#include "codec/gftbase.h"
#include "learn/gfttrain.h"

#include <pthread.h>

typedef struct gft_reporter {
    const gft_train_options *options;
    gft_train_report *report, unread; /* the second stands in if the caller wants none */
    gft_train_progress progress;
    gft_status status; /* the first failure */
    pthread_mutex_t lock;
} gft_reporter;

void gft_reporter_start(gft_reporter *reporter, const gft_train_options *options,
                        gft_train_report *report);

/* The rest may be called on several threads. Only the first failure is kept, and each of these
 * returns false. */
bool gft_refuse(gft_reporter *reporter, gft_train_subject about, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool gft_fail(gft_reporter *reporter, gft_train_subject about, gft_status status);
bool gft_fail_on_image(gft_reporter *reporter, size_t image, gft_status status, const char *text);

/* False after a failure, or once the caller has cancelled. */
bool gft_may_go_on(gft_reporter *reporter);

void gft_begin_stage(gft_reporter *reporter, gft_train_stage stage, double total);
void gft_add_progress(gft_reporter *reporter, double work);

#endif
