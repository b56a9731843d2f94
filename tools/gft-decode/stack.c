#include "tools/gft-decode/request.h"

#include "tools/lib/cli/message.h"
#include "tools/lib/stack/sink.h"

typedef struct stack_job {
    batch_task *task;
    stack_sink sink;
    double samples, done;
} stack_job;

static gft_status take_window(void *context, const gft_window *window, void *samples)
{
    stack_job *job = context;
    job->done += (double)window->width * window->height;
    task_progress(job->task, "decoding", job->done / job->samples);
    return job->sink.stack.transfer(job->sink.stack.context, window, samples);
}

bool decode_stack(decode_job *job)
{
    const gft_stack_shape *shape = &job->info.shape;
    const char *name = input_name(job->task->input);
    const uint64_t limit = job->request->call.max_pixels;
    image_report report = {0};
    job->options.max_pixels = limit ? limit : STACK_MAX_SAMPLES;
    if (job->format != IMAGE_NPY && job->format != IMAGE_TIFF)
        return cli_error(name, "it is a stack, %s %s, which only .npy and .tif can hold",
                         stack_shape_text(shape).text, stack_type_name(shape->type));
    if (!stack_check_shape(shape, job->options.max_pixels, &report))
        return image_report_print(&report, name, false);
    stack_shape_json(job->task->result, shape);
    if (job->info.max_error >= 0)
        json_number(job->task->result, "max_error", job->info.max_error);
    job->options.threads = task_claim(job->task, stack_working_bytes(shape));
    stack_job windows = {job->task, .samples = (double)gft_stack_samples(shape)};
    if (!stack_sink_open(&windows.sink, job->task->output, job->format, shape))
        return false;
    const gft_stack stack = {*shape, .transfer = take_window, .context = &windows};
    const gft_status status =
        gft_stack_decode(&job->stream, job->request->model, &job->options, &stack);
    return stack_sink_close(&windows.sink, !windows.sink.planes.error && decode_check(job, status));
}
