/* What a command line asks of gft-encode, and the jobs that do it. */
#ifndef GFT_TOOLS_ENCODE_REQUEST_H
#define GFT_TOOLS_ENCODE_REQUEST_H

#include "codec/gftstack.h"
#include "tools/gft-encode/dump.h"
#include "tools/lib/batch/batch.h"

typedef struct encode_request {
    cli_call common;
    codec_call call;
    gft_encode_options options;
    dump_request dump;
    double peak; /* 0 to let the image settle it */
    int across;  /* a gft_across */
    bool strip, stack;
    const gft_model *model;
} encode_request;

/* ---- request.c ---- */

/* Exits with status 2 on a wrong call. */
void request_parse(int argc, char **argv, encode_request *request);

/* Reports any status but success. `samples` is what a rate counts bits for. */
bool request_check(const encode_request *request, const char *input, gft_status status,
                   const gft_encoded *encoded, double samples);

/* The results that pictures and stacks share: into the task's JSON, or as a single file's line. */
void request_give_results(const encode_request *request, const batch_task *task,
                          const gft_encoded *encoded, double samples, bool is_stack);

/* ---- picture.c and stack.c ----
 * Each reports its errors. */

bool encode_picture(const encode_request *request, batch_task *task);
bool encode_stack(const encode_request *request, batch_task *task);

#endif
