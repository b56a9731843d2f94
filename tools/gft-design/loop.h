/* The closed loop: the user's encoder supplies the residuals, and judges the tables. Each function
 * that can fail reports its errors, unless it takes a place for the message. */
#ifndef GFT_TOOLS_DESIGN_LOOP_H
#define GFT_TOOLS_DESIGN_LOOP_H

#include "learn/gftbd.h"
#include "tools/gft-design/design.h"
#include "tools/lib/command/command.h"
#include "tools/lib/image/corpus.h"

#include <limits.h>

enum {
    LOOP_PLANES = 3
};

/* ---- clips.c ---- */

typedef enum loop_role {
    LOOP_TRAINING,
    LOOP_CHOOSING, /* among the rounds */
    LOOP_TESTING,  /* the round that was chosen */
    LOOP_ROLES
} loop_role;

/* A picture counts as a clip of one frame. */
typedef struct loop_clip {
    const corpus *list;
    size_t index;
    const char *path;
    clip_shape shape;
    size_t frames;
    bool has_more_frames; /* than --frames */
    uint64_t fingerprint;
    loop_role role;
} loop_clip;

typedef struct loop_clips {
    corpus given, tests;
    loop_clip *all; /* by role */
    size_t count, counts[LOOP_ROLES];
} loop_clips;

/* Reads every clip once, and gives it a role. Call loop_clips_free whatever it returns. */
bool loop_clips_survey(const design_request *request, loop_clips *clips);
void loop_clips_free(loop_clips *clips);
const loop_clip *loop_clips_of(const loop_clips *clips, loop_role role);

/* The frames that the encoder gets. Each is false with reader->error. Call clip_close either way.
 */
bool loop_clip_open(const loop_clip *clip, clip_reader *reader);
bool loop_clip_next(clip_reader *reader);

/* ---- encode.c: one run of the encoder. It prints nothing, and is thread-safe ---- */

typedef struct loop_point {
    double bytes, psnr[LOOP_PLANES];
} loop_point;

typedef struct loop_encode {
    const design_request *request;
    const loop_clip *clip;
    double qp;
    const char *tables;    /* a folder, or "" for the encoder's own */
    const char *residuals; /* a path, or NULL to drop them */
    const char *subject;   /* for the status line */
    int worker;
    loop_point point;
    char error[COMMAND_MAX_MESSAGE];
} loop_encode;

/* Exits with status 2 unless the command can serve the loop. */
void loop_check_command(const char *command);
bool loop_encode_run(loop_encode *encode);

/* ---- batch.c: many runs side by side, each kept in the work folder under a hash of its inputs
 * ---- */

typedef struct loop_work {
    const design_request *request;
    char folder[PATH_MAX];
    uint64_t command_hash;
    size_t run, reused;
} loop_work;

typedef struct loop_batch {
    const char *label;
    const loop_clip *clips;
    size_t count;
    const gft_kernels *kernels; /* or NULL for the encoder's own */
    size_t turn;                /* moves each clip on to other QPs, where it dumps only at some */
    bool dumps;
    loop_point *points; /* takes clips x QPs; with NULL, only the runs that dump are made */
} loop_batch;

bool loop_work_open(const design_request *request, loop_work *work);
/* Removes the folder, unless the user named it. */
void loop_work_remove(const loop_work *work);

bool loop_batch_run(loop_work *work, const loop_batch *batch);
/* Adds one clip's residuals from a batch that has run. They join the last source if `joins`. */
bool loop_batch_load(const loop_work *work, const loop_batch *batch, size_t clip, bool joins,
                     gft_designer *designer);

/* ---- loop.c ---- */

struct loop_result {
    loop_work work;
    loop_clips clips;
    gft_mean_estimate rounds[DESIGN_MAX_ROUNDS]; /* luma's BD-rate on the clips that choose */
    int round_count, best_round;                 /* from 1, and 0 with --score */
    gft_mean_estimate bd_rates[LOOP_PLANES];     /* on the clips that test */
    double *clip_rates;                          /* plane by plane, for each of those */
    loop_point *own, *designed;                  /* their points */
};

/* Designs *kernels, or takes those that are there, and measures them in the encoder. Call loop_free
 * whatever it returns, and say whether the results reached their place. */
bool loop_run(const design_request *request, gft_designer *designer, const gft_kernels *from,
              gft_kernels **kernels, loop_result *result);
void loop_free(loop_result *result, bool delivered);

/* ---- loop_report.c ---- */

/* Adds the result to the kernels' JSON. */
bool loop_report_add(const loop_result *result, gft_kernels *kernels);
/* The lines are safe in HTML too. */
void loop_report_lines(const loop_result *result, FILE *out);

#endif
