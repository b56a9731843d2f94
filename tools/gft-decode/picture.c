#include "tools/gft-decode/request.h"

#include "codec/gftbase.h"
#include "tools/lib/cli/output.h"
#include "tools/lib/image/pnm_sink.h"

#include <stdlib.h>

static const double WORKING_BYTES_PER_SAMPLE = 4;

static bool decode_whole(const decode_job *job, const void *data, size_t size)
{
    gft_image image;
    bool ok =
        decode_check(job, gft_decode(data, size, job->request->model, &job->options, &image)) &&
        image_save(job->task->output, job->format, &image);
    gft_image_free(&image);
    return ok;
}

/* The decoding threads write the file as they go. */
static bool decode_in_strips(const decode_job *job, const void *data, size_t size,
                             const gft_image *shape)
{
    pnm_sink sink;
    return pnm_sink_open(&sink, job->task->output, job->format, shape) &&
           decode_check(job, gft_decode_lines(data, size, job->request->model, &job->options,
                                              &(gft_line_sink){&sink, pnm_sink_take})) &&
           pnm_sink_close(&sink);
}

static bool decode_bytes(decode_job *job, const void *data, size_t size)
{
    batch_task *task = job->task;
    gft_image shape;
    job->options.max_pixels = codec_call_picture_limits(&job->request->call).max_pixels;
    /* Before the sink reserves room on the disk. */
    if (!decode_check(job, gft_decode_shape(data, size, &shape)) ||
        !codec_call_check_pixels(task->input, &shape, job->options.max_pixels))
        return false;
    json_count(task->result, "width", shape.width);
    json_count(task->result, "height", shape.height);
    json_count(task->result, "channels", shape.channels);
    json_count(task->result, "max_value", shape.max_value);
    job->options.threads =
        task_claim(task, WORKING_BYTES_PER_SAMPLE * (double)gft_image_sample_count(&shape));
    const bool in_strips = job->format >= IMAGE_PPM && job->format <= IMAGE_PAM &&
                           !gft_image_has_alpha(&shape) && output_is_staged(task->output);
    return in_strips ? decode_in_strips(job, data, size, &shape) : decode_whole(job, data, size);
}

bool decode_picture(decode_job *job)
{
    const gft_stream *stream = &job->stream;
    const size_t size = (size_t)stream->size;
    if (stream->data)
        return decode_bytes(job, stream->data, size);
    void *data = gft_alloc(size, 1);
    const bool ok = decode_check(job, data ? stream->read(stream->context, 0, data, size)
                                           : GFT_OUT_OF_MEMORY) &&
                    decode_bytes(job, data, size);
    free(data);
    return ok;
}
