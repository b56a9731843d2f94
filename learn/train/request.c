#include "learn/train/request.h"

#include <math.h>
#include <stdio.h>

static bool tell_progress(void *context, double done, double total)
{
    gft_request *request = context;
    request->progress.done = done;
    request->progress.total = total;
    request->options.progress(request->options.context, &request->progress);
    return true;
}

void gft_request_start(gft_request *request, const gft_train_options *options,
                       gft_train_report *report)
{
    *request = (gft_request){.options = options ? *options : gft_train_defaults(),
                             .report = report ? report : &request->unread};
    *request->report = (gft_train_report){.bd_rate = NAN, .bd_rate_low = NAN, .bd_rate_high = NAN};
    gft_run *run = &request->run;
    gft_run_start(run, request->options.threads, &request->fault);
    if (request->options.team)
        run->team = *request->options.team;
    run->cancel = request->options.cancel;
    run->observe = request->options.progress ? tell_progress : NULL;
    run->context = request;
}

void gft_begin_stage(gft_request *request, gft_train_stage stage, double total)
{
    request->progress.stage = stage;
    request->run.done = 0;
    request->run.total = total;
    gft_run_advance(&request->run, 0);
}

gft_status gft_request_status(const gft_request *request)
{
    static const gft_train_subject subjects[GFT_SUBJECTS] = {
        [GFT_SUBJECT_RUN] = GFT_ABOUT_TRAINING,
        [GFT_SUBJECT_OPTIONS] = GFT_ABOUT_OPTIONS,
        [GFT_SUBJECT_BASE] = GFT_ABOUT_BASE,
        [GFT_SUBJECT_PRIOR] = GFT_ABOUT_PRIOR,
        [GFT_SUBJECT_HOLDOUT] = GFT_ABOUT_HOLDOUT,
        [GFT_SUBJECT_IMAGE] = GFT_ABOUT_IMAGE,
        [GFT_SUBJECT_BLOCKS] = GFT_ABOUT_BLOCKS,
        [GFT_SUBJECT_LABELS] = GFT_ABOUT_LABELS,
        [GFT_SUBJECT_OWN_TRANSFORM] = GFT_ABOUT_OWN_TRANSFORM,
        [GFT_SUBJECT_STRUCTURE] = GFT_ABOUT_STRUCTURE};
    const gft_fault *fault = &request->fault;
    gft_train_report *report = request->report;
    report->about = subjects[fault->subject];
    report->image = fault->image;
    snprintf(report->message, sizeof report->message, "%.*s", (int)sizeof report->message - 1,
             fault->text);
    return fault->status;
}
