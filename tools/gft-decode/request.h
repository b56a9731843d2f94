/* What a command line asks of gft-decode, and the jobs that do it. */
#ifndef GFT_TOOLS_DECODE_REQUEST_H
#define GFT_TOOLS_DECODE_REQUEST_H

#include "codec/gftstack.h"
#include "tools/lib/batch/batch.h"
#include "tools/lib/cli/seekable.h"

/* In the order of image_format. */
#define DECODE_FORMAT_NAMES IMAGE_FORMAT_NAMES "|npy"

typedef struct decode_request {
    cli_call common;
    codec_call call;
    int format; /* an image_format; -1 for PNG or .npy, as the stream needs */
    const gft_model *model;
} decode_request;

/* One stream, which has passed its checks. */
typedef struct decode_job {
    const decode_request *request;
    batch_task *task;
    seekable bytes;
    int read_error; /* errno, of a read that said GFT_CANCELLED */
    gft_stream stream;
    gft_stream_info info;
    gft_decode_options options;
    image_format format;
} decode_job;

/* ---- request.c ---- */

/* Exits with status 2 on a wrong call. */
void request_parse(int argc, char **argv, decode_request *request);

/* Reports any status but success. */
bool decode_check(const decode_job *job, gft_status status);

/* ---- picture.c and stack.c ----
 * Each reports its errors. */

bool decode_picture(decode_job *job);
bool decode_stack(decode_job *job);

#endif
