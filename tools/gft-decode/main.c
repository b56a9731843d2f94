#include "tools/gft-decode/request.h"
#include "tools/lib/cli/message.h"
#include "tools/lib/cli/model_file.h"

#include <string.h>
#include <strings.h>

static bool starts_a_stream(const uint8_t *start, size_t size)
{
    gft_image shape;
    return size >= 8 && gft_decode_shape(start, size, &shape) != GFT_NOT_A_STREAM;
}

static bool is_likely_stream(const char *path)
{
    uint8_t start[SEEKABLE_START];
    const char *dot = strrchr(path, '.');
    if (dot && strcasecmp(dot, ".gft") == 0)
        return true;
    const ssize_t size = input_peek(path, start, sizeof start);
    return size < 0 || starts_a_stream(start, (size_t)size);
}

static gft_status read_bytes(void *context, uint64_t offset, void *bytes, size_t size)
{
    decode_job *job = context;
    job->read_error = seekable_read(&job->bytes, offset, bytes, size);
    return job->read_error ? GFT_CANCELLED : GFT_OK;
}

static bool open_stream(decode_job *job)
{
    char text[IMAGE_TEXT_SIZE] = "the file is empty";
    const int error = seekable_open(job->task->input, starts_a_stream, &job->bytes);
    if (error)
        seekable_explain(error, text, sizeof text);
    if (job->bytes.size == 0)
        return cli_error(input_name(job->task->input), "%s", text);
    job->stream = (gft_stream){job->bytes.size, job->bytes.data, read_bytes, job};
    return decode_check(job, gft_stream_describe(&job->stream, &job->info));
}

static bool prepare_output(decode_job *job)
{
    static const char *const extensions[] = {
        [IMAGE_PNG] = "png", [IMAGE_PPM] = "ppm",  [IMAGE_PGM] = "pgm", [IMAGE_PNM] = "pnm",
        [IMAGE_PAM] = "pam", [IMAGE_TIFF] = "tif", [IMAGE_NPY] = "npy"};
    const int asked = job->request->format;
    job->format = asked >= 0 ? (image_format)asked : job->info.is_stack ? IMAGE_NPY : IMAGE_PNG;
    return task_prepare_output(job->task, extensions[job->format]);
}

static bool decode_file(void *context, batch_task *task)
{
    decode_job job = {context, task, .options = gft_decode_defaults()};
    job.options.cpu = job.request->call.cpu;
    job.options.max_metadata = job.request->call.max_metadata;
    const bool ok = open_stream(&job) && prepare_output(&job) &&
                    (job.info.is_stack ? decode_stack : decode_picture)(&job);
    seekable_close(&job.bytes);
    return ok;
}

int main(int argc, char **argv)
{
    decode_request request;
    request_parse(argc, argv, &request);
    const batch_job job = {{"streams", is_likely_stream, false}, "decoding", decode_file, &request};
    if (codec_call_check_files(&request.call))
        request.model = model_file_load(request.call.model);
    const bool ok = request.model && batch_run(&job, &request.call, &request.common);
    model_file_close(request.model);
    return cli_finish(ok);
}
