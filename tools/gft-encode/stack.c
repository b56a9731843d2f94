#include "tools/gft-encode/request.h"

#include "learn/gftstacktrain.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/stack/stack.h"

#include <string.h>

typedef struct stack_job {
    batch_task *task;
    FILE *output;
} stack_job;

static void show_reading(void *context, double done)
{
    task_progress(context, "reading", done);
}

/* Pass 0 only finds the range of the samples. */
static void show_pass(void *context, int pass, double done)
{
    char stage[32] = "encoding";
    if (pass > 1)
        snprintf(stage, sizeof stage, "encoding, try %d", pass);
    task_progress(((stack_job *)context)->task, pass == 0 ? "scanning" : stage, done);
}

static gft_status write_bytes(void *context, const void *bytes, size_t size)
{
    return fwrite(bytes, 1, size, ((stack_job *)context)->output) == size ? GFT_OK : GFT_CANCELLED;
}

static bool encode(const encode_request *request, batch_task *task, stack_file *file)
{
    const gft_stack stack = stack_source(file);
    const double samples = (double)gft_stack_samples(&file->shape);
    gft_stack_options options = gft_stack_defaults();
    options.encode = request->options;
    options.encode.threads = task_claim(task, stack_working_bytes(&file->shape));
    stack_job job = {task, output_open(task->output)};
    if (!job.output)
        return false;
    options.peak = request->peak;
    options.across = (gft_across)request->across;
    options.learner = gft_learner_for_stacks();
    options.write = write_bytes;
    options.progress = show_pass;
    options.context = &job;
    gft_encoded encoded;
    const gft_status status = gft_stack_encode(&stack, request->model, &options, &encoded);
    if (file->error)
        return cli_error(input_name(task->input), "cannot read: %s", strerror(file->error));
    if (status == GFT_MODEL_MISFITS)
        return cli_error(input_name(task->input),
                         "it has %" PRIu64 " planes, and %s was trained on stacks of %d",
                         stack_planes(&file->shape), input_name(request->call.model),
                         (int)gft_model_planes(request->model));
    /* output_close reports a write that failed. */
    if (!(ferror(job.output) || request_check(request, task->input, status, &encoded, samples)) ||
        !output_close(job.output))
        return false;
    stack_shape_json(task->result, &file->shape);
    request_give_results(request, task, &encoded, samples, true);
    return true;
}

bool encode_stack(const encode_request *request, batch_task *task)
{
    const uint64_t limit = request->call.max_pixels;
    const stack_reading reading = {limit ? limit : STACK_MAX_SAMPLES, show_reading, task};
    stack_file file;
    image_report report;
    const bool ok = image_report_print(&report, input_name(task->input),
                                       stack_open(task->input, &reading, &file, &report)) &&
                    encode(request, task, &file);
    stack_close(&file);
    return ok;
}
