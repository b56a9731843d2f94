#include "tools/gft-encode/blas_loader.h"
#include "tools/gft-encode/request.h"
#include "tools/lib/cli/model_file.h"
#include "tools/lib/stack/stack.h"

/* Without --stack an array is listed all the same, so that it fails aloud. */
static bool is_likely_input(const char *path)
{
    return corpus_is_likely_image(path) || stack_is_likely(path);
}

/* A folder may hold pictures beside its stacks. */
static bool encode_file(void *context, batch_task *task)
{
    const encode_request *request = context;
    const bool is_stack = request->stack && (!task->batch || stack_is_likely(task->input));
    return task_prepare_output(task, "gft") &&
           (is_stack ? encode_stack : encode_picture)(request, task);
}

int main(int argc, char **argv)
{
    encode_request request;
    request_parse(argc, argv, &request);
    const batch_job job = {{"images", is_likely_input, false}, "encoding", encode_file, &request};
    if (codec_call_check_files(&request.call))
        request.model = model_file_load(request.call.model);
    const bool ok = request.model && (!request.stack || blas_loader_setup()) &&
                    dump_prepare(&request.dump, request.model) &&
                    batch_run(&job, &request.call, &request.common);
    model_file_close(request.model);
    return cli_finish(ok);
}
