/* One image or clip through one codec at one setting. Trials print nothing, and may run at once
 * if their workers differ. */
#ifndef GFT_TOOLS_EVAL_TRIAL_H
#define GFT_TOOLS_EVAL_TRIAL_H

#include "tools/gft-eval/evaluation.h"
#include "tools/lib/command/command.h"

#include <limits.h>
#include <stdio.h>

typedef struct eval_trial {
    const evaluation *eval;
    const eval_codec *codec;
    const scored_image *image;
    const gft_image *source; /* NULL for a clip or a stack */
    double setting;
    int worker;

    size_t bytes;
    double encode_seconds, decode_seconds; /* of CPU time */
    gft_image decoded;           /* a picture, with the source's size, channels and depth */
    char decoded_path[PATH_MAX]; /* or a clip, until the worker's next trial */
    clip_shape decoded_shape;    /* if that is raw */
    double psnr;                 /* of a stack */
    char error[COMMAND_MAX_MESSAGE];
} eval_trial;

/* ---- trial.c ---- */

/* Sets the error, and returns false. */
bool trial_fail(eval_trial *trial, const char *format, ...) CLI_PRINTF(2, 3);

/* The CPU time of the calling thread. */
double thread_seconds(void);

/* Names one of the worker's files. The scratch folder must exist. */
void trial_path(const eval_trial *trial, const char *role, const char *extension,
                char path[PATH_MAX]);

/* These write in the form that the extension names. A picture gets 8 bits, or 16 if it has more and
 * `narrow` is false: few programs scale any other range rightly. */
bool trial_write_picture(eval_trial *trial, const gft_image *picture, bool narrow,
                         const char *path);
bool trial_write_clip(eval_trial *trial, clip_reader *from, const clip_shape *shape,
                      const char *path);

/* Opens a file of the worker's, or closes it and checks that all was written. */
FILE *trial_create(eval_trial *trial, const char *path);
bool trial_close(eval_trial *trial, FILE *file, const char *path, bool ok);

/* Each fails with a message that says whose frames are at fault. Call clip_close either way. */
bool trial_open_source(eval_trial *trial, clip_reader *reader);
bool trial_open_decoded(eval_trial *trial, clip_reader *reader);

/* ---- coding.c ----
 * The coding and decoding of a trial. */

/* Fills the second part of the trial. On success the caller frees trial->decoded. */
bool coding_run(eval_trial *trial);

/* ---- stack_coding.c ----
 * The coding and scoring of a stack. Other programs get its planes raw: each sample less the least,
 * in 8 bits, or in 16 with the low byte first. Floats, and all that a peer gets, fill 16 bits. */

bool stack_through_model(eval_trial *trial);
uint32_t stack_raw_depth(const eval_trial *trial);
bool stack_write_raw(eval_trial *trial, const char *path);
bool stack_score_raw(eval_trial *trial);

/* ---- score.c ----
 * The built-in metrics of a finished trial. */

/* A clip's values are means over its frames, and its SSIMs are those of luma. */
bool score_trial(eval_trial *trial, double values[BUILT_IN_METRICS]);

/* ---- external.c ----
 * Codecs and metrics that are other programs. */

/* Codes a picture, or with NULL the trial's clip or stack. A picture comes back in any depth and
 * channels.
 */
bool external_code(eval_trial *trial, const gft_image *picture);

/* The first number that a metric's command prints for a finished trial. */
bool external_measure(eval_trial *trial, const char *command, double *value);

/* ---- levels.c ----
 * Decoders whose frames have another depth or range than the encoder was fed. */

/* Compares the luma of the first frames. Samples of another depth are a failure. If the decoder
 * changed the range, trial->decoded_path becomes a copy in the source's. */
bool levels_settle(eval_trial *trial, const clip_shape *fed, const gft_image *luma,
                   clip_reader *decoded);

/* ---- jpeg.c ----
 * The JPEG peer's encoder: `cjpeg -optimize -quality Q`, with -baseline for small pictures. */

const char *jpeg_peer_version(void);

/* Takes 8-bit grey or RGB. Prints nothing and is thread-safe. */
bool jpeg_peer_encode(const gft_image *image, int quality, FILE *file,
                      char error[COMMAND_MAX_MESSAGE]);

#endif
